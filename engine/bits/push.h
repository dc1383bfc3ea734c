/* Adding to a decoded stretch that has room: each push may list two more words. */
#ifndef DAB_BITS_PUSH_H
#define DAB_BITS_PUSH_H

#include "bits/bits.h"

#include <string.h>

/* Repeats the last of the low `count` bits through the rest of the word, for 1 <= count <= 64. */
static inline uint64_t dab_extend(uint64_t word, uint32_t count) {
    return (uint64_t)((int64_t)(word << (64 - count)) >> (64 - count));
}

/* What a word that is shifted up leaves to the next, extended by its last bit. */
static inline uint64_t dab_overflow(uint64_t word, uint32_t shift) {
    return (uint64_t)((int64_t)word >> 1 >> (63 - shift));
}

static inline void dab_bits_push_listed(dab_bits *bits, uint64_t index, uint64_t word) {
    const bool needed = word != dab_bits_gap(bits, bits->count);
    bits->words[bits->count] = (dab_listed_word){index, word};
    bits->count += needed;
}

static inline void dab_bits_push_word(dab_bits *bits, uint64_t word, uint32_t count) {
    const uint64_t index = bits->length / 64;
    const uint32_t used = bits->length % 64;
    bits->ones += dab_popcount(dab_first(word, count));
    bits->length += count;
    word = dab_extend(word, count);
    if (!used) {
        dab_bits_push_listed(bits, index, word);
        return;
    }
    uint64_t partial = dab_bits_gap(bits, bits->count);
    if (bits->count && bits->words[bits->count - 1].index == index)
        partial = bits->words[--bits->count].word;
    dab_bits_push_listed(bits, index, dab_low(partial, used) | word << used);
    if (used + count > 64)
        dab_bits_push_listed(bits, index + 1, dab_overflow(word, used));
}

/* Whole words that have so many ones. It may list two more words than there are. */
static inline void dab_bits_push_words(dab_bits *bits, const uint64_t *words, size_t count,
                                       uint64_t ones) {
    const uint32_t used = bits->length % 64;
    uint64_t index = bits->length / 64;
    uint64_t partial = dab_bits_gap(bits, bits->count);
    if (bits->count && bits->words[bits->count - 1].index == index)
        partial = bits->words[--bits->count].word;
    uint64_t gap = dab_bits_gap(bits, bits->count);
    dab_listed_word *to = bits->words + bits->count;
    for (size_t i = 0; i < count; i++, index++) {
        const uint64_t word = used ? dab_low(partial, used) | words[i] << used : words[i];
        partial = dab_overflow(words[i], used);
        *to = (dab_listed_word){index, word};
        to += word != gap;
        gap = dab_fill(word >> 63);
    }
    bits->count = (size_t)(to - bits->words);
    dab_bits_push_listed(bits, index, partial);
    bits->length += 64 * count;
    bits->ones += ones;
}

/* What is not listed repeats the last bit, so a run is its first bit and a longer length. */
static inline void dab_bits_push_run(dab_bits *bits, uint64_t fill, uint64_t count) {
    if (count && fill != dab_bits_gap(bits, bits->count)) {
        dab_bits_push_word(bits, fill, 1);
        count--;
    }
    bits->length += count;
    bits->ones += count & fill;
}

/* Makes sure that words[at] is the word `index`. */
static inline void dab_bits_list_word(dab_bits *bits, size_t at, uint64_t index) {
    if (at < bits->count && bits->words[at].index == index)
        return;
    if (at < bits->count)
        memmove(bits->words + at + 1, bits->words + at, (bits->count - at) * sizeof *bits->words);
    bits->words[at] = (dab_listed_word){index, dab_bits_gap(bits, at)};
    bits->count++;
}

#endif
