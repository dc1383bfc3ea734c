/* Small cases that have gone wrong in other bitmap libraries. */
#include "expect.h"
#include "fid/entropy.h"

#include <math.h>

TestSuite(edges, .timeout = 120);

/* A few pages: what a store takes with next to nothing in it. */
enum { TINY_FILE_BYTES = 64 * 1024 };

static void expect_tiny(fixture *f) {
    fixture_commit(f);
    const uint64_t stored = object_info(f->txn, "v").stored_bytes;
    CHECK(stored < 200, "the vector takes %" PRIu64 " bytes", stored);
    const uint64_t bytes = fixture_end(f);
    CHECK(bytes <= TINY_FILE_BYTES, "the file has %" PRIu64 " bytes", bytes);
}

Test(edges, no_count_is_stale_after_a_set_or_an_abort) {
    fixture f = fixture_of(8);
    fixture_commit(&f);
    for (int round = 0; round < 2; round++) {
        SAME(rank_of(f.fid, true, 8), 0);
        SAME(select_of(f.fid, true, 0), NOWHERE);
        OK(dab_fid_set(f.fid, 3, true));
        OK(dab_fid_set(f.fid, 5, true));
        SAME(select_of(f.fid, true, 0), 3);
        SAME(select_of(f.fid, true, 1), 5);
        fixture_abort(&f);
    }
    fixture_end(&f);
}

Test(edges, one_hole_in_a_run_is_the_first_zero) {
    fixture f = fixture_of(2000000);
    OK(dab_fid_set_range(f.fid, 0, 1000000, true));
    OK(dab_fid_set(f.fid, 70000, false));
    for (int round = 0; round < 2; round++, fixture_reopen(&f)) {
        SAME(select_of(f.fid, false, 0), 70000);
        SAME(select_of(f.fid, false, 1), 1000000);
    }
    expect_tiny(&f);
}

Test(edges, flipping_2_to_the_32_bits_counts_them_all) {
    const uint64_t length = UINT64_C(1) << 32;
    fixture f = fixture_of(length);
    OK(dab_fid_flip_range(f.fid, 0, length));
    uint64_t count;
    OK(dab_fid_count(f.fid, true, 0, length, &count));
    SAME(count, length);
    expect_tiny(&f);
}

Test(edges, a_delete_shifts_ones_across_a_power_of_two) {
    fixture f = fixture_of(0);
    OK(dab_fid_append_positions(f.fid, (const uint64_t[]){65539, 65540}, 2));
    OK(dab_fid_delete_range(f.fid, 0, 3));
    for (int round = 0; round < 2; round++, fixture_reopen(&f)) {
        SAME(select_of(f.fid, true, 0), 65536);
        SAME(select_of(f.fid, true, 1), 65537);
        SAME(length_of(f.fid), 65538);
    }
    fixture_end(&f);
}

Test(edges, full_vectors_of_odd_lengths_have_no_zero) {
    static const uint64_t lengths[] = {1, 63, 64, 65, 4097, (1 << 24) - 1, (1 << 24) + 1};
    for (size_t i = 0; i < sizeof lengths / sizeof *lengths; i++) {
        fixture f = fixture_of(lengths[i]);
        OK(dab_fid_set_range(f.fid, 0, lengths[i], true));
        for (int round = 0; round < 2; round++, fixture_commit(&f)) {
            SAME(select_of(f.fid, false, 0), NOWHERE);
            SAME(next_of(f.fid, false, lengths[i] - 1), NOWHERE);
            SAME(prev_of(f.fid, false, lengths[i]), NOWHERE);
            SAME(select_of(f.fid, true, lengths[i] - 1), lengths[i] - 1);
            SAME(select_of(f.fid, true, lengths[i]), NOWHERE);
        }
        expect_tiny(&f);
    }
}

Test(edges, one_far_bit_takes_a_tiny_file) {
    static const uint64_t positions[] = {UINT64_C(1) << 40, UINT64_MAX - 1};
    for (size_t i = 0; i < 2; i++) {
        fixture f = fixture_of(positions[i] + 1);
        OK(dab_fid_set(f.fid, positions[i], true));
        fixture_reopen(&f);
        SAME(next_of(f.fid, true, 0), positions[i]);
        SAME(rank_of(f.fid, false, positions[i] + 1), positions[i]);
        expect_tiny(&f);
    }
}

Test(edges, huge_runs_take_a_tiny_file) {
    const uint64_t length = UINT64_C(1) << 60, ones = UINT64_C(1) << 40;
    fixture f = fixture_of(length);
    OK(dab_fid_set_range(f.fid, 12345, 12345 + ones, true));
    fixture_reopen(&f);
    SAME(rank_of(f.fid, true, length), ones);
    SAME(next_of(f.fid, false, 12345), 12345 + ones);
    expect_tiny(&f);
}

Test(edges, next_zero_is_exact_from_mid_byte_at_the_end_and_in_an_empty_vector) {
    fixture f = fixture_of(0);
    SAME(rank_of(f.fid, true, 0), 0);
    SAME(next_of(f.fid, false, 0), NOWHERE);
    SAME(prev_of(f.fid, false, 0), NOWHERE);
    OK(dab_fid_append_words(f.fid, &(uint64_t){0xfff7fd}, 24));
    for (int round = 0; round < 2; round++, fixture_commit(&f)) {
        SAME(next_of(f.fid, false, 1), 1);
        SAME(next_of(f.fid, false, 3), 11);
        SAME(next_of(f.fid, false, 12), NOWHERE);
        SAME(next_of(f.fid, false, 24), NOWHERE);
        SAME(prev_of(f.fid, false, 24), 11);
        SAME(prev_of(f.fid, false, 0), NOWHERE);
    }
    fixture_end(&f);
}

Test(edges, a_vector_drained_from_the_front_can_be_refilled) {
    rng r = seeded(1);
    fixture f = fixture_of(0);
    for (int round = 0; round < 3; round++) {
        bit_model bits = bit_model_make(&r, TEXTURE_DENSE, round == 2 ? 6000 : 2000);
        for (uint64_t i = 0; i < bits.length; i++)
            OK(dab_fid_append(f.fid, bits.bits[i]));
        for (uint64_t i = 0; i < bits.length; i++) {
            if (round && i % 97 == 0)
                fixture_commit(&f);
            SAME(rank_of(f.fid, true, 1), bits.bits[i]);
            OK(dab_fid_delete(f.fid, 0));
        }
        SAME(length_of(f.fid), 0);
        bit_model_free(&bits);
    }
    fixture_end(&f);
}

static void expect_entropy(uint64_t n, uint64_t m, long double expected) {
    const double bits = dab_log2_binomial(n, m);
    CHECK(fabsl(bits - expected) <= 1e-12L * expected,
          "log2 C(%" PRIu64 ", %" PRIu64 ") is %.15Lg, not %.15g", n, m, expected, bits);
}

Test(edges, entropy_is_accurate_at_every_length) {
    static const uint64_t lengths[] = {1, 63, 64, 1000, 20000, UINT64_C(1) << 40, UINT64_MAX};
    for (size_t i = 0; i < sizeof lengths / sizeof *lengths; i++) {
        const uint64_t n = lengths[i];
        long double sum = 0;
        for (uint64_t m = 0; m <= dab_min(n / 2, 10000); m++) {
            expect_entropy(n, m, sum);
            expect_entropy(n, n - m, sum);
            sum += log2l((long double)(n - m) / (long double)(m + 1));
        }
    }
    expect_entropy(UINT64_MAX, UINT64_MAX / 2, 0x1p64L);
    expect_entropy(UINT64_MAX, UINT64_MAX / 4, 0x1p64L * (2 - 0.75L * log2l(3)));
}
