/* A relaxed leaf whose memory is its bits as they are. It has no spill. code/relaxed_leaves.h says
 * what its calls must do. */
#ifndef DAB_CODE_LEAVES_PLAIN_H
#define DAB_CODE_LEAVES_PLAIN_H

#include "code/leaves/count.h"
#include "code/stretch.h"
#include "code/strips.h"
#include "code/tables.h"
#include "code/tweak.h"

/* The *odd* bits of a leaf are its ones, or its zeros if those are fewer. */
static inline bool dab_odd_bit(const dab_node *leaf) {
    return leaf->label <= leaf->length / 2;
}

/* ---- Its size ---- */

DAB_HOT uint32_t dab_plain_spill_bits(const dab_node *leaf) {
    (void)leaf;
    return 0;
}

DAB_HOT bool dab_plain_complete(dab_node *leaf) {
    leaf->memory_bits = (uint32_t)leaf->length;
    return leaf->length <= DAB_STATIC_BITS && !leaf->spill;
}

/* ---- Encoding ---- */

DAB_HOT bool dab_plain_bid(const dab_bits *bits, const dab_sums *sums, const dab_stretch *stretch,
                           uint32_t to_beat, dab_node *leaf) {
    (void)bits;
    (void)sums;
    *leaf = (dab_node){stretch->length, stretch->ones, .scheme = DAB_PLAIN};
    return dab_plain_complete(leaf) && leaf->memory_bits < to_beat;
}

static inline void dab_plain_encode(const dab_node *leaf, const dab_bits *bits,
                                    const dab_stretch *stretch, uint8_t *string) {
    size_t listed = stretch->first;
    for (uint32_t done = 0; done < leaf->memory_bits; done += 64) {
        const uint64_t word = dab_next_word(bits, (stretch->begin + done) / 64, &listed);
        dab_store64(string + done / 8, dab_first(word, leaf->memory_bits - done));
    }
}

/* ---- Reading ---- */

/* Whether a leaf has as many ones and zeros as lie up to the end of a window. */
DAB_HOT bool dab_window_fits(const dab_node *leaf, const dab_window *window) {
    const uint64_t ones = window->ones_before + dab_popcount(window->word);
    return window->ones_before <= window->start && ones <= leaf->label &&
           window->start + window->count - ones <= leaf->length - leaf->label;
}

/* Likewise up to a position that has `bit`, and `ones` before it. */
DAB_HOT bool dab_answer_fits(const dab_node *leaf, uint64_t position, bool bit, uint64_t ones) {
    return ones <= position && ones + bit <= leaf->label &&
           position - ones + !bit <= leaf->length - leaf->label;
}

static inline bool dab_plain_window(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                    uint64_t position, dab_window *window) {
    const uint32_t start = (uint32_t)position / 64 * 64;
    const uint32_t count = dab_min32(leaf->memory_bits - start, 64);
    *window = (dab_window){start, dab_count_in_string(string, at, start),
                           dab_first(dab_word_from(string, at + start), count), count};
    return dab_window_fits(leaf, window);
}

/* It counts from the nearer end. */
static inline bool dab_plain_access(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                    uint64_t position, bool *bit, uint64_t *ones) {
    const uint32_t place = (uint32_t)position;
    const uint32_t late = -(uint32_t)(place > leaf->memory_bits / 2);
    const uint32_t counted = dab_count_in_string(string, at + (place & late),
                                                 dab_min32(place, leaf->memory_bits - place));
    *ones = (counted ^ late) + (((uint32_t)leaf->label + 1) & late);
    *bit = string[(at + place) / 8] >> (at + place) % 8 & 1;
    return dab_answer_fits(leaf, position, *bit, *ones);
}

static inline bool dab_plain_select(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                    bool bit, uint64_t *k) {
    *k = dab_select_in_string(string, at, leaf->memory_bits, dab_fill(!bit), (uint32_t)*k);
    return *k < leaf->length;
}

static inline dab_status dab_plain_decode(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                          uint64_t start, dab_strips *strips) {
    if (dab_count_in_string(string, at, leaf->memory_bits) != leaf->label)
        return DAB_FAIL(DAB_DAMAGED, "a plain leaf does not agree with its label");
    uint64_t *restrict const words = dab_strips_add_words(strips, start, leaf->length, leaf->label);
    if (!words)
        return DAB_FAIL_MEMORY();
    for (size_t i = 0, count = (leaf->memory_bits + 63) / 64; i < count; i++)
        words[i] = dab_word_from(string + at / 8 + 8 * i, at % 8);
    return DAB_OK;
}

/* ---- Changing ---- */

static inline bool dab_plain_tweak(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                   const dab_tweak *tweak, dab_node *changed, dab_stack *stack) {
    const uint32_t position = (uint32_t)tweak->position;
    const uint32_t rest = position + tweak->removes;
    const bool old_bit = dab_get_field(string, at + position, 1);
    *changed = dab_tweaked(leaf, tweak, old_bit);
    if (!dab_plain_complete(changed))
        return false;
    dab_stack_push_long(stack, string, at + rest, leaf->memory_bits - rest);
    dab_stack_push(stack, dab_tweak_adds_one(tweak, old_bit), tweak->adds);
    dab_stack_push_long(stack, string, at, position);
    return true;
}

#endif
