/* Closing handles, and the memory of a transaction that touches very many objects. */
#include "support/heap.h"
#include "support/inputs.h"
#include "support/maxima.h"
#include "support/store.h"

#include <dabdb.h>
#include <stdio.h>

#define PATH scratch_path("handles")

enum { MIB = 1 << 20 };

static dab_store *store;
static dab_txn *txn;
static size_t baseline;

static void start(void) {
    dab_options options = test_options();
    options.write_budget_mib = 1;
    options.cache_mib = DAB_NO_CACHE;
    OK(dab_open(PATH, &options, &store));
    txn = begin_write(store);
    baseline = heap_bytes();
}

static void finish(void) {
    OK(dab_commit(txn));
    dab_close(store);
    expect_verified(PATH);
}

TestSuite(handles, .init = start, .timeout = 300);

static void expect_heap_within(size_t bytes) {
    const size_t now = heap_bytes();
    CHECK(now < baseline + bytes, "the heap has grown by %zu bytes", now - baseline);
}

static void begin_reading(void) {
    OK(dab_commit(txn));
    txn = begin_read(store);
    baseline = heap_bytes();
}

static const char *name_of(uint32_t i) {
    static char name[16];
    snprintf(name, sizeof name, "key:%u", i);
    return name;
}

static bool watch_heap(void *calls, uint64_t done, uint64_t total) {
    (void)done, (void)total;
    if (++*(uint32_t *)calls % 64 == 1)
        expect_heap_within(4 * MIB);
    return true;
}

static void expect_bounded_upkeep(void) {
    uint32_t calls = 0;
    dab_options options = test_options();
    options.write_budget_mib = 1;
    OK(dab_verify(PATH, &(dab_check_options){sizeof(dab_check_options), NULL, watch_heap, &calls},
                  NULL));
    OK(dab_copy(store, scratch_path("copy"), &options, watch_heap, &calls));
    CHECK(calls > 64, "only %u calls", calls);
}

Test(handles, calls_by_name_keep_nothing) {
    const uint32_t count = scaled(40000) + 4000;
    uint32_t value[150] = {0};
    uint64_t size;
    for (uint32_t i = 0; i < count; i++) {
        value[0] = i;
        OK(dab_blob_put(txn, name_of(i), value, i % 4 ? 40 : sizeof value));
        if (i % 4 == 1) {
            OK(dab_rename(txn, name_of(i), "moved"));
            OK(dab_rename(txn, "moved", name_of(i)));
            OK(dab_blob_import(txn, "brief", source_of_bytes(value, 8), NULL));
            OK(dab_drop(txn, "brief"));
        }
    }
    expect_heap_within(3 * MIB);
    begin_reading();
    for (uint32_t i = 0; i < count; i++) {
        OK(dab_blob_get(txn, name_of(i), value, sizeof value, &size));
        SAME(value[0], i);
        SAME(object_info(txn, name_of(i)).kind, DAB_KIND_BLOB);
    }
    expect_heap_within(2 * MIB);
    expect_bounded_upkeep();
    finish();
}

Test(handles, closed_fids_keep_their_changes_and_no_memory) {
    const uint32_t count = scaled(20000) + 4000;
    dab_fid *fid;
    for (uint32_t pass = 0; pass < 2; pass++)
        for (uint32_t i = 0; i < count; i++) {
            OK(pass ? dab_fid_open(txn, name_of(i), &fid)
                    : dab_fid_create(txn, name_of(i), 2 * count, &fid));
            OK(dab_fid_set(fid, pass * count + i, true));
            OK(dab_fid_close(fid));
        }
    for (uint32_t i = 0; i < count; i++) {
        OK(dab_fid_create(txn, "brief", i, &fid));
        OK(i % 2 ? dab_drop(txn, "brief") : dab_fid_close(fid));
        OK(i % 2 ? dab_fid_close(fid) : dab_drop(txn, "brief"));
        EXPECT_STATUS(dab_fid_import(txn, "bad", source_that_fails("", 0), NULL, NULL), DAB_IO);
    }
    expect_heap_within(2 * MIB);
    begin_reading();
    for (uint32_t i = 0; i < 2 * count; i++) {
        uint64_t position;
        OK(dab_fid_open(txn, name_of(i % count), &fid));
        OK(dab_fid_select(fid, true, i / count, &position));
        SAME(position, i);
        OK(dab_fid_close(fid));
    }
    expect_heap_within(2 * MIB);
    finish();
}

Test(handles, a_high_part_number_costs_no_memory) {
    enum { COUNT = 1000 };
    const uint8_t symbol = 200;
    dab_sequence *sequence;
    for (uint32_t i = 0; i < COUNT; i++)
        OK(dab_sequence_import(txn, name_of(i), source_of_bytes(&symbol, 1), NULL, NULL));
    expect_heap_within(2 * MIB);
    begin_reading();
    for (uint32_t pass = 0; pass < 2; pass++) {
        for (uint32_t i = 0; i < COUNT; i++) {
            uint8_t found;
            OK(dab_sequence_open(txn, name_of(i), &sequence));
            OK(dab_sequence_get(sequence, 0, &found));
            SAME(found, symbol);
            OK(dab_sequence_close(pass ? NULL : sequence));
        }
        expect_heap_within(pass ? 6 * MIB : 2 * MIB);
    }
    expect_bounded_upkeep();
    finish();
}

Test(handles, closed_trees_of_both_kinds_keep_their_content_and_no_memory) {
    enum { COUNT = 3000 };
    const dab_label_family family = family_of_maxima(4);
    dab_dabtree *general;
    dab_tree *tree;
    for (uint32_t i = 0; i < COUNT; i++) {
        OK(dab_tree_import(txn, name_of(i), source_of_bytes("(()())", 6), DAB_TREE_PARENS, NULL,
                           i % 2 ? &tree : NULL));
        OK(dab_tree_close(i % 2 ? tree : NULL));
        OK(dab_dabtree_create(txn, name_of(COUNT + i), &family, NULL, 8, &general));
        OK(dab_dabtree_set(general, i % 8, 3));
        OK(dab_dabtree_close(general));
    }
    expect_heap_within(2 * MIB);
    for (uint32_t i = 0; i < COUNT; i++) {
        uint64_t nodes;
        uint32_t symbol;
        OK(dab_tree_open(txn, name_of(i), &tree));
        OK(dab_tree_nodes(tree, &nodes));
        OK(dab_dabtree_open(txn, name_of(COUNT + i), &general));
        OK(dab_dabtree_get(general, i % 8, &symbol));
        CHECK(nodes == 3 && symbol == 3, "tree %u has changed", i);
        OK(dab_tree_close(tree));
        OK(dab_dabtree_close(general));
    }
    expect_heap_within(2 * MIB);
    finish();
}

/* Pushes every idle object out of memory. */
static void crowd(void) {
    for (uint32_t i = 0; i < 1000; i++) {
        dab_fid *fid;
        OK(dab_fid_create(txn, name_of(i), 1, &fid));
        OK(dab_fid_close(fid));
    }
    OK(dab_drop_prefix(txn, "key:", NULL));
}

Test(handles, a_handle_lasts_until_it_is_closed_as_often_as_it_was_given) {
    dab_fid *fid, *again, *dropped;
    uint64_t ones;
    OK(dab_fid_create(txn, "dropped", 9, &dropped));
    OK(dab_drop(txn, "dropped"));
    OK(dab_fid_create(txn, "a", 9, &fid));
    OK(dab_fid_open(txn, "a", &again));
    SAME(again, fid);
    OK(dab_fid_close(again));
    OK(dab_rename(txn, "a", "b"));
    SAME(object_info(txn, "b").kind, DAB_KIND_FID);
    crowd();
    OK(dab_fid_set(fid, 3, true));
    REFUSED(dab_fid_ones(dropped, &ones), DAB_NOT_FOUND, "\"dropped\" has been dropped");
    OK(dab_fid_close(fid));
    REFUSED(dab_fid_close(fid), DAB_INVALID, "more often");
    crowd();
    OK(dab_fid_open(txn, "b", &fid));
    OK(dab_fid_ones(fid, &ones));
    SAME(ones, 1);
    OK(dab_fid_close(fid));
    dab_abort(txn);
    txn = begin_read(store);
    EXPECT_STATUS(dab_fid_open(txn, "b", &fid), DAB_NOT_FOUND);
    finish();
}
