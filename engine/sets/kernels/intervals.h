/* Kernels on sorted intervals. An intersection holds a row of the longer list in vector registers,
 * and tries each interval of the shorter against all of the row at once. */
#ifndef DAB_SETS_KERNELS_INTERVALS_H
#define DAB_SETS_KERNELS_INTERVALS_H

#include "sets/kernels.h"

#ifdef __AVX2__
#include <immintrin.h>
#endif

static uint64_t measure_intervals(const dab_intervals *intervals) {
    uint32_t beyond_first = 0; /* below 2^32, as they lie in one zone */
    for (uint32_t i = 0; i < intervals->count; i++)
        beyond_first += intervals->last[i] - intervals->first[i];
    return (uint64_t)beyond_first + intervals->count;
}

/* meeting() has a bit for each interval of a row that meets [first, last]. */
#if defined(__AVX512F__)
enum { ROW = 16 };

DAB_HOT uint32_t meeting(const uint32_t *firsts, const uint32_t *lasts, uint32_t first,
                         uint32_t last) {
    return _mm512_mask_cmple_epu32_mask(
        _mm512_cmpge_epu32_mask(_mm512_loadu_si512(lasts), _mm512_set1_epi32((int32_t)first)),
        _mm512_loadu_si512(firsts), _mm512_set1_epi32((int32_t)last));
}
#elif defined(__AVX2__)
enum { ROW = 16 };

DAB_HOT uint32_t meeting(const uint32_t *firsts, const uint32_t *lasts, uint32_t first,
                         uint32_t last) {
    uint32_t mask = 0;
    for (uint32_t at = 0; at < ROW; at += 8) {
        const __m256i from = _mm256_max_epu32(_mm256_loadu_si256((const __m256i *)(firsts + at)),
                                              _mm256_set1_epi32((int32_t)first));
        const __m256i to = _mm256_min_epu32(_mm256_loadu_si256((const __m256i *)(lasts + at)),
                                            _mm256_set1_epi32((int32_t)last));
        const __m256i meets = _mm256_cmpeq_epi32(_mm256_min_epu32(from, to), from);
        mask |= (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(meets)) << at;
    }
    return mask;
}
#else
enum { ROW = 4 };

DAB_HOT uint32_t meeting(const uint32_t *firsts, const uint32_t *lasts, uint32_t first,
                         uint32_t last) {
    uint32_t mask = 0;
    for (uint32_t at = 0; at < ROW; at++)
        mask |= (uint32_t)((lasts[at] >= first) & (firsts[at] <= last)) << at;
    return mask;
}
#endif

_Static_assert((int)ROW <= (int)DAB_INTERVAL_SLACK, "a row may start at the last interval");

/* The first interval from `at` on that ends at or after `position`, by steps that double. */
DAB_HOT uint32_t gallop(const dab_intervals *intervals, uint32_t at, uint32_t position) {
    uint32_t step = ROW;
    for (; step < intervals->count - at && intervals->last[at + step - 1] < position; step *= 2)
        at += step;
    step = dab_min32(step, intervals->count - at);
    return at + dab_lower_bound(intervals->last + at, step, position);
}

/* How far an intersection has come in its two lists, and in its result. */
typedef struct progress {
    uint32_t at;
    uint32_t row;
    uint32_t count;
} progress;

#ifdef __AVX2__
/* For single positions in lists of like lengths, where no branch could guess which comes next. Each
 * step tries eight of the few against a row, and passes those that end first. It leaves the ends.
 */
DAB_HOT progress match_positions(dab_intervals few, dab_intervals many, uint32_t *first,
                                 uint32_t *last) {
    enum { STEP = 8 };
    size_t at = 0;
    size_t row = 0;
    uint32_t count = 0;
    while (at + STEP <= few.count && row + ROW <= many.count) {
        const __m256i *const halves = (const __m256i *)(many.first + row);
        __m256i met[2] = {{0}, {0}};
        for (size_t i = 0; i < STEP; i++)
            for (size_t half = 0; half < 2; half++)
                met[half] |= _mm256_cmpeq_epi32(_mm256_loadu_si256(halves + half),
                                                _mm256_set1_epi32((int32_t)few.first[at + i]));
        uint32_t lanes = (uint32_t)(_mm256_movemask_ps((__m256)met[0]) |
                                    _mm256_movemask_ps((__m256)met[1]) << 8);
        for (; lanes; lanes &= lanes - 1, count++)
            first[count] = last[count] = many.first[row + dab_lowest(lanes)];
        const uint64_t few_end = dab_fill(few.first[at + STEP - 1] < many.first[row + ROW - 1]);
        at += STEP & few_end;
        row += ROW & ~few_end;
    }
    return (progress){(uint32_t)at, (uint32_t)row, count};
}
#endif

static uint32_t intersect_intervals(const dab_intervals *a, const dab_intervals *b,
                                    uint32_t *restrict first, uint32_t *restrict last) {
    const dab_intervals few = a->count <= b->count ? *a : *b;
    const dab_intervals many = a->count <= b->count ? *b : *a;
    progress done = {0};
#ifdef __AVX2__
    if (few.first == few.last && many.first == many.last && many.count / ROW < few.count)
        done = match_positions(few, many, first, last);
#endif
    uint32_t count = done.count;
    for (uint32_t at = done.at, row = done.row; at < few.count && row < many.count;) {
        const uint32_t width = dab_min32(many.count - row, ROW);
        const uint32_t row_last = many.last[row + width - 1];
        if (row_last < few.first[at]) {
            row += width;
            if (many.count - row > 4 * ROW && many.last[row + 4 * ROW] < few.first[at])
                row = gallop(&many, row, few.first[at]);
            continue;
        }
        if (few.count - at > ROW && few.last[at + ROW] < many.first[row]) {
            at = gallop(&few, at, many.first[row]);
            continue;
        }
        for (; at < few.count && few.first[at] <= row_last; at++) {
            const uint32_t from = few.first[at];
            const uint32_t to = few.last[at];
            uint32_t lanes = meeting(many.first + row, many.last + row, from, to);
            for (lanes &= (UINT32_C(1) << width) - 1; lanes; lanes &= lanes - 1, count++) {
                const uint32_t met = row + dab_lowest(lanes);
                first[count] = (uint32_t)dab_max(from, many.first[met]);
                last[count] = dab_min32(to, many.last[met]);
            }
            if (to > row_last)
                break; /* it may meet the next row too */
        }
        row += width;
    }
    return count;
}

#endif
