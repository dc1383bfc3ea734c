/* The relaxed scheme's inner node, for labels that count ones. Its own bits are these fields:
 *
 *   the left length less one, if it is ragged; else that is the greatest power of two below its own
 *   the left ones, less the fewest there can be
 *   for each child that is not constant, its scheme and its spill
 *   the left child's memory bits, if both children are relaxed and so neither size is known */
#ifndef DAB_CODE_RELAXED_H
#define DAB_CODE_RELAXED_H

#include "code/tables.h"
#include "node/node.h"

static inline bool dab_is_constant(const dab_node *node) {
    return node->label == 0 || node->label == node->length;
}

static inline bool dab_is_relaxed_fork(const dab_node *node) {
    return node->scheme == DAB_RELAXED || node->scheme == DAB_RAGGED;
}

static inline uint64_t dab_even_cut(uint64_t length) {
    return UINT64_C(1) << (dab_width(length - 1) - 1);
}

static inline bool dab_can_be_succinct(uint64_t length, uint64_t ones) {
    return dab_is_power_of_two(length) && dab_has_shape(dab_lowest(length), ones);
}

/* The bits of a node's memory and spill. */
uint32_t dab_node_bits(const dab_node *node);

/* Sets the memory bits of a node from its other fields, unless it is a relaxed fork. False if there
 * is no such node. */
bool dab_node_complete(dab_node *node);

/* The node that dab_relaxed_join() would make. */
dab_node dab_relaxed_parent(dab_scheme scheme, const dab_node *left, const dab_node *right);

void dab_relaxed_join(dab_scheme scheme, const dab_node children[2], dab_joint *joint);
bool dab_relaxed_split(const dab_node *node, const uint8_t *string, uint32_t at, dab_fork *fork);

#endif
