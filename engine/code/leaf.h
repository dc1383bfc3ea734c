/* The succinct scheme's leaves. Each is an exact index among the leaves with its level and count:
 * the low bits are its memory, and the rest its spill.
 *
 * A *word* is indexed by the ones in its low half, then by the halves' indexes, down to 16 bits.
 * A longer leaf has a *few* odd bits, whose places p1 < p2 < ... give C(p1, 1) + C(p2, 2) + ... */
#ifndef DAB_CODE_LEAF_H
#define DAB_CODE_LEAF_H

#include "code/spillover.h"

#include <math.h>

static inline uint64_t dab_index_in(dab_counted leaf, uint64_t front) {
    return (uint64_t)leaf.spill << leaf.shape->own_bits | dab_low(front, leaf.shape->own_bits);
}

/* ---- Words ---- */

typedef struct dab_halves {
    uint32_t ones[2];
    uint32_t index[2];
} dab_halves;

/* The ones in a word's low half. The row gives too many if the index shares its quantile with the
 * start of the next case, which is rare. */
static inline uint32_t dab_low_ones_of(uint32_t ones, uint64_t index) {
    const uint32_t quantile = (uint32_t)(index >> dab_quantile_shift(dab_words64[ones]));
    assert(quantile < DAB_QUANTILES);
    uint32_t low = dab_first_low(ones) + DAB_ROW_LINE -
                   (uint32_t)dab_count_above(dab_word_rows[ones], quantile);
    while (__builtin_expect(index < dab_before64[34 * ones + low], 0))
        low--;
    return low;
}

/* A damaged index gives halves with the right ones, whose indexes may be out of range too. */
static inline dab_halves dab_halves_of_64(uint32_t ones, uint64_t index) {
    const uint32_t low = dab_low_ones_of(ones, index);
    index -= dab_before64[34 * ones + low];
    const uint32_t high_words = dab_words32[ones - low];
    return (dab_halves){
        {low, ones - low},
        {(uint32_t)dab_low(index / high_words, 30), (uint32_t)(index % high_words)}};
}

static inline dab_halves dab_halves_of_32(uint32_t ones, uint32_t index) {
    const uint32_t low = dab_search32(dab_before32[ones], index);
    index -= dab_before32[ones][(low - 1) % 16] & (uint32_t)dab_fill(low);
    const uint32_t high_words = dab_words16[ones - low];
    return (dab_halves){{low, ones - low}, {index / high_words, index % high_words}};
}

static inline uint64_t dab_word_of_16(uint32_t ones, uint32_t index) {
    return dab_sorted16[(uint16_t)(dab_first16[ones] + index)];
}

static inline uint64_t dab_word_of_32(uint32_t ones, uint32_t index) {
    const dab_halves halves = dab_halves_of_32(ones, index);
    return dab_word_of_16(halves.ones[0], halves.index[0]) |
           dab_word_of_16(halves.ones[1], halves.index[1]) << 16;
}

static inline uint64_t dab_word_of_halves(dab_halves halves) {
    return dab_word_of_32(halves.ones[0], halves.index[0]) |
           dab_word_of_32(halves.ones[1], halves.index[1]) << 32;
}

static inline uint64_t dab_word_of_64(uint32_t ones, uint64_t index) {
    return dab_word_of_halves(dab_halves_of_64(ones, index));
}

static inline uint64_t dab_index_of_32(uint32_t word, uint32_t ones) {
    const uint32_t low = dab_popcount(word & UINT16_MAX);
    return (dab_before32[ones][(low - 1) % 16] & dab_fill(low)) +
           dab_index16[word & UINT16_MAX] * dab_words16[ones - low] + dab_index16[word >> 16];
}

static inline uint64_t dab_index_of_64(uint64_t word, uint32_t ones) {
    assert(dab_popcount(word) == ones);
    const uint32_t low = dab_popcount(word & UINT32_MAX);
    return dab_before64[34 * ones + low] +
           dab_index_of_32((uint32_t)word, low) * dab_words32[ones - low] +
           dab_index_of_32((uint32_t)(word >> 32), ones - low);
}

/* ---- A few odd bits ---- */

typedef struct dab_few {
    uint32_t count;
    bool odd_bit;
    uint64_t places[DAB_MAX_FEW];
} dab_few;

static inline uint64_t dab_pairs_below(uint64_t place) {
    return place * (place - 1) / 2;
}

/* The greatest place with no more pairs below it than `index`. The loops make it exact however the
 * square root is rounded. */
static inline uint64_t dab_place_of_pair(uint64_t index) {
    uint64_t place = (uint64_t)(int64_t)(sqrt((double)(int64_t)(2 * index) + 0.25) + 0.5);
    while (dab_pairs_below(place) > index)
        place--;
    while (dab_pairs_below(place + 1) <= index)
        place++;
    return place;
}

/* False if the index is out of range. */
static inline bool dab_few_of_index(uint32_t level, uint64_t ones, uint64_t index, dab_few *few) {
    uint64_t above = UINT64_C(1) << level;
    few->count = (uint32_t)dab_minority(above, ones);
    assert(few->count <= DAB_MAX_FEW);
    few->odd_bit = few->count == ones;
    for (uint32_t k = few->count; k > 2; k--) {
        const uint32_t *const choices = dab_choices[k - 3];
        uint32_t place = 0;
        for (uint32_t half = UINT32_C(1) << level >> 1; half; half /= 2)
            place += half & -(uint32_t)(choices[place + half] <= index);
        if (place >= above)
            return false;
        index -= choices[place];
        few->places[k - 1] = above = place;
    }
    if (few->count >= 2) {
        few->places[1] = dab_place_of_pair(index);
        if (few->places[1] >= above)
            return false;
        index -= dab_pairs_below(few->places[1]);
        above = few->places[1];
    }
    few->places[0] = index;
    return index < above;
}

static inline uint64_t dab_index_of_few(const dab_few *few) {
    uint64_t index = few->count ? few->places[0] : 0;
    if (few->count >= 2)
        index += dab_pairs_below(few->places[1]);
    for (uint32_t k = 3; k <= few->count; k++)
        index += dab_choices[k - 3][few->places[k - 1]];
    return index;
}

#endif
