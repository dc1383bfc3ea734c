/* The inside of the reader of rows, which the files of this folder share.
 *
 * Each style has a function that tries it on the sample and fills in a plan, and one that reads the
 * next row. A trial consumes nothing, and fails only for lack of memory. */
#ifndef DAB_FORMATS_ROWS_READER_H
#define DAB_FORMATS_ROWS_READER_H

#include "formats/rows/ruler.h"

enum { DAB_SAMPLE_ROWS = 200 };

typedef struct dab_rows_plan {
    bool found;
    uint64_t header_line; /* or 0 */
    uint64_t body_line;   /* lines above it, other than the header, are titles and frames */
} dab_rows_plan;

struct dab_rows {
    dab_scanner *scanner;
    dab_skipped *skipped;
    dab_rows_wish wish;
    dab_dialect dialect;
    size_t width; /* of the table, or 0 while it is unknown */
    uint64_t given;
    dab_row row;
    dab_row header; /* without cells if there is none */
    dab_row_buffer buffer;
    dab_row_buffer header_buffer;
    /* Printouts only. */
    bool spaced;    /* rules or empty lines stand between the rows, which may have several lines */
    bool after_gap; /* the last line was a rule, a footer or empty */
    uint8_t field_separator; /* of records that have no marks, and else 0 */
    dab_ruler ruler;
};

/* A scanner over the first 64 KiB of what is left. */
static inline dab_scanner dab_rows_sample(dab_rows *rows) {
    return dab_scanner_over(rows->scanner, dab_scanner_ahead(rows->scanner, DAB_WINDOW_BYTES));
}

/* Keeps only the failure that a trial must pass on. */
static inline dab_status dab_trial_failure(dab_status status) {
    return status == DAB_NO_MEMORY ? status : DAB_OK;
}

/* guess.c: takes a first line such as "sep=;", and returns its delimiter, or else 0. */
uint8_t dab_take_declared_delimiter(dab_scanner *scanner);

/* guess.c: sets the dialect to the delimited one that cuts the sample most evenly. */
dab_status dab_guess_delimited(dab_rows *rows);

/* header.c: finds the header of delimited text. Unless the delimiter was `declared`, a search by
 * name may settle on another. */
dab_status dab_plan_delimited(dab_rows *rows, bool declared, dab_rows_plan *plan);

/* header.c: whether a row can be the header that is wished for. */
bool dab_suits_as_header(const dab_rows *rows, const dab_row *row);

/* survey.c and printout.c: the barred and the fixed style. */
dab_status dab_plan_printout(dab_rows *rows, dab_rows_plan *plan);
dab_status dab_read_printed_row(dab_rows *rows, bool *found);

/* records.c: the style of records. */
dab_status dab_plan_records(dab_rows *rows, dab_rows_plan *plan);
dab_status dab_read_record(dab_rows *rows, bool *found);

typedef enum dab_line_role {
    DAB_LINE_GAP, /* a rule, or an empty line */
    DAB_LINE_FOOTER,
    DAB_LINE_CELLS
} dab_line_role;

/* printout.c: what a line below the header is. `rows->given` rows stand above it. */
dab_line_role dab_printed_line_role(const dab_rows *rows, dab_bytes line);

#endif
