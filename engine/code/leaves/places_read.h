/* Reading all of a list of places: in vector lanes where there are such, else one by one. */
#ifndef DAB_CODE_LEAVES_PLACES_READ_H
#define DAB_CODE_LEAVES_PLACES_READ_H

#include "code/leaves/places.h"

enum { DAB_PLACES_SLACK = 32 };

/* Where places are written, each plus `origin`: as 64 bits if it `is_wide`, else as the low 32. */
typedef struct dab_place_array {
    void *places;
    uint64_t origin;
    bool is_wide;
} dab_place_array;

#ifdef __AVX2__
#include <immintrin.h>

enum { DAB_MOST_LOW_BITS_IN_LANES = 25 }; /* that four bytes hold, from any bit of the first */

/* Lists the bucket of each place, which is the number of zeros before its one. */
DAB_HOT void dab_list_buckets(const dab_place_list *list, uint16_t *to) {
    enum { STEP_BYTES = 4 };
    const uint8_t *bytes = list->string + list->unary_at / 8;
    const uint16_t *const end = to + list->count;
    __m128i zeros = _mm_set1_epi16((int16_t) - (int)(list->unary_at % 8));
    uint32_t word = dab_load32(bytes) >> list->unary_at % 8 << list->unary_at % 8;
    for (; to < end; word = dab_load32(bytes += STEP_BYTES)) {
        for (uint32_t i = 0; i < STEP_BYTES; i++, word >>= 8) {
            const __m128i *const row = (const __m128i *)dab_zeros_of_byte[word & UINT8_MAX];
            _mm_storeu_si128((__m128i *)to, _mm_add_epi16(row[0], zeros));
            zeros = _mm_add_epi16(row[1], zeros);
            to += dab_popcount(word & UINT8_MAX);
        }
    }
}

/* The low bits of eight places fill whole bytes, so one shuffle and one shift serve each eight. */
typedef struct dab_low_picker {
    __m256i bytes;
    __m256i shifts;
    __m256i mask;
    uint32_t upper; /* the byte that the upper four lanes count from */
} dab_low_picker;

DAB_HOT dab_low_picker dab_low_picker_for(uint32_t width, uint32_t phase) {
    const uint32_t upper = (phase + 4 * width) / 8;
    const __m256i starts = _mm256_add_epi32(
        _mm256_mullo_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7),
                           _mm256_set1_epi32((int)width)),
        _mm256_setr_m128i(_mm_set1_epi32((int)phase), _mm_set1_epi32((int)(phase - 8 * upper))));
    const __m256i firsts =
        _mm256_mullo_epi32(_mm256_srli_epi32(starts, 3), _mm256_set1_epi32(0x01010101));
    return (dab_low_picker){_mm256_add_epi32(firsts, _mm256_set1_epi32(0x03020100)),
                            _mm256_and_si256(starts, _mm256_set1_epi32(7)),
                            _mm256_set1_epi32((int)dab_low(UINT32_MAX, width)), upper};
}

DAB_HOT __m256i dab_pick_low(const dab_low_picker *picker, const uint8_t *from) {
    const __m256i bytes =
        _mm256_loadu2_m128i((const __m128i *)(from + picker->upper), (const __m128i *)from);
    return _mm256_srlv_epi32(_mm256_shuffle_epi8(bytes, picker->bytes), picker->shifts) &
           picker->mask;
}

DAB_HOT void dab_store_eight(dab_place_array to, size_t index, __m256i eight) {
    if (!to.is_wide) {
        _mm256_storeu_si256((__m256i *)((uint32_t *)to.places + index),
                            _mm256_add_epi32(eight, _mm256_set1_epi32((int)to.origin)));
        return;
    }
    uint64_t *const wide = (uint64_t *)to.places + index;
#ifdef __AVX512F__
    _mm512_storeu_si512(wide, _mm512_add_epi64(_mm512_cvtepu32_epi64(eight),
                                               _mm512_set1_epi64((int64_t)to.origin)));
#else
    const __m256i origins = _mm256_set1_epi64x((int64_t)to.origin);
    _mm256_storeu_si256(
        (__m256i *)wide,
        _mm256_add_epi64(_mm256_cvtepu32_epi64(_mm256_castsi256_si128(eight)), origins));
    _mm256_storeu_si256(
        (__m256i *)wide + 1,
        _mm256_add_epi64(_mm256_cvtepu32_epi64(_mm256_extracti128_si256(eight, 1)), origins));
#endif
}

/* Does the places in whole eights, and returns how many that is. Clears *ascends unless they do. */
DAB_HOT uint32_t dab_join_in_lanes(const dab_place_list *list, const uint16_t *buckets,
                                   dab_place_array to, bool *ascends) {
    if (list->low_bits > DAB_MOST_LOW_BITS_IN_LANES)
        return 0;
    const dab_low_picker picker = dab_low_picker_for(list->low_bits, list->low_at % 8);
    const __m256i width = _mm256_set1_epi32((int)list->low_bits);
    const __m256i rotation = _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6);
    const uint8_t *from = list->string + list->low_at / 8;
    const uint32_t count = list->count / 8 * 8;
    __m256i earlier = _mm256_set1_epi32(-1);
    __m256i in_order = earlier;
    for (size_t i = 0; i < count; i += 8, from += list->low_bits) {
        const __m256i high = _mm256_cvtepu16_epi32(_mm_loadu_si128((const __m128i *)(buckets + i)));
        const __m256i eight = _mm256_sllv_epi32(high, width) | dab_pick_low(&picker, from);
        dab_store_eight(to, i, eight);
        const __m256i rotated = _mm256_permutevar8x32_epi32(eight, rotation);
        in_order = _mm256_and_si256(
            in_order, _mm256_cmpgt_epi32(eight, _mm256_blend_epi32(rotated, earlier, 1)));
        earlier = rotated;
    }
    *ascends &= _mm256_movemask_epi8(in_order) == -1;
    return count;
}
#else
DAB_HOT void dab_list_buckets(const dab_place_list *list, uint16_t *to) {
    for (uint32_t start = 0, i = 0; i < list->count; start += DAB_MAX_FIELD_BITS) {
        uint64_t field = dab_get_field(list->string, list->unary_at + start, DAB_MAX_FIELD_BITS);
        for (; field && i < list->count; field &= field - 1, i++)
            to[i] = (uint16_t)(start + dab_lowest(field) - i);
    }
}
#endif

/* False unless the places ascend within the length. */
DAB_HOT bool dab_place_list_read(const dab_place_list *shared, dab_place_array to) {
    const dab_place_list list = *shared; /* a local copy stays in registers */
    if (dab_count_in_string(list.string, list.unary_at, list.unary_bits) != list.count)
        return false;
    uint16_t buckets[DAB_MAX_PLACES + DAB_PLACES_SLACK];
    dab_list_buckets(&list, buckets);
    bool ascends = true;
    uint32_t done = 0;
#ifdef __AVX2__
    done = dab_join_in_lanes(&list, buckets, to, &ascends);
#endif
    uint64_t least = done ? dab_place_of(&list, done - 1, buckets[done - 1] + done - 1) + 1 : 0;
    for (; done < list.count; done++) {
        const uint64_t place = dab_place_of(&list, done, buckets[done] + done);
        if (to.is_wide)
            ((uint64_t *)to.places)[done] = to.origin + place;
        else
            ((uint32_t *)to.places)[done] = (uint32_t)(to.origin + place);
        ascends &= place >= least;
        least = place + 1;
    }
    return ascends && least <= list.length;
}

#endif
