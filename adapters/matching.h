/* The two-way adapter lemma: a bijection from the words of two sub-VMs, of l1 and l2 words, onto
 * the l1 + l2 words of one super-VM. It depends on the two sizes alone, so it needs no storage, and
 * it changes in O(log L) places when one of them changes by a word.
 *
 * Addresses count from 0 here, and from 1 in the paper. */
#ifndef DAB_ADAPTERS_MATCHING_H
#define DAB_ADAPTERS_MATCHING_H

#include <stdint.h>

/* The paper's matching algorithm. Word j of the first sub-VM goes to addresses[j], and word j of
 * the second to addresses[first_words + j]. The sizes add up to 2^30 at most. */
void dab_adapter_match(uint32_t first_words, uint32_t second_words, uint32_t *addresses);

#endif
