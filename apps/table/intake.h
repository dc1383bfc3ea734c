/* A caller's values for some columns, checked and converted before anything is changed. */
#ifndef DAB_TABLE_INTAKE_H
#define DAB_TABLE_INTAKE_H

#include "table/column.h"

typedef struct dab_intake_column {
    dab_column *column;
    dab_batch batch;
    uint32_t scale; /* of its numbers, which is at least the column's */
    uint32_t shown; /* the fewest digits after the point that one came with */
} dab_intake_column;

typedef struct dab_intake {
    dab_intake_column *columns;
    size_t count;
} dab_intake;

/* Of n rows. It changes nothing, and must be freed whatever this gives. */
dab_status dab_intake_make(dab_table *table, const dab_input *inputs, size_t input_count, size_t n,
                           dab_intake *intake);
void dab_intake_free(dab_intake *intake);

/* As dab_column_admit(), for all its columns. */
dab_status dab_intake_admit(dab_intake *intake);

/* The number that a date or a timestamp column has for a moment. False if it has none. */
bool dab_moment_number(dab_column_type type, int64_t micros, int64_t *number);

/* What a type takes, such as "a date". */
const char *dab_type_wanted(dab_column_type type);

#endif
