/* Failing to allocate for the cache of decoded blocks fails no query. */
#include "inject.h"
#include "support/model.h"
#include "support/store.h"

#include <dabdb.h>
#include <stdlib.h>

enum { LENGTH = 1 << 17, RANKS = 200 };

static bit_model model;

static void make_store(void) {
    rng r = seeded(1);
    model = bit_model_make(&r, TEXTURE_TENTH, LENGTH);
    uint64_t *const words = bit_model_words(&model);
    dab_store *const store = open_store(scratch_path("store"));
    dab_txn *const txn = begin_write(store);
    dab_fid *fid;
    OK(dab_fid_create(txn, "a", 0, &fid));
    OK(dab_fid_append_words(fid, words, LENGTH));
    OK(dab_commit(txn));
    dab_close(store);
    free(words);
}

static void free_model(void) {
    bit_model_free(&model);
}

TestSuite(cache, .init = make_store, .fini = free_model, .timeout = 120);

static void count_ids(dab_fid *fid, dab_query *query) {
    uint64_t ones;
    (void)fid;
    OK(dab_query_count(query, &ones));
    SAME(ones, bit_model_rank(&model, LENGTH));
}

static void rank_often(dab_fid *fid, dab_query *query) {
    uint64_t positions[RANKS], rank;
    (void)query;
    for (uint64_t i = 0; i < RANKS; i++) {
        OK(dab_fid_rank(fid, true, i, &rank));
        SAME(rank, bit_model_rank(&model, i));
        positions[i] = LENGTH - i;
    }
    OK(dab_fid_rank_many(fid, true, positions, RANKS, positions));
    SAME(positions[RANKS - 1], bit_model_rank(&model, LENGTH - RANKS + 1));
}

/* Fails each allocation of the work in turn, on a handle that has read its pages before. */
static void fail_each(failure kind, void (*work)(dab_fid *, dab_query *)) {
    for (uint64_t spared = 0;; spared++) {
        inject_watch();
        dab_store *const store = open_store(scratch_path("store"));
        dab_txn *const txn = begin_read(store);
        dab_cache_info info = {sizeof info};
        dab_fid *fid;
        dab_query *query;
        object_info(txn, "a");
        OK(dab_fid_open(txn, "a", &fid));
        OK(dab_query_open(txn, "a and a", NULL, &query));
        inject_arm(kind, spared);
        work(fid, query);
        const bool reached = inject_disarm();
        OK(dab_cache_stat(store, &info));
        dab_query_close(query);
        dab_close(store);
        inject_expect_no_leak("the cache");
        if (!reached) {
            CHECK(spared > 4 && info.blocks, "the work does not use the cache");
            return;
        }
    }
}

Test(cache, a_query_outlives_any_one_failed_allocation) {
    fail_each(FAIL_MEMORY, count_ids);
}

Test(cache, point_queries_need_no_memory_at_all) {
    fail_each(FAIL_ALL_MEMORY, rank_often);
}
