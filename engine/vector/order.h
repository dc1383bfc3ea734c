/* Putting the arguments of a batch in order, so that they share blocks and routes. */
#ifndef DAB_VECTOR_ORDER_H
#define DAB_VECTOR_ORDER_H

#include "base/word.h"

#include <stddef.h>

/* Sorts by the highest 20 bits that a value up to `greatest` can have. Then sorted[j] is
 * values[(uint32_t)order[j]]. Both arrays have room for n <= UINT32_MAX. */
void dab_order_roughly(const uint64_t *values, size_t n, uint64_t greatest, uint64_t *sorted,
                       uint64_t *order);

/* Sorts exactly, and gives whichever of the two arrays then holds the values. */
const uint64_t *dab_sort(uint64_t *values, uint64_t *scratch, size_t n);

/* Likewise, but values that differ only in their low bits keep their order. */
const uint64_t *dab_sort_stably(uint64_t *values, uint64_t *scratch, size_t n, uint32_t low_bits);

bool dab_is_ascending(const uint64_t *values, size_t n);

#endif
