/* What enters the cache, what stays, and what it counts. tests/threads shows that it is never
 * stale. */
#include "cache/memo.h"
#include "store/txn.h"
#include "support/model.h"
#include "support/store.h"

#include <dabdb.h>
#include <stdio.h>
#include <stdlib.h>

enum { SMALL_BITS = 1 << 21, LARGE_BITS = 1 << 25 }; /* a quarter of the cache, and four times it */

static dab_store *store;
static rng r;

static void reopen(uint32_t cache_mib) {
    dab_options options = test_options();
    options.cache_mib = cache_mib;
    dab_close(store);
    OK(dab_open(scratch_path("store"), &options, &store));
}

static void make_set(const char *name, uint64_t bits) {
    dab_txn *const txn = begin_write(store);
    dab_fid *fid;
    OK(dab_fid_create(txn, name, 0, &fid));
    for (uint64_t done = 0; done < bits; done += 64) {
        uint64_t word = rng_next(&r);
        word &= rng_next(&r);
        word &= rng_next(&r);
        OK(dab_fid_append_words(fid, &word, 64));
    }
    OK(dab_commit(txn));
}

static void start(void) {
    r = seeded(1);
    reopen(1);
    make_set("hot", SMALL_BITS);
}

static void finish(void) {
    dab_close(store);
}

TestSuite(cache, .init = start, .fini = finish, .timeout = 120);

static dab_cache_info info(void) {
    dab_cache_info now = {sizeof now};
    OK(dab_cache_stat(store, &now));
    CHECK(now.bytes <= now.budget_bytes, "it holds %" PRIu64 " bytes", now.bytes);
    return now;
}

/* In a transaction of its own. */
static uint64_t misses_of_reading(const char *expression) {
    static uint64_t ids[4096];
    const uint64_t before = info().misses;
    dab_txn *const txn = begin_read(store);
    dab_query *query;
    OK(dab_query_open(txn, expression, NULL, &query));
    for (size_t count = 1; count; info())
        OK(dab_query_read(query, ids, 4096, &count));
    dab_query_close(query);
    dab_abort(txn);
    return info().misses - before;
}

Test(cache, it_allocates_as_it_fills_and_serves_later_transactions) {
    reopen(0);
    SAME(info().budget_bytes, 64 << 20);
    SAME(info().bytes, 0);
    const uint64_t blocks = misses_of_reading("hot");
    SAME(info().blocks, blocks);
    SAME(info().hits, 0);
    CHECK(info().bytes > SMALL_BITS / 8 && info().bytes < SMALL_BITS / 6, "an odd size");
    SAME(misses_of_reading("hot"), 0);
    SAME(info().hits, blocks);
    EXPECT_STATUS(dab_cache_stat(store, &(dab_cache_info){0}), DAB_INVALID);
}

Test(cache, a_block_that_is_tuned_for_speed_enters_at_its_second_reading) {
    dab_txn *const txn = begin_write(store);
    OK(dab_tune(txn, "hot", DAB_TUNE_SPEED));
    OK(dab_commit(txn));
    reopen(0);
    misses_of_reading("hot");
    const uint64_t early = info().blocks; /* the filter may take one block for another */
    misses_of_reading("hot");
    CHECK(early * 10 < info().blocks, "%" PRIu64 " blocks entered at once", early);
    SAME(misses_of_reading("hot"), 0);
}

Test(cache, it_can_be_turned_off) {
    reopen(DAB_NO_CACHE);
    misses_of_reading("hot");
    SAME(info().hits + info().misses + info().bytes + info().budget_bytes, 0);
}

Test(cache, a_change_costs_only_its_block) {
    misses_of_reading("hot");
    dab_txn *const txn = begin_write(store);
    dab_fid *fid;
    OK(dab_fid_open(txn, "hot", &fid));
    OK(dab_fid_flip_range(fid, 12345, 12346));
    OK(dab_commit(txn));
    SAME(misses_of_reading("hot"), 1);
}

static uint64_t count_in(dab_txn *txn, const char *expression) {
    dab_query *query;
    OK(dab_query_open(txn, expression, NULL, &query));
    return count_and_close(query);
}

/* A patch leaves the blocks where they are, and so their tags alike. */
Test(cache, notes_pass_only_between_readers_of_one_snapshot) {
    make_set("other", SMALL_BITS / 4);
    dab_txn *const old = begin_read(store);
    dab_txn *txn = begin_read(store);
    const uint64_t before = count_in(txn, "hot xor other");
    dab_abort(txn);
    CHECK(store->cache.idle && store->cache.idle->count > 10, "no notes are left");
    dab_fid *fid;
    txn = begin_write(store);
    OK(dab_fid_open(txn, "hot", &fid));
    OK(dab_fid_flip_range(fid, 12345, 12346));
    const uint64_t after = count_in(txn, "hot xor other");
    OK(dab_commit(txn));
    CHECK(after == before + 1 || after == before - 1, "the writer misses its change");
    txn = begin_read(store);
    SAME(count_in(txn, "hot xor other"), after);
    dab_abort(txn);
    SAME(count_in(old, "hot xor other"), before);
    dab_abort(old);
    SAME(count_in(begin_read(store), "hot xor other"), after);
}

/* The complement takes the same pages, so the two files differ in nothing but their content. */
static void make_lmdb_store(const char *path, uint64_t inverted) {
    dab_options options = test_options();
    rng same = {1};
    dab_store *made;
    dab_fid *fid;
    options.backend = DAB_BACKEND_LMDB;
    OK(dab_open(path, &options, &made));
    dab_txn *const txn = begin_write(made);
    OK(dab_fid_create(txn, "bits", 0, &fid));
    for (uint64_t done = 0; done < SMALL_BITS; done += 64)
        OK(dab_fid_append_words(fid, &(uint64_t){rng_next(&same) ^ inverted}, 64));
    OK(dab_commit(txn));
    dab_close(made);
}

static uint64_t first_id(dab_store *from) {
    dab_txn *const txn = begin_read(from);
    dab_query *query;
    uint64_t id;
    size_t count;
    OK(dab_query_open(txn, "bits", NULL, &query));
    OK(dab_query_read(query, &id, 1, &count));
    dab_query_close(query);
    dab_abort(txn);
    return id;
}

Test(cache, notes_do_not_pass_to_a_store_that_was_renamed_over_this_one) {
    make_lmdb_store(scratch_path("first"), 0);
    make_lmdb_store(scratch_path("second"), UINT64_MAX);
    dab_store *const followed = open_store(scratch_path("first"));
    const uint64_t before = first_id(followed);
    SAME(first_id(followed), before);
    SAME(rename(scratch_path("second"), scratch_path("first")), 0);
    CHECK(first_id(followed) != before, "the answer is that of the old file");
    dab_close(followed);
}

Test(cache, scans_and_scattered_queries_do_not_flush_it) {
    make_set("large", LARGE_BITS);
    misses_of_reading("hot");
    misses_of_reading("large");
    dab_txn *const txn = begin_read(store);
    dab_fid *fid;
    uint64_t ones;
    OK(dab_fid_open(txn, "large", &fid));
    for (uint32_t i = 0; i < 50000; i++)
        OK(dab_fid_rank(fid, true, rng_below(&r, LARGE_BITS), &ones));
    dab_abort(txn);
    SAME(misses_of_reading("hot"), 0);
    for (uint32_t pass = 0; pass < 3; pass++) {
        misses_of_reading("large");
        SAME(misses_of_reading("hot"), 0);
    }
}

Test(cache, a_new_working_set_takes_over_even_from_an_idle_transaction) {
    make_set("old", 4 * SMALL_BITS);
    dab_txn *const idle = begin_read(store);
    dab_query *query;
    uint64_t ones, again;
    OK(dab_query_open(idle, "old and old", NULL, &query));
    OK(dab_query_count(query, &ones));
    uint32_t passes = 0;
    while (misses_of_reading("hot"))
        CHECK(++passes < 8, "the new set does not get in");
    CHECK(passes > 1 && info().evictions, "the cache was not full");
    OK(dab_query_count(query, &again));
    SAME(again, ones);
    dab_query_close(query);
}

typedef enum caller { RANK, SELECT, BATCH, WORDS, CURSOR, EXPORT, CALLERS } caller;

static void call(dab_fid *fid, caller who) {
    static uint64_t values[SMALL_BITS / 64];
    dab_fid_cursor *cursor;
    dab_sink *sink;
    for (size_t i = 0; i < 1000; i++) {
        values[i] = rng_below(&r, 2000);
        if (who == RANK || who == SELECT)
            OK((who == RANK ? dab_fid_rank : dab_fid_select)(fid, true, values[i], &values[i]));
    }
    if (who == BATCH)
        OK(dab_fid_rank_many(fid, true, values, 1000, values));
    if (who == WORDS)
        OK(dab_fid_read_words(fid, 0, SMALL_BITS, values));
    if (who == CURSOR) {
        OK(dab_fid_cursor_open(fid, 0, &cursor));
        OK(dab_fid_cursor_read(cursor, values, 1000, &(size_t){0}));
        dab_fid_cursor_close(cursor);
    }
    if (who == EXPORT) {
        OK(dab_sink_to_memory(&sink));
        OK(dab_fid_export(fid, DAB_FORMAT_RAW, sink));
        dab_sink_close(sink);
    }
}

Test(cache, every_kind_of_reading_fills_it_and_uses_it) {
    for (caller who = 0; who < CALLERS; who++) {
        reopen(1);
        dab_fid *fid;
        OK(dab_fid_open(begin_read(store), "hot", &fid));
        call(fid, who);
        const dab_cache_info first = info();
        call(fid, who);
        CHECK(first.blocks && info().hits > first.hits && info().misses == first.misses,
              "caller %d does not use it", who);
    }
}

Test(cache, a_few_point_queries_and_whole_store_work_leave_it_alone) {
    dab_fid *fid;
    bool bit;
    dab_txn *const txn = begin_read(store);
    OK(dab_fid_open(txn, "hot", &fid));
    for (uint64_t at = 0; at < SMALL_BITS; at += 5000)
        OK(dab_fid_get(fid, at, &bit));
    dab_abort(txn);
    expect_verified(scratch_path("store"));
    OK(dab_compact(store, NULL, NULL));
    SAME(info().hits + info().misses + info().bytes, 0);
}
