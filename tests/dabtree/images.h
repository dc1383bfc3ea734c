/* A general daB-tree in memory, with no store under it. Its image has no byte to spare, so that
 * AddressSanitizer sees any read past it. */
#ifndef TESTS_DABTREE_IMAGES_H
#define TESTS_DABTREE_IMAGES_H

#include "families.h"
#include "general/array.h"

typedef struct image_tree {
    dab_tables tables;
    uint8_t *image;
    uint32_t bytes;
    dab_view view;
    dab_array_update last; /* its patches are gone */
} image_tree;

/* Builds the tables. There is no image until it is encoded. */
void image_start(image_tree *t, const tree_spec *s);
void image_encode(image_tree *t, const uint32_t *symbols);
void image_end(image_tree *t);

dab_status image_set(image_tree *t, uint32_t position, uint32_t symbol);

dab_array array_of(image_tree *t);
dab_node root_of(image_tree *t);

#endif
