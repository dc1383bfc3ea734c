/* Queries beside changes and the ends of transactions, and how little they read. */
#include "fixture.h"

#include <stdio.h>

TestSuite(life, .init = start, .timeout = 120);

Test(life, an_open_query_sees_changes_that_it_has_not_passed) {
    dab_fid *const a = STORE_IDS("a", 1, 5, 9);
    dab_fid *const b = STORE_IDS("b", 5);
    dab_query *const query = open_query("a and not b");
    uint64_t id;
    size_t count;
    OK(dab_query_read(query, &id, 1, &count));
    OK(dab_fid_add_many(a, (uint64_t[]){0, 2, 1000}, 3));
    OK(dab_fid_remove_many(b, (uint64_t[]){5}, 1));
    OK(dab_rename(txn, "a", "renamed"));
    expect_rest(query, "2 5 9 1000 ");
    finish();
}

Test(life, a_query_is_refused_once_an_operand_or_its_transaction_is_gone) {
    STORE_IDS("a", 1);
    STORE_IDS("b", 2);
    dab_query *const both = open_query("a or b"), *const one = open_query("a");
    uint64_t ones;
    OK(dab_drop(txn, "b"));
    REFUSED(dab_query_count(both, &ones), DAB_NOT_FOUND, "\"b\" has been dropped");
    dab_query_close(both);
    commit_and_begin(store, &txn);
    REFUSED(dab_query_count(one, &ones), DAB_INVALID, "has ended");
    finish();
    dab_query_close(one);
}

Test(life, a_reader_keeps_its_snapshot_beside_a_writer) {
    STORE_IDS("a", 1, 2);
    commit_and_begin(store, &txn);
    dab_txn *const reader = begin_read(store);
    dab_query *query;
    OK(dab_query_open(reader, "not a", NULL, &query));
    OK(dab_drop(txn, "a"));
    STORE_IDS("a", 0, 7);
    commit_and_begin(store, &txn);
    EXPECT_STATUS(dab_query_store(query, reader, "b", false, NULL), DAB_READ_ONLY);
    OK(dab_query_store(query, txn, "b", false, NULL));
    expect_rest(query, "0 ");
    expect_ids("b and a", "0 ");
    finish();
}

/* Storing the result brings the transaction over its budget, which encodes the operands anew. */
Test(life, operands_may_be_flushed_while_a_result_is_stored) {
    enum { LENGTH = 6 << 20 };
    finish();
    dab_options options = test_options();
    options.write_budget_mib = 1;
    OK(dab_open(scratch_path("store"), &options, &store));
    txn = begin_write(store);
    rng r = seeded(1);
    bit_model model = bit_model_make(&r, TEXTURE_PATCHWORK, LENGTH);
    store_model("a", 0, &model);
    dab_fid *const b = store_model("b", 0, &model);
    uint64_t flips = 0;
    for (uint64_t at = 0; at < LENGTH; at += 5000 + rng_below(&r, 40000), flips += 300)
        OK(dab_fid_flip_range(b, dab_min(at, LENGTH - 300), dab_min(at, LENGTH - 300) + 300));
    dab_query *const query = open_query("a xor b xor a");
    OK(dab_query_store(query, txn, "c", false, NULL));
    dab_query_close(query);
    SAME(count_of("b xor c"), 0);
    SAME(count_of("a xor c"), flips);
    bit_model_free(&model);
    finish();
}

static bool count_reports(void *context, uint64_t done, uint64_t total) {
    (void)done, (void)total;
    return ++*(uint32_t *)context < 3;
}

Test(life, a_cancelled_call_can_be_made_again) {
    rng r = seeded(2);
    bit_model model = bit_model_make(&r, TEXTURE_DENSE, 1 << 18);
    store_model("a", 0, &model);
    commit_and_begin(store, &txn);
    uint32_t reports = 0;
    const dab_query_options options = {sizeof options, .progress = count_reports, &reports};
    dab_query *query;
    uint64_t ones;
    OK(dab_query_open(txn, "a and a", &options, &query));
    EXPECT_STATUS(dab_query_count(query, &ones), DAB_CANCELLED);
    reports = 0;
    OK(dab_query_skip(query, 10, &ones));
    SAME(ones, 10);
    dab_query_close(query);
    bit_model_free(&model);
    finish();
}

Test(life, cost_follows_content_and_not_length) {
    const uint64_t far = UINT64_C(1) << 60;
    STORE_IDS("a", 5, far / 2, far - 1);
    SAME(count_of("not a"), far - 3);
    SAME(count_of("atleast(2, not a, 0..6, not 3..9)"), far - 6);
    dab_query *const query = open_query("not a");
    OK(dab_query_skip(query, far - 5, NULL));
    expect_rest(query, "1152921504606846973 1152921504606846974 ");
    finish();
}

Test(life, ten_thousand_sets_are_one_query) {
    const uint64_t sets = scaled(10000);
    for (uint64_t i = 0; i < sets; i++) {
        char name[16];
        snprintf(name, sizeof name, "day:%" PRIu64, i);
        STORE_IDS(name, 7, 100 + i, 101 + i, 1000000 + 5000 * i);
    }
    SAME(count_of("any(prefix('day:'))"), 2 * sets + 2);
    expect_ids("all(prefix('day:'))", "7 ");
    expect_ids("atleast(3, prefix('day:'))", "7 ");
    finish();
}

static uint64_t blocks_looked_up(void) {
    dab_cache_info info = {sizeof info};
    OK(dab_cache_stat(store, &info));
    return info.hits + info.misses;
}

Test(life, a_first_page_or_a_tiny_operand_leaves_large_sets_alone) {
    enum { LENGTH = 1 << 22 };
    rng r = seeded(3);
    bit_model model = bit_model_make(&r, TEXTURE_DENSE, LENGTH);
    const uint64_t ids[] = {1000000, 2000000, 3000000};
    store_model("big", 0, &model);
    store_model("shifted", 1, &model);
    store_ids("tiny", ids, 3);
    commit_and_begin(store, &txn);
    CHECK(object_info(txn, "big").blocks > 2000, "there are few blocks");

    uint64_t expected = 0;
    for (size_t i = 0; i < 3; i++)
        expected += model.bits[ids[i]] != model.bits[ids[i] - 1];
    SAME(count_of("(big xor shifted) and tiny"), expected);
    dab_cache_info info = {sizeof info};
    OK(dab_cache_stat(store, &info));
    CHECK(info.blocks <= 1 && blocks_looked_up() < 12, "it decoded the large sets");

    const dab_query_options page = {sizeof page, true, 0, 100};
    const dab_query_options late = {sizeof late, true, LENGTH / 3, 100};
    dab_query *query;
    uint64_t ones;
    OK(dab_query_open(txn, "big and not shifted", &page, &query));
    OK(dab_query_count(query, &ones));
    dab_query_close(query);
    OK(dab_query_open(txn, "big", &late, &query));
    OK(dab_query_count(query, &ones));
    dab_query_close(query);
    SAME(ones, 100);
    CHECK(blocks_looked_up() < 30, "%" PRIu64 " blocks were looked up", blocks_looked_up());
    bit_model_free(&model);
    finish();
}
