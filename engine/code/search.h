/* The split searches: how many entries of an ascending row are at most a value, or above it.
 *
 * A file gets the widest form that its compiler flags allow. No form branches on the value. */
#ifndef DAB_CODE_SEARCH_H
#define DAB_CODE_SEARCH_H

#include "code/tables.h"

#include <stddef.h>

#ifdef __AVX2__
#include <immintrin.h>
#endif

#if defined(__AVX512BW__)

static inline size_t dab_count_above(const uint16_t *line, uint32_t quantile) {
    const __m512i value = _mm512_set1_epi16((int16_t)quantile);
    return dab_popcount(_mm512_cmplt_epu16_mask(value, _mm512_load_si512(line)));
}

static inline uint32_t dab_search32(const uint32_t row[16], uint32_t index) {
    const __m512i value = _mm512_set1_epi32((int32_t)index);
    return dab_popcount(_mm512_cmpge_epu32_mask(value, _mm512_load_si512(row)));
}

#elif defined(__AVX2__)

/* AVX2 lacks unsigned comparisons, so these count the signs of differences or of signed
 * comparisons. Packing keeps the
 * signs, and the order does not matter. */
static inline __m256i dab_load256(const void *at) {
    return _mm256_load_si256(at);
}

static inline uint32_t dab_negative_bytes(__m256i bytes) {
    return dab_popcount((uint32_t)_mm256_movemask_epi8(bytes));
}

static inline size_t dab_count_above(const uint16_t *line, uint32_t quantile) {
    const __m256i value = _mm256_set1_epi16((int16_t)quantile);
    const __m256i low = _mm256_sub_epi16(value, dab_load256(line));
    const __m256i high = _mm256_sub_epi16(value, dab_load256(line + 16));
    return dab_negative_bytes(_mm256_packs_epi16(low, high));
}

static inline uint32_t dab_search32(const uint32_t row[16], uint32_t index) {
    const __m256i next = _mm256_add_epi32(_mm256_set1_epi32((int32_t)index), _mm256_set1_epi32(1));
    const __m256i low = _mm256_cmpgt_epi32(next, dab_load256(row));
    const __m256i high = _mm256_cmpgt_epi32(next, dab_load256(row + 8));
    return dab_negative_bytes(_mm256_packs_epi32(low, high)) / 2;
}

#else

static inline size_t dab_count_above(const uint16_t *line, uint32_t quantile) {
    uint16_t count = 0;
    for (uint32_t i = 0; i < DAB_ROW_LINE; i++)
        count = (uint16_t)(count + (line[i] > (uint16_t)quantile));
    return count;
}

static inline uint32_t dab_search32(const uint32_t row[16], uint32_t index) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < 16; i++)
        count += row[i] <= index;
    return count;
}

#endif

/* The split that owns a quantile, up to the window. */
static inline size_t dab_search_row(const uint16_t *row, size_t window, uint32_t quantile) {
    size_t step = (window | (DAB_ROW_LINE - 1)) - dab_count_above(row, quantile);
    for (size_t line = window & -(size_t)DAB_ROW_LINE; line; line -= DAB_ROW_LINE)
        step -= dab_count_above(row + line, quantile);
    return step;
}

#endif
