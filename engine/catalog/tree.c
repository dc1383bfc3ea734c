/* Changes to the tree. A node is edited in memory and stored again. Its parent then gets the new
 * reference in place, or is edited in turn if the node split or merged. */
#include "catalog/tree.h"

#include "base/error.h"
#include "catalog/header.h"

#include <assert.h>

/* Small nodes are quick to scan and pack pages well. An inner node with one child is below
 * MERGE_BYTES, and one above SPLIT_BYTES has four. */
enum { SPLIT_BYTES = 1000, MERGE_BYTES = 280 };

/* A change on its way up the path. */
typedef struct edit {
    dab_chunks *chunks;
    dab_catalog_path *path;
    bool at_end;             /* it added a pair at the end of its node */
    bool shrunk;             /* it made its node smaller */
    uint32_t same;           /* the first bytes of the node, which it left alone */
    dab_vm_ref refs[2];      /* where the node was stored; the second is 0 unless it split */
    dab_catalog_key between; /* the key of the second */
    dab_pair_buffer node;    /* what that node became */
    dab_pair_buffer spare;
} edit;

/* Stores a node in the VM *ref, or in a new one if that is 0. The VM has the first `same` bytes. */
static dab_status store_node(dab_chunks *chunks, const dab_pair_buffer *node, uint32_t same,
                             dab_vm_ref *ref) {
    dab_vm vm;
    if (!*ref)
        return dab_vm_create(chunks, dab_catalog_arena(node->bytes[0]), node->bytes, node->count,
                             ref);
    same = dab_min32(same, node->count);
    DAB_TRY(dab_vm_open(chunks, *ref, &vm));
    DAB_TRY(dab_vm_resize(chunks, &vm, node->count));
    *ref = vm.ref;
    return dab_vm_write(chunks, &vm, same, node->bytes + same, node->count - same);
}

/* The last leaf is likely to fill by appends. Made at its full size and then cut down, it has the
 * room to do so where it is, instead of moving from one small hole to the next. */
static dab_status store_last_leaf(dab_chunks *chunks, const dab_pair_buffer *node,
                                  dab_vm_ref *ref) {
    static const uint8_t full[SPLIT_BYTES];
    DAB_TRY(dab_vm_create(chunks, DAB_ARENA_CATALOG, full, sizeof full, ref));
    return store_node(chunks, node, 0, ref);
}

/* Moves the second half of the node to `spare`. After an append the first half stays full. `spare`
 * stays empty if the node is small enough or cannot be split. */
static dab_status split_node(edit *change) {
    const dab_pairs node = dab_buffer_pairs(&change->node);
    dab_buffer_begin(&change->spare, dab_pairs_level(node));
    if (node.count <= SPLIT_BYTES)
        return DAB_OK;
    dab_pair_reader reader;
    uint32_t pairs = 0;
    uint32_t kept = 0;
    for (dab_reader_start(&reader, node); dab_reader_has_more(&reader); pairs++) {
        DAB_TRY(dab_reader_next(&reader));
        kept += reader.pair < node.count / 2 || change->at_end;
    }
    const uint32_t fewest = dab_pairs_level(node) ? 2 : 1;
    if (pairs < 2 * fewest)
        return DAB_OK;
    kept = kept < fewest ? fewest : dab_min32(kept, pairs - fewest);
    assert(kept >= fewest && pairs - kept >= fewest);
    dab_reader_start(&reader, node);
    for (uint32_t i = 0; i < kept; i++)
        DAB_TRY(dab_reader_next(&reader));
    dab_catalog_key_copy(&change->between, &reader.key);
    DAB_TRY(dab_reader_next(&reader));
    const uint32_t shortest = dab_catalog_key_shared(&change->between, &reader.key) + 1;
    dab_catalog_key_copy(&change->between, &reader.key);
    if (!dab_pairs_level(node))
        change->between.count = shortest;
    change->node.count = reader.pair;
    return dab_buffer_append(&change->spare, &reader);
}

/* Stores the node in place of `ref`, as two if it is large. */
static dab_status store_or_split(edit *change, dab_vm_ref ref) {
    change->refs[0] = ref;
    change->refs[1] = 0;
    DAB_TRY(split_node(change));
    DAB_TRY(store_node(change->chunks, &change->node, change->same, &change->refs[0]));
    change->same = 0;
    if (change->spare.count == DAB_FIRST_PAIR)
        return DAB_OK;
    return change->at_end && change->path->is_last && !change->spare.bytes[0]
               ? store_last_leaf(change->chunks, &change->spare, &change->refs[1])
               : store_node(change->chunks, &change->spare, 0, &change->refs[1]);
}

/* Gives an inner node a pair for a child, or takes it away if `ref` is 0. */
static dab_status put_child(edit *change, const dab_catalog_key *key, dab_vm_ref ref) {
    uint8_t value[DAB_VM_REF_BYTES];
    dab_spot spot;
    DAB_TRY(dab_pairs_search(dab_buffer_pairs(&change->node), key, &spot));
    if (spot.exact == (ref != 0))
        return DAB_FAIL(DAB_DAMAGED, "a catalog node has names outside its bounds");
    change->at_end = spot.at == change->node.count;
    dab_ref_write(value, ref);
    return dab_buffer_put(&change->node, &spot, key, ref ? value : NULL, sizeof value);
}

static dab_status repoint(uint8_t *node, uint32_t count, uint32_t offset, dab_vm_ref ref) {
    dab_child child;
    DAB_TRY(dab_pairs_child((dab_pairs){node, count}, offset, &child));
    dab_ref_write(node + child.end - DAB_VM_REF_BYTES, ref);
    return DAB_OK;
}

/* Makes the node at `level` the one in hand, with what was just stored as its child at `offset`.
 * The child with the key `gone`, unless that is NULL, has been merged into it. */
static dab_status rise(edit *change, uint32_t level, uint32_t offset, const dab_catalog_key *gone) {
    assert(level >= 1 && change->refs[0]);
    dab_pairs parent;
    DAB_TRY(dab_pairs_open(change->chunks, change->path->steps[level].node, level, &parent));
    dab_buffer_load(&change->node, parent);
    DAB_TRY(repoint(change->node.bytes, change->node.count, offset, change->refs[0]));
    if (gone)
        DAB_TRY(put_child(change, gone, 0));
    if (change->refs[1])
        DAB_TRY(put_child(change, &change->between, change->refs[1]));
    change->at_end &= !gone;
    change->shrunk = change->node.count < parent.count;
    return DAB_OK;
}

static dab_status append_node(dab_pair_buffer *to, dab_pairs node) {
    dab_pair_reader reader;
    dab_reader_start(&reader, node);
    if (!dab_reader_has_more(&reader))
        return DAB_OK;
    DAB_TRY(dab_reader_next(&reader));
    return dab_buffer_append(to, &reader);
}

/* Joins the node to its stored sibling. */
static dab_status join(edit *change, dab_vm_ref sibling, bool sibling_first) {
    dab_pairs stored;
    DAB_TRY(dab_pairs_open(change->chunks, sibling, change->node.bytes[0], &stored));
    change->at_end = false;
    change->same = 0;
    if (!sibling_first)
        return append_node(&change->node, stored);
    dab_buffer_load(&change->spare, dab_buffer_pairs(&change->node));
    dab_buffer_load(&change->node, stored);
    return append_node(&change->node, dab_buffer_pairs(&change->spare));
}

/* Merges the node with the next child of its parent, or else the one before, and rises. */
static dab_status merge(edit *change, uint32_t parent_level) {
    const dab_catalog_step step = change->path->steps[parent_level];
    dab_pairs parent;
    dab_pair_reader second;
    uint32_t first_offset = 0;
    dab_vm_ref first = 0;
    DAB_TRY(dab_pairs_open(change->chunks, step.node, parent_level, &parent));
    dab_reader_start(&second, parent);
    DAB_TRY(dab_reader_next(&second));
    while (second.pair <= step.offset && dab_reader_has_more(&second)) {
        first_offset = second.pair;
        first = dab_reader_child(&second);
        DAB_TRY(dab_reader_next(&second));
    }
    if (!first)
        return DAB_FAIL(DAB_DAMAGED, "an inner node of the catalog has only one child");
    const dab_vm_ref gone = dab_reader_child(&second);
    const bool is_second = second.pair == step.offset;
    DAB_TRY(join(change, is_second ? first : gone, is_second));
    DAB_TRY(dab_vm_destroy(change->chunks, gone));
    DAB_TRY(store_or_split(change, first));
    return rise(change, parent_level, first_offset, &second.key);
}

/* Stores what a node below the root became. If *rose, its parent is now in hand. */
static dab_status settle_child(edit *change, uint32_t level, bool *rose) {
    dab_catalog_step *const own = &change->path->steps[level];
    const dab_catalog_step *const parent = own + 1;
    *rose = true;
    if (change->shrunk && change->node.count < MERGE_BYTES)
        return merge(change, level + 1);
    DAB_TRY(store_or_split(change, own->node));
    if (change->refs[1])
        return rise(change, level + 1, parent->offset, NULL);
    *rose = false;
    if (change->refs[0] == own->node)
        return DAB_OK;
    uint8_t *bytes;
    uint32_t count;
    own->node = change->refs[0];
    DAB_TRY(dab_vm_edit_node(change->chunks, parent->node, &bytes, &count));
    return repoint(bytes, count, parent->offset, own->node);
}

/* Stores what the root became, which may change the height. */
static dab_status settle_root(edit *change, dab_vm_ref *root) {
    const dab_pairs node = dab_buffer_pairs(&change->node);
    const uint32_t level = dab_pairs_level(node);
    dab_child only = {.end = DAB_FIRST_PAIR};
    if (level)
        DAB_TRY(dab_pairs_child(node, DAB_FIRST_PAIR, &only));
    if (only.end == node.count) {
        const dab_vm_ref old = *root;
        *root = only.ref;
        return dab_vm_destroy(change->chunks, old);
    }
    DAB_TRY(store_or_split(change, *root));
    *root = change->refs[0];
    if (!change->refs[1])
        return DAB_OK;
    if (level == DAB_MAX_CATALOG_LEVEL)
        return DAB_FAIL(DAB_LIMIT, "the catalog has reached its greatest height");
    dab_buffer_begin(&change->node, level + 1);
    DAB_TRY(put_child(change, &(dab_catalog_key){0}, change->refs[0]));
    DAB_TRY(put_child(change, &change->between, change->refs[1]));
    *root = 0;
    return store_node(change->chunks, &change->node, 0, root);
}

/* Stores the leaf in hand, and all that this changes above it. */
static dab_status settle(edit *change) {
    dab_catalog_path *const path = change->path;
    const uint32_t height = path->height;
    path->height = 0;
    for (uint32_t level = 0; level + 1 < height; level++) {
        bool rose;
        DAB_TRY(settle_child(change, level, &rose));
        if (!rose) {
            path->height = level ? 0 : height;
            return DAB_OK;
        }
    }
    dab_store_header header = dab_store_header_read(change->chunks->pages->root);
    DAB_TRY(settle_root(change, &header.catalog));
    dab_store_header_write(change->chunks->pages->root, header);
    return DAB_OK;
}

dab_status dab_catalog_tree_put(dab_chunks *chunks, dab_catalog_path *path,
                                const dab_catalog_key *key, const uint8_t *value,
                                uint32_t value_bytes) {
    static const uint8_t empty_leaf[DAB_FIRST_PAIR];
    dab_pairs leaf = {empty_leaf, sizeof empty_leaf};
    dab_spot spot = {.at = DAB_FIRST_PAIR};
    if (dab_store_header_read(chunks->pages->root).catalog)
        DAB_TRY(dab_path_find(chunks, path, key, true, &leaf, &spot));
    if (!value && !spot.exact)
        return DAB_OK;
    edit change;
    change.chunks = chunks;
    change.path = path;
    dab_buffer_load(&change.node, leaf);
    DAB_TRY(dab_buffer_put(&change.node, &spot, key, value, value_bytes));
    change.at_end = spot.at == leaf.count;
    change.same = spot.at;
    change.shrunk = change.node.count < leaf.count;
    return settle(&change);
}
