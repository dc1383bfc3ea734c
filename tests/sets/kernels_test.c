/* Each level of the set kernels against plain loops, and so against each other. */
#include "sets/kernels.h"
#include "support/harness.h"

#include <stdio.h>
#include <string.h>

enum { WORDS = 96, BITS = 64 * WORDS, ROUNDS = 400, OVERRUN = 16 };

static const uint32_t origin = UINT32_MAX - BITS + 1; /* the top of a zone */
static const uint64_t zone = UINT64_C(5) << 32;

typedef struct sample {
    uint64_t words[WORDS];
    uint32_t first[BITS + DAB_INTERVAL_SLACK], last[BITS + DAB_INTERVAL_SLACK];
    dab_intervals intervals;
    uint64_t positions[BITS];
    size_t ones;
} sample;

static void make_sample(rng *r, sample *s) {
    const bool singles = rng_chance(r, 0.4);
    const uint64_t gap = UINT64_C(1) << rng_below(r, 11);
    const uint64_t run = singles ? 1 : UINT64_C(1) << rng_below(r, 9);
    memset(s, 0, sizeof *s);
    s->intervals = (dab_intervals){s->first, singles ? s->first : s->last, 0};
    for (uint64_t at = rng_below(r, gap); at < BITS; at += rng_below(r, gap)) {
        s->first[s->intervals.count] = origin + (uint32_t)at;
        for (uint64_t end = dab_min(at + 1 + rng_below(r, run), BITS); at < end; at++) {
            s->words[at / 64] |= UINT64_C(1) << at % 64;
            s->positions[s->ones++] = zone + origin + at;
        }
        s->last[s->intervals.count++] = origin + (uint32_t)(at - 1);
    }
}

static void check_words(const dab_set_kernels *kernels, rng *r, const sample *a, const sample *b) {
    const size_t from = rng_below(r, 9), count = rng_below(r, WORDS - from + 1);
    uint64_t words[WORDS], ones = 0;
    for (dab_blend blend = DAB_BLEND_COPY; blend <= DAB_BLEND_XOR; blend++) {
        const uint64_t mask = dab_fill(rng_chance(r, 0.5));
        memcpy(words, a->words, sizeof words);
        kernels->blend(words + from, b->words + from, count, blend, mask);
        for (size_t i = 0; i < WORDS; i++) {
            const uint64_t x = a->words[i], y = b->words[i] ^ mask;
            SAME(words[i], i - from < count ? ((uint64_t[]){y, x & y, x | y, x ^ y})[blend] : x);
        }
        if (blend == DAB_BLEND_COPY)
            continue;
        memcpy(words, a->words, sizeof words);
        kernels->mark(words, origin, &b->intervals, blend);
        for (size_t i = 0; i < WORDS; i++) {
            const uint64_t x = a->words[i], y = b->words[i];
            SAME(words[i], ((uint64_t[]){0, x & ~y, x | y, x ^ y})[blend]);
        }
    }
    for (size_t at = 64 * from; at < 64 * (from + count); at++)
        ones += a->words[at / 64] >> at % 64 & 1;
    SAME(kernels->count(a->words + from, count), ones);
    SAME(kernels->measure(&a->intervals), a->ones);
}

static void check_intersection(const dab_set_kernels *kernels, const sample *a, const sample *b) {
    static uint32_t first[2 * BITS], last[2 * BITS];
    uint64_t words[WORDS] = {0};
    const uint32_t count = kernels->intersect(&a->intervals, &b->intervals, first, last);
    CHECK(count <= a->intervals.count + b->intervals.count, "too many intervals");
    for (uint32_t i = 0; i < count; i++) {
        CHECK(first[i] <= last[i] && (!i || last[i - 1] < first[i]), "they do not ascend");
        for (uint32_t at = first[i] - origin; at <= last[i] - origin; at++)
            words[at / 64] |= UINT64_C(1) << at % 64;
    }
    for (size_t i = 0; i < WORDS; i++)
        SAME(words[i], a->words[i] & b->words[i]);
}

static void check_positions(const dab_set_kernels *kernels, rng *r, const sample *s) {
    static uint64_t positions[BITS + 2 * OVERRUN];
    const size_t capacity = rng_chance(r, 0.5) ? s->ones + OVERRUN : rng_below(r, s->ones + 1);
    for (int from_words = 0; from_words < 2; from_words++) {
        size_t written, expected = 0;
        positions[capacity] = 7;
        const size_t taken =
            from_words
                ? kernels->extract(s->words, WORDS, zone + origin, positions, capacity, &written)
                : kernels->expand(&s->intervals, zone, positions, capacity, &written);
        for (size_t i = 0; i < taken; i++)
            expected += from_words ? dab_popcount(s->words[i]) : s->last[i] - s->first[i] + 1;
        SAME(written, expected);
        CHECK(capacity < s->ones + OVERRUN || written == s->ones, "it stopped early");
        CHECK(memcmp(positions, s->positions, written * sizeof *positions) == 0, "wrong positions");
        SAME(positions[capacity], 7);
    }
    kernels->number(zone - 3, capacity, positions);
    for (size_t i = 0; i < capacity; i++)
        SAME(positions[i], zone - 3 + i);
}

static void check_level(dab_cpu_level level, const char *name) {
    static sample a, b;
    if (level > dab_cpu_for_sets()) {
        fprintf(stderr, "SKIPPED: nothing was compared for %s, which is not available here\n",
                name);
        cr_skip_test();
    }
    rng r = seeded(1);
    for (uint32_t round = 0; round < scaled(ROUNDS); round++) {
        make_sample(&r, &a);
        make_sample(&r, &b);
        check_words(dab_set_kernels_for(level), &r, &a, &b);
        check_intersection(dab_set_kernels_for(level), &a, &b);
        check_positions(dab_set_kernels_for(level), &r, &a);
    }
}

Test(kernels, portable_agree_with_plain_loops) {
    check_level(DAB_CPU_PORTABLE, "the portable kernels");
}

Test(kernels, for_avx2_agree_on_the_same_inputs) {
    check_level(DAB_CPU_AVX2, "AVX2");
}

Test(kernels, for_avx512_agree_on_the_same_inputs) {
    check_level(DAB_CPU_AVX512, "AVX-512");
}
