/* What the slices of a piece tell without gathering its rows. */
#ifndef DAB_TABLE_DIGEST_H
#define DAB_TABLE_DIGEST_H

#include "table/scan.h"

/* Whether its codes stand for numbers, and not for places in a dictionary or a palette. */
static inline bool dab_column_is_direct(const dab_column *column) {
    return column->type != DAB_TYPE_TEXT && !column->has_palette;
}

/* Clears most rows that do not come before that number in the order of a column that is not text.
 * Null is the least value. */
void dab_lens_rule_out(const dab_lens *lens, uint64_t *mask, int64_t rival, bool descending);

/* Adds the numbers of the mask's rows, none of which is null. */
void dab_lens_sum(dab_lens *lens, const uint64_t *mask, dab_wide *sum);

/* Leaves in the mask only the `wanted` rows that come first in a direct column's order. Ties go by
 * seat. */
void dab_lens_narrow(const dab_lens *lens, uint64_t *mask, uint64_t wanted, bool descending);

#endif
