/* A FID as a set of ids. */
#include "support/model.h"
#include "support/store.h"

#include <dabdb.h>
#include <stdlib.h>
#include <string.h>

TestSuite(ids, .timeout = 300);

enum { UNIVERSE = 400000, MOST_IDS = 20000 };

static void expect_set(dab_fid *fid, const uint8_t *model, uint64_t length) {
    static uint64_t words[UNIVERSE / 64 + 1];
    uint64_t value, ones = 0;
    OK(dab_fid_length(fid, &value));
    SAME(value, length);
    OK(dab_fid_read_words(fid, 0, length, words));
    for (uint64_t at = 0; at < length; ones += model[at++])
        CHECK((words[at / 64] >> at % 64 & 1) == model[at], "bit %" PRIu64 " is wrong", at);
    OK(dab_fid_ones(fid, &value));
    SAME(value, ones);
}

/* Scattered or crowded, with repeats, and at times in order or at the tops of words. */
static size_t draw_ids(rng *r, uint64_t reach, uint64_t *ids) {
    const size_t n = rng_below(r, MOST_IDS) >> rng_below(r, 13);
    const uint64_t span = 1 + (rng_below(r, reach) >> rng_below(r, 3) * 4);
    const uint64_t first = rng_below(r, reach - span + 1), style = rng_below(r, 4);
    for (size_t i = 0; i < n; i++) {
        ids[i] = first + (style ? rng_below(r, span) : i * span / n);
        if (style == 1 && (ids[i] | 63) < reach)
            ids[i] |= 63;
    }
    return n;
}

Test(ids, batches_of_any_size_and_order_match_the_model) {
    static uint8_t model[UNIVERSE];
    static uint64_t ids[MOST_IDS + 1];
    static bool found[MOST_IDS + 1];
    rng r = seeded(1);
    dab_store *const store = open_store_with_blocks(scratch_path("store"), 512);
    dab_txn *txn = begin_write(store);
    dab_fid *fid;
    uint64_t length = 0;
    OK(dab_fid_create(txn, "set", 0, &fid));
    for (uint32_t round = 0, rounds = scaled(300); round < rounds; round++) {
        const bool adds = rng_chance(&r, 0.55);
        size_t n = draw_ids(&r, adds ? UNIVERSE / rounds * (round + 1) : UNIVERSE, ids);
        OK((adds ? dab_fid_add_many : dab_fid_remove_many)(fid, ids, n));
        for (size_t i = 0; i < n; i++) {
            model[ids[i]] = adds;
            length = dab_max(length, adds ? ids[i] + 1 : 0);
        }
        if (round % 7 == 0) {
            const uint64_t begin = rng_below(&r, UNIVERSE - 9000), count = rng_below(&r, 9000);
            OK((adds ? dab_fid_add_range : dab_fid_remove_range)(fid, begin, begin + count));
            memset(model + begin, adds, count);
            length = dab_max(length, adds && count ? begin + count : 0);
        }
        n = draw_ids(&r, UNIVERSE, ids);
        ids[n++] = UINT64_MAX;
        OK(dab_fid_contains_many(fid, ids, n, found));
        for (size_t i = 0; i < n; i++)
            SAME(found[i], ids[i] < UNIVERSE && model[ids[i]]);
        if (round % 5 == 0)
            expect_set(fid, model, length);
        if (round % 4 == 0) {
            commit_and_begin(store, &txn);
            OK(dab_fid_open(txn, "set", &fid));
        }
    }
    expect_set(fid, model, length);
    OK(dab_commit(txn));
    dab_close(store);
    expect_verified(scratch_path("store"));
}

Test(ids, the_largest_is_one_below_the_greatest_length) {
    dab_store *const store = open_store(scratch_path("store"));
    dab_txn *txn = begin_write(store);
    dab_fid *fid;
    uint64_t ids[100], ones;
    bool found[100];
    OK(dab_fid_create(txn, "set", 0, &fid));
    for (size_t i = 0; i < 100; i++)
        ids[i] = UINT64_MAX - i;
    REFUSED(dab_fid_add_many(fid, ids, 100), DAB_LIMIT, "largest id is 18446744073709551614");
    OK(dab_fid_ones(fid, &ones));
    SAME(ones, 0);
    OK(dab_fid_add_many(fid, ids + 1, 99));
    OK(dab_fid_remove_many(fid, ids, 50));
    OK(dab_fid_contains_many(fid, ids, 100, found));
    for (size_t i = 0; i < 100; i++)
        SAME(found[i], i >= 50);
    OK(dab_fid_add_many(fid, NULL, 0));
    EXPECT_STATUS(dab_fid_add_many(fid, NULL, 1), DAB_INVALID);
    EXPECT_STATUS(dab_fid_add_range(fid, 9, 3), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_fid_remove_range(fid, 9, 3), DAB_OUT_OF_RANGE);
    OK(dab_commit(txn));
    txn = begin_read(store);
    OK(dab_fid_open(txn, "set", &fid));
    EXPECT_STATUS(dab_fid_remove_many(fid, ids, 1), DAB_READ_ONLY);
    dab_close(store);
    expect_verified(scratch_path("store"));
}

Test(ids, a_bad_file_adds_none_of_its_ids) {
    dab_store *const store = open_store(scratch_path("store"));
    dab_txn *const txn = begin_write(store);
    dab_fid *fid;
    dab_source *source;
    OK(dab_fid_create(txn, "set", 0, &fid));
    OK(dab_source_from_memory("2\n1\n", 4, NULL, &source));
    OK(dab_fid_add_from(fid, source, NULL));
    dab_source_close(source);
    OK(dab_source_from_memory("3\n4\n-5\n", 7, NULL, &source));
    REFUSED(dab_fid_add_from(fid, source, NULL), DAB_BAD_INPUT, "input:3");
    dab_source_close(source);
    expect_set(fid, (uint8_t[]){0, 1, 1}, 3);
    OK(dab_commit(txn));
    dab_close(store);
    expect_verified(scratch_path("store"));
}
