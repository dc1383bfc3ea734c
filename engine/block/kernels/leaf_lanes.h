/* The succinct leaves in vector lanes: what code/leaf.h decodes, for many leaves at once. As in
 * lanes.h, stages that look things up one by one take turns with stages that compute in lanes. */
#ifndef DAB_BLOCK_KERNELS_LEAF_LANES_H
#define DAB_BLOCK_KERNELS_LEAF_LANES_H

#include "block/kernels/lanes.h"
#include "code/leaf.h"

enum { MAX_LEAVES_AT_ONCE = 64 };

DAB_HOT void fetch_fronts(node_table leaves, size_t count, const uint8_t *string,
                          uint64_t *restrict fetched) {
    assert(count <= MAX_LEAVES_AT_ONCE);
    EACH_LANE (i, count)
        fetched[i] = fetch_front(leaves, i, string);
}

/* As dab_index_in(). A shift must be below 32, so the index is first put together as its low 31
 * bits and the others. */
DAB_HOT wide_lanes indexes_of(const node_lanes *leaves, const uint64_t *fetched) {
    const wide_lanes front = fronts_of(leaves, fetched);
    const lanes spill = LOW_HALF(leaves->of[SPILL]);
    const lanes own_bits = OWN_BITS_IN(leaves->of[CODING]);
    const lanes lower_bits = least(own_bits, all_lanes(31));
    const lanes upper_bits = (own_bits - lower_bits) & 31;
    const lanes lower = (spill << lower_bits | low_bits(front.low, lower_bits)) & INT32_MAX;
    const lanes upper = spill << upper_bits >> (31 - lower_bits) |
                        low_bits(front.high << 1 | front.low >> 31, upper_bits);
    return (wide_lanes){lower | upper << 31, upper >> 1};
}

/* ---- Words ---- */

/* Words that are cut in two. Pairs are for the low half and the high. */
typedef struct halves {
    _Alignas(64) uint32_t ones[2][MAX_LEAVES_AT_ONCE];
    uint32_t index[2][MAX_LEAVES_AT_ONCE];
} halves;

/* And in four: where each quarter is in dab_sorted16. */
typedef struct quarters {
    _Alignas(64) uint32_t places[4][MAX_LEAVES_AT_ONCE];
} quarters;

/* As dab_halves_of_64(). False if an index is out of range. */
DAB_HOT bool cut_words(node_table table, size_t count, const uint8_t *string, halves *restrict to) {
    _Alignas(64) uint64_t indexes[MAX_LEAVES_AT_ONCE];
    _Alignas(64) uint32_t high_halves[MAX_LEAVES_AT_ONCE]; /* how many there could be */
    fetch_fronts(table, count, string, indexes);
    for (size_t i = 0; i < count; i += WIDTH) {
        const node_lanes leaves = load_nodes(table, i);
        store_wide(indexes + i, indexes_of(&leaves, indexes + i));
    }
    const uint32_t *const ones = field_of(table, ONES);
    for (size_t i = 0; i < count; i++) {
        if (indexes[i] >= dab_words64[ones[i]])
            return false;
        to->ones[0][i] = dab_low_ones_of_64(ones[i], &indexes[i]);
    }
    for (size_t i = 0; i < count; i += WIDTH)
        store_lanes(to->ones[1] + i, load_lanes(ones + i) - load_lanes(to->ones[0] + i));
    EACH_LANE (i, count)
        high_halves[i] = dab_words32[to->ones[1][i]];
    for (size_t i = 0; i < count; i += WIDTH) {
        const divided parts = divide_wide(load_wide(indexes + i), load_lanes(high_halves + i));
        store_lanes(to->index[0] + i, parts.quotient);
        store_lanes(to->index[1] + i, parts.rest);
    }
    return true;
}

/* As dab_halves_of_32(), and on to the places of the two quarters. */
DAB_HOT void cut_halves(const halves *from, size_t side, size_t count, quarters *restrict to) {
    _Alignas(64) uint64_t cuts[MAX_LEAVES_AT_ONCE];
    EACH_LANE (i, count) {
        const size_t ones = from->ones[side][i];
        cuts[i] = dab_cuts32[ones][dab_search32(dab_before32[ones], from->index[side][i])];
    }
    for (size_t i = 0; i < count; i += WIDTH) {
        const wide_lanes cut = load_wide(cuts + i);
        const divided parts =
            divide_narrow(load_lanes(from->index[side] + i) - cut.low, LOW_HALF(cut.high));
        store_lanes(to->places[2 * side] + i, parts.quotient);
        store_lanes(to->places[2 * side + 1] + i, parts.rest + HIGH_HALF(cut.high));
    }
}

/* False means damage. */
DAB_HOT bool cut_into_quarters(node_table leaves, size_t count, const uint8_t *string,
                               quarters *to) {
    halves cut;
    if (!cut_words(leaves, count, string, &cut))
        return false;
    for (size_t side = 0; side < 2; side++)
        cut_halves(&cut, side, count, to);
    return true;
}

DAB_HOT uint64_t word_of_quarters(const quarters *cut, size_t i) {
    uint64_t word = 0;
    for (size_t j = 0; j < 4; j++)
        word |= (uint64_t)dab_sorted16[cut->places[j][i]] << 16 * j;
    return word;
}

/* ---- A few odd bits ----
 *
 * The highest of k odd bits is at the greatest place p with C(p, k) <= index, and what is left of
 * the index gives the others. C(p, k) is a little below (p - (k - 1) / 2)^k / k!, so a kth root
 * gives p or p - 1, and exact arithmetic decides between the two. */

/* The kth root of positive numbers, to about one part in 100,000. */
DAB_HOT float_lanes root_of(float_lanes values, uint32_t k) {
    /* A float's bits are nearly its logarithm plus a constant, so dividing them gives a start. */
    const float one = 0x3f7a0000;
    float_lanes root = (float_lanes)TRUNCATED((TO_FLOATS(values) - one) * (1.0F / (float)k) + one);
    for (int round = 0; round < 2; round++) { /* of Newton's method */
        float_lanes power = root;
        for (uint32_t i = 2; i < k; i++)
            power *= root;
        root = (root * (float)(k - 1) + values / power) * (1.0F / (float)k);
    }
    return root;
}

/* C(p, k) from C(p, k - 1). The division by k leaves no rest, so for an odd k it is a product with
 * k's inverse modulo 2^32. */
DAB_HOT lanes next_binomial(lanes below, lanes p, uint32_t k) {
    const lanes product = below * (p - (k - 1));
    return k == 3 ? product * 0xaaaaaaab : k == 5 ? product * 0xcccccccd : product / k;
}

/* Given a guess that may be one too small, and C(guess, k) and C(guess, k - 1), which add up to
 * C(guess + 1, k): the place as the quotient, and what is left of the index as the rest. */
DAB_HOT divided mend_place(lanes index, lanes guess, lanes binomial, lanes below) {
    return mend(guess, index - binomial, below);
}

/* For k from 3, whose indexes are below 2^30. */
DAB_HOT divided highest_of_few(lanes index, uint32_t k) {
    const float factorial = k == 3 ? 6 : k == 4 ? 24 : 120;
    const float_lanes root = root_of((TO_FLOATS(index) + 0.01F) * factorial, k);
    const lanes guess = TRUNCATED(root + ((float)(k - 1) / 2 - 0.25F));
    const lanes p = excess(guess, all_lanes(k - 1)) + (k - 1);
    lanes below = p;
    for (uint32_t i = 2; i < k; i++)
        below = next_binomial(below, p, i);
    return mend_place(index, p, next_binomial(below, p, k), below);
}

/* For k = 2, whose index has up to 56 bits. */
DAB_HOT divided higher_of_pair(wide_lanes index) {
    double_lanes roots = WIDE_TO_DOUBLES(index) * 2 + 1;
    for (size_t i = 0; i < WIDTH; i++)
        roots[i] = __builtin_sqrt(roots[i]);
    const lanes p = TRUNCATED(roots);
    /* C(p, 2) modulo 2^32: the even factor is halved first. */
    return mend_place(index.low, p, p / 2 * ((p - 1) | 1), p);
}

/* A vector of leaves, whose odd bits are found from the highest down. */
typedef struct few_lanes {
    lanes count;      /* of odd bits */
    wide_lanes index; /* what is left of it; only a pair's has a high half */
    lanes above;      /* the place found last, or at first the length */
    lanes unsound;    /* a mask of the leaves whose index is out of range */
} few_lanes;

/* The place of the kth odd bit, in the lanes of the mask `has`, once all higher ones are found. */
DAB_HOT lanes take_place(few_lanes *few, uint32_t k, lanes has) {
    const divided found = k == 1   ? (divided){few->index.low, few->index.low}
                          : k == 2 ? higher_of_pair(few->index)
                                   : highest_of_few(few->index.low, k);
    few->unsound |= has & (lanes)(found.quotient >= few->above);
    few->index.low = choose_lanes(has, found.rest, few->index.low);
    few->above = choose_lanes(has, found.quotient, few->above);
    return found.quotient;
}

#endif
