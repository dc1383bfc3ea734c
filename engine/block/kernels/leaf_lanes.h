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

/* A half that is cut in two: where each quarter is in dab_sorted16. */
typedef struct quarters {
    _Alignas(64) uint32_t places[2][MAX_LEAVES_AT_ONCE];
} quarters;

/* As dab_low_ones_of(), but for its loop: the number may be too high. */
DAB_HOT void guess_low_ones(node_table table, size_t count, uint32_t *restrict low_ones) {
    const uint32_t *const ones = field_of(table, ONES);
    _Alignas(64) uint32_t quantiles[MAX_LEAVES_AT_ONCE];
    for (size_t i = 0; i < count; i += WIDTH)
        store_lanes(quantiles + i, LOW_HALF(load_lanes(field_of(table, SPILL) + i)) / 2);
    EACH_LANE (i, count)
        low_ones[i] = (uint32_t)dab_count_above(dab_word_rows[ones[i]], quantiles[i]);
    for (size_t i = 0; i < count; i += WIDTH)
        store_lanes(low_ones + i, excess(load_lanes(ones + i), all_lanes(31)) + DAB_ROW_LINE -
                                      load_lanes(low_ones + i));
}

/* The scalar way, for a set of leaves. */
static bool cut_words_slowly(node_table table, uint64_t set, const uint8_t *string, halves *to) {
    for (; set; set &= set - 1) {
        const size_t i = dab_lowest(set);
        const placed_node leaf = get_node(table, i, string);
        const uint64_t index = dab_index_in(leaf.node, leaf.front);
        if (index >= dab_words64[leaf.node.ones])
            return false;
        const dab_halves cut = dab_halves_of_64((uint32_t)leaf.node.ones, index);
        for (size_t side = 0; side < 2; side++) {
            to->ones[side][i] = cut.ones[side];
            to->index[side][i] = cut.index[side];
        }
    }
    return true;
}

/* As dab_halves_of_64(). False if an index is out of range. */
DAB_HOT bool cut_words(node_table table, uint32_t count, const uint8_t *string,
                       halves *restrict to) {
    _Alignas(64) uint64_t fetched[MAX_LEAVES_AT_ONCE];
    _Alignas(64) uint64_t before[MAX_LEAVES_AT_ONCE];
    _Alignas(64) uint32_t cases[MAX_LEAVES_AT_ONCE];
    _Alignas(64) uint32_t high_halves[MAX_LEAVES_AT_ONCE]; /* how many there could be */
    fetch_fronts(table, count, string, fetched);
    guess_low_ones(table, count, to->ones[0]);
    for (size_t i = 0; i < count; i += WIDTH) {
        const lanes ones = load_lanes(field_of(table, ONES) + i);
        const lanes low = load_lanes(to->ones[0] + i);
        store_lanes(cases + i, 34 * ones + low);
        store_lanes(to->ones[1] + i, excess(ones, low));
    }
    EACH_LANE (i, count) {
        before[i] = dab_before64[cases[i]];
        high_halves[i] = dab_words32[to->ones[1][i]];
    }
    /* A guess that is too high leaves a negative index. So does any index that is out of range. */
    uint64_t missed = 0;
    for (uint32_t i = 0; i < count; i += WIDTH) {
        const node_lanes leaves = load_nodes(table, i);
        const wide_lanes index =
            subtract_wide(indexes_of(&leaves, fetched + i), load_wide(before + i));
        missed |=
            (uint64_t)(lanes_set_in(is_below(index.high, all_lanes(0))) & lanes_in_use(count - i))
            << i;
        store_lanes(to->index[0] + i, index.low);
        store_lanes(to->index[1] + i, index.high);
    }
    for (size_t i = 0; i < count; i += WIDTH) {
        const wide_lanes index = {load_lanes(to->index[0] + i), load_lanes(to->index[1] + i)};
        const divided parts = divide_wide(index, load_lanes(high_halves + i));
        store_lanes(to->index[0] + i, parts.quotient);
        store_lanes(to->index[1] + i, parts.rest);
    }
    return !missed || cut_words_slowly(table, missed, string, to);
}

/* As dab_halves_of_32() starts. */
DAB_HOT uint32_t find_case(const halves *from, size_t side, size_t i) {
    return dab_search32(dab_before32[from->ones[side][i]], from->index[side][i]);
}

/* The rest of that, and on to the places of the two quarters. */
DAB_HOT void cut_halves(const halves *from, size_t side, size_t count, uint32_t *restrict cases,
                        quarters *restrict to) {
    _Alignas(64) uint64_t cuts[MAX_LEAVES_AT_ONCE];
    for (size_t i = 0; i < count; i += WIDTH)
        store_lanes(cases + i, load_lanes(from->ones[side] + i) * 17 + load_lanes(cases + i));
    EACH_LANE (i, count)
        cuts[i] = dab_cuts32[cases[i]];
    for (size_t i = 0; i < count; i += WIDTH) {
        const wide_lanes cut = load_wide(cuts + i);
        const divided parts =
            divide_small(load_lanes(from->index[side] + i) - cut.low, LOW_HALF(cut.high));
        store_lanes(to->places[0] + i, parts.quotient);
        store_lanes(to->places[1] + i, parts.rest + HIGH_HALF(cut.high));
    }
}

/* Storing each quarter is quicker than shifting them together. */
DAB_HOT void store_half(const quarters *cut, size_t side, size_t i, uint64_t *word) {
    for (size_t j = 2 * side; j < 2 * side + 2; j++)
        memcpy((uint8_t *)word + 2 * (__BYTE_ORDER == __LITTLE_ENDIAN ? j : 3 - j),
               &dab_sorted16[cut->places[j % 2][i]], sizeof(uint16_t));
}

/* Decodes the leaf i into words[slots[i]]. False means damage. */
DAB_HOT bool decode_words(node_table leaves, uint32_t count, const uint8_t *string,
                          const uint32_t *slots, uint64_t *words) {
    halves cut;
    quarters low;
    quarters high;
    _Alignas(64) uint32_t cases[MAX_LEAVES_AT_ONCE];
    if (!cut_words(leaves, count, string, &cut))
        return false;
    EACH_LANE (i, count)
        cases[i] = find_case(&cut, 0, i);
    cut_halves(&cut, 0, count, cases, &low);
    /* The quarters come from the second-level cache, and the searches hide the wait for them. */
    EACH_LANE (i, count) {
        store_half(&low, 0, i, words + slots[i]);
        cases[i] = find_case(&cut, 1, i);
    }
    cut_halves(&cut, 1, count, cases, &high);
    EACH_LANE (i, count)
        store_half(&high, 1, i, words + slots[i]);
    return true;
}

/* ---- A few odd bits ----
 *
 * The highest of k odd bits is at the greatest place p with C(p, k) <= index, and what is left of
 * the index gives the others. C(p, k) is a little below (p - (k - 1) / 2)^k / k!, so a kth root
 * gives p or p - 1, and exact arithmetic decides between the two. */

/* The kth root of positive numbers, to about one part in 10,000. */
DAB_HOT float_lanes root_of(float_lanes values, uint32_t k) {
    /* A float's bits are nearly its logarithm plus a constant, so dividing them gives a start. */
    const float one = 1064960000.0F; /* about the bits of 1.0 */
    const float_lanes start =
        (float_lanes)TRUNCATED(TO_FLOATS(values) * (1.0F / (float)k) + (one - one / (float)k));
    const float_lanes square = start * start;
    const float_lanes power = k == 3   ? square * start
                              : k == 4 ? square * square
                                       : square * square * start;
    /* One step of Halley's method. */
    const float more = (float)(k + 1);
    const float fewer = (float)(k - 1);
    return start * (power * fewer + values * more) / (power * more + values * fewer);
}

/* C(p, k) from C(p, k - 1). For k from 3. The division by k leaves no rest, so for an odd k it is a
 * product with k's inverse modulo 2^32. */
DAB_HOT lanes next_binomial(lanes below, lanes p, uint32_t k) {
    const lanes product = below * (p - (k - 1));
    return k == 3 ? product * 0xaaaaaaab : k == 5 ? product * 0xcccccccd : product / k;
}

/* The guess for the highest of k odd bits. Only a pair's index, of up to 56 bits, is wide. */
DAB_HOT lanes guess_place(wide_lanes index, uint32_t k) {
    if (k == 2) {
        double_lanes roots = WIDE_TO_DOUBLES(index) * 2 + 1;
        for (size_t i = 0; i < WIDTH; i++)
            roots[i] = __builtin_sqrt(roots[i]);
        return TRUNCATED(roots);
    }
    const float factorial = k == 3 ? 6.0F : k == 4 ? 24.0F : 120.0F;
    const float_lanes root = root_of(TO_FLOATS(index.low) * factorial + 0.01F, k);
    const lanes guess = TRUNCATED(root + ((float)(k - 1) / 2 - 0.25F));
    return excess(guess, all_lanes(k - 1)) + (k - 1);
}

/* The place as the quotient, and what is left of the index as the rest. C(guess, k) and
 * C(guess, k - 1) add up to C(guess + 1, k), so this is the same test as after a division. */
DAB_HOT divided mend_place(lanes index, lanes guess, uint32_t k) {
    if (k == 1)
        return (divided){index, index};
    lanes below = guess;
    lanes binomial = guess / 2 * ((guess - 1) | 1); /* halved first, as it may wrap */
    for (uint32_t i = 3; i <= k; i++) {
        below = binomial;
        binomial = next_binomial(below, guess, i);
    }
    return mend(guess, index - binomial, below);
}

/* Leaves whose odd bits are being found, from the highest down. */
typedef struct few_leaves {
    _Alignas(64) uint32_t count[MAX_LEAVES_AT_ONCE]; /* of odd bits */
    uint32_t index[2][MAX_LEAVES_AT_ONCE]; /* what is left of it: the low half, the high */
    uint32_t place[MAX_LEAVES_AT_ONCE];    /* the one found last, or at first the length */
    lanes unsound; /* a mask: some leaf in this lane had an index out of range */
} few_leaves;

/* Finds the place of the kth odd bit of each leaf that has one, once all higher ones are found.
 * Bit i of `busy` says whether the vector from the leaf i on has any such leaf. */
DAB_HOT void find_places(few_leaves *restrict few, uint64_t busy, uint32_t k) {
    _Alignas(64) uint32_t guesses[MAX_LEAVES_AT_ONCE];
    for (uint64_t left = busy; left && k > 1; left &= left - 1) {
        const size_t i = dab_lowest(left);
        const wide_lanes index = {load_lanes(few->index[0] + i), load_lanes(few->index[1] + i)};
        store_lanes(guesses + i, guess_place(index, k));
    }
    for (uint64_t left = busy; left; left &= left - 1) {
        const size_t i = dab_lowest(left);
        const lanes has = is_below(all_lanes(k - 1), load_lanes(few->count + i));
        const lanes index = load_lanes(few->index[0] + i);
        const lanes above = load_lanes(few->place + i);
        const divided found = mend_place(index, k > 1 ? load_lanes(guesses + i) : index, k);
        few->unsound |= has & (lanes)(found.quotient >= above);
        store_lanes(few->index[0] + i, choose_lanes(has, found.rest, index));
        store_lanes(few->place + i, choose_lanes(has, found.quotient, above));
    }
}

#endif
