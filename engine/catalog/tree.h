/* The catalog's B+tree, from byte strings to byte strings.
 *
 * Invariants:
 * 1. Each node is a VM of exactly its size. Leaves lie in the arena of the catalog; inner nodes,
 *    which can be derived from them, in that of the index.
 * 2. The key of a child is a lower bound on the keys below it, and the first key of an inner node
 *    is the key that its parent has for it. The root's is empty.
 * 3. No node is empty, and an inner node has two children or more. */
#ifndef DAB_CATALOG_TREE_H
#define DAB_CATALOG_TREE_H

#include "catalog/node.h"

static inline dab_arena dab_catalog_arena(uint32_t level) {
    return level ? DAB_ARENA_INDEX : DAB_ARENA_CATALOG;
}

/* Leaves the reader at the first pair with a key in [key, limit), if *found. `limit` may be NULL.
 * The root of an empty tree is 0. */
dab_status dab_catalog_tree_seek(dab_chunks *chunks, dab_vm_ref root, const dab_catalog_key *key,
                                 const dab_catalog_key *limit, dab_pair_reader *reader,
                                 bool *found);

/* Gives the key that value, or removes it if `value` is NULL. */
dab_status dab_catalog_tree_put(dab_chunks *chunks, dab_vm_ref *root, const dab_catalog_key *key,
                                const uint8_t *value, uint32_t value_bytes);

#endif
