/* The succinct leaves in vector lanes: what code/leaf.h decodes, for many leaves at once. As in
 * lanes.h, stages that look things up one by one take turns with stages that compute in lanes. */
#ifndef DAB_BLOCK_KERNELS_LEAF_LANES_H
#define DAB_BLOCK_KERNELS_LEAF_LANES_H

#include "block/kernels/lanes.h"
#include "code/leaf.h"

enum { MAX_LEAVES_AT_ONCE = 64 };

DAB_HOT uint64_t index_of_node(node_table leaves, size_t i, const uint8_t *string) {
    const uint32_t own_bits = OWN_BITS_IN(field_of(leaves, CODING)[i]);
    return (uint64_t)LOW_HALF(field_of(leaves, SPILL)[i]) << own_bits |
           dab_low(front_of_node(leaves, i, string), own_bits);
}

/* ---- Words ---- */

/* Words or halves of words, on their way to being cut in two. */
typedef struct cuts {
    _Alignas(64) uint32_t ones[2][MAX_LEAVES_AT_ONCE]; /* of the low part and the high */
    /* At first the index among those with the same ones in each part, and the number of high parts.
     * Dividing leaves the index of the low part and that of the high. */
    uint32_t index[2][MAX_LEAVES_AT_ONCE];
} cuts;

/* As dab_halves_of_64(). False if an index is out of range. */
DAB_HOT bool cut_words(node_table leaves, size_t count, const uint8_t *string, cuts *restrict to) {
    _Alignas(64) uint32_t top[MAX_LEAVES_AT_ONCE];
    for (size_t i = 0; i < count; i++) {
        const uint32_t ones = field_of(leaves, ONES)[i];
        uint64_t index = index_of_node(leaves, i, string);
        if (index >= dab_words64[ones])
            return false;
        const uint32_t low = dab_low_ones_of_64(ones, &index);
        to->ones[0][i] = low;
        to->ones[1][i] = ones - low;
        to->index[0][i] = (uint32_t)index;
        to->index[1][i] = dab_words32[ones - low];
        top[i] = (uint32_t)(index >> 31);
    }
    for (size_t i = 0; i < count; i += WIDTH) {
        const divided parts = divide_wide(load_lanes(to->index[0] + i), load_lanes(top + i),
                                          load_lanes(to->index[1] + i));
        store_lanes(to->index[0] + i, parts.quotient);
        store_lanes(to->index[1] + i, parts.rest);
    }
    return true;
}

/* As dab_halves_of_32(). */
DAB_HOT void cut_halves(const uint32_t *ones, const uint32_t *indexes, size_t count,
                        cuts *restrict to) {
    for (size_t i = 0; i < count; i++) {
        uint32_t index = indexes[i];
        const uint32_t low = dab_low_ones_of_32(ones[i], &index);
        to->ones[0][i] = low;
        to->ones[1][i] = ones[i] - low;
        to->index[0][i] = index;
        to->index[1][i] = dab_words16[ones[i] - low];
    }
    for (size_t i = 0; i < count; i += WIDTH) {
        const divided parts =
            divide_narrow(load_lanes(to->index[0] + i), load_lanes(to->index[1] + i));
        store_lanes(to->index[0] + i, parts.quotient);
        store_lanes(to->index[1] + i, parts.rest);
    }
}

/* Cuts word leaves into quarters, which word_of_quarters() looks up. False means damage. */
DAB_HOT bool cut_into_quarters(node_table leaves, size_t count, const uint8_t *string,
                               cuts quarters[2]) {
    assert(count <= MAX_LEAVES_AT_ONCE);
    cuts halves;
    if (!cut_words(leaves, count, string, &halves))
        return false;
    for (size_t side = 0; side < 2; side++)
        cut_halves(halves.ones[side], halves.index[side], count, &quarters[side]);
    return true;
}

DAB_HOT uint64_t word_of_quarters(const cuts quarters[2], size_t i) {
    uint64_t word = 0;
    for (size_t j = 0; j < 4; j++)
        word |= dab_word_of_16(quarters[j / 2].ones[j % 2][i], quarters[j / 2].index[j % 2][i])
                << 16 * j;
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

/* For k = 2, whose index is a wide number of up to 56 bits. */
DAB_HOT divided higher_of_pair(lanes low, lanes high) {
    double_lanes roots = WIDE_TO_DOUBLES(low, high) * 2 + 1;
    for (size_t i = 0; i < WIDTH; i++)
        roots[i] = __builtin_sqrt(roots[i]);
    const lanes p = TRUNCATED(roots);
    /* C(p, 2) modulo 2^32: the even factor is halved first. */
    return mend_place(low, p, p / 2 * ((p - 1) | 1), p);
}

/* A vector of leaves, whose odd bits are found from the highest down. */
typedef struct few_lanes {
    lanes count; /* of odd bits */
    lanes index; /* what is left of it, as a wide number */
    lanes top;
    lanes above;   /* the place found last, or at first the length */
    lanes unsound; /* a mask of the leaves whose index is out of range */
} few_lanes;

/* The place of the kth odd bit, in the lanes of the mask `has`, once all higher ones are found. */
DAB_HOT lanes take_place(few_lanes *few, uint32_t k, lanes has) {
    const divided found = k == 1   ? (divided){few->index, few->index}
                          : k == 2 ? higher_of_pair(few->index, few->top)
                                   : highest_of_few(few->index, k);
    few->unsound |= has & (lanes)(found.quotient >= few->above);
    few->index = choose_lanes(has, found.rest, few->index);
    few->above = choose_lanes(has, found.quotient, few->above);
    return found.quotient;
}

#endif
