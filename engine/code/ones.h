/* The family of labels that count ones, as the walker sees it.
 *
 * A constant node has any length and no bits. Another succinct one has a length of 2^level, and
 * succinct children of half that. */
#ifndef DAB_CODE_ONES_H
#define DAB_CODE_ONES_H

#include "code/relaxed.h"
#include "code/spillover.h"

/* Of a succinct node that is not a constant child of a relaxed one. */
static inline dab_counted dab_counted_of(const dab_node *node) {
    return (dab_counted){node->label, dab_shape_of(dab_lowest(node->length), node->label),
                         node->spill};
}

static inline dab_node dab_node_of(uint32_t level, dab_counted node) {
    return (dab_node){UINT64_C(1) << level, node.ones, node.shape->memory_bits, node.spill,
                      DAB_SUCCINCT};
}

DAB_HOT bool dab_succinct_fork(const dab_node *node, uint64_t front, dab_fork *fork) {
    const uint32_t level = dab_lowest(node->length);
    const dab_counted counted = dab_counted_of(node);
    dab_split split;
    if (!dab_spillover_split(level, counted, front, &split))
        return false;
    *fork = (dab_fork){{dab_node_of(level - 1, split.left), dab_node_of(level - 1, split.right)},
                       counted.shape->own_bits,
                       split.absorbed_bits,
                       split.absorbed};
    return true;
}

DAB_HOT bool dab_ones_split(const dab_family *family, const dab_node *node, const uint8_t *string,
                            uint32_t at, dab_fork *fork) {
    (void)family;
    if (node->scheme != DAB_SUCCINCT)
        return dab_relaxed_split(node, string, at, fork);
    return dab_succinct_fork(node, dab_get_field(string, at, DAB_MAX_FIELD_BITS), fork);
}

/* A node keeps its scheme, unless it has become constant. */
DAB_HOT bool dab_ones_join(const dab_family *family, dab_scheme scheme, const dab_node *left,
                           const dab_node *right, uint64_t front, dab_joint *joint) {
    (void)family;
    const uint64_t length = left->length + right->length;
    const uint64_t ones = left->label + right->label;
    if (!dab_minority(length, ones)) {
        *joint = (dab_joint){.node = {.length = length, .label = ones}};
        return true;
    }
    if (scheme != DAB_SUCCINCT) {
        dab_relaxed_join(scheme, (const dab_node[]){*left, *right}, joint);
        return joint->node.memory_bits <= DAB_MAX_TREE_BITS;
    }
    const uint32_t level = dab_lowest(length);
    if (!dab_has_shape(level, ones) || !dab_shape_of(level, ones)->window)
        return false;
    dab_counted node = {ones, dab_shape_of(level, ones), 0};
    dab_split split = {.left = dab_counted_of(left), .right = dab_counted_of(right)};
    split.absorbed_bits = dab_absorbed_bits(node.shape, split.left.shape, split.right.shape);
    split.absorbed = dab_low(front, split.absorbed_bits);
    if (split.left.spill > split.left.shape->spill_max ||
        split.right.spill > split.right.shape->spill_max)
        return false;
    dab_store64(joint->own, dab_spillover_join(level, &node, &split));
    joint->node = dab_node_of(level, node);
    joint->own_bits = node.shape->own_bits;
    joint->absorbed_bits = split.absorbed_bits;
    return true;
}

#endif
