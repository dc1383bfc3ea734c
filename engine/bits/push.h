/* Appending to a decoded stretch that has room: each push may list two more words. */
#ifndef DAB_BITS_PUSH_H
#define DAB_BITS_PUSH_H

#include "bits/bits.h"

/* Repeats the last of the low `count` bits through the rest of the word, for 1 <= count <= 64. */
static inline uint64_t dab_extend(uint64_t word, uint32_t count) {
    return (uint64_t)((int64_t)(word << (64 - count)) >> (64 - count));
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
        dab_bits_push_listed(bits, index + 1, (uint64_t)((int64_t)word >> (64 - used)));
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

#endif
