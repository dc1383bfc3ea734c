/* The splices of one bit, which shift the rest of a decoded stretch where it lies. At least one bit
 * must stay after the change. */
#ifndef DAB_BITS_SHIFT_H
#define DAB_BITS_SHIFT_H

#include "bits/bits.h"

dab_status dab_bits_insert_one(dab_bits *bits, uint64_t position, bool bit);
dab_status dab_bits_delete_one(dab_bits *bits, uint64_t position);

#endif
