/* The reader of rows: choosing a style, passing the titles, and giving out the rows. */
#include "formats/rows/delimited.h"
#include "formats/rows/reader.h"
#include "formats/text/blanks.h"
#include "formats/text/frame.h"
#include "formats/text/words.h"

#include <stdlib.h>
#include <string.h>

/* ---- Opening ---- */

static dab_status make_plan(dab_rows *rows, dab_rows_plan *plan) {
    const uint8_t declared = dab_take_declared_delimiter(rows->scanner);
    rows->dialect = (dab_dialect){DAB_ROWS_DELIMITED, declared, '"', '\n'};
    if (!declared)
        DAB_TRY(dab_plan_records(rows, plan));
    if (!declared && !plan->found)
        DAB_TRY(dab_plan_printout(rows, plan));
    if (plan->found)
        return DAB_OK;
    if (!declared)
        DAB_TRY(dab_guess_delimited(rows));
    return dab_plan_delimited(rows, declared != 0, plan);
}

static bool is_empty_row(dab_bytes line, uint8_t delimiter) {
    while (line.count && (line.at[0] <= ' ' || line.at[0] == delimiter))
        line = dab_after(line, 1);
    return !line.count;
}

/* Passes the lines above `line`. They are titles, unless they lie below the header. */
static dab_status pass_lines(dab_rows *rows, uint64_t line) {
    dab_scanner *const scanner = rows->scanner;
    dab_row_buffer *const buffer = &rows->buffer;
    while (scanner->line < line && dab_scanner_byte(scanner) != DAB_END) {
        dab_row_buffer_start(buffer, scanner);
        DAB_TRY(dab_row_buffer_load(buffer, scanner, rows->dialect.row_end));
        const dab_bytes text = dab_row_buffer_from(buffer, 0);
        if (rows->header.count || is_empty_row(text, rows->dialect.delimiter) || dab_is_rule(text))
            continue;
        if (text.at[0] == '#')
            dab_tally_add(&rows->skipped->comments, buffer->line);
        else
            (void)dab_skipped_add_title(rows->skipped, buffer->line, dab_excerpt_of(text));
    }
    return DAB_OK;
}

static dab_status read_header(dab_rows *rows) {
    dab_row_buffer *const buffer = &rows->header_buffer;
    if (rows->dialect.style == DAB_ROWS_DELIMITED) {
        if (rows->wish.search == DAB_HEADER_BY_NAME && rows->wish.name[0] != '#')
            rows->scanner->at += dab_scanner_byte(rows->scanner) == '#';
        DAB_TRY(dab_delimited_read(buffer, &rows->dialect, rows->scanner));
    } else {
        dab_row_buffer_start(buffer, rows->scanner);
        DAB_TRY(dab_row_buffer_load(buffer, rows->scanner, '\n'));
        DAB_TRY(dab_ruler_cut(&rows->ruler, buffer, dab_row_buffer_from(buffer, 0), &(dab_cut){0}));
    }
    rows->header = dab_row_buffer_view(buffer);
    rows->width = rows->header.count;
    rows->skipped->header_apart = true;
    return DAB_OK;
}

static dab_status start(dab_rows *rows) {
    dab_rows_plan plan = {0};
    DAB_TRY(make_plan(rows, &plan));
    if (plan.header_line) {
        DAB_TRY(pass_lines(rows, plan.header_line));
        DAB_TRY(read_header(rows));
    }
    return pass_lines(rows, plan.body_line);
}

dab_status dab_rows_open(dab_scanner *scanner, const dab_rows_wish *wish, dab_skipped *skipped,
                         dab_rows **rows) {
    *rows = calloc(1, sizeof **rows);
    if (!*rows)
        return DAB_FAIL_MEMORY();
    (*rows)->scanner = scanner;
    (*rows)->skipped = skipped;
    (*rows)->wish = *wish;
    const dab_status status = dab_scanner_verdict(scanner, start(*rows));
    if (status != DAB_OK) {
        dab_rows_close(*rows);
        *rows = NULL;
    }
    return status;
}

void dab_rows_close(dab_rows *rows) {
    if (!rows)
        return;
    dab_row_buffer_free(&rows->buffer);
    dab_row_buffer_free(&rows->header_buffer);
    free(rows);
}

const dab_dialect *dab_rows_dialect(const dab_rows *rows) {
    return &rows->dialect;
}

const dab_row *dab_rows_header(const dab_rows *rows) {
    return rows->header.count ? &rows->header : NULL;
}

void dab_rows_expect(dab_rows *rows, size_t cells) {
    rows->width = cells;
}

/* ---- Delimited rows ---- */

/* A line that starts with "# " is a row only if it has the table's width. Its quotes need not pair
 * up. One such as "#tag,7" is a row if it has several cells. */
static dab_status cut_marked(dab_rows *rows, bool *found) {
    dab_row_buffer *const buffer = &rows->buffer;
    const bool spaced = buffer->used == 1 || buffer->text[1] == ' ';
    const dab_status status =
        dab_delimited_cut(buffer, &rows->dialect, spaced ? NULL : rows->scanner);
    DAB_TRY(spaced ? dab_trial_failure(status) : status);
    const bool full = status == DAB_OK && buffer->count == rows->width;
    *found = spaced ? full && rows->dialect.delimiter != ' '
                    : full || buffer->count > 1 || !dab_starts_comment(buffer->cells[0].text);
    if (!*found)
        dab_tally_add(&rows->skipped->comments, buffer->line);
    return DAB_OK;
}

static bool is_frame(const dab_rows *rows, dab_bytes line) {
    const uint8_t delimiter = rows->dialect.delimiter;
    if (delimiter != ' ' && memchr(line.at, delimiter, line.count))
        return dab_is_rule(line);
    return dab_is_frame(line);
}

static dab_status read_delimited_row(dab_rows *rows, bool *found) {
    dab_row_buffer *const buffer = &rows->buffer;
    dab_row_buffer_start(buffer, rows->scanner);
    DAB_TRY(dab_row_buffer_load(buffer, rows->scanner, rows->dialect.row_end));
    const dab_bytes line = dab_row_buffer_from(buffer, 0);
    const bool empty = is_empty_row(line, 0);
    *found = !empty && !is_frame(rows, line);
    if (!empty && !*found)
        dab_tally_add(&rows->skipped->frames, buffer->line);
    if (!*found)
        return DAB_OK;
    return line.at[0] == '#' ? cut_marked(rows, found)
                             : dab_delimited_cut(buffer, &rows->dialect, rows->scanner);
}

/* ---- Any rows ---- */

static dab_status next_row(dab_rows *rows, const dab_row **row) {
    while (dab_scanner_byte(rows->scanner) != DAB_END) {
        bool found;
        const dab_row_style style = rows->dialect.style;
        DAB_TRY(style == DAB_ROWS_DELIMITED ? read_delimited_row(rows, &found)
                : style == DAB_ROWS_RECORDS ? dab_read_record(rows, &found)
                                            : dab_read_printed_row(rows, &found));
        if (!found)
            continue;
        rows->row = dab_row_buffer_view(&rows->buffer);
        const dab_cell *const first = rows->row.cells;
        const bool says_so = rows->header.count && first->quoted &&
                             (rows->header.count == 1 || (rows->row.count > 1 && !first[1].quoted));
        if (!rows->row.filled && !says_so)
            continue;
        rows->row.marked = rows->row.text.at[0] == '#' && dab_starts_comment(first->text);
        rows->given++;
        *row = &rows->row;
        break;
    }
    return DAB_OK;
}

dab_status dab_rows_next(dab_rows *rows, const dab_row **row) {
    *row = NULL;
    return dab_scanner_verdict(rows->scanner, next_row(rows, row));
}
