/* The ids in one column of a table.
 *
 * A column given by name starts below the first row that has the name. One given by number starts
 * below a printout's header, or else at the first row that has a number there. From then on every
 * row must fit the table, because a stray delimiter would move another column's number into the
 * place of the id. */
#include "base/word.h"
#include "formats/ids/totals.h"
#include "formats/text/words.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct table {
    dab_id_reader *reader;
    dab_source *source;
    dab_rows *rows;
    bool by_blanks;
    bool named;
    uint64_t column; /* from 0 */
    uint64_t least_cells;
    uint64_t most_cells;
    uint64_t model_line;    /* of the row that the others must fit */
    uint64_t fewest_cells;  /* of the rows so far, or 0 */
    uint64_t surplus_cells; /* of the widest row that has empty ones too many, and may be shifted */
    uint64_t surplus_line;
    bool numbers_lead; /* the last row started with a number */
    dab_tally empty;
    dab_tally marked;
    dab_totals_filter totals;
    const dab_row *row; /* NULL after the last */
    dab_token cell;     /* of the column; blank if the row is too short */
} table;

/* ---- Rows ---- */

static bool starts_with_digit(dab_bytes text) {
    text = dab_unpadded(text);
    return text.count && text.at[0] >= '0' && text.at[0] <= '9';
}

/* Among rows that start with numbers, "# 2,4" is one that was commented out. */
static bool is_comment(const table *t) {
    const dab_row *const r = t->row;
    return r->marked &&
           (t->cell.kind != DAB_TOKEN_ID ||
            (t->numbers_lead && dab_is_numeral(dab_unpadded(dab_after(r->cells[0].text, 1)))));
}

static dab_status read_row(table *t) {
    for (;;) {
        DAB_TRY(dab_rows_next(t->rows, &t->row));
        const dab_row *const r = t->row;
        if (!r)
            return DAB_OK;
        dab_token_of(t->column < r->count ? r->cells[t->column].text : (dab_bytes){r->text.at, 0},
                     &t->cell);
        if (is_comment(t)) {
            dab_tally_add(&t->reader->skipped.comments, r->line);
        } else if (r->filled) {
            t->numbers_lead = starts_with_digit(r->cells[0].text);
            return DAB_OK;
        }
    }
}

static dab_status refuse_row(const table *t, uint64_t line, uint64_t cells) {
    const char *advice = "put quotes around a cell that holds the delimiter, and save the ids "
                         "without thousands separators";
    if (t->by_blanks)
        advice = "where blanks separate the cells, each column needs a name and each cell one word";
    else if (cells < t->most_cells)
        advice = "complete the row, or remove it";
    return DAB_FAIL_INPUT(t->source, line,
                          "this row has %" PRIu64 " cell%s, but line %" PRIu64 " has %" PRIu64
                          ": %s",
                          cells, cells == 1 ? "" : "s", t->model_line, t->most_cells, advice);
}

/* In aligned columns, "Bay 12  22" with an empty last cell has the right count of words. But its id
 * clings to the word before it, and the next word stands under the column's name. */
static bool is_shifted(const table *t) {
    const dab_row *const r = t->row;
    const dab_row *const header = dab_rows_header(t->rows);
    if (!t->by_blanks || !header || !t->column || t->column + 1 >= r->count)
        return false;
    const dab_bytes name = header->cells[t->column].text;
    const dab_cell *const id = &r->cells[t->column];
    const ptrdiff_t name_at = name.at - header->text.at;
    const uint8_t *const id_end = id->text.at + id->text.count;
    const ptrdiff_t next_at = id[1].text.at - r->text.at;
    return id->text.at == id[-1].text.at + id[-1].text.count + 1 && id[1].text.at > id_end + 1 &&
           id_end - r->text.at < name_at && next_at < name_at + (ptrdiff_t)name.count &&
           next_at + (ptrdiff_t)id[1].text.count > name_at;
}

static dab_status check_fit(table *t) {
    const dab_row *const r = t->row;
    /* That is where a stray delimiter would push the id. */
    const bool number_follows =
        t->column + 1 < r->count && starts_with_digit(r->cells[t->column + 1].text);
    /* Among blanks, a cell that is empty or has several words moves those after it. Only a header
     * can show that the first has moved: it was empty, or a row's name stands before it. */
    const bool movable =
        !t->by_blanks || t->column || (t->named && (number_follows || r->count < t->least_cells));
    if (r->count <= t->column ||
        (movable && (r->filled > t->most_cells || r->count < t->least_cells)))
        return refuse_row(t, r->line, r->count);
    if (is_shifted(t))
        return DAB_FAIL_INPUT(
            t->source, r->line,
            "\"%s\" has one id by its words and another by its alignment: put a rule such as "
            "\"----  --\" under the header, or save the table as CSV",
            dab_excerpt_of(r->text).text);
    /* Empty cells past the header's are harmless if every row has them. */
    if (movable && number_follows && r->count > dab_max(t->most_cells, t->surplus_cells)) {
        t->surplus_cells = r->count;
        t->surplus_line = r->line;
    }
    t->fewest_cells = t->fewest_cells ? dab_min(t->fewest_cells, r->count) : r->count;
    return t->surplus_cells > t->fewest_cells ? refuse_row(t, t->surplus_line, t->surplus_cells)
                                              : DAB_OK;
}

static dab_status refuse_cell(const table *t) {
    const dab_row *const r = t->row;
    const dab_bytes text = r->cells[t->column].text;
    if (memchr(text.at, '\n', text.count) && !r->cells[t->column].quoted)
        return dab_refuse_wrapped(t->source, r->line, text);
    return dab_token_refuse(&t->cell, t->source, r->line,
                            dab_is_labelled_total(r) ? "; --totals skip passes over such a row"
                                                     : "; correct the row, or empty the cell");
}

static dab_status take_row(table *t) {
    const dab_row *const r = t->row;
    if (t->reader->options->totals == DAB_TOTALS_SKIP && dab_is_labelled_total(r))
        return DAB_OK;
    DAB_TRY(check_fit(t));
    if (r->marked && dab_starts_with(r->text, "# "))
        dab_tally_add(&t->marked, r->line);
    if (t->cell.kind == DAB_TOKEN_ID)
        return dab_totals_add(&t->totals, r, &t->cell);
    if (dab_id_reader_takes(t->reader, &t->cell))
        return dab_id_reader_add(t->reader, &t->cell, r->line);
    if (t->cell.kind != DAB_TOKEN_BLANK)
        return refuse_cell(t);
    dab_tally_add(&t->empty, r->line);
    return DAB_OK;
}

static void fit_to(table *t, uint64_t line, uint64_t least_cells, uint64_t most_cells) {
    t->model_line = line;
    t->least_cells = least_cells;
    t->most_cells = most_cells;
    dab_rows_expect(t->rows, most_cells);
}

static dab_status open_rows(table *t, dab_header_search search, const char *name) {
    DAB_TRY(dab_rows_open(&t->reader->scanner, &(dab_rows_wish){search, name}, &t->reader->skipped,
                          &t->rows));
    t->by_blanks = dab_rows_dialect(t->rows)->delimiter == ' ';
    return DAB_OK;
}

/* ---- Finding a column by its name ---- */

static dab_status refuse_name(table *t, const char *name) {
    DAB_TRY(dab_rows_next(t->rows, &t->row));
    if (!t->row)
        return DAB_FAIL_INPUT(t->source, 0, "it is empty, so no column is named \"%.80s\"", name);
    return DAB_FAIL_INPUT(t->source, t->row->line,
                          "no column is named \"%.80s\" in \"%s\" or the rows below it: check the "
                          "name, or give the column's number",
                          name, dab_excerpt_of(t->row->text).text);
}

static dab_status start_below(table *t, const dab_row *header, const char *name) {
    const dab_name_match match = dab_row_find(header, name);
    if (match.repeated)
        return DAB_FAIL_INPUT(t->source, header->line,
                              "several columns are named \"%.80s\": choose one by its number",
                              name);
    t->named = true;
    t->column = match.column;
    fit_to(t, header->line, t->by_blanks ? header->count : 0, header->count);
    return read_row(t);
}

static dab_status start_by_name(table *t, const char *name) {
    dab_bytes first = dab_scanner_line(&t->reader->scanner);
    const bool is_sql = dab_take_text(&first, "INSERT INTO ");
    if (is_sql || dab_take_text(&first, "<tr>") || dab_take_text(&first, "<table"))
        return DAB_FAIL_INPUT(t->source, 1, "this is %s: have the program print CSV",
                              is_sql ? "SQL" : "HTML");
    DAB_TRY(open_rows(t, DAB_HEADER_BY_NAME, name));
    const dab_row *const header = dab_rows_header(t->rows);
    return header ? start_below(t, header, name) : refuse_name(t, name);
}

/* ---- Finding a column by its number ---- */

typedef struct title {
    uint64_t line;
    uint64_t cells;
    dab_token cell;
} title;

/* Whether a line reads as one number with thousands separators, such as 12,345. */
static bool is_grouped(dab_bytes line, uint8_t delimiter) {
    static const char digits[] = "0123456789";
    const size_t lead = dab_take_all(&line, digits);
    if (!lead || lead > 3 || (delimiter != ',' && delimiter != ' '))
        return false;
    while (dab_take_text(&line, (char[]){(char)delimiter, 0}))
        if (dab_take_all(&line, digits) != 3)
            return false;
    return !line.count;
}

static dab_token_kind first_cell_kind(const dab_row *row) {
    dab_token first;
    dab_token_of(row->cells[0].text, &first);
    return first.kind;
}

/* The header is the row above the first id, if it has several cells. */
static dab_status take_first_row(table *t, const title *above) {
    const dab_row *const r = t->row;
    const dab_excerpt text = dab_excerpt_of(r->text);
    const uint64_t line = r->line;
    const dab_token_kind first = first_cell_kind(r);
    const bool may_be_header = t->cell.kind == DAB_TOKEN_ID && above->cells != r->count &&
                               (first == DAB_TOKEN_WORD || first == DAB_TOKEN_BLANK);
    if (above->cells == 1 && r->count > 1 &&
        is_grouped(r->text, dab_rows_dialect(t->rows)->delimiter))
        return DAB_FAIL_INPUT(t->source, line,
                              "\"%s\" is ambiguous under a header of one column: save the ids "
                              "without thousands separators, or remove line %" PRIu64,
                              text.text, above->line);
    if (above->cells > 1 && !t->by_blanks)
        fit_to(t, above->line, 0, above->cells);
    else
        fit_to(t, line, r->filled, r->count);
    DAB_TRY(take_row(t));
    DAB_TRY(read_row(t));
    if (may_be_header && t->row && t->row->line == line + 1 &&
        first_cell_kind(t->row) == DAB_TOKEN_ID)
        return DAB_FAIL_INPUT(t->source, line,
                              "\"%s\" may be a header or a row: start it with \"# \", or put a "
                              "header above it",
                              text.text);
    return DAB_OK;
}

static dab_status refuse_number(const table *t, uint64_t line, uint64_t columns) {
    return DAB_FAIL_INPUT(t->source, line, "there is no column %" PRIu64 ": the table has %" PRIu64,
                          t->column + 1, columns);
}

static dab_status pass_titles(table *t) {
    dab_skipped *const skipped = &t->reader->skipped;
    title above = {0};
    uint64_t widest = 0;
    while (t->row) {
        const dab_row *const r = t->row;
        if (t->cell.kind == DAB_TOKEN_ID || t->cell.kind == DAB_TOKEN_FLAWED ||
            dab_stands_for_id(dab_token_bare(&t->cell), dab_names_ids(dab_token_bare(&above.cell))))
            return take_first_row(t, &above);
        widest = dab_max(widest, r->count);
        if (t->cell.kind == DAB_TOKEN_BLANK && r->count > t->column && above.cells == r->count)
            dab_tally_add(&t->empty, r->line);
        else if (dab_skipped_add_title(skipped, r->line, dab_excerpt_of(r->text)))
            above = (title){r->line, r->count, t->cell};
        else
            break;
        dab_rows_expect(t->rows, above.cells);
        DAB_TRY(read_row(t));
    }
    if (!above.line || (skipped->titles == 1 && widest > t->column))
        return DAB_OK; /* a table without rows */
    if (widest <= t->column)
        return refuse_number(t, skipped->title_lines[0], widest);
    return DAB_FAIL_INPUT(t->source, above.line,
                          "column %" PRIu64 " holds no ids, but \"%s\"; columns count from 1",
                          t->column + 1, dab_token_excerpt(&above.cell).text);
}

/* Whether one of the first lines can have so many cells. */
static bool may_have_cells(const table *t, uint64_t wanted) {
    const dab_bytes sample = dab_scanner_ahead(&t->reader->scanner, DAB_WINDOW_BYTES);
    const uint8_t delimiter = dab_rows_dialect(t->rows)->delimiter;
    uint64_t cells = 1;
    for (size_t i = 0; i < sample.count && cells < wanted; i++)
        cells = sample.at[i] == '\n' ? 1 : cells + (sample.at[i] == delimiter);
    return cells >= wanted;
}

static dab_status start_by_number(table *t, const char *number) {
    DAB_TRY(open_rows(t, DAB_HEADER_IF_PRINTED, NULL));
    const dab_row *const header = dab_rows_header(t->rows);
    if (header && header->count <= t->column)
        return refuse_number(t, header->line, header->count);
    if (header)
        fit_to(t, header->line, 0, header->count);
    DAB_TRY(read_row(t));
    if (header || !t->row)
        return DAB_OK;
    /* A header such as "name,2023,2024" makes a number a name, if no row has so many cells. */
    if (t->row->count <= t->column && first_cell_kind(t->row) == DAB_TOKEN_WORD &&
        dab_row_find(t->row, number).found && !may_have_cells(t, t->column + 1))
        return start_below(t, t->row, number);
    return pass_titles(t);
}

/* ---- The table ---- */

static dab_status read_table(table *t, const char *column) {
    if (column[strspn(column, "0123456789")]) {
        DAB_TRY(start_by_name(t, column));
    } else {
        const uint64_t number = strtoull(column, NULL, 10);
        if (!number)
            return DAB_FAIL(DAB_INVALID, "\"%s\" is no column: give a name, or a number from 1",
                            column);
        t->column = number - 1;
        DAB_TRY(start_by_number(t, column));
    }
    while (t->row) {
        DAB_TRY(take_row(t));
        DAB_TRY(read_row(t));
    }
    DAB_TRY(dab_totals_finish(&t->totals));
    dab_tally_report(&t->empty, t->source, "a row without an id");
    if (t->marked.count)
        dab_source_notice(t->source, t->marked.first_line,
                          "took a line that starts with \"# \" as a row, as it has all the cells; "
                          "if it is a comment, remove it");
    return DAB_OK;
}

dab_status dab_read_column(dab_id_reader *reader, const char *column) {
    table t = {reader, reader->scanner.source, .totals = {.reader = reader}};
    const dab_status status = read_table(&t, column);
    dab_rows_close(t.rows);
    return status;
}
