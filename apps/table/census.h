/* Counting the numbers of a column before it is written whole, to learn whether a palette pays. */
#ifndef DAB_TABLE_CENSUS_H
#define DAB_TABLE_CENSUS_H

#include "table/column.h"

/* It starts as zeros, but for the first two. */
typedef struct dab_census {
    dab_column *column; /* which has no rows yet; NULL once further batches can tell nothing */
    uint64_t rows;      /* that it will have */
    uint64_t seen;      /* of those */
    uint64_t runs;      /* of equal numbers */
    dab_coding coding;  /* that it would have without a palette */
    struct dab_palette *palette;
    uint64_t *counts; /* for each place there */
} dab_census;

/* It writes over the batch's numbers. */
dab_status dab_census_take(dab_census *census, const dab_batch *batch);

/* After the last batch: gives the column a palette, if that pays. */
dab_status dab_census_conclude(dab_census *census);

void dab_census_free(dab_census *census);

#endif
