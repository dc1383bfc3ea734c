/* Wrong root records and store headers under correct checksums. */
#include "dabtree/handle.h"
#include "damage/forge.h"
#include "pages/lmdb/entry.h"
#include "store/txn.h"

TestSuite(records, .init = make_sample, .fini = free_sample, .timeout = 300);

static dab_root root_of(const dab_catalog_entry *entry) {
    dab_root root;
    OK(dab_root_read(entry->record, entry->record_bytes, &root));
    return root;
}

static void put_root(const dab_catalog_entry *entry, const dab_root *root) {
    uint8_t record[DAB_MAX_ROOT_BYTES];
    OK(dab_catalog_put(&txn->catalog, entry->name, entry->owner, record,
                       dab_root_write(root, record)));
}

static dab_txn *read_forgery(void) {
    opened = open_store(scratch_path("forged"));
    return begin_read(opened);
}

static void expect_copy_refused(void) {
    EXPECT_STATUS(dab_copy(opened, scratch_path("copy"), NULL, NULL, NULL), DAB_DAMAGED);
    dab_close(opened);
}

Test(records, a_next_id_that_blocks_already_have_is_caught_and_loses_nothing) {
    const dab_catalog_entry entry = entry_of(begin_forgery(), "dense");
    dab_root root = root_of(&entry);
    root.next_id--;
    put_root(&entry, &root);
    expect_cause(finding_of(commit_forgery(), DAB_FAULT_BLOCK, "dense"), "yet to be given out");
    SAME(recover()->count, 0);
}

Test(records, a_tree_that_is_too_long_is_caught_and_does_not_open) {
    const dab_catalog_entry entry = entry_of(begin_forgery(), "tree");
    dab_root root = root_of(&entry);
    root.length = DAB_MAX_SUMMARISED_LENGTH + 1;
    put_root(&entry, &root);
    expect_cause(finding_of(commit_forgery(), DAB_FAULT_CATALOG, "tree"), "longer than");
    recover();
    dab_tree *tree;
    REFUSED(dab_tree_open(read_forgery(), "tree", &tree), DAB_DAMAGED, "longer than");
    expect_copy_refused();
}

static dab_catalog_entry entry_of_opaque_part(void) {
    dab_catalog_entry entry;
    bool found;
    OK(dab_catalog_seek_part(begin_forgery(), store->objects[SAMPLE_DABTREE].name, DAB_DABTREE_PART,
                             &entry, &found));
    CHECK(found, "the daB-tree has no block");
    return entry;
}

Test(records, an_opaque_part_with_the_record_of_a_vector_is_damage_and_can_be_dropped) {
    static const uint8_t image[DAB_ARRAY_HEADER_BYTES];
    enum { EMPTY, INLINE, PLAIN, WITH_ONES, SHORTER, FORGERIES };
    for (int forgery = 0; forgery < FORGERIES; forgery++) {
        dab_catalog_entry entry = entry_of_opaque_part();
        dab_root root = root_of(&entry);
        root.ones = forgery == WITH_ONES;
        root.length -= forgery == SHORTER;
        if (forgery == EMPTY)
            root = (dab_root){0};
        if (forgery == INLINE)
            root = (dab_root){.length = root.length, .image = image, .image_bytes = sizeof image};
        if (forgery == PLAIN)
            OK(dab_catalog_put(&txn->catalog, entry.name, entry.owner, entry.record,
                               dab_root_write_plain(image, sizeof image, entry.record)));
        else
            put_root(&entry, &root);
        SAME(commit_forgery()->status, DAB_DAMAGED);
        recover();
        dab_dabtree *tree;
        EXPECT_STATUS(dab_dabtree_open(read_forgery(), entry.name, &tree), DAB_DAMAGED);
        if (forgery < WITH_ONES)
            OK(dab_drop(begin_write(opened), entry.name));
        expect_copy_refused();
    }
}

Test(records, a_part_of_another_object_is_refused) {
    dab_catalog_entry entry = entry_of_opaque_part();
    entry.owner.object--;
    OK(dab_catalog_put(&txn->catalog, entry.name, entry.owner, entry.record, entry.record_bytes));
    SAME(commit_forgery()->status, DAB_DAMAGED);
    dab_dabtree *tree;
    REFUSED(dab_dabtree_open(read_forgery(), entry.name, &tree), DAB_DAMAGED, "differ in id");
    expect_copy_refused();
}

Test(records, an_impossible_block_size_is_caught_and_loses_nothing) {
    uint8_t *const root = begin_forgery()->pages->root;
    dab_store_header header = dab_store_header_read(root);
    header.block_bytes = DAB_MAX_BLOCK_BYTES + 1;
    dab_store_header_write(root, header);
    expect_cause(finding_of(commit_forgery(), DAB_FAULT_CATALOG, ""), "impossible block size");
    const findings *const losses = run_recover(scratch_path("forged"));
    OK(losses->status);
    SAME(losses->count, 0);
    CHECK(!expect_right_or_damaged(store, scratch_path("recovered")), "the new store is damaged");
    opened = open_store(scratch_path("forged"));
    REFUSED(dab_begin(opened, DAB_READ, &txn), DAB_DAMAGED, "impossible block size");
    dab_close(opened);
}

Test(records, compaction_gives_new_ids_to_a_store_that_has_run_out_of_them) {
    uint8_t *const root = begin_forgery()->pages->root;
    dab_store_header header = dab_store_header_read(root);
    header.next_object = DAB_MAX_OBJECTS;
    dab_store_header_write(root, header);
    REFUSED(dab_blob_put(txn, "one more", "", 0), DAB_LIMIT, "compact it");
    OK(dab_commit(txn));
    expect_verified(scratch_path("forged"));
    OK(dab_compact(opened, NULL, NULL));
    txn = begin_write(opened);
    OK(dab_blob_put(txn, "one more", "", 0));
    SAME(commit_forgery()->count, 0);
}

Test(records, a_cursor_that_met_a_malformed_entry_must_seek_again) {
    dab_chunks *const chunks = begin_forgery();
    const dab_catalog_entry entry = entry_of(chunks, "tree");
    OK(dab_blob_put(txn, "~a", "", 0));
    OK(dab_catalog_put(&txn->catalog, "~b", (dab_owner){.object = entry.owner.object}, NULL, 0));
    SAME(commit_forgery()->status, DAB_DAMAGED);
    dab_name_cursor *cursor;
    uint64_t size;
    OK(dab_name_cursor_open(read_forgery(), "~", &cursor));
    OK(dab_name_cursor_next(cursor, NULL, NULL));
    REFUSED(dab_name_cursor_next(cursor, NULL, NULL), DAB_DAMAGED, "\"~b\" is malformed");
    REFUSED(dab_name_cursor_prev(cursor, NULL, NULL), DAB_INVALID, "must seek again");
    REFUSED(dab_name_cursor_blob(cursor, NULL, 0, &size), DAB_INVALID, "must seek again");
    OK(dab_name_cursor_seek(cursor, NULL, NULL, NULL));
    dab_name_cursor_close(cursor);
    dab_close(opened);
}

Test(records, an_impossible_lmdb_commit_record_under_a_right_seal_is_caught) {
    enum { PAGE_BYTES_AT = 12, COMMIT_AT = 16 };
    if (store->backend != DAB_BACKEND_LMDB)
        return;
    for (size_t at = 0; at + DAB_LMDB_RECORD_BYTES <= store->file.size; at++) {
        uint8_t *const value = store->file.bytes + at;
        const dab_lmdb_key key = {DAB_LMDB_RECORD_SLOT, dab_load64(value + COMMIT_AT)};
        if (memcmp(value, "dabdb/LM", 8) != 0 ||
            !dab_lmdb_is_sealed(key, value, DAB_LMDB_RECORD_BYTES))
            continue;
        value[PAGE_BYTES_AT] ^= 1;
        dab_lmdb_seal(key, value, DAB_LMDB_RECORD_BYTES);
    }
    file_image_write(&store->file, scratch_path("forged"));
    REFUSED(dab_open(scratch_path("forged"), NULL, &opened), DAB_DAMAGED, "commit record");
    expect_cause(finding_of(run_verify(scratch_path("forged")), DAB_FAULT_FILE, ""),
                 "commit record");
    SAME(recover()->count, 0);
}
