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

typedef uint32_t lanes __attribute__((vector_size(4 * WIDTH)));
typedef int32_t signed_lanes __attribute__((vector_size(4 * WIDTH)));
typedef float float_lanes __attribute__((vector_size(4 * WIDTH)));
typedef double double_lanes __attribute__((vector_size(8 * WIDTH)));

/* The same register as half as many lanes of 64 bits. */
typedef uint64_t lane_pairs __attribute__((vector_size(4 * WIDTH)));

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

/* A number of up to 62 bits is two lanes: its low 32 bits, and those from bit 31 on. */
#define WIDE_TO_DOUBLES(low, high) (TO_DOUBLES(high) * 0x1p31 + TO_DOUBLES((low)&INT32_MAX))

/* For quotients and divisors below 2^30. */
DAB_HOT divided divide_wide(lanes low, lanes high, lanes divisor) {
    return mend_quotient(low, divisor,
                         TRUNCATED(WIDE_TO_DOUBLES(low, high) / TO_DOUBLES(divisor) - 0.5));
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
