/* A file of rows, read to its end and found good: the first half of an import. */
#ifndef DAB_TABLE_SHEET_H
#define DAB_TABLE_SHEET_H

#include "table/guess.h"
#include "table/spool.h"

typedef char dab_column_name[DAB_MAX_NAME_BYTES + 1];

/* It starts as zeros, but for the first three. */
typedef struct dab_sheet {
    dab_source *source;
    dab_table_import_options options;
    dab_table *table; /* that the rows are for, whose columns have their types; or NULL */
    size_t width;     /* the cells of a row in the spool */
    size_t columns;   /* the first of those; the others have no name and no value */
    dab_column_name *names;
    dab_guess *guesses;
    uint64_t rows;
    dab_spool spool; /* in which a null is empty */
} dab_sheet;

/* It must be freed whatever this gives. */
dab_status dab_sheet_read(dab_sheet *sheet);
void dab_sheet_free(dab_sheet *sheet);

#endif
