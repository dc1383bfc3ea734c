#include "catalog/path.h"

#include "base/error.h"
#include "catalog/header.h"

#include <assert.h>

static dab_status open_step(dab_chunks *chunks, const dab_catalog_path *path, uint32_t level,
                            dab_pairs *node) {
    return dab_pairs_open(chunks, path->steps[level].node, level, node);
}

/* Goes down from `node` by its pair at `offset`. */
static dab_status enter(dab_chunks *chunks, dab_catalog_path *path, uint32_t offset,
                        dab_pairs *node) {
    assert(dab_pairs_level(*node) >= 1);
    const uint32_t level = dab_pairs_level(*node);
    dab_child child;
    DAB_TRY(dab_pairs_child(*node, offset, &child));
    /* A search is a chain of dependent loads, which would meet each cache miss in turn. */
    dab_vm_prefetch(chunks, child.ref);
    path->is_last &= child.end == node->count;
    path->steps[level].offset = offset;
    path->steps[level - 1].node = child.ref;
    return open_step(chunks, path, level - 1, node);
}

static dab_status descend(dab_chunks *chunks, dab_catalog_path *path, const dab_catalog_key *key,
                          dab_pairs *node, dab_spot *spot) {
    assert(dab_store_header_read(chunks->pages->root).catalog);
    const dab_vm_ref root = dab_store_header_read(chunks->pages->root).catalog;
    path->height = 0;
    path->is_last = true;
    DAB_TRY(dab_pairs_open(chunks, root, DAB_ANY_LEVEL, node));
    const uint32_t height = dab_pairs_level(*node) + 1;
    path->steps[height - 1].node = root;
    DAB_TRY(dab_pairs_search(*node, key, spot));
    while (dab_pairs_level(*node)) {
        if (!spot->exact && !spot->before)
            return DAB_FAIL(DAB_DAMAGED, "a catalog node does not cover the names that lead to it");
        DAB_TRY(enter(chunks, path, spot->exact ? spot->at : spot->before, node));
        DAB_TRY(dab_pairs_search(*node, key, spot));
    }
    path->height = height;
    return DAB_OK;
}

dab_status dab_path_find(dab_chunks *chunks, dab_catalog_path *path, const dab_catalog_key *key,
                         bool near, dab_pairs *leaf, dab_spot *spot) {
    if (near && path->height) {
        DAB_TRY(open_step(chunks, path, 0, leaf));
        DAB_TRY(dab_pairs_search(*leaf, key, spot));
        if (spot->exact || (spot->before && (spot->at < leaf->count || path->is_last)))
            return DAB_OK;
    }
    return descend(chunks, path, key, leaf, spot);
}

/* The offset of the pair before `offset`, or 0. The node's size gives its last pair. */
static dab_status pair_before(dab_pairs node, uint32_t offset, uint32_t *before) {
    *before = 0;
    for (dab_child child = {.end = DAB_FIRST_PAIR}; child.end < offset;) {
        *before = child.end;
        DAB_TRY(dab_pairs_child(node, *before, &child));
    }
    return DAB_OK;
}

/* The lowest node of the path that has a pair beside the path's, unless *offset is 0. */
static dab_status find_turn(dab_chunks *chunks, const dab_catalog_path *path, bool backward,
                            dab_pairs *node, uint32_t *offset) {
    *offset = 0;
    for (uint32_t level = 1; level < path->height && !*offset; level++) {
        dab_child child;
        DAB_TRY(open_step(chunks, path, level, node));
        if (backward) {
            DAB_TRY(pair_before(*node, path->steps[level].offset, offset));
        } else {
            DAB_TRY(dab_pairs_child(*node, path->steps[level].offset, &child));
            *offset = child.end < node->count ? child.end : 0;
        }
    }
    return DAB_OK;
}

dab_status dab_path_goes_on(dab_chunks *chunks, const dab_catalog_path *path,
                            const dab_catalog_key *key, const dab_catalog_key *limit, bool *goes) {
    assert(path->height);
    dab_pairs node;
    uint32_t offset = 0;
    if (!path->is_last)
        DAB_TRY(find_turn(chunks, path, false, &node, &offset));
    *goes = false;
    if (!offset)
        return DAB_OK;
    dab_pair_reader bound;
    dab_reader_resume(&bound, node, offset, key);
    DAB_TRY(dab_reader_next(&bound));
    *goes = dab_catalog_key_below(&bound.key, limit);
    return DAB_OK;
}

dab_status dab_path_step(dab_chunks *chunks, dab_catalog_path *path, bool backward, dab_pairs *leaf,
                         bool *moved) {
    assert(path->height);
    dab_pairs node;
    uint32_t offset;
    DAB_TRY(find_turn(chunks, path, backward, &node, &offset));
    *moved = offset;
    if (!offset)
        return DAB_OK;
    const uint32_t height = path->height;
    path->height = 0;
    path->is_last = false;
    DAB_TRY(enter(chunks, path, offset, &node));
    while (dab_pairs_level(node)) {
        offset = DAB_FIRST_PAIR;
        if (backward)
            DAB_TRY(pair_before(node, node.count, &offset));
        DAB_TRY(enter(chunks, path, offset, &node));
    }
    path->height = height;
    *leaf = node;
    return DAB_OK;
}
