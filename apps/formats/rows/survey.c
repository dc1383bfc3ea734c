/* Recognising a printout in the sample: a header at a rule, or failing that, bars. What only looks
 * like one, such as an underlined title above delimited rows, is left to the delimited style. */
#include "formats/rows/delimited.h"
#include "formats/rows/reader.h"
#include "formats/text/blanks.h"
#include "formats/text/frame.h"
#include "formats/text/words.h"

#include <string.h>

enum {
    MAX_HEADER_LINES = 3, /* names, dashes and types */
    SAMPLE_LINES = DAB_MAX_TITLES + DAB_SAMPLE_ROWS
};

typedef struct survey {
    dab_rows *rows;
    dab_ruler *ruler;
    uint64_t first_line;
    size_t count;
    dab_bytes lines[SAMPLE_LINES];
} survey;

/* A line that the sample cuts short is left out. */
static void take_lines(survey *s) {
    dab_bytes rest = dab_scanner_ahead(s->rows->scanner, DAB_WINDOW_BYTES);
    const bool whole = rest.count < DAB_WINDOW_BYTES;
    while (rest.count && s->count < SAMPLE_LINES) {
        const uint8_t *const end = memchr(rest.at, '\n', rest.count);
        if (!end && !whole)
            break;
        const size_t bytes = end ? (size_t)(end - rest.at) : rest.count;
        s->lines[s->count++] = (dab_bytes){rest.at, bytes};
        rest = dab_after(rest, bytes + (end != NULL));
    }
}

static dab_status load(const survey *s, size_t index) {
    dab_row_buffer_start(&s->rows->buffer, s->rows->scanner);
    return dab_row_buffer_append(&s->rows->buffer, s->lines[index]);
}

static dab_status cut_line(const survey *s, size_t index, dab_cut *cut, dab_row *row) {
    dab_row_buffer *const buffer = &s->rows->buffer;
    DAB_TRY(load(s, index));
    DAB_TRY(dab_ruler_cut(s->ruler, buffer, dab_row_buffer_from(buffer, 0), cut));
    *row = dab_row_buffer_view(buffer);
    return DAB_OK;
}

static bool has_any(dab_bytes line, const char *bytes) {
    while (*bytes && !memchr(line.at, *bytes, line.count))
        bytes++;
    return *bytes != 0;
}

static bool is_boxed(const survey *s, size_t index) {
    return index < s->count && dab_starts_with_bar(s->lines[index]) &&
           !dab_is_rule(s->lines[index]);
}

/* ---- The body ---- */

typedef struct body {
    bool misfit;
    bool words_mislead; /* a line that fits has a cell that is empty, or of several words */
    bool aligned;       /* somewhere two blanks stand together */
    bool listed;        /* a line looks like several cells, though the ruler has one column */
    size_t groups;      /* of lines between gaps */
    bool full_sequel;   /* a line that is not its group's first has text in every cell */
    bool strays;        /* some text that is no footer stands outside the border */
    bool has_numbers;   /* within the border */
} body;

static void survey_line(const survey *s, dab_bytes line, const dab_row *row, bool fits, body *b) {
    bool has_empty = false;
    bool has_words = false;
    for (size_t i = 0; i < row->count; i++) {
        b->has_numbers |= dab_starts_with_bar(line) && dab_is_numeral(row->cells[i].text);
        has_empty |= !row->cells[i].text.count;
        has_words |= has_any(row->cells[i].text, " ");
    }
    b->misfit |= !fits;
    /* Under an underlined title, the header is yet to come. */
    b->listed |=
        !s->rows->given && s->rows->wish.search == DAB_HEADER_IF_PRINTED && !dab_may_hold_ids(line);
    b->words_mislead |= fits && (has_empty || has_words);
    b->aligned |= memmem(line.at, line.count, "  ", 2) != NULL;
    b->listed |= has_any(dab_unpadded(line), ",;|\t") ||
                 (has_words && (line.at[0] != ' ' || s->rows->wish.search != DAB_HEADER_BY_SHAPE));
    b->groups += s->rows->after_gap;
    b->full_sequel |= !s->rows->after_gap && !has_empty && row->count > 1;
}

static dab_status survey_body(const survey *s, size_t from, dab_bytes header, body *b) {
    dab_rows *const rows = s->rows;
    *b = (body){0};
    rows->after_gap = true;
    rows->given = 0;
    for (size_t i = from; i < s->count; i++) {
        const dab_bytes line = s->lines[i];
        const bool repeats = dab_same_bytes(line, header);
        b->strays |= !dab_is_blank_text(line) && !dab_starts_with_bar(line) && !dab_is_frame(line);
        b->full_sequel |= repeats && header.count;
        if (dab_printed_line_role(rows, line) != DAB_LINE_CELLS || repeats) {
            rows->after_gap = true;
        } else if (dab_starts_comment(line)) {
            b->listed |= has_any(line, ",;|\t");
        } else {
            dab_cut cut;
            dab_row row;
            DAB_TRY(cut_line(s, i, &cut, &row));
            survey_line(s, line, &row, cut.fits, b);
            rows->after_gap = false;
            rows->given++;
        }
    }
    return DAB_OK;
}

static bool is_printout(const survey *s, const body *b, dab_bytes first) {
    if (s->ruler->bordered) /* or else a title in a box */
        return !b->strays || b->has_numbers || s->ruler->columns > 1;
    if (s->ruler->barred)
        return !b->misfit || !has_any(first, "|");
    if (s->ruler->columns == 1)
        return !b->listed && !has_any(dab_unpadded(first), ",;|\t") &&
               !(has_any(dab_unpadded(first), " ") && has_any(first, "0123456789"));
    return !b->misfit || (b->words_mislead && b->aligned);
}

/* Settles on the ruler if the lines from `from` bear it out. `header` is s->count for none. */
static dab_status accept(const survey *s, size_t header, size_t from, dab_rows_plan *plan) {
    dab_rows *const rows = s->rows;
    const bool has_header = header < s->count;
    const dab_bytes first = s->lines[has_header ? header : from];
    body b;
    /* Rows that stand above a rule must not be lost as titles. */
    for (size_t i = 0; i < (has_header ? header : from); i++)
        if (rows->wish.search == DAB_HEADER_IF_PRINTED && dab_may_hold_ids(s->lines[i]))
            return DAB_OK;
    /* The first round only rules out measures. */
    for (int round = 0; round < 2; round++)
        DAB_TRY(survey_body(s, from, has_header ? first : (dab_bytes){first.at, 0}, &b));
    if (!is_printout(s, &b, first))
        return DAB_OK;
    rows->spaced = b.groups > 1 && !b.full_sequel && (s->ruler->barred || s->ruler->columns > 1);
    rows->dialect = (dab_dialect){s->ruler->barred ? DAB_ROWS_BARRED : DAB_ROWS_FIXED, 0, 0, '\n'};
    *plan = (dab_rows_plan){true, has_header ? s->first_line + header : 0, s->first_line + from};
    return DAB_OK;
}

/* ---- The header ---- */

static bool is_padded(const dab_row *row) {
    const uint8_t *const end = row->text.at + row->text.count;
    for (size_t i = 0; i < row->count; i++) {
        const dab_bytes name = row->cells[i].text;
        if (name.count && (name.at == row->text.at || name.at[-1] != ' ' ||
                           (name.at + name.count < end && name.at[name.count] != ' ')))
            return false;
    }
    return true;
}

static dab_status try_header(const survey *s, size_t header, size_t from, dab_rows_plan *plan) {
    dab_cut cut;
    dab_row row;
    DAB_TRY(cut_line(s, header, &cut, &row));
    if (!cut.fits || dab_is_rule(s->lines[header]) || !dab_suits_as_header(s->rows, &row))
        return DAB_OK;
    for (size_t i = 1; i < row.count && !s->ruler->barred; i++)
        if (!row.cells[i].text.count)
            return DAB_OK;
    s->ruler->padded = s->ruler->barred && !s->ruler->markdown && is_padded(&row);
    return accept(s, header, from, plan);
}

/* Whether the lines below a header only give its columns' types. */
static dab_status gives_types(const survey *s, size_t from, size_t to, bool *types) {
    *types = true;
    for (size_t i = from; i < to; i++) {
        dab_cut cut;
        dab_row row;
        DAB_TRY(cut_line(s, i, &cut, &row));
        for (size_t j = 0; j < row.count; j++)
            *types &= !dab_is_numeral(row.cells[j].text);
    }
    return DAB_OK;
}

/* The rule is the top of a box. */
static dab_status try_box(const survey *s, size_t top, dab_rows_plan *plan) {
    size_t rule = top + 1;
    while (is_boxed(s, rule) && (rule == top + 1 || !dab_is_rule(s->lines[rule])))
        rule++;
    if (rule + 1 < s->count && rule == top + 2 && dab_starts_with_bar(s->lines[rule]) &&
        is_boxed(s, rule + 1) && has_any(s->lines[rule], " ") && rule + 2 < s->count &&
        dab_is_rule(s->lines[rule + 2]))
        rule += 2; /* dashes between the names and the types */
    bool types = false;
    if (rule < s->count && rule <= top + 1 + MAX_HEADER_LINES && dab_is_rule(s->lines[rule]))
        DAB_TRY(gives_types(s, top + 2, rule, &types));
    if (types)
        DAB_TRY(try_header(s, top + 1, rule, plan));
    if (plan->found || s->rows->wish.search == DAB_HEADER_BY_NAME)
        return DAB_OK;
    return s->rows->wish.search == DAB_HEADER_BY_SHAPE ? try_header(s, top + 1, top + 2, plan)
                                                       : accept(s, s->count, top + 1, plan);
}

static dab_status try_rule(const survey *s, size_t rule, dab_rows_plan *plan) {
    if (!dab_ruler_from_rule(s->ruler, s->lines[rule]))
        return DAB_OK;
    if (s->ruler->bordered && !(rule && is_boxed(s, rule - 1)))
        return is_boxed(s, rule + 1) ? try_box(s, rule, plan) : DAB_OK;
    /* A lone dash may stand for a missing value. */
    if (!rule || (s->ruler->length == 1 && s->lines[rule - 1].count > 1))
        return DAB_OK;
    return try_header(s, rule - 1, rule + 1, plan);
}

/* Without a rule, only padding or box drawing tells a border from empty cells. */
static dab_status try_bars(const survey *s, dab_rows_plan *plan) {
    size_t first = 0;
    while (first < s->count && first < DAB_MAX_TITLES && !dab_starts_with_bar(s->lines[first]))
        first++;
    first = is_boxed(s, first) && (!first || !has_any(s->lines[first - 1], "|")) ? first : 0;
    if (!s->count || !dab_ruler_from_bars(s->ruler, s->lines[first]))
        return DAB_OK;
    for (size_t i = first; i < s->count && has_any(s->lines[first], "|"); i++) {
        const dab_bytes line = dab_unpadded(s->lines[i]);
        if (line.count && !dab_is_frame(line) &&
            !(dab_starts_with(line, "| ") && dab_ends_with(line, " |")))
            return DAB_OK;
    }
    if (!s->ruler->bordered && !(first + 1 < s->count && dab_has_bar(s->lines[first + 1])))
        return DAB_OK;
    if (!s->ruler->bordered && has_any(s->lines[first], ",;\t"))
        return DAB_OK;
    if (s->rows->wish.search == DAB_HEADER_IF_PRINTED)
        return accept(s, s->count, first, plan);
    return try_header(s, first, first + 1, plan);
}

dab_status dab_plan_printout(dab_rows *rows, dab_rows_plan *plan) {
    survey s = {rows, &rows->ruler, .first_line = rows->scanner->line};
    take_lines(&s);
    for (size_t i = 0; i < s.count && i <= DAB_MAX_TITLES && !plan->found; i++)
        DAB_TRY(try_rule(&s, i, plan));
    if (!plan->found)
        DAB_TRY(try_bars(&s, plan));
    rows->after_gap = true;
    rows->given = 0;
    return DAB_OK;
}
