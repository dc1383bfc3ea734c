/* Kernels that write out positions. They store whole vectors, and step on by what was real. */
#ifndef DAB_SETS_KERNELS_POSITIONS_H
#define DAB_SETS_KERNELS_POSITIONS_H

#include "sets/kernels.h"

#include <string.h>

#ifdef __AVX2__
#include <immintrin.h>
#endif

/* The most that is written past the last real position. */
enum { OVERRUN = 16 };

#if defined(__AVX512F__)
enum { NUMBERS = 8 };
#define COUNTING_UP ((numbers){0, 1, 2, 3, 4, 5, 6, 7})
#elif defined(__AVX2__)
enum { NUMBERS = 4 };
#define COUNTING_UP ((numbers){0, 1, 2, 3})
#else
enum { NUMBERS = 2 };
#define COUNTING_UP ((numbers){0, 1})
#endif

typedef uint64_t numbers __attribute__((vector_size(8 * NUMBERS)));

static void number_positions(uint64_t first, size_t count, uint64_t *positions) {
    for (size_t i = 0; i < count; i++)
        positions[i] = first + i;
}

/* OVERRUN positions from `first`. */
DAB_HOT void count_up(uint64_t first, uint64_t *positions) {
    for (uint64_t at = 0; at < OVERRUN; at += NUMBERS) {
        const numbers some = COUNTING_UP + at + first;
        memcpy(positions + at, &some, sizeof some);
    }
}

static uint32_t expand_intervals(const dab_intervals *intervals, uint64_t zone,
                                 uint64_t *restrict positions, size_t capacity, size_t *written) {
    const dab_intervals all = *intervals;
    if (all.first == all.last) {
        const size_t count = (size_t)dab_min(all.count, capacity);
        for (size_t i = 0; i < count; i++)
            positions[i] = zone | all.first[i];
        *written = count;
        return (uint32_t)count;
    }
    size_t count = 0;
    uint32_t at = 0;
    for (; at < all.count; at++) {
        const uint64_t length = (uint64_t)(all.last[at] - all.first[at]) + 1;
        if (length + OVERRUN > capacity - count)
            break;
        uint64_t done = 0;
        do
            count_up(zone + all.first[at] + done, positions + count + done);
        while ((done += OVERRUN) < length);
        count += (size_t)length;
    }
    *written = count;
    return at;
}

#ifdef __AVX512VBMI2__
/* Packs the places of the word's ones into bytes, and widens them eight at a time. */
DAB_HOT void extract_word(uint64_t word, uint32_t ones, uint64_t origin, uint64_t *positions) {
    const __m512i every_place = _mm512_setr_epi64(
        0x0706050403020100, 0x0f0e0d0c0b0a0908, 0x1716151413121110, 0x1f1e1d1c1b1a1918,
        0x2726252423222120, 0x2f2e2d2c2b2a2928, 0x3736353433323130, 0x3f3e3d3c3b3a3938);
    const __mmask64 low_bytes = 0x0101010101010101;
    const __m512i places = _mm512_mask_compress_epi8(every_place, word, every_place);
    const __m512i origins = _mm512_set1_epi64((int64_t)origin);
    __m512i picks = _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7);
    uint32_t done = 0;
    do {
        for (const uint32_t stop = done + OVERRUN; done < stop; done += 8) {
            _mm512_storeu_si512(
                positions + done,
                _mm512_or_si512(origins, _mm512_maskz_permutexvar_epi8(low_bytes, picks, places)));
            picks = _mm512_add_epi64(picks, _mm512_set1_epi64(8));
        }
    } while (done < ones);
}
#else
DAB_HOT void extract_word(uint64_t word, uint32_t ones, uint64_t origin, uint64_t *positions) {
    enum { STEP = 4 };
#ifdef __AVX2__
    static const numbers places_in_nibble[16] = {
        {0}, {0},    {1},    {0, 1},    {2},    {0, 2},    {1, 2},    {0, 1, 2},
        {3}, {0, 3}, {1, 3}, {0, 1, 3}, {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};
    if (ones > 4 * STEP) {
        numbers origins = origin + (numbers){0};
        for (uint32_t shift = 0; shift < 64; shift += 4, origins += 4) {
            const numbers some = places_in_nibble[word >> shift & 15] + origins;
            memcpy(positions, &some, sizeof some);
            positions += dab_popcount(word >> shift & 15);
        }
        return;
    }
#endif
    for (uint32_t done = 0; done < ones; done += STEP)
        for (uint32_t i = 0; i < STEP; i++, word &= word - 1)
            positions[done + i] = origin + dab_lowest(word | UINT64_C(1) << 63);
}
#endif

static size_t extract_words(const uint64_t *words, size_t count, uint64_t origin,
                            uint64_t *restrict positions, size_t capacity, size_t *written) {
    size_t filled = 0;
    size_t at = 0;
    for (; at < count; at++) {
        /* The result of a selective query is mostly zeros. */
        while (at % 4 == 0 && at + 4 < count &&
               !(words[at] | words[at + 1] | words[at + 2] | words[at + 3]))
            at += 4;
        const uint32_t ones = dab_popcount(words[at]);
        if (ones + OVERRUN > capacity - filled)
            break;
        extract_word(words[at], ones, origin + 64 * at, positions + filled);
        filled += ones;
    }
    *written = filled;
    return at;
}

#endif
