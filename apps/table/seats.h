/* Between the ids of rows and their seats. */
#ifndef DAB_TABLE_SEATS_H
#define DAB_TABLE_SEATS_H

#include "query/formula.h"
#include "table/handle.h"

#define DAB_NO_SEAT UINT64_MAX

/* Each turns its array into the other kind. Every id is below the next, and gives DAB_NO_SEAT if
 * compaction has removed its row. */
dab_status dab_ids_to_seats(const dab_table *table, uint64_t *ids, size_t n);
dab_status dab_seats_to_ids(const dab_table *table, uint64_t *seats, size_t n);

/* Turns a term over seats into one over ids. It passes on a lack of memory, as NULL. */
dab_term *dab_over_ids(dab_formula *formula, const dab_table *table, dab_term *term);

#endif
