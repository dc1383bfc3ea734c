/* The way from the root of the catalog's tree to one leaf. It holds references and offsets, so it
 * outlasts an offload of the pages, but no change to the tree that is made through another path. */
#ifndef DAB_CATALOG_PATH_H
#define DAB_CATALOG_PATH_H

#include "catalog/node.h"

typedef struct dab_catalog_step {
    dab_vm_ref node;
    uint32_t offset; /* in an inner node, of the pair that leads on */
} dab_catalog_step;

typedef struct dab_catalog_path {
    uint32_t height;                                   /* 0 if it leads nowhere */
    bool is_last;                                      /* its leaf is known to be the last */
    dab_catalog_step steps[DAB_MAX_CATALOG_LEVEL + 1]; /* by level */
} dab_catalog_path;

/* Leads the path to the leaf that covers the key, and searches that. The tree is not empty. If the
 * key is likely to be `near`, it first tries the leaf that the path leads to. */
dab_status dab_path_find(dab_chunks *chunks, dab_catalog_path *path, const dab_catalog_key *key,
                         bool near, dab_pairs *leaf, dab_spot *spot);

/* Whether the leaves after the path's may have keys below `limit`. The path was found for `key`,
 * which lies above all the keys of its leaf. */
dab_status dab_path_goes_on(dab_chunks *chunks, const dab_catalog_path *path,
                            const dab_catalog_key *key, const dab_catalog_key *limit, bool *goes);

/* Leads the path to the next leaf or the one before, if *moved. */
dab_status dab_path_step(dab_chunks *chunks, dab_catalog_path *path, bool backward, dab_pairs *leaf,
                         bool *moved);

#endif
