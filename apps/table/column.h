/* Writing numbers into a column's slices. A failure of these calls leaves a change half-done. */
#ifndef DAB_TABLE_COLUMN_H
#define DAB_TABLE_COLUMN_H

#include "table/handle.h"

/* A value for each of some rows. */
typedef struct dab_batch {
    int64_t *numbers;
    bool *nulls;
    const char **texts; /* of a text column, which has yet to give them numbers */
    size_t count;
} dab_batch;

/* It must be freed whatever this gives. */
dab_status dab_batch_make(dab_column_type type, size_t count, dab_batch *batch);
void dab_batch_free(dab_batch *batch);

/* Refuses, and changes nothing, if a live row would not fit 64 bits at that larger scale. */
dab_status dab_column_check_scale(dab_column *column, uint32_t scale);

/* Raises the scale to `scale`. A column that has had no value yet will show `shown` digits. */
dab_status dab_column_set_scale(dab_column *column, uint32_t scale, uint32_t shown);

/* Gives texts, and the values of a palette, their places. Makes the column able to hold them all.
 */
dab_status dab_column_admit(dab_column *column, dab_batch *batch);

/* These take admitted numbers. dab_table_add_rows() ends an append. */
dab_status dab_column_append(dab_column *column, const dab_batch *batch);
dab_status dab_column_append_nulls(dab_column *column, uint64_t rows);

/* The seats are of live rows, one for each number, and ascend strictly. */
dab_status dab_column_replace(dab_column *column, const uint64_t *seats, const dab_batch *batch);

/* Makes [begin, end) null in the vectors of bits, which are all open and at least that long. */
dab_status dab_column_erase(dab_column *column, uint64_t begin, uint64_t end);

/* Opens all columns, and changes nothing. DAB_LIMIT unless the table can take so many more rows. */
dab_status dab_table_prepare_growth(dab_table *table, uint64_t rows);

/* Makes the appended rows live, and null in the columns that did not get them. */
dab_status dab_table_add_rows(dab_table *table, uint64_t rows);

#endif
