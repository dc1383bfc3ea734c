#include "support/model.h"

#include <stdlib.h>

TestSuite(bits, .timeout = 120);

static void expect_queries(rng *r, const bit_model *model, const dab_bits *bits) {
    uint64_t seen[2] = {0};
    size_t hints[2] = {0};
    for (uint64_t i = 0; i < model->length; seen[model->bits[i++]]++) {
        if (!rng_chance(r, 0.02))
            continue;
        const bool bit = model->bits[i];
        SAME(dab_bits_get(bits, i), bit);
        SAME(dab_bits_rank(bits, i), seen[1]);
        SAME(dab_bits_select(bits, bit, seen[bit]), i);
        uint64_t other = i;
        while (other < model->length && model->bits[other] == bit)
            other++;
        SAME(dab_bits_next(bits, bit, i, &hints[bit]), i);
        SAME(dab_bits_next(bits, !bit, i, &(size_t){0}), other);
    }
    SAME(dab_bits_rank(bits, model->length), seen[1]);
}

static void expect_unpacked(rng *r, const bit_model *model, const dab_bits *bits) {
    const uint64_t end = rng_below(r, model->length + 1);
    const uint64_t unit = rng_chance(r, 0.5) ? 64 : 1;
    const uint64_t begin = rng_below(r, end + 1) / unit * unit;
    const uint64_t at = rng_below(r, 100) / unit * unit;
    uint64_t *const words = malloc((at + end - begin + 63) / 64 * 8 + 8);
    CHECK(words, "out of memory");
    for (uint64_t i = 0; i <= at / 64; i++)
        words[i] = UINT64_MAX;
    dab_bits_unpack(bits, begin, end, words, at);
    for (uint64_t i = 0; i < at + end - begin; i++)
        SAME(words[i / 64] >> i % 64 & 1, i < at || model->bits[begin + i - at]);
    free(words);
}

Test(bits, edits_and_queries_match_the_model) {
    rng r = seeded(1);
    for (int round = 0; round < 64; round++) {
        bit_model model = bit_model_make(&r, round % TEXTURE_COUNT, rng_below(&r, 3000));
        dab_bits bits = bit_model_bits(&model);
        for (int edit = 0; edit < 40; edit++) {
            const uint64_t end = rng_below(&r, model.length + 1);
            const uint64_t begin = end - rng_below(&r, dab_min(end, 300) + 1);
            bit_model with = bit_model_make(&r, rng_below(&r, TEXTURE_COUNT), rng_below(&r, 300));
            dab_bits with_bits = bit_model_bits(&with);
            OK(dab_bits_splice(&bits, begin, end, &with_bits));
            bit_model_splice(&model, begin, end, &with);
            for (int flip = 0; flip < 3 && model.length; flip++) {
                const uint64_t wish = rng_below(&r, model.length + 200) | (flip ? 0 : 63);
                const uint64_t position = dab_min(wish, model.length - 1);
                model.bits[position] ^= rng_chance(&r, 0.8);
                OK(dab_bits_set(&bits, position, model.bits[position]));
            }
            bit_model_expect(&model, 0, model.length, &bits);
            expect_queries(&r, &model, &bits);
            expect_unpacked(&r, &model, &bits);
            dab_bits_free(&with_bits);
            bit_model_free(&with);
        }
        dab_bits_free(&bits);
        bit_model_free(&model);
    }
}

Test(bits, long_slices_list_only_the_words_they_need) {
    rng r = seeded(2);
    for (int round = 0; round < 96; round++) {
        bit_model model = bit_model_make(&r, round % TEXTURE_COUNT, 1 + rng_below(&r, 60000));
        dab_bits from = bit_model_bits(&model);
        const uint64_t begin = rng_below(&r, model.length) / 2 & (round % 5 ? UINT64_MAX : ~63U);
        const bool invert = rng_chance(&r, 0.5);
        for (uint64_t i = begin; i < model.length; i++)
            model.bits[i] ^= invert;
        dab_bits bits = {0};
        OK(dab_bits_append_slice(&bits, &from, 0, begin, false));
        OK(dab_bits_append_slice(&bits, &from, begin, from.length, invert));
        bit_model_expect(&model, 0, model.length, &bits);
        const uint64_t cut = rng_below(&r, dab_min(model.length, 130));
        OK(dab_bits_splice(&bits, 0, cut, &(dab_bits){0}));
        bit_model_expect(&model, cut, model.length, &bits);
        for (size_t i = 0; i < bits.count; i++)
            CHECK(bits.words[i].word != dab_bits_gap(&bits, i), "a word is listed needlessly");
        dab_bits_free(&bits);
        dab_bits_free(&from);
        bit_model_free(&model);
    }
}

/* Mostly one way, so that every bit crosses the edge of a word. */
static void shift_once(rng *r, dab_bits *bits, bit_model *model, bool grows) {
    const uint64_t wish = rng_below(r, model->length + 64) | (rng_chance(r, 0.2) ? 63 : 0);
    const uint64_t position = dab_min(rng_chance(r, 0.5) ? wish : wish % 200, model->length - 1);
    const bool inserts = model->length == 1 || rng_chance(r, grows ? 0.8 : 0.2);
    uint8_t bit = rng_chance(r, 0.5) ? model->bits[position] : rng_chance(r, 0.5);
    dab_bits with = {0};
    OK(dab_bits_append_run(&with, bit, inserts));
    OK(dab_bits_splice(bits, position, position + !inserts, &with));
    bit_model_splice(model, position, position + !inserts,
                     &(bit_model){.bits = &bit, .length = inserts});
    dab_bits_free(&with);
}

Test(bits, single_inserts_and_deletes_shift_the_rest) {
    rng r = seeded(8);
    for (int round = 0; round < 6 * TEXTURE_COUNT; round++) {
        bit_model model =
            bit_model_make(&r, round % TEXTURE_COUNT, 1 + rng_below(&r, round % 5 ? 9000 : 200));
        dab_bits bits = bit_model_bits(&model);
        for (int step = 0; step < 300; step++) {
            shift_once(&r, &bits, &model, step < 130);
            bit_model_expect(&model, 0, model.length, &bits);
        }
        dab_bits_free(&bits);
        bit_model_free(&model);
    }
}

Test(bits, a_shift_may_double_the_list_and_the_next_ones_shorten_it_again) {
    enum { ONES = 1000 };
    dab_bits bits = {0};
    for (int i = 0; i < ONES; i++) {
        OK(dab_bits_append_run(&bits, false, 64 * 3 + 62));
        OK(dab_bits_append_word(&bits, 1, 2));
    }
    OK(dab_bits_append_run(&bits, false, 64));
    SAME(bits.count, ONES);
    for (uint64_t shift = 1; shift <= 2; shift++) {
        OK(dab_bits_splice(&bits, 0, 0, &(dab_bits){.length = 1}));
        SAME(bits.count, shift == 1 ? 2 * ONES : ONES);
        SAME(dab_bits_select(&bits, true, ONES - 1), 256 * ONES - 2 + shift);
    }
    for (uint64_t shift = 2; shift--;) {
        OK(dab_bits_splice(&bits, 0, 1, &(dab_bits){0}));
        SAME(bits.count, shift == 1 ? 2 * ONES : ONES);
        SAME(dab_bits_select(&bits, true, ONES - 1), 256 * ONES - 2 + shift);
    }
    dab_bits_free(&bits);
}

Test(bits, every_word_is_found_in_a_long_list_however_it_is_spread) {
    rng r = seeded(9);
    for (int round = 0; round < 12; round++) {
        const uint64_t count = 100 + rng_below(&r, 3000);
        dab_bits bits = {0};
        for (uint64_t i = 0; i < count; i++) {
            const uint64_t spreads[] = {3, 1 + i / 50, 1 + (count - i) / 50};
            OK(dab_bits_append_run(&bits, false, 64 * rng_below(&r, spreads[round % 3])));
            OK(dab_bits_append_word(&bits, 1, 64));
        }
        for (size_t index = 0, at = 0; index <= bits.length / 64; index++) {
            SAME(dab_bits_find(&bits, index), at);
            at += at < bits.count && bits.words[at].index == index;
        }
        dab_bits_free(&bits);
    }
}

Test(bits, the_longest_stretch_takes_a_few_words) {
    dab_bits bits = {0};
    dab_bits inverse = {0};
    OK(dab_bits_append_run(&bits, false, 5));
    OK(dab_bits_append_run(&bits, true, UINT64_MAX - 8));
    OK(dab_bits_append_word(&bits, 2, 3));
    OK(dab_bits_append_slice(&inverse, &bits, 1, UINT64_MAX, true));
    SAME(bits.count, 2);
    SAME(dab_bits_rank(&bits, UINT64_MAX), UINT64_MAX - 7);
    SAME(dab_bits_select(&bits, false, 6), UINT64_MAX - 1);
    SAME(inverse.ones, 6);
    SAME(dab_bits_next(&inverse, true, 4, &(size_t){0}), UINT64_MAX - 4);
    dab_bits_free(&bits);
    dab_bits_free(&inverse);
}
