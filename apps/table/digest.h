/* What the slices of a piece tell without gathering its rows. The column has no places for numbers,
 * as one with a dictionary or a palette does. */
#ifndef DAB_TABLE_DIGEST_H
#define DAB_TABLE_DIGEST_H

#include "table/scan.h"

static inline bool dab_column_is_direct(const dab_column *column) {
    return column->type != DAB_TYPE_TEXT && !column->has_palette;
}

/* Adds the numbers of the mask's rows, none of which is null. */
void dab_lens_sum(const dab_lens *lens, const uint64_t *mask, dab_wide *sum);

/* Leaves in the mask only the `wanted` rows that come first in the column's order. Null is the
 * least value, and ties go by seat. */
void dab_lens_narrow(const dab_lens *lens, uint64_t *mask, uint64_t wanted, bool descending);

#endif
