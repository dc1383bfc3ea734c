/* The relaxed scheme's leaf, which stores just where its bits change.
 *
 * Its spill is the number of runs and the first bit. Its memory is two Elias-Fano lists: where the
 * runs of zeros end among the zeros, then likewise for the ones. So its size follows from its label
 * and spill. */
#ifndef DAB_CODE_RUNS_H
#define DAB_CODE_RUNS_H

#include "node/node.h"

enum { DAB_MAX_RUNS = 65, DAB_RUNS_SPILL_BITS = 7, DAB_MAX_RUNS_BITS = 1024 };

typedef struct dab_runs {
    uint32_t count; /* 2 at least */
    uint64_t lengths[DAB_MAX_RUNS];
} dab_runs;

static inline uint32_t dab_runs_spill(uint32_t count, bool first_bit) {
    return (count - 2) << 1 | first_bit;
}

/* The runs of one bit value. Each has one bit for certain, and the list says how the `spare` others
 * fall: for each run but the last, how many of them lie up to its end. */
typedef struct dab_run_list {
    uint64_t spare;
    uint32_t count;
    uint32_t first_run;
    uint32_t low_bits;
    uint32_t bits;
} dab_run_list;

DAB_HOT dab_run_list dab_run_list_of(uint64_t length, uint64_t ones, uint32_t spill, bool bit) {
    const uint32_t first_run = bit != (spill & 1);
    const uint32_t runs = (spill / 2 + 3 - first_run) / 2;
    const uint64_t total = bit ? ones : length - ones;
    if (total < runs)
        return (dab_run_list){.bits = DAB_MAX_RUNS_BITS + 1};
    const uint64_t spare = total - runs;
    const uint32_t count = runs - 1;
    if (!spare || !count)
        return (dab_run_list){spare, count, first_run, 0, 0};
    /* The most that leave a high part of `count` or more, or none. */
    const uint32_t guess = dab_width(spare | count) - dab_width(count);
    const uint32_t low_bits = guess - ((spare | dab_fill(!guess)) >> guess < count);
    return (dab_run_list){spare, count, first_run, low_bits,
                          count * (low_bits + 1) + (uint32_t)(spare >> low_bits)};
}

/* More than DAB_MAX_RUNS_BITS if there is no such leaf. */
DAB_HOT uint32_t dab_runs_memory_bits(uint64_t length, uint64_t ones, uint32_t spill) {
    return dab_run_list_of(length, ones, spill, false).bits +
           dab_run_list_of(length, ones, spill, true).bits;
}

/* `string` has room for the node's memory and DAB_BITSTRING_SLACK. */
void dab_runs_encode(const dab_node *node, const dab_runs *runs, uint8_t *string);

#endif
