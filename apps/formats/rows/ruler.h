/* Where a printout's columns lie, as a rule such as "+---+----+" or "----  --" shows, and cutting a
 * line by that. */
#ifndef DAB_FORMATS_ROWS_RULER_H
#define DAB_FORMATS_ROWS_RULER_H

#include "formats/rows/buffer.h"

enum { DAB_MAX_PRINTED_COLUMNS = 2048 };

/* The positions of a bar, or of the blanks between two columns. */
typedef struct dab_stop {
    uint32_t begin;
    uint32_t end;
} dab_stop;

typedef struct dab_ruler {
    bool barred;
    bool bordered;    /* the first and the last stop are the outer border */
    bool markdown;    /* so "\|" is a bar within a cell */
    bool padded;      /* a blank ends each cell, unless a mark says that it goes on below */
    uint8_t measures; /* a bit for each dab_measure that the lines so far allow */
    size_t columns;
    size_t length;
    size_t stop_count;
    dab_stop stops[DAB_MAX_PRINTED_COLUMNS + 1];
} dab_ruler;

/* False if the line is no rule, or one with delimiters such as "---,--". */
bool dab_ruler_from_rule(dab_ruler *ruler, dab_bytes line);

/* For a table without a rule. False if the line has no bars. */
bool dab_ruler_from_bars(dab_ruler *ruler, dab_bytes line);

typedef struct dab_cut {
    bool fits;      /* it gave one cell for each column */
    bool goes_on;   /* a cell is marked as going on in the next line */
    bool may_go_on; /* the last cell ends at the table's edge, with what may be such a mark */
} dab_cut;

/* Adds the cells of a line of the buffer, without their padding. A line that does not fit is cut at
 * each of its bars, or has no cells if the ruler has none. */
dab_status dab_ruler_cut(dab_ruler *ruler, dab_row_buffer *buffer, dab_bytes line, dab_cut *cut);

/* Whether a line has blanks or colons for bars, which is how old psql goes on with a row. */
bool dab_ruler_is_sequel(const dab_ruler *ruler, dab_bytes line);

#endif
