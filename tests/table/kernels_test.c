/* The kernels on slices, at each level of processor, against plain numbers. */
#include "sets/kernels.h"
#include "support/harness.h"

#include <string.h>

enum { WORDS = 75 };

static void check_level(const dab_set_kernels *kernels, rng *r) {
    static uint64_t words[DAB_MOST_SLICES][WORDS], codes[64 * WORDS],
        gathered[64 * WORDS + DAB_GATHER_SLACK];
    uint64_t mask[WORDS] = {0}, inside[WORDS];
    dab_slices slices = {(uint32_t)rng_below(r, 65), 1 + rng_below(r, WORDS)};
    const double density = 1.0 / (double)(1 << rng_below(r, 7));
    memset(words, 0, sizeof words);
    for (size_t i = 0; i < 64 * slices.count; i++) {
        codes[i] = dab_first(rng_next(r) >> rng_below(r, 64), slices.width);
        mask[i / 64] |= (uint64_t)rng_chance(r, density) << i % 64;
        for (uint32_t bit = 0; bit < slices.width; bit++)
            words[bit][i / 64] |= (codes[i] >> bit & 1) << i % 64;
    }
    for (uint32_t bit = 0; bit < slices.width; bit++)
        slices.words[bit] = words[bit];
    const uint64_t low = dab_min(codes[0], codes[1]), high = dab_max(codes[0], codes[1]);
    kernels->within(&slices, low, high, inside);
    const size_t count = kernels->gather(&slices, mask, gathered);
    size_t seen = 0;
    for (size_t i = 0; i < 64 * slices.count; i++) {
        SAME(inside[i / 64] >> i % 64 & 1, low <= codes[i] && codes[i] <= high);
        if (mask[i / 64] >> i % 64 & 1)
            SAME(gathered[seen++], codes[i]);
    }
    SAME(count, seen);
}

static void check_spreading(const dab_set_kernels *kernels, rng *r) {
    uint64_t words[WORDS], mask[WORDS], spread[WORDS], bits[WORDS + 4] = {0};
    const size_t offset = rng_below(r, 128);
    for (size_t at = 0; at < WORDS; at++) {
        words[at] = rng_below(r, 4) ? rng_next(r) : 0;
        spread[at] = mask[at] = rng_below(r, 3) ? rng_next(r) : dab_fill(rng_below(r, 2));
    }
    kernels->squeeze(words, mask, WORDS, bits, offset);
    for (size_t i = 0, at = offset; i < 64 * WORDS; at += mask[i / 64] >> i % 64 & 1, i++)
        if (mask[i / 64] >> i % 64 & 1)
            SAME(bits[at / 64] >> at % 64 & 1, words[i / 64] >> i % 64 & 1);
    kernels->spread(bits, offset, spread, WORDS);
    for (size_t at = 0; at < WORDS; at++)
        SAME(spread[at], words[at] & mask[at]);
}

Test(kernels, every_level_squeezes_and_spreads_bits) {
    rng r = seeded(10);
    for (dab_cpu_level level = 0; level <= dab_cpu_for_sets(); level++)
        for (uint32_t round = 0; round < scaled(50); round++)
            check_spreading(dab_set_kernels_for(level), &r);
}

Test(kernels, every_level_compares_and_gathers_codes) {
    rng r = seeded(9);
    for (dab_cpu_level level = 0; level <= dab_cpu_for_sets(); level++)
        for (uint32_t round = 0; round < scaled(300); round++)
            check_level(dab_set_kernels_for(level), &r);
}
