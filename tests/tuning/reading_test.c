/* Reading the ids of a tuned set, some of whose leaves write them straight to the caller. */
#include "support/random.h"
#include "support/store.h"

#include <dabdb.h>
#include <stdlib.h>

TestSuite(reading, .timeout = 120);

enum { IDS = 60000 };

/* Stretches with gaps of many scales, so that blocks mix all kinds of leaf. */
static void make_ids(rng *r, uint64_t first, uint64_t *ids) {
    static const uint64_t longest_gaps[] = {1, 2, 7, 20, 80, 80, 3000, 1 << 22};
    for (size_t at = 0; at < IDS;) {
        const uint64_t longest = longest_gaps[rng_below(r, 8)];
        for (uint64_t left = 1 + rng_below(r, 4000); left && at < IDS; left--)
            ids[at++] = first += 1 + rng_below(r, longest);
    }
}

/* Each array is just large enough, for the sanitizers to watch. */
static void expect_page(rng *r, dab_txn *txn, const uint64_t *ids, size_t begin, size_t end) {
    dab_query_options options = DAB_QUERY_OPTIONS_INIT;
    options.offset = begin;
    options.has_limit = end < IDS;
    options.limit = end - begin;
    dab_query *query;
    OK(dab_query_open(txn, "ids", &options, &query));
    for (size_t at = begin, count = 1; count; at += count) {
        const size_t capacity = 1 + rng_below(r, UINT64_C(4) << rng_below(r, 14));
        uint64_t *const read = malloc(capacity * sizeof *read);
        OK(dab_query_read(query, read, capacity, &count));
        SAME(count, capacity < end - at ? capacity : end - at);
        for (size_t i = 0; i < count; i++)
            SAME(read[i], ids[at + i]);
        free(read);
        if (count && rng_chance(r, 0.1)) {
            at -= rng_below(r, at - begin + 1) / 8 + 1;
            OK(dab_query_seek(query, ids[at + count]));
        }
    }
    dab_query_close(query);
}

Test(reading, gives_each_id_once_for_any_capacity_page_and_cache) {
    rng r = seeded(1);
    static uint64_t ids[IDS];
    for (int round = 0; round < 12; round++) {
        dab_options options = test_options();
        options.cache_mib = round % 2 ? DAB_NO_CACHE : 0;
        dab_store *store;
        OK(dab_open(scratch_path("store"), &options, &store));
        make_ids(&r, round % 3 ? 0 : (UINT64_C(1) << 32) - 5000, ids);
        dab_txn *txn = begin_write(store);
        dab_fid *fid;
        if (round)
            OK(dab_drop(txn, "ids"));
        OK(dab_fid_create(txn, "ids", 0, &fid));
        OK(dab_fid_tune(fid, DAB_TUNE_SPEED));
        OK(dab_fid_append_positions(fid, ids, IDS));
        if (round % 4 == 3)
            expect_page(&r, txn, ids, 0, IDS);
        OK(dab_commit(txn));
        txn = begin_read(store);
        expect_page(&r, txn, ids, 0, IDS);
        const size_t begin = rng_below(&r, IDS);
        expect_page(&r, txn, ids, begin, begin + rng_below(&r, IDS - begin));
        dab_abort(txn);
        dab_close(store);
    }
}
