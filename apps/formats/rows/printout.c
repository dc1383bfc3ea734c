/* Reading the rows of a printout, each of which may take several lines. */
#include "formats/rows/delimited.h"
#include "formats/rows/reader.h"
#include "formats/text/blanks.h"
#include "formats/text/frame.h"
#include "formats/text/words.h"

#include <string.h>

dab_line_role dab_printed_line_role(const dab_rows *rows, dab_bytes line) {
    const dab_ruler *const ruler = &rows->ruler;
    const dab_bytes text = dab_unpadded(line);
    if (dab_is_blank_text(text))
        return DAB_LINE_GAP;
    /* Between bars, padded dashes are cells. */
    if (dab_is_rule(text) &&
        !(ruler->padded && dab_has_bar(text) && memchr(text.at, ' ', text.count)))
        return DAB_LINE_GAP;
    if (ruler->bordered && !dab_has_bar(text))
        return (rows->after_gap && (!dab_may_hold_ids(text) || dab_counts(text, rows->given))) ||
                       dab_is_footer(text)
                   ? DAB_LINE_FOOTER
                   : DAB_LINE_CELLS;
    if (ruler->bordered) {
        const dab_bytes inside = dab_inside_border(text);
        return rows->after_gap && !dab_has_bar(inside) && dab_is_footer(inside) ? DAB_LINE_FOOTER
                                                                                : DAB_LINE_CELLS;
    }
    if (dab_has_bar(text))
        return DAB_LINE_CELLS;
    /* In any language, a count of rows stands apart and is right. */
    if (ruler->columns == 1 && rows->after_gap && rows->given && dab_counts(text, rows->given))
        return DAB_LINE_FOOTER;
    const bool may_be_row = !ruler->barred && !rows->after_gap && text.at[0] != '(';
    return dab_is_footer(text) && !(may_be_row && memmem(text.at, text.count, "  ", 2))
               ? DAB_LINE_FOOTER
               : DAB_LINE_CELLS;
}

static dab_status refuse_omission(const dab_rows *rows, uint64_t line) {
    return DAB_FAIL_INPUT(rows->scanner->source, line,
                          "this printout leaves rows out: have the program print them all, or "
                          "save them as CSV");
}

static bool is_ellipsis(const dab_row_buffer *buffer) {
    static const char *const marks[] = {"\u00b7", "\u2026", "\u22ee", "..."};
    for (size_t i = 0; i < buffer->count; i++) {
        size_t mark = 0;
        while (mark < sizeof marks / sizeof *marks &&
               !dab_spells(buffer->cells[i].text, marks[mark]))
            mark++;
        if (mark == sizeof marks / sizeof *marks)
            return false;
    }
    return buffer->count != 0;
}

/* ---- Lines ---- */

/* Appends the next line to the buffer, and takes it back unless it has cells. */
static dab_status load_line(dab_rows *rows, dab_bytes *line, bool *has_cells) {
    dab_row_buffer *const buffer = &rows->buffer;
    const size_t start = buffer->used;
    const uint64_t number = rows->scanner->line;
    DAB_TRY(dab_row_buffer_load(buffer, rows->scanner, '\n'));
    *line = dab_row_buffer_from(buffer, start);
    const dab_line_role role = dab_printed_line_role(rows, *line);
    *has_cells = role == DAB_LINE_CELLS;
    rows->after_gap = !*has_cells;
    if (*has_cells)
        return DAB_OK;
    buffer->used = start;
    if (role == DAB_LINE_FOOTER && dab_tells_of_omission(*line))
        return refuse_omission(rows, number);
    if (role == DAB_LINE_FOOTER && !dab_is_footer(dab_inside_border(*line)))
        dab_tally_add(&rows->skipped->frames, number);
    return DAB_OK;
}

/* A cell that is too long for its column pushes the others on. Then the words must tell. */
static dab_status cut_overflowing(dab_rows *rows) {
    static const dab_dialect words = {DAB_ROWS_DELIMITED, ' ', 0, '\n'};
    dab_row_buffer *const buffer = &rows->buffer;
    DAB_TRY(dab_delimited_cut(buffer, &words, NULL));
    bool fits = buffer->count == rows->ruler.columns;
    for (size_t i = 1; fits && i < buffer->count; i++) {
        const dab_bytes before = buffer->cells[i - 1].text;
        const dab_stop stop = rows->ruler.stops[i - 1];
        fits = buffer->cells[i].text.at - (before.at + before.count) > (stop.end - stop.begin > 1);
    }
    if (fits)
        return DAB_OK;
    return DAB_FAIL_INPUT(buffer->source, buffer->line,
                          "\"%s\" does not line up with the columns above it: print the table "
                          "wider, or save it as CSV",
                          dab_excerpt_of(dab_row_buffer_from(buffer, 0)).text);
}

/* ---- Rows of several lines ---- */

/* The buffer has the cells of each line in turn. This leaves one for each column. */
static dab_status join_lines(dab_row_buffer *buffer, size_t columns) {
    DAB_TRY(dab_row_buffer_reserve(buffer, buffer->used + buffer->count));
    for (size_t column = 0; column < columns; column++) {
        const size_t start = buffer->used;
        size_t end = start;
        for (size_t i = column; i < buffer->count; i += columns) {
            DAB_TRY(dab_row_buffer_append(buffer, buffer->cells[i].text));
            end = buffer->cells[i].text.count ? buffer->used : end;
            DAB_TRY(dab_row_buffer_append(buffer, (dab_bytes){(const uint8_t *)"\n", 1}));
        }
        buffer->used = end;
        buffer->cells[column].text = dab_row_buffer_from(buffer, start);
        if (end - start > DAB_MAX_CELL_BYTES)
            return dab_row_buffer_admit(buffer, end - start);
    }
    buffer->count = columns;
    return DAB_OK;
}

/* Whether the next line belongs to the row. If the last cell says so, it loses its mark. */
static bool goes_on(dab_rows *rows, dab_cut cut) {
    if (dab_scanner_byte(rows->scanner) == DAB_END)
        return false;
    const dab_bytes next = dab_scanner_line(rows->scanner);
    if (cut.may_go_on && (cut.goes_on || next.count > rows->ruler.stops[0].begin) &&
        (cut.goes_on || dab_is_blank_text((dab_bytes){next.at, rows->ruler.stops[0].begin}))) {
        dab_bytes *const last = &rows->buffer.cells[rows->buffer.count - 1].text;
        last->count -= dab_ends_with(*last, "+") ? 1 : strlen("\u21b5");
        *last = dab_unpadded(*last);
        return true;
    }
    return cut.goes_on || rows->spaced || dab_ruler_is_sequel(&rows->ruler, next);
}

static dab_status read_sequels(dab_rows *rows, dab_cut cut) {
    dab_row_buffer *const buffer = &rows->buffer;
    while (goes_on(rows, cut)) {
        const uint64_t number = rows->scanner->line;
        dab_bytes line;
        bool has_cells;
        DAB_TRY(load_line(rows, &line, &has_cells));
        if (!has_cells)
            break;
        DAB_TRY(dab_ruler_cut(&rows->ruler, buffer, line, &cut));
        if (!cut.fits)
            return DAB_FAIL_INPUT(buffer->source, number,
                                  "this line goes on with the row above it, but does not fit its "
                                  "columns: save the table as CSV");
    }
    return buffer->count > rows->ruler.columns ? join_lines(buffer, rows->ruler.columns) : DAB_OK;
}

/* ---- Rows ---- */

/* As at the top of each page. */
static bool repeats_header(dab_rows *rows, dab_bytes line) {
    return rows->header.count && dab_same_bytes(line, rows->header.text) &&
           dab_is_drawn(dab_scanner_line(rows->scanner), " :", 1);
}

dab_status dab_read_printed_row(dab_rows *rows, bool *found) {
    dab_row_buffer *const buffer = &rows->buffer;
    dab_bytes line;
    dab_cut cut;
    dab_row_buffer_start(buffer, rows->scanner);
    DAB_TRY(load_line(rows, &line, found));
    if (*found && repeats_header(rows, line)) {
        dab_scanner_skip_line(rows->scanner);
        *found = false;
    }
    if (!*found)
        return DAB_OK;
    DAB_TRY(dab_ruler_cut(&rows->ruler, buffer, line, &cut));
    if (!cut.fits && dab_starts_comment(line)) {
        dab_tally_add(&rows->skipped->comments, buffer->line);
        *found = false;
        return DAB_OK;
    }
    if (is_ellipsis(buffer))
        return refuse_omission(rows, buffer->line);
    if (!cut.fits)
        return rows->ruler.barred ? DAB_OK : cut_overflowing(rows);
    return read_sequels(rows, cut);
}
