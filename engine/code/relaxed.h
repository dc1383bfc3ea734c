/* The relaxed scheme's inner node, for labels that count ones. Its own bits are these fields:
 *
 *   the left length less one, if it is ragged; else that is the greatest power of two below its own
 *   the left ones, less the fewest there can be
 *   for each child that is not constant, its scheme and its spill
 *   the left child's memory bits, if both children are relaxed and so neither size is known
 *
 * A block that is tuned for speed has only quick forks. Such a fork is ragged, and a child's scheme
 * counts from DAB_RUNS, in a field with one more bit. */
#ifndef DAB_CODE_RELAXED_H
#define DAB_CODE_RELAXED_H

#include "code/relaxed_leaves.h"
#include "code/tables.h"

enum { DAB_CHILD_SIZE_BITS = 15 };

_Static_assert(DAB_MAX_TREE_BITS < 1 << DAB_CHILD_SIZE_BITS, "a child's size must fit its field");

static inline bool dab_is_relaxed_fork(const dab_node *node) {
    return node->scheme == DAB_RELAXED || node->scheme == DAB_RAGGED || node->scheme == DAB_QUICK;
}

/* The scheme that a fork's field for a child gives as 0. */
static inline dab_scheme dab_first_child_scheme(dab_scheme fork) {
    return fork == DAB_QUICK ? DAB_RUNS : DAB_SUCCINCT;
}

static inline uint32_t dab_child_scheme_bits(dab_scheme fork) {
    return DAB_SCHEME_BITS + (fork == DAB_QUICK);
}

static inline uint64_t dab_even_cut(uint64_t length) {
    return UINT64_C(1) << (dab_width(length - 1) - 1);
}

static inline bool dab_can_be_succinct(uint64_t length, uint64_t ones) {
    return dab_is_power_of_two(length) && dab_has_shape(dab_lowest(length), ones);
}

static inline uint32_t dab_spill_bits(const dab_node *node) {
    if (dab_is_constant(node) || dab_is_relaxed_fork(node))
        return 0;
    if (dab_is_relaxed_leaf(node))
        return dab_leaf_spill_bits(node);
    return dab_width(dab_shape_of(dab_lowest(node->length), node->label)->spill_max);
}

static inline uint32_t dab_node_bits(const dab_node *node) {
    return node->memory_bits + dab_spill_bits(node);
}

/* Sets the memory bits of a node from its other fields, unless it is a relaxed fork. False if there
 * is no such node. */
DAB_HOT bool dab_node_complete(dab_node *node) {
    if (dab_is_constant(node)) {
        node->memory_bits = 0;
        return node->scheme == DAB_SUCCINCT;
    }
    if (dab_is_relaxed_leaf(node))
        return dab_leaf_complete(node);
    if (node->scheme != DAB_SUCCINCT)
        return node->memory_bits <= DAB_MAX_TREE_BITS;
    if (!dab_can_be_succinct(node->length, node->label))
        return false;
    node->memory_bits = dab_shape_of(dab_lowest(node->length), node->label)->memory_bits;
    return true;
}

/* ---- The fields ---- */

static inline uint32_t dab_left_length_bits(const dab_node *node) {
    return node->scheme != DAB_RELAXED ? dab_width(node->length - 2) : 0;
}

/* The ones that the left child can have. */
typedef struct dab_left_ones {
    uint64_t fewest;
    uint64_t more;
} dab_left_ones;

static inline dab_left_ones dab_left_ones_of(const dab_node *node, uint64_t left_length) {
    const uint64_t fewest = node->label - dab_min(node->label, node->length - left_length);
    return (dab_left_ones){fewest, dab_min(node->label, left_length) - fewest};
}

static inline bool dab_needs_left_size(const dab_node *left, const dab_node *right) {
    return dab_is_relaxed_fork(left) && dab_is_relaxed_fork(right);
}

/* A fork's memory bits, less the dab_node_bits() of its children. */
DAB_HOT uint32_t dab_relaxed_overhead(const dab_node *node, const dab_node *left,
                                      const dab_node *right) {
    return dab_left_length_bits(node) + dab_width(dab_left_ones_of(node, left->length).more) +
           (dab_is_constant(left) ? 0 : dab_child_scheme_bits(node->scheme)) +
           (dab_is_constant(right) ? 0 : dab_child_scheme_bits(node->scheme)) +
           (dab_needs_left_size(left, right) ? DAB_CHILD_SIZE_BITS : 0);
}

/* A bound on a fork's own bits, whatever its children are. */
static inline uint32_t dab_most_own_bits(const dab_node *node) {
    _Static_assert((int)DAB_CHILD_SIZE_BITS <= 2 * DAB_SPILL_BITS, "it stands in for two spills");
    return dab_left_length_bits(node) + dab_width(node->label) +
           2 * (dab_child_scheme_bits(node->scheme) + DAB_SPILL_BITS);
}

void dab_relaxed_join(dab_scheme scheme, const dab_node children[2], dab_joint *joint);

/* ---- Splitting, which is inline so that each kernel has it with its own instructions ---- */

DAB_HOT uint64_t dab_relaxed_take(const uint8_t *string, uint32_t *at, uint32_t bits) {
    *at += bits;
    return dab_get_wide_field(string, *at - bits, bits);
}

DAB_HOT bool dab_relaxed_take_child(const uint8_t *string, uint32_t *at, dab_scheme fork,
                                    dab_node *child) {
    if (dab_is_constant(child))
        return true;
    const uint32_t scheme_bits = dab_child_scheme_bits(fork);
    const uint64_t fields = dab_get_field(string, *at, DAB_MAX_FIELD_BITS);
    const uint64_t scheme = dab_first_child_scheme(fork) + dab_low(fields, scheme_bits);
    if (scheme > DAB_QUICK ||
        (scheme == DAB_SUCCINCT && !dab_can_be_succinct(child->length, child->label)))
        return false;
    child->scheme = (dab_scheme)scheme;
    const uint32_t bits = dab_spill_bits(child);
    child->spill = (uint32_t)dab_low(fields >> scheme_bits, bits);
    *at += scheme_bits + bits;
    return dab_node_complete(child);
}

static inline bool dab_relaxed_split(const dab_node *node, const uint8_t *string, uint32_t at,
                                     dab_fork *fork) {
    const uint32_t start = at;
    const uint64_t length = node->scheme != DAB_RELAXED
                                ? dab_relaxed_take(string, &at, dab_left_length_bits(node)) + 1
                                : dab_even_cut(node->length);
    if (length - 1 >= node->length - 1)
        return false;
    const dab_left_ones ones = dab_left_ones_of(node, length);
    const uint64_t more = dab_relaxed_take(string, &at, dab_width(ones.more));
    if (more > ones.more)
        return false;
    dab_node left = {.length = length, .label = ones.fewest + more};
    dab_node right = {.length = node->length - length, .label = node->label - left.label};
    if (!dab_relaxed_take_child(string, &at, node->scheme, &left) ||
        !dab_relaxed_take_child(string, &at, node->scheme, &right))
        return false;
    if (dab_needs_left_size(&left, &right))
        left.memory_bits = (uint32_t)dab_relaxed_take(string, &at, DAB_CHILD_SIZE_BITS);

    const uint32_t known = at - start + left.memory_bits + right.memory_bits;
    if (known > node->memory_bits)
        return false;
    if (dab_is_relaxed_fork(&right))
        right.memory_bits = node->memory_bits - known;
    else if (dab_is_relaxed_fork(&left))
        left.memory_bits = node->memory_bits - known;
    else if (known != node->memory_bits)
        return false;
    dab_node_copy(&fork->children[0], &left);
    dab_node_copy(&fork->children[1], &right);
    fork->own_bits = at - start;
    fork->absorbed_bits = 0;
    fork->absorbed = 0;
    return true;
}

#endif
