/* Kernels that change and count plain words. */
#ifndef DAB_SETS_KERNELS_WORDS_H
#define DAB_SETS_KERNELS_WORDS_H

#include "sets/kernels.h"

#ifdef __AVX2__
#include <immintrin.h>
#endif

DAB_HOT void blend_as(uint64_t *restrict to, const uint64_t *restrict from, size_t count,
                      dab_blend blend, uint64_t mask) {
    for (size_t i = 0; i < count; i++)
        to[i] = dab_blend_word(blend, to[i], from[i] ^ mask);
}

static void blend_words(uint64_t *to, const uint64_t *from, size_t count, dab_blend blend,
                        uint64_t mask) {
    if (blend == DAB_BLEND_COPY)
        blend_as(to, from, count, DAB_BLEND_COPY, mask);
    else if (blend == DAB_BLEND_AND)
        blend_as(to, from, count, DAB_BLEND_AND, mask);
    else if (blend == DAB_BLEND_OR)
        blend_as(to, from, count, DAB_BLEND_OR, mask);
    else
        blend_as(to, from, count, DAB_BLEND_XOR, mask);
}

DAB_HOT void mark_word(uint64_t *word, uint64_t bits, dab_blend blend) {
    *word = dab_blend_word(blend, *word, blend == DAB_BLEND_AND ? ~bits : bits);
}

DAB_HOT void mark_position(uint64_t *to, uint32_t at, dab_blend blend) {
    mark_word(&to[at / 64], UINT64_C(1) << at % 64, blend);
}

DAB_HOT void mark_as(uint64_t *to, uint32_t origin, dab_intervals intervals, dab_blend blend) {
    if (intervals.first == intervals.last) {
        /* Neighbours often share a word, and would wait for each other's stores. */
        const uint32_t half = intervals.count / 2;
        for (uint32_t i = 0; i < half; i++) {
            mark_position(to, intervals.first[i] - origin, blend);
            mark_position(to, intervals.first[half + i] - origin, blend);
        }
        if (intervals.count % 2)
            mark_position(to, intervals.first[intervals.count - 1] - origin, blend);
        return;
    }
    for (uint32_t i = 0; i < intervals.count; i++) {
        const uint32_t first = intervals.first[i] - origin;
        const uint32_t last = intervals.last[i] - origin;
        uint64_t bits = dab_mask_from(first);
        for (uint32_t at = first / 64; at < last / 64; at++, bits = UINT64_MAX)
            mark_word(&to[at], bits, blend);
        mark_word(&to[last / 64], bits & dab_mask_through(last), blend);
    }
}

static void mark_intervals(uint64_t *to, uint32_t origin, const dab_intervals *intervals,
                           dab_blend blend) {
    if (blend == DAB_BLEND_AND)
        mark_as(to, origin, *intervals, DAB_BLEND_AND);
    else if (blend == DAB_BLEND_OR)
        mark_as(to, origin, *intervals, DAB_BLEND_OR);
    else
        mark_as(to, origin, *intervals, DAB_BLEND_XOR);
}

#if defined(__AVX2__) && !defined(__AVX512VPOPCNTDQ__)
/* The ones in each byte, from a table of those in each half of one. */
DAB_HOT __m256i ones_by_byte(const uint64_t *words) {
    const __m256i table =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const __m256i half = _mm256_set1_epi8(15);
    const __m256i bytes = _mm256_loadu_si256((const __m256i *)words);
    return _mm256_add_epi8(
        _mm256_shuffle_epi8(table, _mm256_and_si256(bytes, half)),
        _mm256_shuffle_epi8(table, _mm256_and_si256(_mm256_srli_epi16(bytes, 4), half)));
}
#endif

static uint64_t count_words(const uint64_t *words, size_t count) {
    uint64_t ones = 0;
    size_t at = 0;
#if defined(__AVX512VPOPCNTDQ__)
    __m512i sums = _mm512_setzero_si512();
    for (; at + 16 <= count; at += 16)
        sums = _mm512_add_epi64(
            sums, _mm512_add_epi64(_mm512_popcnt_epi64(_mm512_loadu_si512(words + at)),
                                   _mm512_popcnt_epi64(_mm512_loadu_si512(words + at + 8))));
    ones = (uint64_t)_mm512_reduce_add_epi64(sums);
#elif defined(__AVX2__)
    __m256i sums = _mm256_setzero_si256();
    for (; at + 16 <= count; at += 16) {
        __m256i bytes = ones_by_byte(words + at);
        for (size_t more = 4; more < 16; more += 4)
            bytes = _mm256_add_epi8(bytes, ones_by_byte(words + at + more));
        sums = _mm256_add_epi64(sums, _mm256_sad_epu8(bytes, _mm256_setzero_si256()));
    }
    ones = (uint64_t)(sums[0] + sums[1] + sums[2] + sums[3]);
#endif
    for (; at < count; at++)
        ones += dab_popcount(words[at]);
    return ones;
}

#endif
