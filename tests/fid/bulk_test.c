/* Calls and transactions larger than the pieces and budgets that they work in. */
#include "expect.h"

#include <stdlib.h>
#include <string.h>

TestSuite(bulk, .timeout = 300);

static uint64_t *random_words(rng *r, size_t count) {
    uint64_t *const words = malloc(count * sizeof *words);
    CHECK(words, "out of memory");
    for (size_t i = 0; i < count; i++)
        words[i] = rng_next(r);
    return words;
}

static void expect_words(dab_fid *fid, uint64_t begin, const uint64_t *expected, size_t count) {
    uint64_t *const words = malloc(count * sizeof *words);
    CHECK(words, "out of memory");
    OK(dab_fid_read_words(fid, begin, count * 64, words));
    for (size_t i = 0; i < count; i++)
        SAME(words[i], expected[i]);
    free(words);
}

static void flip_at_random(rng r, dab_fid *fid, uint64_t *words, size_t count) {
    for (int i = 0; i < 8000; i++) {
        const uint64_t position = rng_below(&r, count * 64);
        words[position / 64] ^= UINT64_C(1) << position % 64;
        if (fid)
            OK(dab_fid_set(fid, position, words[position / 64] >> position % 64 & 1));
    }
}

Test(bulk, a_transaction_over_its_write_budget_aborts_and_commits_whole) {
    enum { WORDS = 300000 };
    rng r = seeded(1);
    uint64_t *const words = random_words(&r, WORDS);
    dab_options options = test_options();
    options.write_budget_mib = 1;
    fixture f = fixture_with(options, 0);
    OK(dab_fid_append_words(f.fid, words, 64 * (uint64_t)WORDS));
    fixture_commit(&f);

    flip_at_random(r, f.fid, words, WORDS);
    expect_words(f.fid, 0, words, WORDS);
    fixture_abort(&f);
    flip_at_random(r, NULL, words, WORDS); /* the same flips again undo them in the model */
    expect_words(f.fid, 0, words, WORDS);

    flip_at_random(r, f.fid, words, WORDS);
    OK(dab_fid_insert_run(f.fid, 0, true, 3));
    OK(dab_fid_flip_range(f.fid, 3, length_of(f.fid)));
    fixture_reopen(&f);
    for (size_t i = 0; i < WORDS; i++)
        words[i] = ~words[i];
    expect_words(f.fid, 3, words, WORDS);
    fixture_end(&f);
    free(words);
}

Test(bulk, a_long_insert_lands_between_its_neighbours) {
    enum { WORDS = 20000 };
    rng r = seeded(2);
    uint64_t *const words = random_words(&r, WORDS);
    fixture f = fixture_of(5);
    OK(dab_fid_append_run(f.fid, true, 7));
    OK(dab_fid_insert_words(f.fid, 5, words, 64 * (uint64_t)WORDS));
    fixture_reopen(&f);
    expect_words(f.fid, 5, words, WORDS);
    SAME(rank_of(f.fid, true, 5), 0);
    SAME(next_of(f.fid, false, 5 + 64 * WORDS), NOWHERE);
    SAME(length_of(f.fid), 12 + 64 * WORDS);
    fixture_end(&f);
    free(words);
}

Test(bulk, long_batches_work_sorted_shuffled_and_in_place) {
    enum { MOST = 30000 };
    const size_t n = scaled(MOST);
    static uint64_t ones[MOST], order[MOST], values[MOST];
    static bool bits[MOST];
    rng r = seeded(3);
    for (size_t i = 0; i < n; i++) {
        ones[i] = (i ? ones[i - 1] : 0) + 2 + any_size(&r, i < n / 2 ? 6 : 100000);
        order[i] = i;
    }
    fixture f = fixture_of(0);
    OK(dab_fid_append_positions(f.fid, ones, n));
    for (int round = 0; round < 4; round++) {
        if (round == 1)
            fixture_commit(&f);
        for (size_t i = 1; round == 2 && i < n; i++) {
            const size_t other = rng_below(&r, i + 1);
            order[i] = order[other];
            order[other] = i;
        }
        const bool bit = round != 3;
        for (size_t i = 0; i < n; i++)
            values[i] = ones[order[i]] - i % 2;
        OK(dab_fid_get_many(f.fid, values, n, bits));
        OK(dab_fid_rank_many(f.fid, bit, values, n, values));
        for (size_t i = 0; i < n; i++) {
            SAME(bits[i], i % 2 == 0);
            SAME(values[i], bit ? order[i] : ones[order[i]] - i % 2 - order[i]);
            values[i] = bit ? order[i] : ones[order[i]] - 1 - order[i];
        }
        OK(dab_fid_select_many(f.fid, bit, values, n, values));
        for (size_t i = 0; i < n; i++)
            SAME(values[i], ones[order[i]] - !bit);
    }
    fixture_end(&f);
}

enum { ID_SPACING = 20 };

static uint64_t id_at(uint64_t k) {
    rng r = {k};
    return k * ID_SPACING + rng_below(&r, ID_SPACING);
}

/* Encoding the whole vector for each id would take hours, and keeping each version gigabytes. */
static void add_ids_one_at_a_time(uint64_t ids, uint64_t stride) {
    fixture f = fixture_of(ids * ID_SPACING);
    for (uint64_t i = 0; i < ids; i++)
        OK(dab_fid_set(f.fid, id_at(i * stride % ids), true));
    fixture_reopen(&f);

    dab_fid_cursor *cursor;
    uint64_t id;
    OK(dab_fid_cursor_open(f.fid, 0, &cursor));
    for (uint64_t i = 0; i < ids; i++) {
        OK(dab_fid_cursor_next(cursor, &id));
        SAME(id, id_at(i));
    }
    EXPECT_STATUS(dab_fid_cursor_next(cursor, &id), DAB_NO_ANSWER);
    dab_fid_cursor_close(cursor);
    double entropy;
    OK(dab_fid_entropy_bits(f.fid, &entropy));
    const uint64_t bytes = fixture_end(&f);
    CHECK((double)bytes < 1.2 * entropy / 8 + 32768, "the file has %" PRIu64 " bytes", bytes);
}

Test(bulk, a_million_ascending_ids_added_one_at_a_time_stay_near_their_entropy) {
    add_ids_one_at_a_time(scaled(1000000), 1);
}

Test(bulk, a_million_scattered_ids_added_one_at_a_time_stay_near_their_entropy) {
    add_ids_one_at_a_time(scaled(1000000), 618033);
}

Test(bulk, a_cursor_sees_changes_ahead_of_it_and_none_behind) {
    fixture f = fixture_of(0);
    OK(dab_fid_append_run(f.fid, true, 1000));
    fixture_commit(&f);
    dab_fid_cursor *cursor;
    uint64_t positions[100], end;
    size_t count;
    OK(dab_fid_cursor_open(f.fid, 0, &cursor));
    OK(dab_fid_cursor_read(cursor, positions, 100, &count));
    OK(dab_fid_set_range(f.fid, 50, 150, false));
    OK(dab_fid_cursor_next(cursor, positions));
    SAME(positions[0], 150);
    OK(dab_fid_set(f.fid, 149, true));
    for (uint64_t expected = 151; expected < 900; expected += 2) {
        OK(dab_fid_cursor_next(cursor, positions));
        SAME(positions[0], expected);
        OK(dab_fid_set(f.fid, expected + 1, false));
    }
    OK(dab_fid_resize(f.fid, 10));
    EXPECT_STATUS(dab_fid_cursor_next(cursor, positions), DAB_NO_ANSWER);
    OK(dab_fid_append_run(f.fid, true, 2000));
    OK(dab_fid_cursor_next_run(cursor, positions, &end));
    SAME(positions[0], 900);
    SAME(end, 2010);
    fixture_end(&f);
    dab_fid_cursor_close(cursor);
}
