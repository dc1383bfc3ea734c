/* Vectors of 32-bit *lanes*, as wide as this file's compiler flags allow. Operators work on them
 * lane by lane, and the few things that C has no operator for are here.
 *
 * A *mask* has all ones or all zeros in each lane. Code in lanes does not branch: it computes both
 * outcomes, and takes one with choose_lanes(). The last vector of an array may have spare lanes,
 * which hold anything. They are computed along with the rest, and never used as an address. */
#ifndef DAB_BLOCK_KERNELS_SIMD_H
#define DAB_BLOCK_KERNELS_SIMD_H

#include "base/word.h"

#include <string.h>

#ifdef __AVX2__
#include <immintrin.h>
#endif

#if defined(__AVX512F__)
enum { WIDTH = 16 };
#elif defined(__AVX2__)
enum { WIDTH = 8 };
#else
enum { WIDTH = 4 };
#endif

/* A loop that looks things up one by one. Its turns are so short that counting them would show. */
#define EACH_LANE(i, count) _Pragma("GCC unroll 4") for (size_t i = 0; (i) < (count); (i)++)

typedef uint32_t lanes __attribute__((vector_size(4 * WIDTH)));
typedef int32_t signed_lanes __attribute__((vector_size(4 * WIDTH)));
typedef float float_lanes __attribute__((vector_size(4 * WIDTH)));
typedef double double_lanes __attribute__((vector_size(8 * WIDTH)));

/* Conversions of numbers below 2^31. */
#define TO_FLOATS(values) __builtin_convertvector((signed_lanes)(values), float_lanes)
#define TO_DOUBLES(values) __builtin_convertvector((signed_lanes)(values), double_lanes)
#define TRUNCATED(values) ((lanes) __builtin_convertvector(values, signed_lanes))

DAB_HOT lanes load_lanes(const uint32_t *from) {
    lanes values;
    memcpy(&values, from, sizeof values);
    return values;
}

DAB_HOT void store_lanes(uint32_t *to, lanes values) {
    memcpy(to, &values, sizeof values);
}

DAB_HOT lanes all_lanes(uint32_t value) {
    return value + (lanes){0};
}

/* The masks of a < b, taken as signed numbers, and of a == b. */
DAB_HOT lanes is_below(lanes a, lanes b) {
    return (lanes)((signed_lanes)a < (signed_lanes)b);
}

DAB_HOT lanes is_same(lanes a, lanes b) {
    return (lanes)(a == b);
}

DAB_HOT lanes choose_lanes(lanes mask, lanes if_set, lanes if_clear) {
    return (if_set & mask) | (if_clear & ~mask);
}

/* The low `count` bits, for counts below 32. */
DAB_HOT lanes low_bits(lanes values, lanes count) {
    return values & ~(all_lanes(UINT32_MAX) << count);
}

/* The smaller of two numbers below 2^31. */
DAB_HOT lanes least(lanes a, lanes b) {
#if defined(__AVX512F__)
    return (lanes)_mm512_min_epi32((__m512i)a, (__m512i)b);
#elif defined(__AVX2__)
    return (lanes)_mm256_min_epi32((__m256i)a, (__m256i)b);
#else
    return choose_lanes(is_below(a, b), a, b);
#endif
}

/* a - b, or 0 if b is the larger. */
DAB_HOT lanes excess(lanes a, lanes b) {
    return a - least(a, b);
}

/* ---- Numbers of 64 bits ---- */

typedef struct wide_lanes {
    lanes low;
    lanes high;
} wide_lanes;

DAB_HOT wide_lanes load_wide(const uint64_t *from) {
#if defined(__AVX512F__)
    const lanes even = {0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30};
    const __m512i a = _mm512_loadu_si512(from);
    const __m512i b = _mm512_loadu_si512(from + 8);
    return (wide_lanes){(lanes)_mm512_permutex2var_epi32(a, (__m512i)even, b),
                        (lanes)_mm512_permutex2var_epi32(a, (__m512i)(even + 1), b)};
#elif defined(__AVX2__)
    /* A shuffle stays within each half of a register, so the halves are loaded crosswise. */
    const __m128i *const pairs = (const __m128i *)from;
    const __m256 a = (__m256)_mm256_loadu2_m128i(pairs + 2, pairs);
    const __m256 b = (__m256)_mm256_loadu2_m128i(pairs + 3, pairs + 1);
    return (wide_lanes){(lanes)_mm256_shuffle_ps(a, b, 0x88), (lanes)_mm256_shuffle_ps(a, b, 0xdd)};
#else
    uint32_t low[WIDTH];
    uint32_t high[WIDTH];
    for (size_t i = 0; i < WIDTH; i++) {
        low[i] = (uint32_t)from[i];
        high[i] = (uint32_t)(from[i] >> 32);
    }
    return (wide_lanes){load_lanes(low), load_lanes(high)};
#endif
}

DAB_HOT wide_lanes subtract_wide(wide_lanes a, wide_lanes b) {
    return (wide_lanes){a.low - b.low, a.high - b.high + (lanes)(a.low < b.low)};
}

/* Only signed numbers convert, so the low half is moved down by 2^31 and back. */
#define WIDE_TO_DOUBLES(wide)                                                                      \
    (TO_DOUBLES((wide).high) * 0x1p32 + (TO_DOUBLES((wide).low ^ 0x80000000) + 0x1p31))

/* ---- Division, which vectors have only for floating point ---- */

typedef struct divided {
    lanes quotient;
    lanes rest;
} divided;

/* Makes a quotient exact that may be one too small, given the rest that it leaves. */
DAB_HOT divided mend(lanes guess, lanes rest, lanes divisor) {
    const lanes too_small = ~is_below(rest, divisor);
    return (divided){guess - too_small, rest - (divisor & too_small)};
}

/* The rest is below 2^31, so the low 32 bits of the dividend are enough to find it. */
DAB_HOT divided mend_quotient(lanes dividend, lanes divisor, lanes guess) {
    return mend(guess, dividend - guess * divisor, divisor);
}

/* For quotients below 2^16. Floats then err by far less than the half that is taken off. */
DAB_HOT divided divide_narrow(lanes dividend, lanes divisor) {
    const float_lanes rounded =
        TO_FLOATS(dividend >> 16) * 65536 + TO_FLOATS(dividend & UINT16_MAX);
    return mend_quotient(dividend, divisor, TRUNCATED(rounded / TO_FLOATS(divisor) - 0.5F));
}

/* Likewise for dividends below 2^31, which convert in one go. */
DAB_HOT divided divide_small(lanes dividend, lanes divisor) {
    return mend_quotient(dividend, divisor,
                         TRUNCATED(TO_FLOATS(dividend) / TO_FLOATS(divisor) - 0.5F));
}

/* For quotients and divisors below 2^30. */
DAB_HOT divided divide_wide(wide_lanes dividend, lanes divisor) {
    return mend_quotient(dividend.low, divisor,
                         TRUNCATED(WIDE_TO_DOUBLES(dividend) / TO_DOUBLES(divisor) - 0.5));
}

/* ---- Sets of lanes, as one bit for each ---- */

DAB_HOT uint32_t lanes_set_in(lanes mask) {
#if defined(__AVX512F__)
    return _mm512_movepi32_mask((__m512i)mask);
#elif defined(__AVX2__)
    return (uint32_t)_mm256_movemask_ps((__m256)mask);
#else
    uint32_t set = 0;
    for (uint32_t i = 0; i < WIDTH; i++)
        set |= (mask[i] & 1) << i;
    return set;
#endif
}

/* The lanes that are not spare, where `left` items remain. */
DAB_HOT uint32_t lanes_in_use(uint32_t left) {
    return (UINT32_C(1) << dab_min32(left, WIDTH)) - 1;
}

DAB_HOT lanes lane_numbers(void) {
    static const uint32_t numbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load_lanes(numbers);
}

DAB_HOT lanes mask_in_use(uint32_t left) {
    return is_below(lane_numbers(), all_lanes(left));
}

/* Stores the lanes of a set next to each other. It may write over a whole vector. */
DAB_HOT void store_some(uint32_t *to, lanes values, uint32_t set) {
#if defined(__AVX512F__)
    store_lanes(to, (lanes)_mm512_maskz_compress_epi32((__mmask16)set, (__m512i)values));
#elif defined(__AVX2__)
    /* Each bit of the set becomes a byte of ones, and those pick the lanes' numbers. */
    const uint64_t picked = _pext_u64(0x0706050403020100, _pdep_u64(set, 0x0101010101010101) * 255);
    const __m256i order = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128((int64_t)picked));
    store_lanes(to, (lanes)_mm256_permutevar8x32_epi32((__m256i)values, order));
#else
    for (uint32_t i = 0; i < WIDTH; i++) {
        *to = values[i];
        to += set >> i & 1;
    }
#endif
}

#endif
