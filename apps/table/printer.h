/* Writing rows of values as text, in which a user's text stays text. */
#ifndef DAB_TABLE_PRINTER_H
#define DAB_TABLE_PRINTER_H

#include <dabdb/table.h>

typedef struct dab_printed_column {
    const char *name;
    const dab_output *values; /* with nulls */
    uint32_t shown;           /* the fewest digits after the point */
    size_t width;             /* when aligned; it starts as 0, and grows */
} dab_printed_column;

typedef struct dab_printer {
    dab_sink *sink;
    dab_table_format format;
    dab_printed_column *columns;
    size_t column_count;
    bool wants_header; /* until it is written */
    bool is_bare;      /* one value alone, which has no header and needs no quotes */
} dab_printer;

/* Writes the values [begin, end) of each column. The first call writes the header, even for none.
 */
dab_status dab_print_rows(dab_printer *printer, size_t begin, size_t end);

/* DAB_INVALID unless there is such a format. */
dab_status dab_table_check_format(dab_table_format format);

#endif
