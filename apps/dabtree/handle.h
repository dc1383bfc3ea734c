/* An open general daB-tree. Part 0 of its object holds the recipe of its family as bytes, and part
 * DAB_DABTREE_PART holds the tree as an opaque block. */
#ifndef DAB_DABTREE_HANDLE_H
#define DAB_DABTREE_HANDLE_H

#include "general/array.h"
#include "general/cache.h"

#include <dabdb/dabtree.h>

enum { DAB_DABTREE_PART = 1 };

struct dab_dabtree {
    dab_vector *first;
    dab_opaque *block;
    dab_shared_tables *shared;
    dab_view view; /* of the block, for the call under way */
};

/* Its context is a dab_label_family. */
dab_tabulate_fn dab_dabtree_tabulate;

/* Fills in a handle that starts as zeros. Whatever the result, its tables are to be released. */
dab_status dab_dabtree_load(dab_vector *first, dab_dabtree *tree);

/* Checks the transaction, and finds the tree as it is now. */
dab_status dab_dabtree_array(dab_dabtree *tree, dab_array *array);

#endif
