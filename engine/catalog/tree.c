#include "catalog/tree.h"

#include "base/error.h"

/* Small nodes are quick to scan and pack pages well. An inner node with one child is below
 * MERGE_BYTES, and one above SPLIT_BYTES has four. */
enum { SPLIT_BYTES = 1000, MERGE_BYTES = 280 };

/* The child of an inner node that covers a key, and the children on either side. */
typedef struct choice {
    dab_catalog_key keys[3];
    dab_vm_ref refs[3]; /* 0 where there is none */
} choice;

enum { BEFORE, CHOSEN, AFTER };

static void copy_key(dab_catalog_key *to, const dab_catalog_key *from) {
    to->count = from->count;
    memcpy(to->bytes, from->bytes, from->count);
}

static dab_status choose_child(dab_pair_reader *reader, const dab_catalog_key *key, choice *child) {
    child->refs[BEFORE] = child->refs[CHOSEN] = child->refs[AFTER] = 0;
    child->keys[CHOSEN].count = 0;
    while (dab_pairs_remain(reader) && !child->refs[AFTER]) {
        DAB_TRY(dab_pairs_next(reader));
        const bool covers = dab_catalog_key_compare(&reader->key, key) <= 0;
        if (covers) {
            copy_key(&child->keys[BEFORE], &child->keys[CHOSEN]);
            child->refs[BEFORE] = child->refs[CHOSEN];
        }
        copy_key(&child->keys[covers ? CHOSEN : AFTER], &reader->key);
        child->refs[covers ? CHOSEN : AFTER] = dab_pair_child(reader);
    }
    if (!child->refs[CHOSEN])
        return DAB_FAIL(DAB_DAMAGED, "a catalog node does not cover the names that lead to it");
    return DAB_OK;
}

/* Searches the one leaf that covers `key`. `bound` gets the key of the next, or is empty. */
static dab_status seek_in_leaf(dab_chunks *chunks, dab_vm_ref root, const dab_catalog_key *key,
                               dab_pair_reader *reader, bool *found, dab_catalog_key *bound) {
    bound->count = 0;
    DAB_TRY(dab_pairs_open(reader, chunks, root, DAB_ANY_LEVEL));
    while (reader->level) {
        choice child;
        DAB_TRY(choose_child(reader, key, &child));
        if (child.refs[AFTER])
            copy_key(bound, &child.keys[AFTER]);
        DAB_TRY(dab_pairs_open(reader, chunks, child.refs[CHOSEN], reader->level - 1));
    }
    while (dab_pairs_remain(reader) && !*found) {
        DAB_TRY(dab_pairs_next(reader));
        *found = dab_catalog_key_compare(&reader->key, key) >= 0;
    }
    return DAB_OK;
}

dab_status dab_catalog_tree_seek(dab_chunks *chunks, dab_vm_ref root, const dab_catalog_key *key,
                                 const dab_catalog_key *limit, dab_pair_reader *reader,
                                 bool *found) {
    dab_catalog_key bound, next_bound;
    *found = false;
    if (!root)
        return DAB_OK;
    DAB_TRY(seek_in_leaf(chunks, root, key, reader, found, &bound));
    if (!*found && bound.count && dab_catalog_key_below(&bound, limit)) {
        DAB_TRY(seek_in_leaf(chunks, root, &bound, reader, found, &next_bound));
        if (!*found)
            return DAB_FAIL(DAB_DAMAGED, "a catalog leaf lies outside its bounds");
    }
    *found = *found && dab_catalog_key_below(&reader->key, limit);
    return DAB_OK;
}

/* ---- Changes ---- */

/* A change to one node: the pairs with keys in [first, last] make way for up to two others. */
typedef struct patch {
    dab_catalog_key first;
    dab_catalog_key last;
    uint32_t count;
    const uint8_t *values[2];
    uint32_t value_bytes;
    dab_catalog_key second; /* the key of values[1]; that of values[0] is `first` */
    uint8_t refs[2][DAB_VM_REF_BYTES];
} patch;

/* A change on its way up the tree. */
typedef struct edit {
    dab_chunks *chunks;
    const dab_catalog_key *key;
    patch patch;
    bool pending;         /* the patch has yet to be applied */
    bool at_end;          /* it added pairs at the end of its node */
    bool shrunk;          /* it made its node smaller */
    dab_pair_writer node; /* what that node became */
    dab_pair_writer spare;
} edit;

static dab_status apply_patch(edit *change, dab_vm_ref ref, uint32_t level) {
    const patch *const with = &change->patch;
    dab_pair_writer *const node = &change->node;
    dab_pair_reader reader;
    bool beyond = false;
    uint32_t removed = 0;
    DAB_TRY(dab_pairs_open(&reader, change->chunks, ref, level));
    dab_pairs_begin(node, level);
    while (dab_pairs_remain(&reader) && !beyond) {
        DAB_TRY(dab_pairs_next(&reader));
        if (dab_catalog_key_compare(&reader.key, &with->first) < 0)
            dab_pairs_copy(node, &reader);
        else if (dab_catalog_key_compare(&reader.key, &with->last) <= 0)
            removed++;
        else
            beyond = true;
    }
    for (uint32_t i = 0; i < with->count; i++)
        dab_pairs_add(node, i ? &with->second : &with->first, with->values[i], with->value_bytes);
    if (beyond)
        dab_pairs_copy(node, &reader);
    DAB_TRY(dab_pairs_copy_rest(node, &reader));
    change->at_end = !beyond && with->count > removed;
    change->shrunk = with->count < removed || node->count < reader.end - reader.start;
    return DAB_OK;
}

/* Stores a node in the VM *ref, or in a new one if that is 0. */
static dab_status store_node(dab_chunks *chunks, const uint8_t *node, uint32_t count,
                             dab_vm_ref *ref) {
    dab_vm vm;
    if (!*ref)
        return dab_vm_create(chunks, dab_catalog_arena(node[0]), node, count, ref);
    DAB_TRY(dab_vm_open(chunks, *ref, &vm));
    DAB_TRY(dab_vm_resize(chunks, &vm, count));
    *ref = vm.ref;
    return dab_vm_write(chunks, &vm, 0, node, count);
}

/* Moves the second half of the node to `spare`, and gives the key between them. After an append
 * the first half stays full. `spare` stays empty if the node is small enough or cannot be split. */
static dab_status split_node(edit *change, dab_catalog_key *between) {
    dab_pair_writer *const node = &change->node;
    dab_pair_reader reader;
    dab_pairs_start(&reader, node->bytes, node->count);
    dab_pairs_begin(&change->spare, reader.level);
    if (node->count <= SPLIT_BYTES)
        return DAB_OK;
    uint32_t pairs = 0;
    uint32_t kept = 0;
    for (; dab_pairs_remain(&reader); pairs++) {
        DAB_TRY(dab_pairs_next(&reader));
        kept += reader.pair - reader.start < node->count / 2 || change->at_end;
    }
    const uint32_t fewest = reader.level ? 2 : 1;
    if (pairs < 2 * fewest)
        return DAB_OK;
    kept = kept < fewest ? fewest : dab_min32(kept, pairs - fewest);
    dab_pairs_start(&reader, node->bytes, node->count);
    for (uint32_t i = 0; i <= kept; i++) {
        copy_key(between, &reader.key);
        DAB_TRY(dab_pairs_next(&reader));
    }
    const uint32_t shortest = dab_catalog_key_shared(between, &reader.key) + 1;
    copy_key(between, &reader.key);
    if (!reader.level)
        between->count = shortest;
    node->count = (uint32_t)(reader.pair - reader.start);
    dab_pairs_copy(&change->spare, &reader);
    return dab_pairs_copy_rest(&change->spare, &reader);
}

/* Stores the node in place of `ref`, as two if it is large, and makes the patch's new pairs. */
static dab_status store_or_split(edit *change, dab_vm_ref ref) {
    patch *const up = &change->patch;
    dab_vm_ref refs[2] = {ref, 0};
    DAB_TRY(split_node(change, &up->second));
    DAB_TRY(store_node(change->chunks, change->node.bytes, change->node.count, &refs[0]));
    if (change->spare.count > 1)
        DAB_TRY(store_node(change->chunks, change->spare.bytes, change->spare.count, &refs[1]));
    up->count = refs[1] ? 2 : 1;
    up->value_bytes = DAB_VM_REF_BYTES;
    for (uint32_t i = 0; i < 2; i++) {
        dab_ref_write(up->refs[i], refs[i]);
        up->values[i] = up->refs[i];
    }
    change->pending = refs[0] != ref || refs[1];
    return DAB_OK;
}

/* Joins the node to its stored sibling. */
static dab_status merge_node(edit *change, dab_vm_ref sibling, bool sibling_first) {
    dab_pair_reader readers[2];
    dab_pair_reader *const own = &readers[sibling_first];
    memcpy(change->spare.bytes, change->node.bytes, change->node.count);
    dab_pairs_start(own, change->spare.bytes, change->node.count);
    DAB_TRY(dab_pairs_open(&readers[!sibling_first], change->chunks, sibling, own->level));
    dab_pairs_begin(&change->node, own->level);
    while (dab_pairs_remain(&readers[0])) {
        DAB_TRY(dab_pairs_next(&readers[0]));
        dab_pairs_copy(&change->node, &readers[0]);
    }
    change->at_end = false;
    return dab_pairs_copy_rest(&change->node, &readers[1]);
}

/* Stores what a child became, and makes the patch for its parent. */
static dab_status settle_child(edit *change, const choice *child) {
    const bool merges = change->shrunk && change->node.count < MERGE_BYTES;
    const uint32_t first = merges && !child->refs[AFTER] ? BEFORE : CHOSEN;
    const uint32_t last = merges ? first + 1 : first;
    if (merges) {
        if (!child->refs[first])
            return DAB_FAIL(DAB_DAMAGED, "an inner node of the catalog has only one child");
        DAB_TRY(merge_node(change, child->refs[first == BEFORE ? first : last], first == BEFORE));
        DAB_TRY(dab_vm_destroy(change->chunks, child->refs[last]));
    }
    copy_key(&change->patch.first, &child->keys[first]);
    copy_key(&change->patch.last, &child->keys[last]);
    DAB_TRY(store_or_split(change, child->refs[first]));
    change->pending |= merges;
    return DAB_OK;
}

/* Makes the change below `ref`. If it is still pending then, change->node is what `ref` becomes. */
static dab_status change_below(edit *change, dab_vm_ref ref, uint32_t level) {
    dab_pair_reader reader;
    DAB_TRY(dab_pairs_open(&reader, change->chunks, ref, level));
    if (reader.level) {
        choice child;
        DAB_TRY(choose_child(&reader, change->key, &child));
        DAB_TRY(change_below(change, child.refs[CHOSEN], reader.level - 1));
        if (change->pending)
            DAB_TRY(settle_child(change, &child));
    }
    return change->pending ? apply_patch(change, ref, reader.level) : DAB_OK;
}

/* Stores what the root became, which may change the height. */
static dab_status settle_root(edit *change, dab_vm_ref *root) {
    dab_pair_writer *const node = &change->node;
    const patch *const up = &change->patch;
    dab_pair_reader reader;
    dab_pairs_start(&reader, node->bytes, node->count);
    const uint32_t level = reader.level;
    if (level)
        DAB_TRY(dab_pairs_next(&reader));
    if (!dab_pairs_remain(&reader)) {
        const dab_vm_ref old = *root;
        *root = level ? dab_pair_child(&reader) : 0;
        return dab_vm_destroy(change->chunks, old);
    }
    DAB_TRY(store_or_split(change, *root));
    *root = dab_ref_read(up->refs[0]);
    if (up->count == 1)
        return DAB_OK;
    if (level == DAB_MAX_CATALOG_LEVEL)
        return DAB_FAIL(DAB_LIMIT, "the catalog has reached its greatest height");
    dab_pairs_begin(node, level + 1);
    dab_pairs_add(node, &(dab_catalog_key){0}, up->refs[0], DAB_VM_REF_BYTES);
    dab_pairs_add(node, &up->second, up->refs[1], DAB_VM_REF_BYTES);
    *root = 0;
    return store_node(change->chunks, node->bytes, node->count, root);
}

dab_status dab_catalog_tree_put(dab_chunks *chunks, dab_vm_ref *root, const dab_catalog_key *key,
                                const uint8_t *value, uint32_t value_bytes) {
    edit change;
    if (!*root) {
        if (!value)
            return DAB_OK;
        dab_pairs_begin(&change.node, 0);
        dab_pairs_add(&change.node, key, value, value_bytes);
        return store_node(chunks, change.node.bytes, change.node.count, root);
    }
    change.chunks = chunks;
    change.key = key;
    change.pending = true;
    copy_key(&change.patch.first, key);
    copy_key(&change.patch.last, key);
    change.patch.count = value != NULL;
    change.patch.values[0] = value;
    change.patch.value_bytes = value_bytes;
    DAB_TRY(change_below(&change, *root, DAB_ANY_LEVEL));
    return change.pending ? settle_root(&change, root) : DAB_OK;
}
