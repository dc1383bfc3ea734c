/* A *script* makes many edits of single bits in one pass.
 *
 * Each *step* is one number: a position, and below it an *action*. The positions ascend, and all
 * count in the bits as they are before the first step. A step that only adds a bit puts it before
 * the one at its position. A step that removes that one is the last with its position. */
#ifndef DAB_BITS_SCRIPT_H
#define DAB_BITS_SCRIPT_H

#include "bits/bits.h"

/* The low bits of an action that adds are a dab_bit_change. Only a replacing one may flip. */
enum {
    DAB_STEP_REMOVES = 4,
    DAB_STEP_ADDS = 8,
    DAB_STEP_REPLACES = DAB_STEP_REMOVES | DAB_STEP_ADDS,
    DAB_ACTION_BITS = 4
};

/* No position may pass this, before or after any step. */
#define DAB_MAX_STEP_POSITION (UINT64_MAX >> DAB_ACTION_BITS)

static inline uint64_t dab_step_at(uint64_t position, uint32_t action) {
    return position << DAB_ACTION_BITS | action;
}

static inline uint64_t dab_step_position(uint64_t step) {
    return step >> DAB_ACTION_BITS;
}

static inline dab_bit_change dab_step_change(uint64_t step) {
    return (dab_bit_change)(step % DAB_STEP_REMOVES);
}

/* What a step or an action adds to the length: 1, 0 or, wrapped around, -1. */
static inline uint64_t dab_step_growth(uint64_t step) {
    return step / DAB_STEP_ADDS % 2 - step / DAB_STEP_REMOVES % 2;
}

/* Whether all steps replace a bit, so that none moves another. */
bool dab_steps_only_replace(const uint64_t *steps, size_t count);

/* Turns steps that were taken one after another, each in the bits that the last had left, into a
 * script with the same result. Returns its steps, which are fewer if some met at one bit. `scratch`
 * has room for count / 2. */
size_t dab_script_compose(uint64_t *steps, size_t count, uint64_t *scratch);

/* Likewise for steps that only replace, and have been through a stable sort by position.
 * `script` may be the same array. */
size_t dab_script_compose_sorted(const uint64_t *sorted, size_t count, uint64_t *script);

/* Runs a script, whose positions less `origin` are below the length. */
dab_status dab_bits_run_script(dab_bits *bits, uint64_t origin, const uint64_t *steps,
                               size_t count);

/* Its quicker way, for one whose steps only replace. */
dab_status dab_bits_replace_many(dab_bits *bits, uint64_t origin, const uint64_t *steps,
                                 size_t count);

#endif
