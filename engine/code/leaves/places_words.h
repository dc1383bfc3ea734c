/* Turning a dense list of places into plain words, in vector lanes and with no step for a place.
 *
 * A bucket of up to 16 positions is one lane of the result, and each of its places is one bit of
 * that lane. With the XOR of those bits over the first i places at hand for every i, a bucket is
 * the XOR of two such *sums*: at its end, and at the end of the bucket before. Each byte of the
 * unary part picks the sums for the buckets that end in it, with one shuffle. */
#ifndef DAB_CODE_LEAVES_PLACES_WORDS_H
#define DAB_CODE_LEAVES_PLACES_WORDS_H

#include "code/leaves/places_read.h"

#ifdef __AVX2__

enum {
    DAB_FEWEST_BUCKET_LEVEL = 2,
    DAB_MOST_BUCKET_LEVEL = 4,
    /* The wider lanes have 2 bytes, and their list spends 3.5 bits or more on each bucket. */
    DAB_BUCKET_LANES_BYTES = DAB_STATIC_BITS * 4 / 7 + 256
};

DAB_HOT bool dab_has_lanes_for_buckets(const dab_place_list *list) {
    return list->low_bits >= DAB_FEWEST_BUCKET_LEVEL && list->low_bits <= DAB_MOST_BUCKET_LEVEL;
}

/* In these functions a lane has `bytes` bytes, 1 or 2. This one gives each of the next places a
 * lane with its bit. */
DAB_HOT __m256i dab_bits_of_places(const dab_low_picker *picker, const uint8_t *from, size_t width,
                                   size_t bytes) {
    __m256i eights[4];
    for (size_t i = 0; i < 4 / bytes; i++)
        eights[i] = _mm256_sllv_epi32(_mm256_set1_epi32(1), dab_pick_low(picker, from + i * width));
    const __m256i sixteen = _mm256_packus_epi32(eights[0], eights[1]);
    if (bytes == 2)
        return _mm256_permute4x64_epi64(sixteen, 0xd8);
    return _mm256_permutevar8x32_epi32(
        _mm256_packus_epi16(sixteen, _mm256_packus_epi32(eights[2], eights[3])),
        _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
}

/* Writes the sum of the places up to and with each one. */
DAB_HOT void dab_sum_places(const dab_place_list *list, size_t bytes, uint8_t *sums) {
    const dab_low_picker picker = dab_low_picker_for(list->low_bits, list->low_at % 8);
    const __m256i last_lane = _mm256_set1_epi16(bytes == 1 ? 0x0f0f : 0x0f0e);
    const uint8_t *from = list->string + list->low_at / 8;
    __m256i before = _mm256_setzero_si256();
    for (size_t at = 0; at < list->count * bytes; at += 32, from += 4 / bytes * list->low_bits) {
        __m256i sum = dab_bits_of_places(&picker, from, list->low_bits, bytes);
        if (bytes == 1)
            sum ^= _mm256_slli_si256(sum, 1);
        sum ^= _mm256_slli_si256(sum, 2);
        sum ^= _mm256_slli_si256(sum, 4);
        sum ^= _mm256_slli_si256(sum, 8);
        const __m256i halves = _mm256_shuffle_epi8(sum, last_lane);
        const __m256i swapped = _mm256_permute2x128_si256(halves, halves, 1);
        sum ^= _mm256_blend_epi32(_mm256_setzero_si256(), swapped, 0xf0);
        _mm256_storeu_si256((__m256i *)(sums + at), sum ^ before);
        before ^= halves ^ swapped;
    }
}

/* Copies a lane of `sums` for each zero of a byte: the one that the ones below it count up to. */
DAB_HOT void dab_pick_sums(const uint8_t *sums, size_t byte, size_t bytes, uint8_t *to) {
    if (bytes == 1)
        _mm_storeu_si64(
            to, _mm_shuffle_epi8(_mm_loadu_si64(sums), _mm_loadu_si64(dab_ones_of_byte[byte])));
    else
        _mm_storeu_si128((__m128i *)to,
                         _mm_shuffle_epi8(_mm_loadu_si128((const __m128i *)sums),
                                          *(const __m128i *)dab_wide_ones_of_byte[byte]));
}

/* Writes the sum at the end of each bucket, given the sum before each place. The bits that share
 * the first byte count as empty buckets, whose lanes lie before `ends`. */
DAB_HOT void dab_sum_buckets(const dab_place_list *list, const uint8_t *sums, size_t bytes,
                             uint8_t *ends) {
    enum { STEP = 8 };
    const uint32_t shared = list->unary_at % 8;
    const uint8_t *from = list->string + list->unary_at / 8;
    const uint8_t *const stop = from + (shared + list->unary_bits + 7) / 8;
    ptrdiff_t ones = 0;
    ptrdiff_t ended = -(ptrdiff_t)shared;
    for (size_t byte = (size_t)*from >> shared << shared; from < stop; ended += 8 * STEP) {
#pragma GCC unroll 8
        for (size_t i = 0; i < STEP; i++, byte = *++from) {
            dab_pick_sums(sums + ones * (ptrdiff_t)bytes, byte, bytes,
                          ends + ended * (ptrdiff_t)bytes + 8 * i * bytes);
            ones += __builtin_popcountll(byte);
            ended -= __builtin_popcountll(byte);
        }
    }
}

DAB_HOT void dab_paint_buckets(const dab_place_list *list, size_t bytes, uint64_t invert,
                               uint64_t *restrict words) {
    enum { LEAD = 32 }; /* zeros, for the sums before the first place and the first bucket */
    _Alignas(32) uint8_t sums[LEAD + DAB_BUCKET_LANES_BYTES];
    _Alignas(32) uint8_t ends[LEAD + DAB_BUCKET_LANES_BYTES];
    memset(sums, 0, LEAD);
    memset(ends, 0, LEAD);
    dab_sum_places(list, bytes, sums + LEAD);
    dab_sum_buckets(list, sums + LEAD - bytes, bytes, ends + LEAD);
    const size_t count = (list->length + 63) / 64;
    const uint8_t *const end = ends + LEAD;
    if (bytes > 1 || list->low_bits == 3) {
        for (size_t i = 0; i < count; i++)
            words[i] = dab_load64(end + 8 * i) ^ dab_load64(end + 8 * i - bytes) ^ invert;
        return;
    }
    for (size_t i = 0; i < 2 * count; i++) {
        const uint64_t eight = dab_load64(end + 8 * i) ^ dab_load64(end + 8 * i - 1) ^ invert;
        dab_store32((uint8_t *)words + 4 * i, (uint32_t)dab_extract(eight, 0x0f0f0f0f0f0f0f0f));
    }
}

/* Writes the words of a list that has lanes for its buckets, XORed with `invert`. After damage they
 * may be any bits, so the caller must count them. */
DAB_HOT bool dab_place_list_paint(const dab_place_list *shared, uint64_t invert, uint64_t *words) {
    const dab_place_list list = *shared; /* a local copy stays in registers */
    if (dab_count_in_string(list.string, list.unary_at, list.unary_bits) != list.count)
        return false;
    if (list.low_bits <= 3)
        dab_paint_buckets(&list, 1, invert, words);
    else
        dab_paint_buckets(&list, 2, invert, words);
    return true;
}

#endif
#endif
