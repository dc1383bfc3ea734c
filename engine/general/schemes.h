/* The nodes of a general daB-tree: its leaves, its two schemes, and the paper's rule that chooses
 * between them. The rule looks only at the children, so an array has exactly one encoding.
 *
 * A relaxed node's own bits are a *descriptor* of each child: its label, one bit for its scheme,
 * and then its spill if it is succinct, or else its memory bits. */
#ifndef DAB_GENERAL_SCHEMES_H
#define DAB_GENERAL_SCHEMES_H

#include "general/tables.h"

enum { DAB_DESCRIPTOR_BITS = DAB_GENERAL_LABEL_BITS + 1 + DAB_GENERAL_SPILL_BITS };

/* Its functions work only as the first field of a dab_tables. */
extern const dab_family dab_general_family;

/* A leaf is all spill. */
dab_node dab_leaf_of_symbol(const dab_tables *tables, uint32_t symbol);
uint32_t dab_symbol_of_leaf(const dab_tables *tables, const dab_node *leaf);

static inline const dab_label_shape *dab_label_shape_of(const dab_tables *tables,
                                                        const dab_node *node) {
    return &tables->levels[dab_lowest(node->length)].shapes[node->label];
}

uint32_t dab_descriptor_of(const dab_node *node);

/* False unless there can be such a node. */
bool dab_node_of_descriptor(const dab_tables *tables, uint64_t length, uint64_t descriptor,
                            dab_node *node);

#endif
