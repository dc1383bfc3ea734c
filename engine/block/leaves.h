/* Queries on the leaves that may have any length: a constant one, or one of runs. Its string starts
 * at bit `at`. False means damage. */
#ifndef DAB_BLOCK_LEAVES_H
#define DAB_BLOCK_LEAVES_H

#include "bits/bits.h"
#include "code/runs.h"

/* A constant leaf is one run. */
bool dab_relaxed_leaf_runs(const dab_node *leaf, const uint8_t *string, uint32_t at,
                           dab_runs *runs);

/* The window starts at a multiple of 64. */
bool dab_relaxed_leaf_window(const dab_node *leaf, const uint8_t *string, uint32_t at,
                             uint64_t position, dab_window *window);

/* Turns *k into the position of the bit that has k others before it. */
bool dab_relaxed_leaf_select(const dab_node *leaf, const uint8_t *string, uint32_t at, bool bit,
                             uint64_t *k);

#endif
