/* A change of one bit, which a cheap leaf makes to its string without decoding it. */
#ifndef DAB_CODE_TWEAK_H
#define DAB_CODE_TWEAK_H

#include "bits/bits.h"
#include "node/stack.h"

/* It removes the bit at `position`, or adds one there, or both. It leaves the leaf a bit at least.
 * Only one that does both may flip. */
typedef struct dab_tweak {
    uint64_t position;
    bool removes;
    bool adds;
    dab_bit_change change; /* gives the added bit */
} dab_tweak;

static inline bool dab_tweak_adds_one(const dab_tweak *tweak, bool old_bit) {
    return tweak->adds && (tweak->change == DAB_BIT_FLIP ? !old_bit : tweak->change == DAB_BIT_SET);
}

/* The leaf's new length and ones, in its scheme and still without a size. */
static inline dab_node dab_tweaked(const dab_node *leaf, const dab_tweak *tweak, bool old_bit) {
    return (dab_node){leaf->length + tweak->adds - tweak->removes,
                      leaf->label + dab_tweak_adds_one(tweak, old_bit) -
                          (tweak->removes && old_bit),
                      .scheme = leaf->scheme};
}

#endif
