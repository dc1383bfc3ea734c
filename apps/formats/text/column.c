/* The ids in one column of a table.
 *
 * A column given by name starts below the first row that has the name. One given by number starts
 * at the first row that has a number there. From then on every row must fit the table, because a
 * stray delimiter would move another column's number into the place of the id. */
#include "formats/text/csv.h"
#include "formats/text/ids.h"
#include "formats/text/words.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct row {
    uint64_t line;
    uint64_t cells;
    uint64_t filled; /* the cells up to the last that has text */
    bool is_comment;
    bool number_follows; /* in the next cell, which is where a stray delimiter would push the id */
    dab_token cell;      /* of the column; blank if the row is too short */
} row;

typedef struct table {
    dab_id_reader *reader;
    dab_scanner *scanner;
    uint8_t delimiter;
    bool named;
    uint64_t column; /* from 0 */
    uint64_t least_cells;
    uint64_t most_cells;
    uint64_t model_line;    /* of the row that the others must fit */
    uint64_t fewest_cells;  /* of the rows so far, or 0 */
    uint64_t surplus_cells; /* of the widest row that has empty ones too many, and may be shifted */
    uint64_t surplus_line;
    dab_tally empty;
    row row;
} table;

/* ---- Rows ---- */

static dab_status read_row(table *t) {
    row *const r = &t->row;
    if (dab_scanner_skip_frame(t->scanner))
        dab_tally_add(&t->reader->skipped.frames, t->scanner->line);
    const dab_bytes start = dab_scanner_ahead(t->scanner, 2);
    const bool marked = start.count && start.at[0] == '#';
    const bool spaced = marked && (start.count == 1 || start.at[1] == ' ');
    dab_token other;
    r->line = t->scanner->line;
    r->filled = r->cells = 0;
    r->is_comment = spaced;
    r->number_follows = false;
    dab_token_clear(&r->cell);
    if (spaced) /* its quotes need not pair up */
        dab_scanner_skip_line(t->scanner);
    for (bool last = false; !last;) {
        dab_token *const cell = r->cells == t->column ? &r->cell : &other;
        DAB_TRY(dab_csv_read_cell(t->scanner, t->delimiter, cell, &last));
        if (++r->cells == 1 && marked) {
            dab_token_classify(cell);
            r->is_comment |= cell->kind == DAB_TOKEN_COMMENT;
        }
        if (r->cells == t->column + 2)
            r->number_follows = cell->count && cell->text[0] >= '0' && cell->text[0] <= '9';
        if (cell->count && (cell->text[0] < 0x80 || dab_token_bare(cell).count))
            r->filled = r->cells;
    }
    dab_token_classify(&r->cell);
    r->is_comment &= r->cell.kind != DAB_TOKEN_ID;
    if (r->is_comment)
        dab_tally_add(&t->reader->skipped.comments, r->line);
    return DAB_OK;
}

static dab_status refuse_row(const table *t, uint64_t line, uint64_t cells) {
    const char *advice = "put quotes around a cell that holds the delimiter, and save the ids "
                         "without thousands separators";
    if (t->delimiter == ' ')
        advice = "where blanks separate the cells, each column needs a name and each cell one word";
    else if (cells < t->most_cells)
        advice = "complete the row, or remove it";
    return DAB_FAIL_INPUT(t->scanner->source, line,
                          "this row has %" PRIu64 " cell%s, but line %" PRIu64 " has %" PRIu64
                          ": %s",
                          cells, cells == 1 ? "" : "s", t->model_line, t->most_cells, advice);
}

static dab_status check_fit(table *t) {
    const row *const r = &t->row;
    /* Among blanks, a cell that is empty or has several words moves those after it. Only a header
     * can show that the first has moved: it was empty, or a row's name stands before it. */
    const bool movable = t->delimiter != ' ' || t->column ||
                         (t->named && (r->number_follows || r->cells < t->least_cells));
    if (r->cells <= t->column ||
        (movable && (r->filled > t->most_cells || r->cells < t->least_cells)))
        return refuse_row(t, r->line, r->cells);
    /* Empty cells past the header's are harmless if every row has them. */
    if (movable && r->number_follows && r->cells > dab_max(t->most_cells, t->surplus_cells)) {
        t->surplus_cells = r->cells;
        t->surplus_line = r->line;
    }
    t->fewest_cells = t->fewest_cells ? dab_min(t->fewest_cells, r->cells) : r->cells;
    return t->surplus_cells > t->fewest_cells ? refuse_row(t, t->surplus_line, t->surplus_cells)
                                              : DAB_OK;
}

static dab_status take_row(table *t) {
    const row *const r = &t->row;
    const dab_source *const source = t->scanner->source;
    if (!r->filled || r->is_comment)
        return DAB_OK;
    DAB_TRY(check_fit(t));
    if (r->cell.kind == DAB_TOKEN_ID)
        return dab_id_reader_add(t->reader, &r->cell, r->line);
    if (r->cell.kind != DAB_TOKEN_BLANK)
        return dab_token_refuse(&r->cell, source, r->line, "; correct the row, or empty the cell");
    dab_tally_add(&t->empty, r->line);
    return DAB_OK;
}

/* ---- Finding a column by its name ---- */

typedef struct search {
    uint64_t cells;
    uint64_t column;
    uint32_t closeness; /* of the best cell: 2 if it is the name, 1 if but for case, else 0 */
    bool repeated;
} search;

static uint32_t closeness(dab_bytes text, const char *name) {
    if (text.count != strlen(name))
        return 0;
    return memcmp(text.at, name, text.count) == 0
               ? 2
               : strncasecmp((const char *)text.at, name, text.count) == 0;
}

/* Reads one row. A header may be written as a comment: "#id,name" or "# id name". */
static dab_status search_row(dab_scanner *scanner, uint8_t delimiter, const char *name,
                             search *found) {
    *found = (search){0};
    const dab_bytes start = dab_scanner_ahead(scanner, 2);
    if (name[0] != '#' && start.count == 2 && start.at[0] == '#')
        scanner->at++;
    for (bool last = false; !last; found->cells++) {
        dab_token cell;
        DAB_TRY(dab_csv_read_cell(scanner, delimiter, &cell, &last));
        const uint32_t close = closeness(dab_token_bare(&cell), name);
        found->repeated |= close && close == found->closeness;
        if (close > found->closeness)
            *found = (search){found->cells, found->cells, close, false};
    }
    return DAB_OK;
}

/* Whether one of the first rows has the name, and if so on which line the first starts. */
static uint64_t find_header(dab_scanner *scanner, uint8_t delimiter, const char *name) {
    dab_scanner trial = dab_scanner_over(scanner, dab_scanner_ahead(scanner, DAB_WINDOW_BYTES));
    for (uint32_t rows = 0; rows < DAB_MAX_TITLES && trial.at < trial.end;) {
        const uint64_t line = trial.line;
        search found;
        rows += *trial.at != '\n' && *trial.at != '#';
        if (search_row(&trial, delimiter, name, &found) != DAB_OK)
            break;
        if (found.closeness)
            return line;
    }
    return 0;
}

/* Passes a title, a comment or an empty row that ends on its own line. */
static void pass_line(table *t) {
    dab_scanner *const scanner = t->scanner;
    if (dab_scanner_skip_frame(scanner))
        dab_tally_add(&t->reader->skipped.frames, scanner->line);
    const dab_bytes line = dab_scanner_line(scanner);
    size_t blanks = 0;
    while (blanks < line.count && (line.at[blanks] <= ' ' || line.at[blanks] == t->delimiter))
        blanks++;
    if (line.count && line.at[0] == '#')
        dab_tally_add(&t->reader->skipped.comments, scanner->line);
    else if (blanks < line.count)
        (void)dab_skipped_add_title(&t->reader->skipped, scanner->line, dab_excerpt_of(line));
    dab_scanner_skip_line(scanner);
    scanner->at += dab_scanner_byte(scanner) == '\n';
    scanner->line++;
}

static dab_status start_by_name(table *t, const char *name, uint64_t header_line) {
    dab_scanner *const scanner = t->scanner;
    while (scanner->line < header_line)
        pass_line(t);
    const dab_excerpt header = dab_excerpt_of(dab_scanner_line(scanner));
    search found;
    DAB_TRY(search_row(scanner, t->delimiter, name, &found));
    if (found.repeated)
        return DAB_FAIL_INPUT(scanner->source, header_line,
                              "several columns are named \"%.80s\": choose one by its number",
                              name);
    (void)dab_skipped_add_title(&t->reader->skipped, header_line, header);
    t->named = true;
    t->column = found.column;
    t->model_line = header_line;
    t->most_cells = found.cells;
    t->least_cells = t->delimiter == ' ' ? found.cells : 0;
    return DAB_OK;
}

/* Tries the likeliest delimiter first, and the others unless it was declared. */
static uint64_t find_header_anyhow(table *t, const char *name, bool declared) {
    const uint8_t delimiters[] = {t->delimiter, ',', '\t', ';', '|'};
    for (size_t i = 0; i < (declared ? 1 : sizeof delimiters); i++) {
        const uint64_t line = find_header(t->scanner, delimiters[i], name);
        if (line) {
            t->delimiter = delimiters[i];
            return line;
        }
    }
    return 0;
}

static dab_status refuse_name(table *t, const char *name) {
    while (dab_scanner_byte(t->scanner) == '\n')
        pass_line(t);
    if (dab_scanner_byte(t->scanner) == DAB_END)
        return DAB_FAIL_INPUT(t->scanner->source, 0, "it is empty, so no column is named \"%.80s\"",
                              name);
    const dab_excerpt first = dab_excerpt_of(dab_scanner_line(t->scanner));
    return DAB_FAIL_INPUT(t->scanner->source, t->scanner->line,
                          "no column is named \"%.80s\" in \"%s\" or the rows below it: check the "
                          "name, or give the column's number",
                          name, first.text);
}

/* ---- Finding a column by its number ---- */

/* Whether a line reads as one number with thousands separators, such as 12,345. */
static bool is_grouped(const char *line, uint8_t delimiter) {
    size_t digits = strspn(line, "0123456789");
    if (!digits || digits > 3 || (delimiter != ',' && delimiter != ' '))
        return false;
    for (line += digits; *line == (char)delimiter; line += 4)
        if (strspn(line + 1, "0123456789") != 3)
            return false;
    return !*line;
}

/* What the next row starts with. It stays unread. */
static dab_token_kind first_cell_kind(table *t) {
    dab_scanner trial = dab_scanner_over(t->scanner, dab_scanner_line(t->scanner));
    dab_token first;
    if (dab_csv_read_cell(&trial, t->delimiter, &first, &(bool){0}) != DAB_OK)
        return DAB_TOKEN_WORD;
    dab_token_classify(&first);
    return first.kind;
}

/* The header is the row above the first id, if it has several cells. */
static dab_status fit_to_first_row(table *t, const row *above, const char *text) {
    const row *const r = &t->row;
    const bool has_header = above->cells > 1 && t->delimiter != ' ';
    if (above->cells == 1 && r->cells > 1 && is_grouped(text, t->delimiter))
        return DAB_FAIL_INPUT(t->scanner->source, r->line,
                              "\"%s\" is ambiguous under a header of one column: save the ids "
                              "without thousands separators, or remove line %" PRIu64,
                              text, above->line);
    t->model_line = has_header ? above->line : r->line;
    t->most_cells = has_header ? above->cells : r->cells;
    t->least_cells = has_header ? 0 : r->filled;
    return take_row(t);
}

static dab_status start_by_number(table *t) {
    dab_skipped *const skipped = &t->reader->skipped;
    const row *const r = &t->row;
    row above = {0};
    uint64_t widest = 0;
    while (dab_scanner_byte(t->scanner) != DAB_END) {
        const dab_excerpt text = dab_excerpt_of(dab_scanner_line(t->scanner));
        const dab_token_kind first = first_cell_kind(t);
        DAB_TRY(read_row(t));
        if (!r->filled || r->is_comment)
            continue;
        if (r->cell.kind == DAB_TOKEN_ID && above.cells != r->cells &&
            (first == DAB_TOKEN_WORD || first == DAB_TOKEN_BLANK) &&
            first_cell_kind(t) == DAB_TOKEN_ID)
            return DAB_FAIL_INPUT(t->scanner->source, r->line,
                                  "\"%s\" may be a header or a row: start it with \"# \", or put a "
                                  "header above it",
                                  text.text);
        if (r->cell.kind == DAB_TOKEN_ID || r->cell.kind == DAB_TOKEN_FLAWED ||
            dab_stands_for_id(dab_token_bare(&r->cell), dab_names_ids(dab_token_bare(&above.cell))))
            return fit_to_first_row(t, &above, text.text);
        widest = dab_max(widest, r->cells);
        if (r->cell.kind == DAB_TOKEN_BLANK && r->cells > t->column && above.cells == r->cells) {
            dab_tally_add(&t->empty, r->line);
            continue;
        }
        if (!dab_skipped_add_title(skipped, r->line, text))
            break;
        above = *r;
    }
    if (!above.line || (skipped->titles == 1 && widest > t->column))
        return DAB_OK; /* a table without rows */
    if (widest <= t->column)
        return DAB_FAIL_INPUT(t->scanner->source, skipped->title_lines[0],
                              "there is no column %" PRIu64 ": the table has %" PRIu64,
                              t->column + 1, widest);
    return DAB_FAIL_INPUT(t->scanner->source, above.line,
                          "column %" PRIu64 " holds no ids, but \"%s\"; columns count from 1",
                          t->column + 1, dab_token_excerpt(&above.cell).text);
}

/* ---- The table ---- */

/* A header such as "name,2023,2024" makes a number a name, if no row has so many cells. */
static bool names_column(table *t, const char *column, uint64_t number) {
    const dab_bytes sample = dab_scanner_ahead(t->scanner, DAB_WINDOW_BYTES);
    uint64_t cells = 1;
    for (size_t i = 0; i < sample.count && cells < number; i++)
        cells = sample.at[i] == '\n' ? 1 : cells + (sample.at[i] == t->delimiter);
    return cells < number && first_cell_kind(t) == DAB_TOKEN_WORD &&
           find_header(t->scanner, t->delimiter, column) == t->scanner->line;
}

static dab_status start(table *t, const char *column) {
    const uint8_t declared = dab_csv_declared_delimiter(t->scanner);
    t->delimiter = declared ? declared : dab_csv_guess_delimiter(t->scanner);
    if (column[strspn(column, "0123456789")] == 0) {
        const uint64_t number = strtoull(column, NULL, 10);
        if (!number)
            return DAB_FAIL(DAB_INVALID, "\"%s\" is no column: give a name, or a number from 1",
                            column);
        t->column = number - 1;
        if (!names_column(t, column, number))
            return start_by_number(t);
    }
    const uint64_t header_line = find_header_anyhow(t, column, declared != 0);
    return header_line ? start_by_name(t, column, header_line) : refuse_name(t, column);
}

dab_status dab_read_column(dab_id_reader *reader, const char *column) {
    table t = {.reader = reader, .scanner = &reader->scanner};
    DAB_TRY(start(&t, column));
    while (dab_scanner_byte(t.scanner) != DAB_END) {
        DAB_TRY(read_row(&t));
        DAB_TRY(take_row(&t));
    }
    DAB_TRY(dab_scanner_verdict(t.scanner, DAB_OK));
    dab_tally_report(&t.empty, t.scanner->source, "a row without an id");
    return DAB_OK;
}
