/* Keeping a table's totals out of its ids.
 *
 * A label alone does not make a row of totals, as a firm may be named Total. Nor does a sum alone,
 * as 1 + 2 = 3. A row with both is skipped, and one with either, where totals stand, gets a notice.
 * That can depend on the rows below it, so such a row is held back until they have come. */
#ifndef DAB_FORMATS_IDS_TOTALS_H
#define DAB_FORMATS_IDS_TOTALS_H

#include "formats/ids/ids.h"

typedef struct dab_held_row {
    uint64_t line; /* 0 if none is held */
    bool labelled;
    dab_token token;
    dab_excerpt text;
} dab_held_row;

/* Starts as zeros, but for `reader`. The sums wrap around. */
typedef struct dab_totals_filter {
    dab_id_reader *reader;
    uint64_t count;
    uint64_t sum;
    uint64_t part_sum; /* since the last total */
    uint64_t previous;
    bool previous_has_label;
    dab_held_row first;
    dab_held_row last;
    dab_tally skipped;
    dab_excerpt skipped_text;
} dab_totals_filter;

/* Whether a cell of the row says no more than "Total", or the like. */
bool dab_is_labelled_total(const dab_row *row);

/* Passes the id of a row on to the reader, now or later, unless it is a total. */
dab_status dab_totals_add(dab_totals_filter *filter, const dab_row *row, const dab_token *token);

void dab_totals_skip(dab_totals_filter *filter, uint64_t line, dab_excerpt text);

/* Settles the rows that are held, and gives the notices. */
dab_status dab_totals_finish(dab_totals_filter *filter);

#endif
