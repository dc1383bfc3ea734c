/* A decoded stretch of a bit vector, whose size follows its content: what blocks are built from
 * and decoded into.
 *
 * It lists 64-bit words by their index, low bit first. A word that is not listed repeats the last
 * bit before it, or 0 at the start. So dense data lists every word, and a run of any length costs
 * two at most. Invariants:
 * 1. Indexes ascend, and each word starts below `length`.
 * 2. Past `length`, the last word repeats its last bit.
 * A listed word may happen to equal what it would be unlisted. */
#ifndef DAB_BITS_BITS_H
#define DAB_BITS_BITS_H

#include "base/word.h"

#include <dabdb/status.h>

#include <stddef.h>

typedef struct dab_listed_word {
    uint64_t index;
    uint64_t word;
} dab_listed_word;

/* All zeros is the empty stretch. */
typedef struct dab_bits {
    uint64_t length;
    uint64_t ones;
    size_t count;
    size_t capacity;
    dab_listed_word *words;
} dab_bits;

/* Up to 64 bits around a position. */
typedef struct dab_window {
    uint64_t start;
    uint64_t ones_before; /* in [0, start) */
    uint64_t word;        /* the bits from `start`, with zeros above `count` */
    uint32_t count;
} dab_window;

typedef enum dab_bit_change { DAB_BIT_CLEAR, DAB_BIT_SET, DAB_BIT_FLIP } dab_bit_change;

static inline dab_bit_change dab_change_to(bool bit) {
    return bit ? DAB_BIT_SET : DAB_BIT_CLEAR;
}

/* Frees the memory and leaves the stretch empty. */
void dab_bits_free(dab_bits *bits);

/* Empties the stretch and keeps its memory. */
static inline void dab_bits_clear(dab_bits *bits) {
    bits->length = bits->ones = bits->count = 0;
}

/* The value of the unlisted words just before words[at], for at <= count. */
static inline uint64_t dab_bits_gap(const dab_bits *bits, size_t at) {
    /* The analyser loses track of which words a push without branches has written. */
    /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult) */
    return at ? dab_fill(bits->words[at - 1].word >> 63) : 0;
}

/* The first place in `words` whose index is at least `index`, or `count`. */
size_t dab_bits_find(const dab_bits *bits, uint64_t index);

/* Likewise among words[first] to words[stop - 1]. */
static inline size_t dab_bits_find_between(const dab_bits *bits, uint64_t index, size_t first,
                                           size_t stop) {
    const dab_listed_word *const words = bits->words;
    if (first == stop || words[stop - 1].index < index)
        return stop;
    /* Indexes differ by one at least, which pins the place down where most words are listed. */
    size_t low = stop - 1 - dab_min(words[stop - 1].index - index, stop - 1 - first);
    const size_t high =
        first + dab_min(index - dab_min(index, words[first].index), stop - 1 - first);
    for (size_t span = high - low + 1; span > 1; span -= span / 2)
        low += span / 2 & dab_fill(words[low + span / 2 - 1].index < index);
    return low;
}

/* The word `index`, given the place that dab_bits_find() has for it. */
static inline uint64_t dab_bits_word_at(const dab_bits *bits, size_t at, uint64_t index) {
    const bool listed = at < bits->count && bits->words[at].index == index;
    return listed ? bits->words[at].word : dab_bits_gap(bits, at);
}

/* ---- Queries. Positions are below the length; ends and ranks may equal it. ---- */

bool dab_bits_get(const dab_bits *bits, uint64_t position);
uint64_t dab_bits_word(const dab_bits *bits, uint64_t index);
uint64_t dab_bits_rank(const dab_bits *bits, uint64_t position);

/* The position of the `bit` that has k others before it, which must exist. */
uint64_t dab_bits_select(const dab_bits *bits, bool bit, uint64_t k);

/* Where a series of ranks or selects with ascending arguments has got to. It starts as zeros. */
typedef struct dab_bits_scan {
    size_t at;
    uint64_t position;
    uint64_t ones;
} dab_bits_scan;

uint64_t dab_bits_rank_from(const dab_bits *bits, uint64_t position, dab_bits_scan *scan);
uint64_t dab_bits_select_from(const dab_bits *bits, bool bit, uint64_t k, dab_bits_scan *scan);

/* The first `bit` at or after `from`, or the length. *hint starts at 0, and makes a series of calls
 * with ascending `from` linear. */
uint64_t dab_bits_next(const dab_bits *bits, bool bit, uint64_t from, size_t *hint);

/* Copies [begin, end) to bit `at` of `words`. It keeps the bits before `at`, and clears what is
 * left of the last word. */
void dab_bits_unpack(const dab_bits *bits, uint64_t begin, uint64_t end, uint64_t *words,
                     uint64_t at);

/* ---- Changes. They fail only for lack of memory; the caller keeps the length in 64 bits. ---- */

/* Makes room for `more` listed words. */
dab_status dab_bits_reserve(dab_bits *bits, size_t more);

dab_status dab_bits_append_run(dab_bits *bits, bool bit, uint64_t count);

/* The low `count` bits of a word, for count <= 64. */
dab_status dab_bits_append_word(dab_bits *bits, uint64_t word, uint32_t count);
dab_status dab_bits_append_words(dab_bits *bits, const uint64_t *words, uint64_t bit_count);

/* [begin, end) of another stretch, inverted on request. */
dab_status dab_bits_append_slice(dab_bits *bits, const dab_bits *from, uint64_t begin, uint64_t end,
                                 bool invert);

dab_status dab_bits_change(dab_bits *bits, uint64_t position, dab_bit_change change);

static inline dab_status dab_bits_set(dab_bits *bits, uint64_t position, bool bit) {
    return dab_bits_change(bits, position, dab_change_to(bit));
}

/* Sets the bit at each position less `origin`. The positions ascend, and may repeat. */
dab_status dab_bits_set_many(dab_bits *bits, uint64_t origin, const uint64_t *positions, size_t n,
                             bool bit);

/* Replaces [begin, end) with all of `with`. */
dab_status dab_bits_splice(dab_bits *bits, uint64_t begin, uint64_t end, const dab_bits *with);

#endif
