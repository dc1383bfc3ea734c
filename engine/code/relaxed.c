#include "code/relaxed.h"

#include "code/runs.h"

enum { SIZE_BITS = 15 };

_Static_assert(DAB_MAX_TREE_BITS < 1 << SIZE_BITS, "a child's size must fit its field");

static uint32_t spill_bits(const dab_node *node) {
    if (dab_is_constant(node) || dab_is_relaxed_fork(node))
        return 0;
    if (node->scheme == DAB_RUNS)
        return DAB_RUNS_SPILL_BITS;
    return dab_width(dab_shape_of(dab_lowest(node->length), node->label)->spill_max);
}

uint32_t dab_node_bits(const dab_node *node) {
    return node->memory_bits + spill_bits(node);
}

bool dab_node_complete(dab_node *node) {
    if (dab_is_constant(node)) {
        node->memory_bits = 0;
        return node->scheme == DAB_SUCCINCT;
    }
    if (node->scheme == DAB_RUNS) {
        node->memory_bits = dab_runs_memory_bits(node->length, node->label, node->spill);
        return node->spill < 1U << DAB_RUNS_SPILL_BITS && node->memory_bits <= DAB_MAX_RUNS_BITS;
    }
    if (node->scheme != DAB_SUCCINCT)
        return node->memory_bits <= DAB_MAX_TREE_BITS;
    if (!dab_can_be_succinct(node->length, node->label))
        return false;
    node->memory_bits = dab_shape_of(dab_lowest(node->length), node->label)->memory_bits;
    return true;
}

/* The ones that the left child can have. */
typedef struct choice {
    uint64_t fewest;
    uint64_t more;
} choice;

static choice left_ones_of(const dab_node *node, uint64_t left_length) {
    const uint64_t fewest = node->label - dab_min(node->label, node->length - left_length);
    return (choice){fewest, dab_min(node->label, left_length) - fewest};
}

static uint32_t length_bits(const dab_node *node) {
    return node->scheme == DAB_RAGGED ? dab_width(node->length - 2) : 0;
}

static uint32_t child_fields_bits(const dab_node *child) {
    return dab_is_constant(child) ? 0 : DAB_SCHEME_BITS + spill_bits(child);
}

dab_node dab_relaxed_parent(dab_scheme scheme, const dab_node *left, const dab_node *right) {
    dab_node node = {left->length + right->length, left->label + right->label, .scheme = scheme};
    node.memory_bits = length_bits(&node) + dab_width(left_ones_of(&node, left->length).more) +
                       child_fields_bits(left) + child_fields_bits(right) +
                       (dab_is_relaxed_fork(left) && dab_is_relaxed_fork(right) ? SIZE_BITS : 0) +
                       left->memory_bits + right->memory_bits;
    return node;
}

static void put(dab_joint *joint, uint64_t value, uint32_t bits) {
    joint->own_bits = dab_put_wide_field(joint->own, joint->own_bits, value, bits);
}

void dab_relaxed_join(dab_scheme scheme, const dab_node children[2], dab_joint *joint) {
    dab_node *const node = &joint->node;
    const dab_node *const left = children;
    *node = (dab_node){left->length + children[1].length, left->label + children[1].label,
                       .scheme = scheme};
    joint->own_bits = joint->absorbed_bits = 0;
    dab_store64(joint->own, 0);
    if (scheme == DAB_RAGGED)
        put(joint, left->length - 1, length_bits(node));
    const choice ones = left_ones_of(node, left->length);
    put(joint, left->label - ones.fewest, dab_width(ones.more));
    for (const dab_node *child = children; child < children + 2; child++)
        if (!dab_is_constant(child))
            put(joint, (uint64_t)child->spill << DAB_SCHEME_BITS | child->scheme,
                child_fields_bits(child));
    if (dab_is_relaxed_fork(left) && dab_is_relaxed_fork(&children[1]))
        put(joint, left->memory_bits, SIZE_BITS);
    node->memory_bits = joint->own_bits + left->memory_bits + children[1].memory_bits;
}

static uint64_t take(const uint8_t *string, uint32_t *at, uint32_t bits) {
    *at += bits;
    return dab_get_wide_field(string, *at - bits, bits);
}

static bool take_child(const uint8_t *string, uint32_t *at, dab_node *child) {
    if (dab_is_constant(child))
        return true;
    const uint64_t fields = dab_get_field(string, *at, DAB_SCHEME_BITS + DAB_SPILL_BITS);
    child->scheme = (dab_scheme)dab_low(fields, DAB_SCHEME_BITS);
    if (child->scheme == DAB_SUCCINCT && !dab_can_be_succinct(child->length, child->label))
        return false;
    const uint32_t bits = spill_bits(child);
    child->spill = (uint32_t)dab_low(fields >> DAB_SCHEME_BITS, bits);
    *at += DAB_SCHEME_BITS + bits;
    return dab_node_complete(child);
}

bool dab_relaxed_split(const dab_node *node, const uint8_t *string, uint32_t at, dab_fork *fork) {
    const uint32_t start = at;
    const uint64_t length = node->scheme == DAB_RAGGED ? take(string, &at, length_bits(node)) + 1
                                                       : dab_even_cut(node->length);
    if (length - 1 >= node->length - 1)
        return false;
    const choice ones = left_ones_of(node, length);
    const uint64_t more = take(string, &at, dab_width(ones.more));
    if (more > ones.more)
        return false;
    dab_node *const left = fork->children;
    dab_node *const right = fork->children + 1;
    *left = (dab_node){.length = length, .label = ones.fewest + more};
    *right = (dab_node){.length = node->length - length, .label = node->label - left->label};
    if (!take_child(string, &at, left) || !take_child(string, &at, right))
        return false;
    if (dab_is_relaxed_fork(left) && dab_is_relaxed_fork(right))
        left->memory_bits = (uint32_t)take(string, &at, SIZE_BITS);

    fork->own_bits = at - start;
    fork->absorbed = fork->absorbed_bits = 0;
    const uint32_t known = fork->own_bits + left->memory_bits + right->memory_bits;
    if (known > node->memory_bits)
        return false;
    dab_node *const unknown = dab_is_relaxed_fork(right) ? right : left;
    if (!dab_is_relaxed_fork(unknown))
        return known == node->memory_bits;
    unknown->memory_bits = node->memory_bits - known;
    return true;
}
