/* The range min-max summary of a stretch of parentheses, where a one opens and a zero closes.
 *
 * The excess after a position is the ones less the zeros up to and including it, counted from the
 * start of the stretch. A summarised vector is shorter than 2^61, so that every excess fits. */
#ifndef DAB_BITS_EXCESS_H
#define DAB_BITS_EXCESS_H

#include "bits/bits.h"

#define DAB_MAX_SUMMARISED_LENGTH ((UINT64_C(1) << 61) - 1)

/* Of a stretch that is not empty. */
typedef struct dab_excess {
    int64_t total;
    int64_t min; /* over the excess after each position */
    int64_t max;
    uint64_t min_count; /* the positions that reach `min` */
    uint64_t leaves;    /* the pairs "()" that lie wholly inside */
    bool first;
    bool last;
} dab_excess;

/* Of [begin, end), for begin < end. */
dab_excess dab_excess_of(const dab_bits *bits, uint64_t begin, uint64_t end);

/* Of the low `count` bits of a word, for 1 <= count <= 64. */
dab_excess dab_excess_of_word(uint64_t word, uint32_t count);

/* Of `count` >= 1 copies of a bit. */
dab_excess dab_excess_of_run(bool bit, uint64_t count);

/* Takes in the extremes and the total of a stretch that follows. Sums wrap, so that summaries read
 * from a damaged store are safe to join. */
static inline void dab_excess_extend(dab_excess *sum, int64_t total, int64_t min, int64_t max,
                                     uint64_t min_count) {
    min = (int64_t)((uint64_t)sum->total + (uint64_t)min);
    max = (int64_t)((uint64_t)sum->total + (uint64_t)max);
    sum->min_count =
        (sum->min_count & dab_fill(sum->min <= min)) + (min_count & dab_fill(min <= sum->min));
    sum->min = min < sum->min ? min : sum->min;
    sum->max = max > sum->max ? max : sum->max;
    sum->total = (int64_t)((uint64_t)sum->total + (uint64_t)total);
}

static inline dab_excess dab_excess_join(const dab_excess *left, const dab_excess *right) {
    dab_excess sum = *left;
    dab_excess_extend(&sum, right->total, right->min, right->max, right->min_count);
    sum.leaves += right->leaves + (left->last && !right->first);
    sum.last = right->last;
    return sum;
}

/* A word as a backward search meets it. */
static inline uint64_t dab_reverse(uint64_t word) {
    word = __builtin_bswap64(word);
    word = (word & 0x0f0f0f0f0f0f0f0f) << 4 | (word >> 4 & 0x0f0f0f0f0f0f0f0f);
    word = (word & 0x3333333333333333) << 2 | (word >> 2 & 0x3333333333333333);
    return (word & 0x5555555555555555) << 1 | (word >> 1 & 0x5555555555555555);
}

/* The first of a word's low `count` positions that has that excess, or `count`. */
uint32_t dab_excess_find(uint64_t word, uint32_t count, int64_t excess);

#endif
