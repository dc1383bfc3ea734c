/* Comparing up to 16 running sums with a value at once.
 *
 * Each function counts the lanes whose sum for `key` is at most `value`, and reads no other lanes.
 * Narrow lanes compare modulo 2^32, so all agree even on damaged sums. */
#ifndef DAB_INDEX_LANES_H
#define DAB_INDEX_LANES_H

#include "base/cpu.h"
#include "index/node.h"

#ifdef __x86_64__
#include <immintrin.h>
#define DAB_INDEX_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define DAB_INDEX_AVX512 __attribute__((target("avx512f,avx512bw,avx512vl,bmi,bmi2,popcnt")))
#endif

typedef struct dab_lanes {
    const uint8_t *lengths;
    const uint8_t *ones;
    uint32_t width;
    uint32_t count;
} dab_lanes;

static inline uint32_t dab_lanes_count_portable(dab_lanes lanes, dab_key key, uint64_t value) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < lanes.count; i++) {
        const uint64_t sum = dab_key_sum(key, dab_index_number(lanes.lengths, lanes.width, i),
                                         dab_index_number(lanes.ones, lanes.width, i));
        count += lanes.width == 4 ? (uint32_t)sum <= (uint32_t)value : sum <= value;
    }
    return count;
}

#ifdef __x86_64__

/* The sums of the 32 bytes from `at`, where `wanted` has ones. */
DAB_INDEX_AVX2 static inline __m256i dab_lanes_load_avx2(dab_lanes lanes, dab_key key, uint32_t at,
                                                         __m256i wanted) {
    const uint8_t *const first = key == DAB_KEY_ONE ? lanes.ones : lanes.lengths;
    const __m256i sums = _mm256_maskload_epi32((const int *)(first + at), wanted);
    if (key != DAB_KEY_ZERO)
        return sums;
    const __m256i ones = _mm256_maskload_epi32((const int *)(lanes.ones + at), wanted);
    return lanes.width == 4 ? _mm256_sub_epi32(sums, ones) : _mm256_sub_epi64(sums, ones);
}

/* A bit for each of 8 narrow sums, from the lane `first` on, that is at most `value`. */
DAB_INDEX_AVX2 static inline uint32_t dab_lanes_pass_avx2(dab_lanes lanes, dab_key key,
                                                          uint32_t first, uint32_t value) {
    const uint8_t *const column = key == DAB_KEY_ONE ? lanes.ones : lanes.lengths;
    __m256i sums;
    if (first + 8 <= lanes.count) {
        sums = _mm256_loadu_si256((const __m256i_u *)(column + 4 * first));
        if (key == DAB_KEY_ZERO)
            sums = _mm256_sub_epi32(
                sums, _mm256_loadu_si256((const __m256i_u *)(lanes.ones + 4 * first)));
    } else {
        const __m256i wanted = _mm256_cmpgt_epi32(_mm256_set1_epi32((int)(lanes.count - first)),
                                                  _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
        sums = dab_lanes_load_avx2(lanes, key, 4 * first, wanted);
    }
    const __m256i lesser = _mm256_min_epu32(sums, _mm256_set1_epi32((int)value));
    return (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(lesser, sums)))
           << first;
}

/* GCC would clone it for its constants, and then leave the clone out of line. */
#if __has_attribute(noclone)
__attribute__((noclone))
#endif
DAB_INDEX_AVX2 static inline uint32_t
dab_lanes_count_avx2(dab_lanes lanes, dab_key key, uint64_t value) {
    if (lanes.width == 4) {
        uint32_t passing = dab_lanes_pass_avx2(lanes, key, 0, (uint32_t)value);
        if (lanes.count > 8)
            passing |= dab_lanes_pass_avx2(lanes, key, 8, (uint32_t)value);
        return (uint32_t)__builtin_popcount(_bzhi_u32(passing, lanes.count));
    }
    const __m256i offsets = _mm256_setr_epi64x(0, 1, 2, 3);
    const __m256i sign = _mm256_set1_epi64x(INT64_MIN);
    const __m256i limit = _mm256_xor_si256(_mm256_set1_epi64x((long long)value), sign);
    uint32_t count = 0;
    for (uint32_t first = 0; first < lanes.count; first += 4) {
        const __m256i wanted = _mm256_cmpgt_epi64(_mm256_set1_epi64x(lanes.count - first), offsets);
        const __m256i sums = dab_lanes_load_avx2(lanes, key, 8 * first, wanted);
        const __m256i above = _mm256_cmpgt_epi64(_mm256_xor_si256(sums, sign), limit);
        count += (uint32_t)__builtin_popcount(
            (uint32_t)_mm256_movemask_pd(_mm256_castsi256_pd(_mm256_andnot_si256(above, wanted))));
    }
    return count;
}

DAB_INDEX_AVX512 static inline uint32_t dab_lanes_count_avx512(dab_lanes lanes, dab_key key,
                                                               uint64_t value) {
    const uint8_t *const first = key == DAB_KEY_ONE ? lanes.ones : lanes.lengths;
    const uint32_t wanted = (UINT32_C(1) << lanes.count) - 1;
    if (lanes.width == 4) {
        const __mmask16 mask = (__mmask16)wanted;
        __m512i sums = _mm512_maskz_loadu_epi32(mask, first);
        if (key == DAB_KEY_ZERO)
            sums = _mm512_sub_epi32(sums, _mm512_maskz_loadu_epi32(mask, lanes.ones));
        return (uint32_t)__builtin_popcount(
            _mm512_mask_cmple_epu32_mask(mask, sums, _mm512_set1_epi32((int)value)));
    }
    uint32_t count = 0;
    for (uint32_t done = 0; done < lanes.count; done += 8) {
        const __mmask8 mask = (__mmask8)(wanted >> done);
        __m512i sums = _mm512_maskz_loadu_epi64(mask, first + 8 * done);
        if (key == DAB_KEY_ZERO)
            sums = _mm512_sub_epi64(sums, _mm512_maskz_loadu_epi64(mask, lanes.ones + 8 * done));
        count += (uint32_t)__builtin_popcount(
            _mm512_mask_cmple_epu64_mask(mask, sums, _mm512_set1_epi64((long long)value)));
    }
    return count;
}

#endif

DAB_HOT uint32_t dab_lanes_count(dab_cpu_level cpu, dab_lanes lanes, dab_key key, uint64_t value) {
#ifdef __x86_64__
    if (cpu == DAB_CPU_AVX512)
        return dab_lanes_count_avx512(lanes, key, value);
    if (cpu == DAB_CPU_AVX2)
        return dab_lanes_count_avx2(lanes, key, value);
#endif
    (void)cpu;
    return dab_lanes_count_portable(lanes, key, value);
}

/* The first slot whose sum for `key` is above `value`, or the node's count: one comparison with
 * the guides picks a group, and one more the slot. */
DAB_HOT uint32_t dab_index_search(dab_cpu_level cpu, const dab_index_node *node, dab_key key,
                                  uint64_t value) {
    const uint32_t width = node->width;
    dab_lanes lanes = {node->bytes + node->columns.lengths, node->bytes + node->columns.ones, width,
                       node->count};
    if (!dab_index_is_guided(node->count))
        return dab_lanes_count(cpu, lanes, key, value);

    const dab_lanes guides = {node->bytes + node->guides.lengths, node->bytes + node->guides.ones,
                              width, DAB_INDEX_GUIDES};
    /* The last group overlaps the one before it, so that it is whole too. */
    const uint32_t first = dab_min32(dab_lanes_count(cpu, guides, key, value) * DAB_INDEX_GROUP,
                                     node->count - DAB_INDEX_GROUP);
    const uint8_t *const refs = node->bytes + node->refs + first * DAB_VM_REF_BYTES;
    lanes.lengths += first * width;
    lanes.ones += first * width;
    lanes.count = DAB_INDEX_GROUP;
    __builtin_prefetch(refs + 16);
    __builtin_prefetch(refs + 80);
    __builtin_prefetch((key == DAB_KEY_ONE ? lanes.lengths : lanes.ones) + 8 * width);
    return first + dab_lanes_count(cpu, lanes, key, value);
}

/* The entry that holds a position of the node, or the last entry if the position lies beyond. */
static inline uint32_t dab_index_slot_of(const dab_index_node *node, uint64_t position) {
    return dab_min32(dab_index_search(DAB_CPU_PORTABLE, node, DAB_KEY_POSITION, position),
                     node->count - 1);
}

#endif
