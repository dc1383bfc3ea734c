/* What a node is sized from and encoded from: a stretch of decoded bits, and sums over them. */
#ifndef DAB_CODE_STRETCH_H
#define DAB_CODE_STRETCH_H

#include "bits/bits.h"

/* A part of the planned bits that starts at a multiple of 64. */
typedef struct dab_stretch {
    uint64_t begin;
    uint64_t length;
    uint64_t ones_before;
    uint64_t ones;
    size_t first; /* its listed words */
    size_t stop;
} dab_stretch;

/* Sums over the bits before a gap between listed words, which may be empty. */
typedef struct dab_sums {
    uint64_t ones;  /* in a gap of ones, less the position; so it wraps */
    uint64_t edges; /* bits that differ from the one before; so odd in a gap of ones */
} dab_sums;

/* The bits of a word that differ from the one before, given the gap before it. */
static inline uint64_t dab_edges_of(uint64_t word, uint64_t gap) {
    return word ^ (word << 1 | (gap & 1));
}

/* The word `index`, where no listed word from *listed on lies before it. Moves *listed past it. */
static inline uint64_t dab_next_word(const dab_bits *bits, uint64_t index, size_t *listed) {
    const bool is_listed = *listed < bits->count && bits->words[*listed].index == index;
    return is_listed ? bits->words[(*listed)++].word : dab_bits_gap(bits, *listed);
}

#endif
