/* A relaxed leaf that lists the places of its *odd* bits: the ones, or the zeros if they are fewer.
 * code/relaxed_leaves.h says what its calls must do.
 *
 * Its memory is an Elias-Fano list. The places that share their high bits form a *bucket*. First
 * comes the unary part, in which each bucket is a one for each of its places and then a zero. The
 * low bits of each place follow. So its size follows from its label, and it has no spill. */
#ifndef DAB_CODE_LEAVES_SPARSE_H
#define DAB_CODE_LEAVES_SPARSE_H

#include "code/leaves/places_edit.h"
#include "code/leaves/places_words.h"

/* ---- Its size ---- */

/* Of a leaf that is neither constant nor too long, and whose string starts at bit `at`. */
DAB_HOT dab_place_list dab_sparse_list(const dab_node *leaf, const uint8_t *string, uint32_t at) {
    const uint32_t length = (uint32_t)leaf->length;
    const uint32_t count = (uint32_t)dab_minority(leaf->length, leaf->label);
    /* The most that leave `count` whole buckets or more, and so 1 at least. */
    const uint32_t guess = dab_width(length) - dab_width(count);
    const uint32_t low_bits = guess - (length >> guess < count);
    const uint32_t unary_bits = count + ((length - 1) >> low_bits) + 1;
    return (dab_place_list){string, length, count, low_bits, unary_bits, at, at + unary_bits};
}

DAB_HOT uint32_t dab_sparse_spill_bits(const dab_node *leaf) {
    (void)leaf;
    return 0;
}

DAB_HOT bool dab_sparse_complete(dab_node *leaf) {
    if (leaf->length > DAB_MAX_STRIP_BITS || leaf->spill ||
        dab_minority(leaf->length, leaf->label) - 1 >= DAB_MAX_PLACES)
        return false;
    const dab_place_list list = dab_sparse_list(leaf, NULL, 0);
    leaf->memory_bits = list.unary_bits + list.count * list.low_bits;
    return leaf->memory_bits <= DAB_STATIC_BITS;
}

/* ---- Encoding ---- */

DAB_HOT bool dab_sparse_bid(const dab_bits *bits, const dab_sums *sums, const dab_stretch *stretch,
                            uint32_t to_beat, dab_node *leaf) {
    (void)bits;
    (void)sums;
    *leaf = (dab_node){stretch->length, stretch->ones, .scheme = DAB_SPARSE};
    return dab_sparse_complete(leaf) && leaf->memory_bits < to_beat;
}

/* Lists the ones of a word, `step` at a time so that their number is seldom mispredicted. It writes
 * up to `step` more. */
DAB_HOT uint32_t *dab_list_ones(uint64_t word, uint32_t start, uint32_t step, uint32_t *places) {
    uint32_t *const end = places + dab_popcount(word);
    do {
        for (uint32_t i = 0; i < step; i++, word &= word - 1)
            *places++ = start + dab_lowest(word | UINT64_C(1) << 63);
    } while (word);
    return end;
}

DAB_HOT void dab_list_odd_bits(const dab_node *leaf, const dab_bits *shared,
                               const dab_stretch *stretch, uint32_t step, uint32_t *places) {
    const dab_bits bits = *shared; /* a local copy stays in registers */
    const uint64_t usual = dab_fill(!dab_odd_bit(leaf));
    const uint32_t *const end = places + dab_minority(leaf->length, leaf->label);
    size_t listed = stretch->first;
    for (uint64_t index = stretch->begin / 64; places < end; index++) {
        if (dab_bits_gap(&bits, listed) == usual)
            index = bits.words[listed].index;
        const uint32_t start = (uint32_t)(64 * index - stretch->begin);
        const uint64_t odd = dab_next_word(&bits, index, &listed) ^ usual;
        places = dab_list_ones(dab_first(odd, leaf->length - start), start, step, places);
    }
}

static inline void dab_sparse_encode(const dab_node *leaf, const dab_bits *bits,
                                     const dab_stretch *stretch, uint8_t *string) {
    enum { MOST_STEP = 10 };
    const dab_place_list list = dab_sparse_list(leaf, string, 0);
    uint32_t places[DAB_MAX_PLACES + MOST_STEP];
    if (list.low_bits <= 3)
        dab_list_odd_bits(leaf, bits, stretch, MOST_STEP, places);
    else if (list.low_bits <= 6)
        dab_list_odd_bits(leaf, bits, stretch, 4, places);
    else
        dab_list_odd_bits(leaf, bits, stretch, 1, places);
    dab_place_list_write(&list, places, string);
}

/* ---- Reading ---- */

static inline bool dab_sparse_window(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                     uint64_t position, dab_window *window) {
    const dab_place_list list = dab_sparse_list(leaf, string, at);
    const uint32_t start = (uint32_t)position / 64 * 64;
    const uint32_t count = dab_min32(list.length - start, 64);
    dab_place_cursor cursor = dab_place_list_seek(&list, start);
    uint64_t before = cursor.index;
    uint64_t word = 0;
    for (uint64_t place; (place = dab_place_list_next(&list, &cursor)) < start + count;) {
        before += place < start;
        word |= (uint64_t)(place >= start) << place % 64;
    }
    const bool odd_bit = dab_odd_bit(leaf);
    *window = (dab_window){start, odd_bit ? before : start - before,
                           dab_first(word ^ dab_fill(!odd_bit), count), count};
    return dab_window_fits(leaf, window);
}

static inline bool dab_sparse_access(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                     uint64_t position, bool *bit, uint64_t *ones) {
    const dab_place_list list = dab_sparse_list(leaf, string, at);
    bool is_listed;
    const uint32_t before = dab_place_list_find(&list, (uint32_t)position, &is_listed);
    *bit = is_listed == dab_odd_bit(leaf);
    *ones = dab_odd_bit(leaf) ? before : position - before;
    return dab_answer_fits(leaf, position, *bit, *ones);
}

static inline bool dab_sparse_select(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                     bool bit, uint64_t *k) {
    const dab_place_list list = dab_sparse_list(leaf, string, at);
    *k = bit == dab_odd_bit(leaf) ? dab_place_list_at(&list, (uint32_t)*k)
                                  : dab_place_list_absent(&list, (uint32_t)*k);
    return *k < leaf->length;
}

static inline dab_status dab_sparse_damaged(void) {
    return DAB_FAIL(DAB_DAMAGED, "a sparse leaf has no valid code");
}

#ifdef __AVX2__
/* A short list is left as it is, and a list of zeros suits nobody who takes words at all. */
DAB_HOT bool dab_sparse_gives_words(const dab_node *leaf, const dab_place_list *list,
                                    uint32_t words_gap) {
    enum { FEWEST_PAINTED = 64 };
    return dab_has_lanes_for_buckets(list) && list->count >= FEWEST_PAINTED &&
           (dab_odd_bit(leaf) ? list->count * words_gap > list->length : words_gap != 0);
}

static inline dab_status dab_sparse_decode_words(const dab_node *leaf, const dab_place_list *list,
                                                 uint64_t start, dab_strips *strips) {
    uint64_t *const words = dab_strips_add_words(strips, start, leaf->length, leaf->label);
    if (!words)
        return DAB_FAIL_MEMORY();
    return dab_place_list_paint(list, dab_fill(!dab_odd_bit(leaf)), words) &&
                   dab_count_in_string((const uint8_t *)words, 0, list->length) == leaf->label
               ? DAB_OK
               : dab_sparse_damaged();
}
#endif

DAB_HOT bool dab_sparse_fits_outlet(const dab_node *leaf, uint64_t start,
                                    const dab_strips *strips) {
    return strips->outlet && !strips->first && dab_odd_bit(leaf) && start >= strips->begin &&
           start + leaf->length <= strips->end &&
           leaf->label <= (size_t)(strips->outlet->end - strips->outlet->next);
}

static inline dab_status dab_sparse_let_out(const dab_place_list *list, uint64_t start,
                                            dab_strips *strips) {
    if (!dab_place_list_read(list, (dab_place_array){strips->outlet->next, start, true}))
        return dab_sparse_damaged();
    strips->outlet->next += list->count;
    strips->begin = start + list->length;
    return DAB_OK;
}

static inline dab_status dab_sparse_decode(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                           uint64_t start, dab_strips *strips) {
    const dab_place_list list = dab_sparse_list(leaf, string, at);
    if (dab_sparse_fits_outlet(leaf, start, strips))
        return dab_sparse_let_out(&list, start, strips);
#ifdef __AVX2__
    if (dab_sparse_gives_words(leaf, &list, strips->words_gap))
        return dab_sparse_decode_words(leaf, &list, start, strips);
#endif
    const dab_strip places = {.begin = start,
                              .length = leaf->length,
                              .ones = leaf->label,
                              .count = list.count,
                              .form = DAB_STRIP_PLACES,
                              .bit = !dab_odd_bit(leaf)};
    const dab_strip *const strip = dab_strips_add(strips, places, list.count * sizeof(uint32_t));
    if (!strip)
        return DAB_FAIL_MEMORY();
    if (!dab_place_list_read(&list, (dab_place_array){strip->numbers, start, false}))
        return dab_sparse_damaged();
    return DAB_OK;
}

/* ---- Changing ---- */

static inline bool dab_sparse_tweak(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                    const dab_tweak *tweak, dab_node *changed, dab_stack *stack) {
    const dab_place_list old = dab_sparse_list(leaf, string, at);
    const bool odd_bit = dab_odd_bit(leaf);
    dab_place_edit edit = {.place = (uint32_t)tweak->position};
    bool is_listed;
    if (tweak->position == leaf->length ||
        (tweak->adds != tweak->removes &&
         dab_count_in_string(string, at, old.unary_bits) != old.count))
        return false;
    edit.index = dab_place_list_find(&old, edit.place, &is_listed);
    edit.drops = tweak->removes && is_listed;
    edit.adds = tweak->adds && dab_tweak_adds_one(tweak, is_listed == odd_bit) == odd_bit;
    *changed = dab_tweaked(leaf, tweak, is_listed == odd_bit);
    if (!dab_sparse_complete(changed) || dab_odd_bit(changed) != odd_bit)
        return false;
    const dab_place_list fresh = dab_sparse_list(changed, NULL, 0);
    return fresh.low_bits == old.low_bits && dab_place_list_push(&old, &fresh, &edit, stack);
}

#endif
