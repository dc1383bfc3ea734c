/* Blobs: their values, their transactions and their recovery. */
#include "blob/rules.h"
#include "store/object.h"
#include "support/inputs.h"
#include "support/losses.h"

#include <dabdb/blob.h>
#include <dabdb/maintenance.h>
#include <dabdb/verify.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PATH scratch_path("blobs")

enum { MAX_BYTES = 150000 };

static uint8_t supply[MAX_BYTES];
static uint8_t found[MAX_BYTES];

/* Random bytes, with stretches of zeros and of ones. */
static rng fill_supply(uint64_t seed) {
    rng r = seeded(seed);
    for (size_t i = 0; i < MAX_BYTES; i++)
        supply[i] = i / 5000 % 4 == 3 ? (uint8_t)dab_fill(i / 20000 % 2) : (uint8_t)rng_next(&r);
    return r;
}

static void expect_blob(dab_txn *txn, const char *name, const void *bytes, size_t size) {
    uint64_t got;
    OK(dab_blob_size(txn, name, &got));
    SAME(got, size);
    OK(dab_blob_get(txn, name, found, size, &got));
    SAME(got, size);
    CHECK(memcmp(found, bytes, size) == 0, "the blob differs");
}

Test(blob, values_of_any_size_replace_each_other_across_aborts_and_reopens) {
    rng r = fill_supply(1);
    dab_store *store = open_store(PATH);
    const uint8_t *committed = supply;
    size_t committed_size = 0;
    for (size_t round = 0; round < 60; round++) {
        const size_t size = round < 18 ? round : rng_below(&r, MAX_BYTES >> rng_below(&r, 9));
        const uint8_t *const value = supply + rng_below(&r, MAX_BYTES - size);
        const size_t offset = rng_below(&r, size + 1);
        const size_t count = rng_below(&r, size - offset + 1);
        dab_txn *const txn = begin_write(store);
        if (round)
            expect_blob(txn, "b", committed, committed_size);
        OK(dab_blob_put(txn, "b", size ? value : NULL, size));
        expect_blob(txn, "b", value, size);
        OK(dab_blob_read(txn, "b", offset, count, found));
        CHECK(memcmp(found, value + offset, count) == 0, "the bytes read differ");
        if (round % 3 == 2) {
            dab_abort(txn);
            reopen_store(&store, PATH);
        } else {
            OK(dab_commit(txn));
            committed = value;
            committed_size = size;
        }
    }
    dab_close(store);
    expect_verified(PATH);
}

enum { SMALL_SIZES = 420 };

static const char *name_for(size_t size) {
    static char name[32];
    snprintf(name, sizeof name, "%zu", size);
    return name;
}

static void expect_small_blobs(const char *path) {
    dab_store *const store = open_store(path);
    dab_txn *const txn = begin_read(store);
    for (size_t size = 0; size < SMALL_SIZES; size++)
        expect_blob(txn, name_for(size), supply + 14800, size);
    dab_close(store);
    expect_verified(path);
}

/* With the smallest blocks, the largest plain values would need two. */
Test(blob, small_values_survive_every_way_in_and_out_of_their_entry) {
    fill_supply(5);
    dab_store *const store = open_store_with_blocks(PATH, DAB_MIN_BLOCK_BYTES);
    dab_txn *txn = begin_write(store);
    for (size_t size = 0; size < SMALL_SIZES; size++) {
        OK(size % 2 ? dab_blob_put(txn, "b", supply + 14800, size)
                    : dab_blob_import(txn, "b", source_of_bytes(supply + 14800, size), NULL));
        const dab_object_info info = object_info(txn, "b");
        CHECK(size > 384 || (info.tree_bytes == size && info.stored_bytes <= size + 12),
              "%zu bytes take %" PRIu64, size, info.stored_bytes);
        if (size % 3 == 0)
            commit_and_begin(store, &txn);
        OK(dab_rename(txn, "b", name_for(size)));
    }
    OK(dab_commit(txn));
    expect_small_blobs(PATH);
    OK(dab_copy(store, scratch_path("copy"), NULL, NULL, NULL));
    expect_small_blobs(scratch_path("copy"));
    OK(dab_recover(PATH, scratch_path("recovered"), NULL, NULL));
    expect_small_blobs(scratch_path("recovered"));
    dab_close(store);
}

Test(blob, wrong_arguments_are_refused_and_change_nothing) {
    dab_store *const store = open_store(PATH);
    dab_txn *txn = begin_write(store);
    dab_fid *fid;
    uint64_t size;
    OK(dab_fid_create(txn, "f", 8, &fid));
    OK(dab_blob_put(txn, "b", "value", 5));
    EXPECT_STATUS(dab_blob_put(txn, "f", "x", 1), DAB_WRONG_KIND);
    EXPECT_STATUS(dab_blob_put(txn, "", "x", 1), DAB_INVALID);
    EXPECT_STATUS(dab_blob_put(txn, "b", NULL, 1), DAB_INVALID);
    EXPECT_STATUS(dab_blob_put(NULL, "b", "x", 1), DAB_INVALID);
    EXPECT_STATUS(dab_blob_put(txn, "b", "x", (size_t)1 << 61), DAB_LIMIT);
    EXPECT_STATUS(dab_blob_size(txn, "other", &size), DAB_NOT_FOUND);
    EXPECT_STATUS(dab_blob_get(txn, "b", NULL, 0, &size), DAB_LIMIT);
    SAME(size, 5);
    EXPECT_STATUS(dab_blob_read(txn, "b", 3, 3, found), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_blob_read(txn, "b", UINT64_C(1) << 61, 1, found), DAB_OUT_OF_RANGE);
    OK(dab_commit(txn));
    txn = begin_read(store);
    EXPECT_STATUS(dab_blob_put(txn, "b", "x", 1), DAB_READ_ONLY);
    expect_blob(txn, "b", "value", 5);
    dab_close(store);
    expect_verified(PATH);
}

Test(blob, an_import_round_trips_and_a_failed_one_leaves_the_old_value) {
    fill_supply(2);
    dab_import_options options = DAB_IMPORT_OPTIONS_INIT;
    dab_store *const store = open_store(PATH);
    dab_txn *const txn = begin_write(store);
    OK(dab_blob_import(txn, "b", source_of_bytes("old", 3), NULL));
    EXPECT_STATUS(dab_blob_import(txn, "b", source_of_bytes("new", 3), NULL), DAB_EXISTS);
    options.replace = true;
    EXPECT_STATUS(dab_blob_import(txn, "b", source_that_fails(supply, MAX_BYTES), &options),
                  DAB_IO);
    expect_blob(txn, "b", "old", 3);
    OK(dab_blob_import(txn, "b", source_of_bytes(supply, MAX_BYTES - 1), &options));
    dab_sink *const sink = memory_sink();
    OK(dab_blob_export(txn, "b", sink));
    expect_sunk(sink, supply, MAX_BYTES - 1);
    OK(dab_commit(txn));
    dab_close(store);
    expect_verified(PATH);
}

enum { RECOVERED_BYTES = 25000 };

static void expect_kept(void *context, dab_txn *txn, const char *name, const losses *lost) {
    (void)context;
    uint64_t size;
    OK(dab_blob_get(txn, name, found, MAX_BYTES, &size));
    SAME(size, RECOVERED_BYTES);
    CHECK(lost->positions < RECOVERED_BYTES * 2 / 3, "too much is lost");
    for (size_t i = 0; i < size; i++)
        CHECK(found[i] == supply[i] || is_lost(lost, i), "byte %zu has changed unreported", i);
}

Test(blob, recovery_reports_a_lost_page_in_bytes_and_keeps_the_rest) {
    fill_supply(3);
    dab_store *const store = open_store(PATH);
    dab_txn *const txn = begin_write(store);
    OK(dab_blob_put(txn, "b", supply, RECOVERED_BYTES));
    OK(dab_commit(txn));
    dab_close(store);
    CHECK(recover_without_each_page(PATH, expect_kept, NULL) >= 4, "too few pages held blocks");
}

Test(blob, stray_bits_are_a_fault_and_recovery_puts_the_bytes_behind_them_back_in_step) {
    dab_store *const store = open_store(PATH);
    dab_txn *txn = begin_write(store);
    dab_vector *vector;
    uint64_t size;
    losses lost;
    OK(dab_blob_put(txn, "b", "head....tail", 12));
    OK(dab_object_open(txn, "b", DAB_KIND_BLOB, &vector));
    OK(dab_vector_splice_run(vector, 32, 62, false, 0));
    EXPECT_STATUS(dab_blob_size(txn, "b", &size), DAB_DAMAGED);
    commit_and_begin(store, &txn);
    expect_rule_broken(PATH, "within a byte");
    OK(dab_object_open(txn, "b", DAB_KIND_BLOB, &vector));
    OK(mend_gaps(&dab_blob_rules, vector, &(dab_gap){0, 32, 32, false, false}, 1, false, &lost));
    expect_blob(txn, "b", "head\0tail", 9);
    SAME(lost.begin[0], 4);
    SAME(lost.end[0], 9);
    dab_close(store);
}
