#include "pages/lmdb/builder.h"

#include "base/error.h"
#include "pages/lmdb/layout.h"

#include <lmdb.h>
#include <stdlib.h>
#include <string.h>

enum {
    PAGE_BYTES = DAB_DISK_PAGE_BYTES,
    OFFSET_BYTES = 2,
    KEYED_NODE_BYTES = OFFSET_BYTES + NODE_KEY + DAB_LMDB_KEY_BYTES,
    /* Any leaf has room for the commit record, which is the one value that lies in a leaf. */
    LEAF_ENTRIES = (PAGE_BYTES - PAGE_HEADER - (DAB_LMDB_RECORD_BYTES - SIZE_T_BYTES)) /
                   (KEYED_NODE_BYTES + SIZE_T_BYTES),
    BRANCH_CHILDREN = (PAGE_BYTES - PAGE_HEADER) / KEYED_NODE_BYTES,
    BUFFER_PAGES = 64
};

_Static_assert(PAGE_HEADER + DAB_LMDB_VALUE_BYTES == PAGE_BYTES, "a value fills an overflow page");

typedef struct builder {
    const dab_file *file;
    const dab_lmdb_snapshot *source;
    uint32_t next_slot;
    uint64_t digest;
    uint64_t page_count;
    uint64_t written_count; /* the pages after these are in the buffer */
    uint64_t branches;
    uint64_t leaves;
    uint8_t buffer[BUFFER_PAGES][PAGE_BYTES];
} builder;

typedef struct subtree {
    uint64_t root;
    uint8_t first_key[DAB_LMDB_KEY_BYTES];
} subtree;

/* ---- Pages ---- */

static void put16(uint8_t *at, size_t value) {
    memcpy(at, &(uint16_t){(uint16_t)value}, sizeof(uint16_t));
}

static void put32(uint8_t *at, uint32_t value) {
    memcpy(at, &value, sizeof value);
}

static void put_size(uint8_t *at, size_t value) {
    memcpy(at, &value, sizeof value);
}

static dab_status flush(builder *build) {
    struct iovec part = {build->buffer, (build->page_count - build->written_count) * PAGE_BYTES};
    DAB_TRY(dab_file_write(build->file, build->written_count * PAGE_BYTES, &part, 1));
    build->written_count = build->page_count;
    return DAB_OK;
}

/* Gives a page the next number and its kind. */
static dab_status append(builder *build, const uint8_t *page, uint16_t kind, uint64_t *number) {
    if (build->page_count - build->written_count == BUFFER_PAGES)
        DAB_TRY(flush(build));
    uint8_t *const place = build->buffer[build->page_count - build->written_count];
    memcpy(place, page, PAGE_BYTES);
    *number = build->page_count++;
    put_size(place + PAGE_NUMBER, *number);
    put16(place + PAGE_KIND, kind);
    return DAB_OK;
}

/* A branch or leaf while it is filled. Starts as zeros. */
typedef struct node_page {
    uint8_t bytes[PAGE_BYTES];
    size_t count;
    size_t node_bytes;
} node_page;

/* Gives the node, with its key and room for `data_bytes` after that. */
static uint8_t *add_node(node_page *page, const uint8_t *key, size_t key_bytes, size_t data_bytes) {
    page->node_bytes += NODE_KEY + key_bytes + data_bytes;
    const size_t offset = PAGE_BYTES - page->node_bytes;
    put16(page->bytes + PAGE_HEADER + OFFSET_BYTES * page->count++, offset);
    put16(page->bytes + PAGE_OFFSETS_END, PAGE_HEADER + OFFSET_BYTES * page->count);
    put16(page->bytes + PAGE_NODES_START, offset);
    put16(page->bytes + offset + NODE_KEY_BYTES, key_bytes);
    memcpy(page->bytes + offset + NODE_KEY, key, key_bytes);
    return page->bytes + offset;
}

/* ---- The tree ---- */

static dab_status damaged(const builder *build) {
    return DAB_FAIL(DAB_DAMAGED, "%s: the pages are not those of the commit", build->file->path);
}

static dab_status next_entry(builder *build, dab_lmdb_key *key, uint8_t *value) {
    const dab_lmdb_snapshot *const source = build->source;
    if (build->next_slot < DAB_LMDB_FIRST_PAGE_SLOT) {
        *key = (dab_lmdb_key){build->next_slot++, source->record.commit};
        dab_lmdb_record_write(&source->record, key->slot, value);
        return DAB_OK;
    }
    dab_lmdb_item item;
    dab_lmdb_found found = DAB_LMDB_END;
    while (found == DAB_LMDB_END &&
           build->next_slot - DAB_LMDB_FIRST_PAGE_SLOT < source->record.page_limit) {
        *key = (dab_lmdb_key){build->next_slot++, source->record.commit};
        found = dab_lmdb_find(&source->image, source->meta.main.root, key, &item);
    }
    if (found != DAB_LMDB_FOUND || !item.value || item.value_bytes != DAB_LMDB_VALUE_BYTES ||
        !dab_lmdb_is_sealed(*key, item.value, DAB_LMDB_VALUE_BYTES))
        return damaged(build);
    memcpy(value, item.value, DAB_LMDB_VALUE_BYTES);
    build->digest += dab_lmdb_key_digest(*key);
    return DAB_OK;
}

static dab_status add_entry(builder *build, node_page *leaf, uint8_t *key_bytes) {
    uint8_t overflow[PAGE_BYTES];
    dab_lmdb_key key;
    DAB_TRY(next_entry(build, &key, overflow + PAGE_HEADER));
    dab_lmdb_key_write(key, key_bytes);
    const uint16_t value_bytes = (uint16_t)dab_lmdb_value_bytes(key.slot);
    const bool overflows = value_bytes == DAB_LMDB_VALUE_BYTES;
    uint8_t *const node =
        add_node(leaf, key_bytes, DAB_LMDB_KEY_BYTES, overflows ? SIZE_T_BYTES : value_bytes);
    uint8_t *const data = node + NODE_KEY + DAB_LMDB_KEY_BYTES;
    put32(node + NODE_LOW, value_bytes);
    if (!overflows) {
        memcpy(data, overflow + PAGE_HEADER, value_bytes);
        return DAB_OK;
    }
    uint64_t number;
    memset(overflow, 0, PAGE_HEADER);
    put32(overflow + PAGE_SPAN, 1);
    DAB_TRY(append(build, overflow, KIND_OVERFLOW, &number));
    put16(node + NODE_FLAGS, FLAG_OVERFLOWS);
    put_size(data, number);
    return DAB_OK;
}

static dab_status build_leaf(builder *build, uint64_t entries, subtree *made) {
    node_page leaf = {0};
    uint8_t later_key[DAB_LMDB_KEY_BYTES];
    for (uint64_t i = 0; i < entries; i++)
        DAB_TRY(add_entry(build, &leaf, i ? later_key : made->first_key));
    build->leaves++;
    return append(build, leaf.bytes, KIND_LEAF, &made->root);
}

/* Of the next `entries`, in a subtree as high as one that holds `capacity`. Children get even
 * shares, since LMDB wants at least two under each branch. */
static dab_status build_subtree(builder *build, uint64_t entries, uint64_t capacity,
                                subtree *made) {
    if (capacity == LEAF_ENTRIES)
        return build_leaf(build, entries, made);
    const uint64_t child_capacity = capacity / BRANCH_CHILDREN;
    const uint64_t children = (entries + child_capacity - 1) / child_capacity;
    node_page branch = {0};
    for (uint64_t i = 0; i < children; i++) {
        subtree child;
        DAB_TRY(build_subtree(build, (entries + i) / children, child_capacity, &child));
        if (!i)
            *made = child;
        uint8_t *const node = add_node(&branch, child.first_key, i ? DAB_LMDB_KEY_BYTES : 0, 0);
        put32(node + NODE_LOW, (uint32_t)child.root);
        put16(node + NODE_FLAGS, child.root >> 32);
    }
    build->branches++;
    return append(build, branch.bytes, KIND_BRANCH, &made->root);
}

/* ---- The file ---- */

/* Both show the same tree, as the source's transaction and the one before. */
static dab_status write_metas(builder *build, uint64_t root, uint16_t depth, uint64_t entries) {
    const uint64_t txn = build->source->meta.txn;
    memset(build->buffer, 0, DAB_LMDB_META_PAGES * PAGE_BYTES);
    for (uint32_t slot = 0; slot < DAB_LMDB_META_PAGES; slot++) {
        uint8_t *const page = build->buffer[slot];
        put_size(page + PAGE_NUMBER, slot);
        put16(page + PAGE_KIND, KIND_META);
        put32(page + META_MAGIC, MAGIC);
        put32(page + META_VERSION, DATA_VERSION);
        put_size(page + META_MAP_BYTES, build->page_count * PAGE_BYTES);
        put32(page + META_FREE_TREE + TREE_PAGE_BYTES, PAGE_BYTES);
        put16(page + META_FREE_TREE + TREE_FLAGS, MDB_INTEGERKEY | MDB_NOSUBDIR);
        put_size(page + META_FREE_TREE + TREE_ROOT, DAB_LMDB_NO_PAGE);
        put16(page + META_MAIN_TREE + TREE_DEPTH, depth);
        put_size(page + META_MAIN_TREE + TREE_BRANCHES, build->branches);
        put_size(page + META_MAIN_TREE + TREE_LEAVES, build->leaves);
        put_size(page + META_MAIN_TREE + TREE_OVERFLOWS, entries - 1);
        put_size(page + META_MAIN_TREE + TREE_ENTRIES, entries);
        put_size(page + META_MAIN_TREE + TREE_ROOT, root);
        put_size(page + META_LAST_PAGE, build->page_count - 1);
        put_size(page + META_TXN, txn % DAB_LMDB_META_PAGES == slot ? txn : txn - 1);
    }
    struct iovec part = {build->buffer, DAB_LMDB_META_PAGES * PAGE_BYTES};
    return dab_file_write(build->file, 0, &part, 1);
}

static dab_status build_file(builder *build) {
    const dab_lmdb_record *const record = &build->source->record;
    const uint64_t entries = DAB_LMDB_FIRST_PAGE_SLOT + (uint64_t)record->page_count;
    uint64_t capacity = LEAF_ENTRIES;
    uint16_t depth = 1;
    for (; capacity < entries; depth++)
        capacity *= BRANCH_CHILDREN;
    subtree tree;
    DAB_TRY(build_subtree(build, entries, capacity, &tree));
    if (build->digest != record->digest)
        return damaged(build);
    DAB_TRY(flush(build));
    return write_metas(build, tree.root, depth, entries);
}

dab_status dab_lmdb_build(const dab_file *file, const dab_lmdb_snapshot *source) {
    builder *const build = calloc(1, sizeof *build);
    if (!build)
        return DAB_FAIL_MEMORY();
    build->file = file;
    build->source = source;
    build->page_count = build->written_count = DAB_LMDB_META_PAGES;
    const dab_status status = build_file(build);
    free(build);
    return status;
}
