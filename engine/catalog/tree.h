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

#include "catalog/path.h"

static inline dab_arena dab_catalog_arena(uint32_t level) {
    return level ? DAB_ARENA_INDEX : DAB_ARENA_CATALOG;
}

/* Gives the key that value, or removes it if `value` is NULL. The key is likely to be near the
 * path, which afterwards leads to its leaf or nowhere. */
dab_status dab_catalog_tree_put(dab_chunks *chunks, dab_catalog_path *path,
                                const dab_catalog_key *key, const uint8_t *value,
                                uint32_t value_bytes);

#endif
