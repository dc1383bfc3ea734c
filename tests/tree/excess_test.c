/* Summaries of parentheses against a count made bit by bit. */
#include "bits/floors.h"
#include "bits/stripes.h"
#include "support/model.h"

static dab_excess count_one_by_one(const bool *bits, uint64_t begin, uint64_t end) {
    dab_excess sum = {
        .min = INT64_MAX, .max = INT64_MIN, .first = bits[begin], .last = bits[end - 1]};
    for (uint64_t i = begin; i < end; i++) {
        sum.total += bits[i] ? 1 : -1;
        if (sum.total < sum.min) {
            sum.min = sum.total;
            sum.min_count = 0;
        }
        sum.min_count += sum.total == sum.min;
        sum.max = sum.total > sum.max ? sum.total : sum.max;
        sum.leaves += i > begin && bits[i - 1] && !bits[i];
    }
    return sum;
}

static void expect_same(dab_excess actual, dab_excess expected) {
    SAME(actual.total, expected.total);
    SAME(actual.min, expected.min);
    SAME(actual.max, expected.max);
    SAME(actual.min_count, expected.min_count);
    SAME(actual.leaves, expected.leaves);
    SAME(actual.first, expected.first);
    SAME(actual.last, expected.last);
}

Test(excess, every_short_word_is_summarised_exactly) {
    for (uint32_t word = 0; word < 1 << 10; word++) {
        bool bits[10];
        for (uint32_t count = 1; count <= 10; count++) {
            bits[count - 1] = word >> (count - 1) & 1;
            expect_same(dab_excess_of_word(word, count), count_one_by_one(bits, 0, count));
        }
    }
}

Test(excess, ranges_over_words_and_runs_are_summarised_and_joined_exactly) {
    enum { LENGTH = 6000 };
    rng random = seeded(1);
    for (int round = 0; round < 20; round++) {
        bool plain[LENGTH] = {false};
        dab_bits bits = {0};
        while (bits.length < LENGTH) {
            const bool bit = rng_chance(&random, 0.5);
            const uint64_t run = 1 + rng_below(&random, rng_chance(&random, 0.02) ? 500 : 2);
            for (uint64_t i = bits.length; i < dab_min(bits.length + run, LENGTH); i++)
                plain[i] = bit;
            OK(dab_bits_append_run(&bits, bit, run));
        }
        for (int i = 0; i < 200; i++) {
            const uint64_t cut =
                i % 2 ? 1 + rng_below(&random, LENGTH - 1) : 64 + (uint64_t)i / 4 * 64;
            const uint64_t begin = rng_below(&random, cut);
            const uint64_t end = cut + 1 + rng_below(&random, LENGTH - cut);
            const dab_excess left = dab_excess_of(&bits, begin, cut);
            const dab_excess right = dab_excess_of(&bits, cut, end);
            expect_same(left, count_one_by_one(plain, begin, cut));
            expect_same(right, count_one_by_one(plain, cut, end));
            expect_same(dab_excess_join(&left, &right), count_one_by_one(plain, begin, end));
        }
        dab_bits_free(&bits);
    }
}

Test(excess, runs_cost_nothing) {
    const int64_t depth = INT64_C(1) << 59;
    dab_bits bits = {0};
    OK(dab_bits_append_run(&bits, true, (uint64_t)depth));
    OK(dab_bits_append_run(&bits, false, (uint64_t)depth));
    expect_same(dab_excess_of(&bits, 0, bits.length),
                (dab_excess){.max = depth, .min_count = 1, .leaves = 1, .first = true});
    dab_bits_free(&bits);
}

Test(excess, each_floor_is_the_least_excess_of_its_bay) {
    rng r = seeded(2);
    for (int round = 0; round < 64; round++) {
        const uint64_t length = 1 + rng_below(&r, round < 8 ? 200000 : 20000);
        bit_model model = bit_model_make(&r, round % TEXTURE_COUNT, length);
        dab_bits bits = bit_model_bits(&model);
        const bool *const plain = (const bool *)model.bits;
        dab_floors floors;
        const dab_excess all = dab_floors_of(&bits, 0, length, &floors);
        expect_same(all, count_one_by_one(plain, 0, length));
        const dab_bays bays = dab_bays_of(length, &all);
        CHECK(bays.length * (DAB_FLOOR_BYTES >> bays.two_bytes) >= length, "too few bays");
        int64_t before = 0;
        for (uint64_t at = 0; at < length; at += bays.length) {
            const dab_excess bay = count_one_by_one(plain, at, dab_min(at + bays.length, length));
            SAME(dab_floor_at(floors.bytes, bays, at / bays.length),
                 dab_min((uint64_t)(before + bay.min - all.min) + 1, DAB_HIGHEST_FLOOR));
            before += bay.total;
        }
        dab_bits_free(&bits);
        bit_model_free(&model);
    }
}

Test(excess, stripes_follow_any_splices) {
    rng r = seeded(3);
    bit_model model = bit_model_make(&r, TEXTURE_DENSE, 5000);
    dab_stripes stripes = {0};
    for (int i = 0; i < 1500; i++) {
        const uint64_t most = i % 20 ? 3 : 3000;
        const uint64_t begin = i % 7 ? rng_below(&r, model.length) + (i % 5 == 0) : model.length;
        const uint64_t end = begin + rng_below(&r, dab_min(model.length - begin, most) + 1);
        bit_model with = bit_model_make(&r, (bit_texture)rng_below(&r, TEXTURE_COUNT),
                                        rng_below(&r, most) + (end - begin == model.length));
        bit_model_splice(&model, begin, end, &with);
        dab_stripes_splice(&stripes, begin, end, with.length);
        bit_model_free(&with);
        if (rng_chance(&r, 0.5))
            continue;
        dab_bits bits = bit_model_bits(&model);
        expect_same(dab_stripes_summary(&stripes, &bits),
                    count_one_by_one((const bool *)model.bits, 0, model.length));
        dab_bits_free(&bits);
    }
    bit_model_free(&model);
}
