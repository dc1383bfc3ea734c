#include "table/sheet.h"

#include "formats/ids/totals.h"
#include "formats/rows/rows.h"
#include "formats/text/blanks.h"
#include "table/handle.h"
#include "table/spelling.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct reader {
    dab_sheet *sheet;
    dab_source *source;
    dab_rows *rows;
    size_t named;          /* the columns up to the last that has a name or a value */
    bool is_padded;        /* blanks stand around the delimiters, and belong to no value */
    uint64_t first_line;   /* of the first row */
    uint64_t total_line;   /* of the last row, if it looks like totals */
    uint64_t foreign_line; /* of the first text that is not UTF-8 */
} reader;

/* ---- Columns ---- */

static size_t index_of(const dab_sheet *sheet, size_t count, const char *name) {
    size_t index = 0;
    while (index < count && strcmp(sheet->names[index], name) != 0)
        index++;
    return index;
}

static dab_status name_column(const reader *r, const dab_row *header, size_t index) {
    enum { MOST_STEM_BYTES = DAB_MAX_NAME_BYTES - sizeof "_960" };
    char *const name = r->sheet->names[index];
    const dab_bytes text = header ? dab_trimmed(header->cells[index].text) : (dab_bytes){0};
    const dab_table *const table = r->sheet->table;
    if (text.count > DAB_MAX_NAME_BYTES || (text.count && memchr(text.at, 0, text.count)))
        return DAB_FAIL_INPUT(r->source, header->line,
                              "the name of column %zu has a NUL or more than %d bytes", index + 1,
                              DAB_MAX_NAME_BYTES);
    if (text.count)
        memcpy(name, text.at, text.count);
    else if (!header && table && index < table->column_count)
        memcpy(name, table->columns[index]->name, sizeof(dab_column_name));
    else
        (void)snprintf(name, sizeof(dab_column_name), "column%zu", index + 1);
    const size_t stem = (size_t)dab_min(strlen(name), MOST_STEM_BYTES);
    uint32_t copy = 1;
    while (index_of(r->sheet, index, name) < index)
        (void)snprintf(name + stem, sizeof(dab_column_name) - stem, "_%u", ++copy);
    if (copy > 1 && header)
        dab_source_notice(r->source, header->line,
                          "column %zu has the name of another, so it is \"%s\"", index + 1, name);
    return DAB_OK;
}

static dab_status start_guess(const reader *r, uint64_t line, size_t index) {
    dab_sheet *const sheet = r->sheet;
    const char *const name = sheet->names[index];
    dab_column *column = NULL;
    dab_column_type type = 0;
    for (size_t i = 0; i < sheet->options.type_count; i++)
        if (!strcmp(sheet->options.types[i].column, name))
            type = sheet->options.types[i].type;
    if (sheet->table && (index < r->named || dab_table_look_up(sheet->table, name))) {
        const dab_status status = dab_table_require(sheet->table, name, &column);
        if (status == DAB_NOT_FOUND)
            return DAB_FAIL_INPUT(r->source, line, "%s", dab_last_error());
        DAB_TRY(status);
    }
    if (column && type && type != column->type)
        return DAB_FAIL(DAB_INVALID, "column \"%s\" is of type %s, which an append cannot change",
                        name, dab_column_type_name(column->type));
    sheet->guesses[index] = dab_guess_start(name, column ? column->type : type,
                                            column ? column->scale : 0, &sheet->options);
    sheet->guesses[index].is_chosen = type;
    return DAB_OK;
}

static bool is_padded(const dab_row *header) {
    for (size_t i = 1; i < header->filled; i++)
        if (!header->cells[i].quoted && !dab_starts_with(header->cells[i].text, " "))
            return false;
    return header->filled > 1 && !header->cells[1].quoted;
}

static void suspect_values(const reader *r, const dab_row *header) {
    for (size_t i = 0; i < header->filled && !r->sheet->table; i++)
        if ((uint8_t)r->sheet->names[i][0] - (unsigned)'0' <= 9 &&
            !r->sheet->names[i][strspn(r->sheet->names[i], "0123456789.,-/: ")]) {
            dab_source_notice(
                r->source, header->line,
                "took \"%s\" as the name of a column; if this row has values, give --no-header",
                r->sheet->names[i]);
            return;
        }
}

/* `first` is the header, or else the first row. */
static dab_status start_columns(reader *r, const dab_row *first, bool is_header) {
    dab_sheet *const sheet = r->sheet;
    r->named = is_header ? first->filled : first->count;
    if (r->named > DAB_MAX_COLUMNS) {
        dab_source_set_error(r->source, first->line,
                             "there are %zu columns, and a table has %d at most", r->named,
                             DAB_MAX_COLUMNS);
        return DAB_LIMIT;
    }
    sheet->width = (size_t)dab_min(first->count, DAB_MAX_COLUMNS);
    sheet->names = calloc(sheet->width + 1, sizeof *sheet->names);
    sheet->guesses = calloc(sheet->width + 1, sizeof *sheet->guesses);
    if (!sheet->names || !sheet->guesses)
        return DAB_FAIL_MEMORY();
    for (size_t i = 0; i < sheet->width; i++) {
        DAB_TRY(name_column(r, is_header ? first : NULL, i));
        DAB_TRY(start_guess(r, first->line, i));
    }
    for (size_t i = 0; i < sheet->options.type_count; i++)
        if (index_of(sheet, sheet->width, sheet->options.types[i].column) == sheet->width)
            return DAB_FAIL_INPUT(
                r->source, first->line,
                "a type is given for \"%s\", but there is no such column in \"%s\"",
                sheet->options.types[i].column, dab_excerpt_of(first->text).text);
    if (is_header) {
        r->is_padded = is_padded(first);
        suspect_values(r, first);
    }
    return dab_spool_start(&sheet->spool, r->source, sheet->options.temp_dir, sheet->width);
}

/* ---- Rows ---- */

static bool means_null(const dab_table_import_options *options, dab_bytes text) {
    for (size_t i = 0; i < options->null_count; i++)
        if (strlen(options->nulls[i]) == text.count && dab_starts_with(text, options->nulls[i]))
            return true;
    return false;
}

static bool is_utf8(dab_bytes text) {
    for (size_t bytes; text.count; text = dab_after(text, bytes)) {
        uint32_t code;
        bytes = text.at[0] < 0x80 ? 1 : dab_first_character(text, &code);
        if (bytes == 1 && text.at[0] >= 0x80)
            return false;
    }
    return true;
}

/* Changes nothing unless the cell has a plainer spelling. */
static void respell(dab_guess *guess, uint64_t line, char *room, dab_bytes *text, dab_bytes *core) {
    const dab_bytes plain = dab_respelled(*core, guess->type, room);
    if (!plain.count)
        return;
    if (!guess->respelled_line) {
        guess->respelled_line = line;
        guess->respelled = dab_excerpt_of(*core);
    }
    *text = *core = plain;
}

static dab_status take_cell(reader *r, const dab_row *row, size_t index) {
    dab_guess *const guess = &r->sheet->guesses[index];
    dab_bytes core = dab_cell_core(row->cells[index].text);
    dab_bytes text = r->is_padded && !row->cells[index].quoted ? core : row->cells[index].text;
    if (means_null(&r->sheet->options, core))
        text.count = 0;
    char room[DAB_RESPELLED_BYTES];
    if (guess->is_chosen && text.count && core.count)
        respell(guess, row->line, room, &text, &core);
    if (text.count > DAB_MAX_TEXT_BYTES) {
        dab_source_set_error(r->source, row->line, "the cell in column \"%s\" is longer than 1 MiB",
                             guess->name);
        return DAB_LIMIT;
    }
    char *to;
    DAB_TRY(dab_spool_add(&r->sheet->spool, index, text.count, &to));
    uint8_t odd = 0; /* gets its high bit from a NUL, and from what is not ASCII */
    for (size_t i = 0; i < text.count; i++) {
        to[i] = (char)text.at[i];
        odd |= (uint8_t)(text.at[i] | (text.at[i] - 1));
    }
    if (odd >= 0x80 && strlen(to) < text.count)
        return DAB_FAIL_INPUT(r->source, row->line, "the cell in column \"%s\" has a NUL byte",
                              guess->name);
    if (odd >= 0x80 && !r->foreign_line && !is_utf8(text))
        r->foreign_line = row->line;
    return text.count && core.count && dab_guess_is_open(guess)
               ? dab_guess_take(guess, r->source, row->line, core)
               : DAB_OK;
}

static dab_status check_width(reader *r, const dab_row *row) {
    const dab_sheet *const sheet = r->sheet;
    if (row->filled > sheet->width)
        return DAB_FAIL_INPUT(
            r->source, row->line,
            "the row has a cell in column %zu, but there are only %zu columns: \"%s\"", row->filled,
            sheet->width, dab_excerpt_of(row->text).text);
    if (row->count < r->named)
        return DAB_FAIL_INPUT(r->source, row->line,
                              "the row ends before column %zu, \"%s\": \"%s\"", row->count + 1,
                              sheet->names[row->count], dab_excerpt_of(row->text).text);
    for (; r->named < row->filled; r->named++)
        if (sheet->table && !sheet->guesses[r->named].is_given)
            return DAB_FAIL_INPUT(r->source, row->line,
                                  "the row has a cell in column %zu, which has no name",
                                  r->named + 1);
    return DAB_OK;
}

static dab_status take_row(reader *r, const dab_row *row) {
    dab_sheet *const sheet = r->sheet;
    const size_t cells = (size_t)dab_min(row->count, sheet->width);
    DAB_TRY(check_width(r, row));
    DAB_TRY(dab_spool_start_row(&sheet->spool));
    bool has_gap = false;
    for (size_t i = 0; i < cells; i++) {
        has_gap |= !row->cells[i].text.count;
        DAB_TRY(take_cell(r, row, i));
    }
    for (size_t i = cells; i < sheet->width; i++)
        DAB_TRY(dab_spool_add(&sheet->spool, i, 0, &(char *){NULL}));
    const bool may_be_total =
        (has_gap || !sheet->guesses->readings) && sheet->rows && sheet->width > 1;
    r->total_line = may_be_total && dab_is_labelled_total(row) ? row->line : 0;
    sheet->rows++;
    return DAB_OK;
}

static dab_status read_rows(reader *r) {
    const dab_row *const header = dab_rows_header(r->rows);
    const dab_row *row = NULL;
    if (header)
        DAB_TRY(start_columns(r, header, true));
    DAB_TRY(dab_rows_next(r->rows, &row));
    if (!header && (!row || !r->sheet->options.no_header))
        return DAB_FAIL_INPUT(r->source, 0,
                              row ? "no row names the columns; if there is none, give --no-header"
                                  : "there are no rows, and no names of columns");
    if (!header) {
        DAB_TRY(start_columns(r, row, false));
        dab_rows_expect(r->rows, row->count);
    }
    if (row && r->sheet->options.has_units)
        DAB_TRY(dab_rows_next(r->rows, &row));
    r->first_line = row ? row->line : 0;
    while (row) {
        DAB_TRY(take_row(r, row));
        DAB_TRY(dab_rows_next(r->rows, &row));
    }
    r->sheet->columns = r->named;
    return dab_spool_seal(&r->sheet->spool);
}

static dab_status conclude(const reader *r, const dab_skipped *skipped) {
    dab_skipped_report(skipped, r->source);
    if (r->total_line)
        dab_source_notice(r->source, r->total_line,
                          "kept the last row, though it may be a row of totals");
    if (r->foreign_line)
        dab_source_notice(
            r->source, r->foreign_line,
            "the text is not UTF-8, and is kept byte for byte; iconv can convert it first");
    return dab_guess_conclude(r->sheet->guesses, r->sheet->columns, r->source,
                              dab_rows_dialect(r->rows)->delimiter, r->first_line);
}

dab_status dab_sheet_read(dab_sheet *sheet) {
    const dab_rows_wish wish = {.search = sheet->options.no_header ? DAB_HEADER_IF_PRINTED
                                                                   : DAB_HEADER_BY_SHAPE};
    reader r = {.sheet = sheet, .source = sheet->source};
    dab_scanner scanner;
    dab_skipped skipped = {0};
    DAB_TRY(dab_scanner_open(sheet->source, &scanner));
    DAB_TRY(dab_rows_open(&scanner, &wish, &skipped, &r.rows));
    dab_status status = read_rows(&r);
    if (status == DAB_OK)
        status = conclude(&r, &skipped);
    dab_rows_close(r.rows);
    return status;
}

void dab_sheet_free(dab_sheet *sheet) {
    dab_spool_free(&sheet->spool);
    free(sheet->names);
    free(sheet->guesses);
}
