/* A relaxed leaf that codes its bits two at a time, for densities at which neither plain bits nor a
 * list of places come near the entropy. code/relaxed_leaves.h says what its calls must do.
 *
 * A pair takes one bit if it has no odd bit, two if only its first is odd, and else three. Those
 * bits lie in three *rows*, so that a word is read with three deposits and no search:
 *
 *   for each pair, whether it has an odd bit
 *   for each pair that has, whether its second bit is odd
 *   for each pair whose second bit is odd, whether its first is too
 *
 * Its spill is its memory bits. */
#ifndef DAB_CODE_LEAVES_PAIRS_H
#define DAB_CODE_LEAVES_PAIRS_H

#include "code/leaves/plain.h"

enum {
    DAB_PAIRS_ROWS = 3,
    DAB_PAIRS_SPILL_BITS = 13,
    DAB_MAX_PAIRS_WORDS = 2 * DAB_STATIC_BITS / 64
};

#define DAB_FIRSTS_OF_PAIRS UINT64_C(0x5555555555555555)

_Static_assert(DAB_STATIC_BITS < 1 << DAB_PAIRS_SPILL_BITS, "the spill must hold any size");

/* ---- Its size ---- */

static inline uint32_t dab_pairs_in(const dab_node *leaf) {
    return (uint32_t)(leaf->length + 1) / 2;
}

DAB_HOT uint32_t dab_pairs_spill_bits(const dab_node *leaf) {
    (void)leaf;
    return DAB_PAIRS_SPILL_BITS;
}

DAB_HOT bool dab_pairs_complete(dab_node *leaf) {
    leaf->memory_bits = leaf->spill;
    return leaf->length <= 2 * (uint64_t)leaf->spill && leaf->spill <= DAB_STATIC_BITS;
}

/* ---- Encoding ---- */

/* The pairs of a word of odd bits that have a bit in a row, each marked by its first bit. */
DAB_HOT uint64_t dab_pairs_of_row(uint64_t odd, uint32_t row) {
    return (row == 0 ? UINT64_MAX : row == 1 ? odd | odd >> 1 : odd >> 1) & DAB_FIRSTS_OF_PAIRS;
}

/* What the row says of each pair. */
DAB_HOT uint64_t dab_bits_of_row(uint64_t odd, uint32_t row) {
    return row + 1 < DAB_PAIRS_ROWS ? dab_pairs_of_row(odd, row + 1) : odd;
}

/* Sets the size of a leaf from its odd bits. False if that is too large. */
DAB_HOT bool dab_pairs_measure(dab_node *leaf, const uint64_t *odd) {
    uint32_t bits = dab_pairs_in(leaf);
    for (size_t i = 0; 64 * i < leaf->length; i++)
        bits += dab_popcount(dab_pairs_of_row(odd[i], 1) | dab_pairs_of_row(odd[i], 2) << 1);
    leaf->spill = bits;
    return dab_pairs_complete(leaf);
}

DAB_HOT void dab_pairs_write(const dab_node *leaf, const uint64_t *odd, uint8_t *string) {
    const uint32_t pairs = dab_pairs_in(leaf);
    dab_field_writer writer = dab_field_writer_at(string, 0);
#pragma GCC unroll 3
    for (uint32_t row = 0; row < DAB_PAIRS_ROWS; row++) {
        for (uint32_t i = 0; 32 * i < pairs; i++) {
            const uint64_t listed = dab_pairs_of_row(odd[i], row);
            dab_write_field(&writer, dab_extract(dab_bits_of_row(odd[i], row), listed),
                            row ? dab_popcount(listed) : dab_min32(pairs - 32 * i, 32));
        }
    }
}

DAB_HOT void dab_odd_bits_of(const dab_node *leaf, const dab_bits *bits, const dab_stretch *stretch,
                             uint64_t odd[DAB_MAX_PAIRS_WORDS]) {
    const uint64_t usual = dab_fill(!dab_odd_bit(leaf));
    size_t listed = stretch->first;
    for (size_t i = 0; 64 * i < stretch->length; i++)
        odd[i] = dab_first(dab_next_word(bits, stretch->begin / 64 + i, &listed) ^ usual,
                           stretch->length - 64 * i);
}

DAB_HOT bool dab_pairs_bid(const dab_bits *bits, const dab_sums *sums, const dab_stretch *stretch,
                           uint32_t to_beat, dab_node *leaf) {
    (void)sums;
    *leaf = (dab_node){stretch->length, stretch->ones, .scheme = DAB_PAIRS};
    /* Each odd bit costs a bit at least, which spares most stretches a look at their words. */
    const uint64_t least = leaf->length / 2 + dab_minority(leaf->length, leaf->label);
    if (least > DAB_STATIC_BITS || least + DAB_PAIRS_SPILL_BITS >= to_beat)
        return false;
    uint64_t odd[DAB_MAX_PAIRS_WORDS];
    dab_odd_bits_of(leaf, bits, stretch, odd);
    return dab_pairs_measure(leaf, odd) && leaf->memory_bits + DAB_PAIRS_SPILL_BITS < to_beat;
}

static inline void dab_pairs_encode(const dab_node *leaf, const dab_bits *bits,
                                    const dab_stretch *stretch, uint8_t *string) {
    uint64_t odd[DAB_MAX_PAIRS_WORDS];
    dab_odd_bits_of(leaf, bits, stretch, odd);
    dab_pairs_write(leaf, odd, string);
}

/* ---- Reading ---- */

/* Where each row has the next bit for the pairs from one on. */
typedef struct dab_pair_cursor {
    const uint8_t *string;
    uint32_t at[DAB_PAIRS_ROWS];
} dab_pair_cursor;

/* Stands at the first pair. False unless the rows fill the leaf; no cursor can then leave it. */
DAB_HOT bool dab_pairs_start(const dab_node *leaf, const uint8_t *string, uint32_t at,
                             dab_pair_cursor *cursor) {
    const uint32_t pairs = dab_pairs_in(leaf);
    const uint32_t busy = dab_count_in_string(string, at, pairs);
    *cursor = (dab_pair_cursor){string, {at, at + pairs, at + pairs + busy}};
    return pairs + busy <= leaf->memory_bits &&
           pairs + busy + dab_count_in_string(string, at + pairs, busy) == leaf->memory_bits;
}

/* Passes so many pairs, and returns their odd bits. */
DAB_HOT uint32_t dab_pairs_skip(dab_pair_cursor *cursor, uint32_t pairs) {
    const uint32_t busy = dab_count_in_string(cursor->string, cursor->at[0], pairs);
    const uint32_t seconds = dab_count_in_string(cursor->string, cursor->at[1], busy);
    const uint32_t both = dab_count_in_string(cursor->string, cursor->at[2], seconds);
    cursor->at[0] += pairs;
    cursor->at[1] += busy;
    cursor->at[2] += seconds;
    return busy + both;
}

/* As a deposit on the first bits of all pairs, for processors that would take a step for each. */
DAB_HOT uint64_t dab_spread_over_pairs(uint32_t bits) {
    static const uint64_t masks[] = {0x0000ffff0000ffff, 0x00ff00ff00ff00ff, 0x0f0f0f0f0f0f0f0f,
                                     0x3333333333333333, DAB_FIRSTS_OF_PAIRS};
    uint64_t spread = bits;
    for (uint32_t i = 0; i < 5; i++)
        spread = (spread | spread << (16 >> i)) & masks[i];
    return spread;
}

/* Gives the next bit of a row to each of the marked pairs. */
DAB_HOT uint64_t dab_pairs_deal(dab_pair_cursor *cursor, uint32_t row, uint64_t marked) {
    const uint64_t field = dab_load64(cursor->string + cursor->at[row] / 8) >> cursor->at[row] % 8;
    cursor->at[row] += dab_popcount(marked);
#ifndef __BMI2__
    if (!row)
        return dab_spread_over_pairs((uint32_t)field) & marked;
#endif
    return dab_deposit(field, marked);
}

/* Passes the pairs of a word, or of the `left` bits that end the leaf, and gives its odd bits. */
DAB_HOT uint64_t dab_pairs_next(dab_pair_cursor *cursor, uint32_t left) {
    const uint64_t busy = dab_pairs_deal(cursor, 0, dab_first(DAB_FIRSTS_OF_PAIRS, left));
    const uint64_t seconds = dab_pairs_deal(cursor, 1, busy);
    return (busy ^ seconds) | dab_pairs_deal(cursor, 2, seconds) | seconds << 1;
}

/* Writes all words, XORed with `invert`. False unless they agree with the leaf. */
DAB_HOT bool dab_pairs_read(const dab_node *leaf, const uint8_t *string, uint32_t at,
                            uint64_t invert, uint64_t *words) {
    dab_pair_cursor cursor;
    if (!dab_pairs_start(leaf, string, at, &cursor))
        return false;
    const uint32_t whole = (uint32_t)(leaf->length - 1) / 64;
    const uint32_t left = (uint32_t)leaf->length - 64 * whole;
    const uint32_t busy = cursor.at[2] - cursor.at[1];
    const uint32_t both =
        dab_count_in_string(string, cursor.at[2], at + leaf->memory_bits - cursor.at[2]);
    for (size_t i = 0; i < whole; i++)
        words[i] = dab_pairs_next(&cursor, 64) ^ invert;
    const uint64_t last = dab_pairs_next(&cursor, left);
    words[whole] = last ^ invert;
    return last == dab_first(last, left) && busy + both == dab_minority(leaf->length, leaf->label);
}

static inline bool dab_pairs_window(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                    uint64_t position, dab_window *window) {
    dab_pair_cursor cursor;
    if (!dab_pairs_start(leaf, string, at, &cursor))
        return false;
    const uint32_t start = (uint32_t)position / 64 * 64;
    const uint32_t count = dab_min32((uint32_t)leaf->length - start, 64);
    const uint32_t before = dab_pairs_skip(&cursor, start / 2);
    const bool odd_bit = dab_odd_bit(leaf);
    *window =
        (dab_window){start, odd_bit ? before : start - before,
                     dab_first(dab_pairs_next(&cursor, count) ^ dab_fill(!odd_bit), count), count};
    return dab_window_fits(leaf, window);
}

static inline bool dab_pairs_select(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                    bool bit, uint64_t *k) {
    enum { MARGIN_BITS = 512 };
    const uint32_t length = (uint32_t)leaf->length;
    const uint32_t all = (uint32_t)(bit ? leaf->label : length - leaf->label);
    const uint64_t invert = dab_fill(bit != dab_odd_bit(leaf));
    dab_pair_cursor first;
    if (*k >= all || !dab_pairs_start(leaf, string, at, &first))
        return false;
    /* It skips to a little before where even bits would have the answer, unless that is too far. */
    dab_pair_cursor cursor = first;
    uint32_t start = dab_less32((uint32_t)*k * length / all, MARGIN_BITS) / 64 * 64;
    const uint32_t odd = dab_pairs_skip(&cursor, start / 2);
    uint32_t passed = invert ? start - odd : odd;
    if (passed > *k) {
        cursor = first;
        start = passed = 0;
    }
    for (; start < length; start += 64) {
        const uint64_t word = dab_pairs_next(&cursor, length - start) ^ invert;
        if (*k - passed < dab_popcount(word)) {
            *k = start + dab_select_in_word(word, (uint32_t)*k - passed);
            return *k < length;
        }
        passed += dab_popcount(word);
    }
    return false;
}

static inline dab_status dab_pairs_decode(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                          uint64_t start, dab_strips *strips) {
    uint64_t *const words = dab_strips_add_words(strips, start, leaf->length, leaf->label);
    if (!words)
        return DAB_FAIL_MEMORY();
    if (!dab_pairs_read(leaf, string, at, dab_fill(!dab_odd_bit(leaf)), words))
        return DAB_FAIL(DAB_DAMAGED, "a leaf of pairs has no valid code");
    return DAB_OK;
}

/* ---- Changing ---- */

/* A set changes the code of one pair, and so a bit of each row at most. */
DAB_HOT bool dab_pairs_set(const dab_node *leaf, const uint8_t *string, uint32_t at,
                           const dab_tweak *tweak, dab_node *changed, dab_stack *stack) {
    dab_pair_cursor before;
    if (!dab_pairs_start(leaf, string, at, &before))
        return false;
    dab_pairs_skip(&before, (uint32_t)tweak->position / 2);
    dab_pair_cursor after = before;
    const uint64_t old = dab_pairs_next(&after, 2);
    const bool old_bit = (old >> tweak->position % 2 & 1) == dab_odd_bit(leaf);
    *changed = dab_tweaked(leaf, tweak, old_bit);
    const uint64_t pair = old ^ (uint64_t)(changed->label != leaf->label) << tweak->position % 2;
    changed->spill = leaf->spill + (pair != 0) + (pair > 1) - (old != 0) - (old > 1);
    if (!dab_pairs_complete(changed))
        return false;
    uint32_t end = at + leaf->memory_bits;
    for (uint32_t row = DAB_PAIRS_ROWS; row--;) {
        const uint32_t has_bit = dab_pairs_of_row(pair, row) & 1;
        dab_stack_push_long(stack, string, after.at[row], end - after.at[row]);
        dab_stack_push(stack, dab_bits_of_row(pair, row) & has_bit, has_bit);
        end = before.at[row];
    }
    dab_stack_push_long(stack, string, at, end - at);
    return true;
}

/* An insert or a delete pairs all later bits anew. */
DAB_HOT bool dab_pairs_shift(const dab_node *leaf, const uint8_t *string, uint32_t at,
                             const dab_tweak *tweak, dab_node *changed, dab_stack *stack) {
    uint64_t odd[DAB_MAX_PAIRS_WORDS + 2];
    if (!dab_pairs_read(leaf, string, at, 0, odd))
        return false;
    const size_t count = (leaf->length + 63) / 64;
    const size_t first = tweak->position / 64;
    const uint32_t place = tweak->position % 64;
    odd[count] = odd[count + 1] = 0;
    const uint64_t kept = dab_low(odd[first], place);
    const bool old_bit = (odd[first] >> place & 1) == dab_odd_bit(leaf);
    *changed = dab_tweaked(leaf, tweak, old_bit);
    if (tweak->adds) {
        for (size_t i = count; i > first; i--)
            odd[i] = odd[i] << 1 | odd[i - 1] >> 63;
        const uint64_t added = dab_tweak_adds_one(tweak, old_bit) == dab_odd_bit(leaf);
        odd[first] = kept | added << place | (odd[first] ^ kept) << 1;
    } else {
        for (size_t i = first; i < count; i++)
            odd[i] = odd[i] >> 1 | odd[i + 1] << 63;
        odd[first] = kept | odd[first] >> place << place;
    }
    if (!dab_pairs_measure(changed, odd))
        return false;
    uint8_t fresh[DAB_STACK_LEAD_BYTES + DAB_STATIC_BITS / 8 + DAB_BITSTRING_SLACK] = {0};
    dab_pairs_write(changed, odd, fresh + DAB_STACK_LEAD_BYTES);
    dab_stack_push_long(stack, fresh, 8 * DAB_STACK_LEAD_BYTES, changed->memory_bits);
    return true;
}

static inline bool dab_pairs_tweak(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                   const dab_tweak *tweak, dab_node *changed, dab_stack *stack) {
    return (tweak->adds == tweak->removes
                ? dab_pairs_set(leaf, string, at, tweak, changed, stack)
                : dab_pairs_shift(leaf, string, at, tweak, changed, stack)) &&
           dab_odd_bit(changed) == dab_odd_bit(leaf);
}

#endif
