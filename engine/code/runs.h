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
    bool first_bit;
    uint64_t lengths[DAB_MAX_RUNS];
} dab_runs;

static inline uint32_t dab_runs_spill(uint32_t count, bool first_bit) {
    return (count - 2) << 1 | first_bit;
}

/* More than DAB_MAX_RUNS_BITS if there is no such leaf. */
uint32_t dab_runs_memory_bits(uint64_t length, uint64_t ones, uint32_t spill);

/* `string` has room for the node's memory and DAB_BITSTRING_SLACK. */
void dab_runs_encode(const dab_node *node, const dab_runs *runs, uint8_t *string);

/* False if the bits are no code. Otherwise the runs agree with the label. */
bool dab_runs_decode(const dab_node *node, const uint8_t *string, uint32_t at, dab_runs *runs);

#endif
