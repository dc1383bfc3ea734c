#include "general/schemes.h"

#include <assert.h>

enum { RELAXED_OWN_BITS = 2 * DAB_DESCRIPTOR_BITS };

_Static_assert(DAB_GENERAL_MAX_ALPHABET <= 1 << DAB_GENERAL_SPILL_BITS, "a leaf is all spill");
_Static_assert(DAB_GENERAL_MAX_BITS < 1 << DAB_GENERAL_SPILL_BITS, "a size fits a descriptor");
_Static_assert((int)DAB_GENERAL_ABSORBED_BITS <= DAB_MAX_FIELD_BITS, "absorbed bits are one field");

static dab_node succinct_node(const dab_tables *tables, uint64_t length, uint32_t label,
                              uint64_t spill) {
    dab_node node = {length, label, 0, (uint32_t)spill, DAB_SUCCINCT};
    node.memory_bits = dab_shape_memory_bits(dab_label_shape_of(tables, &node));
    return node;
}

dab_node dab_leaf_of_symbol(const dab_tables *tables, uint32_t symbol) {
    const dab_case which = {0, (uint16_t)symbol};
    return succinct_node(tables, 1, dab_label_of(tables->levels, which),
                         (uint64_t)dab_code_of_case(tables, 0, which));
}

uint32_t dab_symbol_of_leaf(const dab_tables *tables, const dab_node *leaf) {
    return tables->levels->cases[dab_label_shape_of(tables, leaf)->first_case + leaf->spill].column;
}

static dab_case case_of(const dab_node children[2]) {
    return (dab_case){(uint16_t)children[0].label, (uint16_t)children[1].label};
}

/* ---- The relaxed scheme ---- */

uint32_t dab_descriptor_of(const dab_node *node) {
    const bool relaxed = node->scheme == DAB_RELAXED;
    const uint32_t number = relaxed ? node->memory_bits : node->spill;
    return (number << 1 | relaxed) << DAB_GENERAL_LABEL_BITS | (uint32_t)node->label;
}

bool dab_node_of_descriptor(const dab_tables *tables, uint64_t length, uint64_t descriptor,
                            dab_node *node) {
    const uint32_t label = (uint32_t)dab_low(descriptor, DAB_GENERAL_LABEL_BITS);
    const uint64_t number = descriptor >> (DAB_GENERAL_LABEL_BITS + 1);
    if (label >= tables->levels[dab_lowest(length)].count)
        return false;
    if (descriptor >> DAB_GENERAL_LABEL_BITS & 1) {
        *node = (dab_node){length, label, (uint32_t)number, 0, DAB_RELAXED};
        return length > 1 && number >= RELAXED_OWN_BITS && number <= DAB_GENERAL_MAX_BITS;
    }
    *node = succinct_node(tables, length, label, number);
    return number < dab_label_shape_of(tables, node)->spill_universe;
}

static bool split_relaxed(const dab_tables *tables, const dab_node *node, const uint8_t *string,
                          uint32_t at, dab_fork *fork) {
    *fork = (dab_fork){.own_bits = RELAXED_OWN_BITS};
    dab_node *const children = fork->children;
    for (uint32_t side = 0; side < 2; side++, at += DAB_DESCRIPTOR_BITS)
        if (!dab_node_of_descriptor(tables, node->length / 2,
                                    dab_get_field(string, at, DAB_DESCRIPTOR_BITS),
                                    &children[side]))
            return false;
    const dab_label_level *const level = &tables->levels[dab_lowest(node->length)];
    return node->label == dab_label_of(level, case_of(children)) &&
           node->memory_bits ==
               RELAXED_OWN_BITS + children[0].memory_bits + children[1].memory_bits;
}

static void join_relaxed(const dab_node children[2], dab_joint *joint) {
    joint->node.scheme = DAB_RELAXED;
    joint->node.memory_bits = RELAXED_OWN_BITS + children[0].memory_bits + children[1].memory_bits;
    joint->own_bits = RELAXED_OWN_BITS;
    dab_store64(joint->own, (uint64_t)dab_descriptor_of(&children[1]) << DAB_DESCRIPTOR_BITS |
                                dab_descriptor_of(&children[0]));
}

/* ---- The succinct scheme ---- */

static uint32_t absorbed_bits_of(const dab_label_shape *shape, const dab_node children[2]) {
    return dab_less32(children[0].memory_bits + children[1].memory_bits, shape->kept_bits);
}

static bool split_succinct(const dab_tables *tables, const dab_node *node, const uint8_t *string,
                           uint32_t at, dab_fork *fork) {
    const dab_label_shape *const shape = dab_label_shape_of(tables, node);
    const uint32_t low_bits = dab_min32(shape->own_bits, 64);
    const uint64_t high = dab_get_field(string, at + low_bits, shape->own_bits - low_bits);
    dab_code code = (dab_code)node->spill << shape->own_bits | (dab_code)high << 64 |
                    dab_get_wide_field(string, at, low_bits);
    if (code >= shape->codes)
        return false;
    const dab_case which =
        dab_case_of_code(tables, dab_lowest(node->length), (uint32_t)node->label, &code);
    dab_node *const children = fork->children;
    children[0] = succinct_node(tables, node->length / 2, which.row, 0);
    children[1] = succinct_node(tables, node->length / 2, which.column, 0);
    fork->own_bits = shape->own_bits;
    fork->absorbed_bits = absorbed_bits_of(shape, children);
    fork->absorbed = dab_low((uint64_t)code, fork->absorbed_bits);
    const uint64_t spills = (uint64_t)(code >> fork->absorbed_bits);
    const uint32_t right_universe = dab_label_shape_of(tables, &children[1])->spill_universe;
    children[0].spill = (uint32_t)(spills / right_universe);
    assert(children[0].spill < dab_label_shape_of(tables, &children[0])->spill_universe);
    children[1].spill = (uint32_t)(spills % right_universe);
    return true;
}

static void join_succinct(const dab_tables *tables, const dab_node children[2], uint64_t front,
                          dab_joint *joint) {
    const dab_label_shape *const shape = dab_label_shape_of(tables, &joint->node);
    const uint64_t right_universe = dab_label_shape_of(tables, &children[1])->spill_universe;
    const uint64_t spills = children[0].spill * right_universe + children[1].spill;
    joint->own_bits = shape->own_bits;
    joint->absorbed_bits = absorbed_bits_of(shape, children);
    const dab_code code =
        dab_code_of_case(tables, dab_lowest(joint->node.length), case_of(children)) +
        ((dab_code)spills << joint->absorbed_bits | dab_low(front, joint->absorbed_bits));
    assert(code < shape->codes);
    joint->node.spill = (uint32_t)(code >> shape->own_bits);
    joint->node.memory_bits = dab_shape_memory_bits(shape);
    dab_store64(joint->own, (uint64_t)code);
    dab_store64(joint->own + 8, (uint64_t)(code >> 64));
}

/* ---- The family ---- */

static bool split(const dab_family *family, const dab_node *node, const uint8_t *string,
                  uint32_t at, dab_fork *fork) {
    const dab_tables *const tables = (const dab_tables *)family;
    return node->scheme == DAB_RELAXED ? split_relaxed(tables, node, string, at, fork)
                                       : split_succinct(tables, node, string, at, fork);
}

/* A node is relaxed if a child is, or if the padding that this saves pays for relaxing all its
 * ancestors too. */
static bool join(const dab_family *family, dab_scheme scheme, const dab_node *left,
                 const dab_node *right, uint64_t front, dab_joint *joint) {
    assert(left->length == right->length);
    (void)scheme;
    const dab_node children[2] = {*left, *right};
    const dab_tables *const tables = (const dab_tables *)family;
    const uint64_t length = 2 * children[0].length;
    const uint32_t label = dab_label_of(&tables->levels[dab_lowest(length)], case_of(children));
    *joint = (dab_joint){.node = {.length = length, .label = label}};
    const uint32_t children_bits = children[0].memory_bits + children[1].memory_bits;
    const uint32_t margin = (RELAXED_OWN_BITS + 1) * tables->height;
    if (children[0].scheme == DAB_RELAXED || children[1].scheme == DAB_RELAXED ||
        children_bits + margin < dab_label_shape_of(tables, &joint->node)->kept_bits)
        join_relaxed(children, joint);
    else
        join_succinct(tables, children, front, joint);
    return joint->node.memory_bits <= DAB_GENERAL_MAX_BITS;
}

const dab_family dab_general_family = {.static_bits = 0, .split = split, .join = join};
