/* The tables of the code for subtrees of 2^level bits whose label counts their ones. They are part
 * of the file format, and generate_tables.c computes them in integers. */
#ifndef DAB_CODE_TABLES_H
#define DAB_CODE_TABLES_H

#include "base/word.h"

#include <assert.h>

enum {
    DAB_WORD_LEVEL = 6, /* the lowest: a 64-bit word */
    DAB_LEVELS = 64,
    DAB_MAX_TREE_BITS = 8 * 3072, /* the tables end where memory_bits would pass this */
    DAB_STATIC_BITS = 6144,       /* nodes with more memory bits have adapters */
    DAB_SPILL_BITS = 16,
    DAB_ABSORBED_BITS = 22,
    DAB_QUANTILES = 1 << 15,
    DAB_CHOICE_BITS = 16, /* a quantile, and which child has more */
    DAB_ROW_LINE = 32,    /* the entries of a row that one search step compares */
    DAB_MAX_FEW = 5
};

/* Of all subtrees with one level and count. */
typedef struct dab_shape {
    uint16_t memory_bits; /* the paper's M */
    uint16_t spill_max;   /* the paper's K, less one */
    uint16_t row;         /* in lines */
    uint8_t own_bits;
    uint8_t window; /* the splits that the row lists; 0 for a leaf */
} dab_shape;

/* A level's shapes, indexed by the smaller of ones and zeros. */
typedef struct dab_level {
    uint32_t first;
    uint32_t count;
} dab_level;

extern const dab_level dab_levels[DAB_LEVELS];
extern const dab_shape dab_shapes[];

/* A row divides the quantiles among a node's splits, from the even one outward: split j starts at
 * row[j], all those past the window share row[window], and DAB_QUANTILES fills the last line. */
extern const uint16_t dab_split_rows[];

/* C(n, k) for n = 64, 32 and 16. */
extern const uint64_t dab_words64[65];
extern const uint32_t dab_words32[33];
extern const uint32_t dab_words16[17];

/* [34 k + a]: the words with k ones that have fewer than a of them in their low half. It is
 * INT64_MAX where the low half cannot have as many as a. */
extern const uint64_t dab_before64[65 * 34];

/* [k][i]: that count for a = dab_first_low(k) + i + 1, as a quantile: its bits above
 * dab_quantile_shift(k). DAB_QUANTILES follows the first count that is all the words. */
extern const uint16_t dab_word_rows[65][DAB_ROW_LINE];

/* [k][a - 1]: likewise for 32 bits. */
extern const uint32_t dab_before32[33][16];

/* [17 k + a]: how the index of 32 bits with k ones, a of them in the low half, becomes the places
 * of both halves in dab_sorted16. Take away the low 32 bits of the entry, and divide by the
 * next 16. The quotient is the low half's place, and the rest plus the top 16 bits is the high
 * half's. */
extern const uint64_t dab_cuts32[33 * 17];

/* The 16-bit words by count and then value, where each count starts, and each one's place in it. */
extern const uint16_t dab_sorted16[1 << 16];
extern const uint32_t dab_first16[17];
extern const uint16_t dab_index16[1 << 16];

/* [k - 3][x]: C(x, k), for as many places as a leaf with k odd bits has. */
extern const uint32_t dab_choices[DAB_MAX_FEW - 2][1024];

/* Where a row of dab_word_rows starts. From 32 ones on, that leaves out the fewest that the low
 * half can have, so that the row fits a line. */
static inline uint32_t dab_first_low(uint32_t ones) {
    return dab_less32(ones, 31);
}

/* So that a word leaf's quantile is half its spill. */
static inline uint32_t dab_quantile_shift(uint64_t words) {
    return dab_width((words - 1) | UINT16_MAX) - (DAB_SPILL_BITS - 1);
}

/* For a byte, the zeros below each of its ones; and then eight times all its zeros. */
extern const uint16_t dab_zeros_of_byte[256][16];

/* For a byte, the ones below each of its zeros. The second table has 2n and 2n + 1 for each such n,
 * as a shuffle of 16-bit lanes takes them. */
extern const uint8_t dab_ones_of_byte[256][8];
extern const uint8_t dab_wide_ones_of_byte[256][16];

static inline uint64_t dab_minority(uint64_t length, uint64_t ones) {
    return dab_min(ones, length - ones);
}

static inline bool dab_has_shape(uint32_t level, uint64_t ones) {
    return dab_minority(UINT64_C(1) << level, ones) < dab_levels[level].count;
}

static inline const dab_shape *dab_shape_of(uint32_t level, uint64_t ones) {
    assert(level < DAB_LEVELS && dab_has_shape(level, ones));
    return dab_shapes + dab_levels[level].first + dab_minority(UINT64_C(1) << level, ones);
}

/* Whether a subtree with so many odd bits is a leaf. It would hold too little information for an
 * inner node's choice of split, or has a direct code that is quicker. */
static inline bool dab_is_leaf(uint32_t level, uint64_t minority) {
    static const uint8_t highest_level[DAB_MAX_FEW + 1] = {63, 63, 28, 10, 8, 7};
    return level == DAB_WORD_LEVEL || (minority <= DAB_MAX_FEW && level <= highest_level[minority]);
}

/* The bits of its children's memory that a node takes into its code. */
static inline uint32_t dab_absorbed_bits(const dab_shape *node, const dab_shape *left,
                                         const dab_shape *right) {
    return dab_less32((uint32_t)left->memory_bits + right->memory_bits,
                      (uint32_t)node->memory_bits - node->own_bits);
}

/* The codes that a split needs: both spills, and the absorbed bits. */
static inline uint64_t dab_split_codes(const dab_shape *node, const dab_shape *left,
                                       const dab_shape *right) {
    return (left->spill_max + UINT64_C(1)) * (right->spill_max + UINT64_C(1))
           << dab_absorbed_bits(node, left, right);
}

#endif
