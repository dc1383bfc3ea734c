/* A Boolean function of two bits, applied to words and to decoded stretches. */
#ifndef DAB_COMBINE_MERGE_H
#define DAB_COMBINE_MERGE_H

#include "bits/bits.h"

/* The function as a polynomial over GF(2). Each coefficient is 0 or all ones. */
typedef struct dab_gate {
    uint64_t constant;
    uint64_t left;
    uint64_t right;
    uint64_t both;
} dab_gate;

static inline uint64_t dab_gate_apply(dab_gate gate, uint64_t left, uint64_t right) {
    return gate.constant ^ (left & gate.left) ^ (right & (gate.right ^ (left & gate.both)));
}

/* The gate that first XORs each input with its mask, which is 0 or all ones. */
static inline dab_gate dab_gate_masked(dab_gate gate, uint64_t left_mask, uint64_t right_mask) {
    return (dab_gate){dab_gate_apply(gate, left_mask, right_mask),
                      gate.left ^ (right_mask & gate.both), gate.right ^ (left_mask & gate.both),
                      gate.both};
}

/* Replaces the listed words of `out` so that its bits in [begin, end) are the gate's output there.
 * Its other bits, its length and its ones mean nothing. */
dab_status dab_merge(dab_gate gate, const dab_bits *left, const dab_bits *right, uint64_t begin,
                     uint64_t end, dab_bits *out);

#endif
