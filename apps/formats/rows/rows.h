/* The one reader of rows and cells. It decides a text's dialect once, from its first 64 KiB, and
 * then streams the rows, passing over titles, rules, type rows, footers, comments and empty rows.
 *
 *     dab_scanner_open(source, &scanner);
 *     dab_rows_open(&scanner, &(dab_rows_wish){DAB_HEADER_BY_SHAPE}, &skipped, &rows);
 *     while (dab_rows_next(rows, &row) == DAB_OK && row)
 *         ...
 *     dab_skipped_report(&skipped, source);
 *     dab_rows_close(rows);
 *
 * A row is given with the cells that it has. Whether it fits the header is the caller's to judge.
 */
#ifndef DAB_FORMATS_ROWS_ROWS_H
#define DAB_FORMATS_ROWS_ROWS_H

#include "formats/text/skipped.h"

/* Input past these is DAB_LIMIT. */
enum { DAB_MAX_CELL_BYTES = 1 << 24, DAB_MAX_ROW_BYTES = 1 << 26, DAB_MAX_ROW_CELLS = 1 << 20 };

typedef struct dab_cell {
    /* Without its quotes, or a printout's padding. Between delimiters, blanks are kept. Line ends
     * are LF. The bytes are not checked to be UTF-8, and no NUL follows them. */
    dab_bytes text;
    bool quoted;
} dab_cell;

typedef struct dab_row {
    uint64_t line; /* on which it starts, from 1 */
    size_t count;
    size_t filled; /* the cells up to the last that is not blank */
    const dab_cell *cells;
    dab_bytes text; /* as it was written, for messages */
    bool marked;    /* it starts as a comment does, but has the shape of a row */
} dab_row;

typedef enum dab_row_style {
    DAB_ROWS_DELIMITED,
    DAB_ROWS_BARRED, /* bordered, box-drawn or Markdown: bars stand between the cells */
    DAB_ROWS_FIXED,  /* the cells stand in columns of fixed widths */
    DAB_ROWS_RECORDS /* each cell has a line, after its column's name; by name only */
} dab_row_style;

typedef struct dab_dialect {
    dab_row_style style;
    uint8_t delimiter; /* ' ' stands for any stretch of blanks; 0 unless the style is delimited */
    uint8_t quote;     /* or 0 */
    uint8_t row_end;
} dab_dialect;

typedef enum dab_header_search {
    /* There is a header: the first row that is as wide as the table. */
    DAB_HEADER_BY_SHAPE,
    /* It is the first row that has `name`. If none has, there is no header. */
    DAB_HEADER_BY_NAME,
    /* Only a printout has one. In delimited text, the titles and the header come as rows. */
    DAB_HEADER_IF_PRINTED
} dab_header_search;

typedef struct dab_rows_wish {
    dab_header_search search;
    const char *name;
} dab_rows_wish;

typedef struct dab_rows dab_rows;

/* Decides the dialect, and reads up to the first row below the header. It reads nothing of
 * delimited text in which it finds no header, other than a line such as "sep=;". `scanner` and
 * `skipped`, which gathers what is passed over, must outlive the reader. */
dab_status dab_rows_open(dab_scanner *scanner, const dab_rows_wish *wish, dab_skipped *skipped,
                         dab_rows **rows);

/* NULL is allowed. */
void dab_rows_close(dab_rows *rows);

const dab_dialect *dab_rows_dialect(const dab_rows *rows);

/* The columns' names, which last as long as the reader, or NULL if there is no header. */
const dab_row *dab_rows_header(const dab_rows *rows);

/* Tells a reader without a header how many cells a row has, so that it knows rows from comments. */
void dab_rows_expect(dab_rows *rows, size_t cells);

/* The next row that is not blank, which lasts until the next call, or NULL after the last. Below a
 * header, a blank row in which only the first cell is quoted counts too. */
dab_status dab_rows_next(dab_rows *rows, const dab_row **row);

typedef struct dab_name_match {
    bool found;
    bool repeated;
    size_t column; /* from 0 */
} dab_name_match;

/* Finds a name in a header: as it is spelt, or failing that, in any case. */
dab_name_match dab_row_find(const dab_row *header, const char *name);

#endif
