/* The excess summary of parentheses that keep changing. They are cut into *stripes*, each with its
 * own summary, so that after an edit only one stripe is read again.
 *
 * Invariant: the stripes' lengths add up to the length of the bits, unless there are no stripes. */
#ifndef DAB_BITS_STRIPES_H
#define DAB_BITS_STRIPES_H

#include "bits/excess.h"

enum { DAB_MAX_STRIPES = 16 };

typedef struct dab_stripe {
    uint64_t length;
    bool is_stale;
    dab_excess excess;
} dab_stripe;

/* It starts as zeros. */
typedef struct dab_stripes {
    uint32_t count;
    dab_stripe stripes[DAB_MAX_STRIPES];
} dab_stripes;

/* Notes that [begin, end) has been replaced with `added` bits. */
void dab_stripes_splice(dab_stripes *stripes, uint64_t begin, uint64_t end, uint64_t added);

/* Of all the bits, which are not empty. */
dab_excess dab_stripes_summary(dab_stripes *stripes, const dab_bits *bits);

#endif
