/* The two-way adapter lemma: a bijection from the bricks of two sub-VMs, of l1 and l2 bricks, onto
 * the l1 + l2 bricks of one super-VM. It depends on the two sizes alone, so it needs no storage,
 * and it changes in O(log L) places when one of them changes by a brick.
 *
 * Addresses count from 0 here, and from 1 in the paper. */
#ifndef DAB_ADAPTERS_MATCHING_H
#define DAB_ADAPTERS_MATCHING_H

#include <stdint.h>

/* The paper's matching algorithm. Brick j of the first sub-VM goes to addresses[j], and brick j of
 * the second to addresses[first_bricks + j]. The sizes add up to 2^30 at most. */
void dab_adapter_match(uint32_t first_bricks, uint32_t second_bricks, uint32_t *addresses);

#endif
