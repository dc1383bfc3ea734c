/* Finding the header among the first rows of delimited text. */
#include "formats/rows/delimited.h"
#include "formats/rows/reader.h"
#include "formats/text/blanks.h"
#include "formats/text/frame.h"
#include "formats/text/words.h"

#include <string.h>

/* ---- By name ---- */

typedef enum closeness { UNLIKE, BUT_FOR_CASE, THE_SAME } closeness;

static closeness compare(dab_bytes text, const char *name) {
    if (!dab_spells(text, name))
        return UNLIKE;
    return memcmp(text.at, name, text.count) == 0 ? THE_SAME : BUT_FOR_CASE;
}

dab_name_match dab_row_find(const dab_row *header, const char *name) {
    dab_name_match match = {0};
    closeness best = UNLIKE;
    for (size_t i = 0; i < header->count; i++) {
        const closeness close = compare(dab_bare(header->cells[i].text), name);
        match.repeated |= close != UNLIKE && close == best;
        if (close > best) {
            best = close;
            match = (dab_name_match){true, false, i};
        }
    }
    return match;
}

static dab_status search_with(dab_rows *rows, const dab_dialect *dialect, dab_rows_plan *plan) {
    dab_scanner trial = dab_rows_sample(rows);
    for (uint32_t titles = 0; titles < DAB_MAX_TITLES && trial.at < trial.end;) {
        titles += *trial.at != '\n' && *trial.at != '#';
        /* A header may be written as a comment: "#id,name" or "# id name". */
        trial.at += *trial.at == '#' && rows->wish.name[0] != '#';
        const dab_status status = dab_delimited_read(&rows->buffer, dialect, &trial);
        if (status != DAB_OK)
            return dab_trial_failure(status);
        const dab_row row = dab_row_buffer_view(&rows->buffer);
        if (dab_row_find(&row, rows->wish.name).found) {
            *plan = (dab_rows_plan){true, row.line, row.line};
            rows->dialect = *dialect;
            break;
        }
    }
    return DAB_OK;
}

static dab_status search_by_name(dab_rows *rows, bool declared, dab_rows_plan *plan) {
    static const uint8_t others[] = {',', '\t', ';', '|'};
    dab_dialect dialect = rows->dialect;
    DAB_TRY(search_with(rows, &dialect, plan));
    for (size_t i = 0; i < sizeof others && !declared && !plan->found; i++) {
        dialect.delimiter = others[i];
        DAB_TRY(search_with(rows, &dialect, plan));
    }
    return DAB_OK;
}

/* ---- By shape ---- */

typedef struct shape {
    uint64_t line;
    size_t cells;
    size_t filled; /* up to the last with text */
    size_t texts;
    bool has_numbers;
    bool comment;
    bool apart; /* an empty row follows it */
} shape;

static shape shape_of(const dab_row *row) {
    shape s = {row->line, row->count, row->filled, .comment = dab_starts_comment(row->text)};
    for (size_t i = 0; i < row->filled; i++) {
        s.texts += !dab_is_blank_text(row->cells[i].text);
        s.has_numbers |= dab_is_numeral(dab_bare(row->cells[i].text));
    }
    return s;
}

bool dab_suits_as_header(const dab_rows *rows, const dab_row *row) {
    if (rows->wish.search == DAB_HEADER_BY_NAME)
        return dab_row_find(row, rows->wish.name).found;
    return row->filled && (rows->wish.search == DAB_HEADER_BY_SHAPE || !shape_of(row).has_numbers);
}

static dab_status take_shapes(dab_rows *rows, shape shapes[DAB_SAMPLE_ROWS], size_t *count) {
    dab_scanner trial = dab_rows_sample(rows);
    for (*count = 0; *count < DAB_SAMPLE_ROWS && trial.at < trial.end;) {
        if (dab_skip_frame(&trial)) {
            trial.line += trial.at < trial.end;
            trial.at += trial.at < trial.end;
            continue;
        }
        const uint64_t line = trial.line;
        const dab_status status = dab_delimited_read(&rows->buffer, &rows->dialect, &trial);
        if (status != DAB_OK) {
            /* If it is the header, reading it will say what is wrong. */
            if (!*count)
                shapes[(*count)++] = (shape){.line = line};
            return dab_trial_failure(status);
        }
        const dab_row row = dab_row_buffer_view(&rows->buffer);
        if (row.filled)
            shapes[(*count)++] = shape_of(&row);
        else if (*count)
            shapes[*count - 1].apart = true;
    }
    return DAB_OK;
}

/* The commonest count of cells, and of two such the larger. */
static size_t usual_width(const shape *shapes, size_t count) {
    size_t best = 0;
    size_t most = 0;
    for (size_t i = 0; i < count; i++) {
        size_t alike = 0;
        for (size_t j = 0; j < count; j++)
            alike += shapes[j].cells == shapes[i].cells && !shapes[j].comment;
        if (alike > most || (alike == most && shapes[i].cells > best)) {
            best = shapes[i].cells;
            most = alike;
        }
    }
    return best;
}

/* A spreadsheet pads its titles with delimiters, so the cells with text count. */
static bool spans(const shape *s, size_t width) {
    return s->cells >= width && (s->filled >= width || 2 * s->texts > width);
}

static size_t choose_header(const shape *shapes, size_t count) {
    const size_t width = usual_width(shapes, count);
    for (size_t i = 0; i < count && i <= DAB_MAX_TITLES; i++) {
        const shape *const s = &shapes[i];
        const shape *const next = i + 1 < count ? s + 1 : NULL;
        const bool header_follows = next && !next->has_numbers && spans(next, width);
        if (!spans(s, width) || (s->comment && next && (header_follows || next->comment)) ||
            (s->apart && header_follows && !next->apart && (width > 1 || !i) && s->texts < 3))
            continue;
        /* A header that lacks a cell is still the header, and its rows will be refused. */
        return s->has_numbers && i && !s[-1].apart && !s[-1].has_numbers && !s[-1].comment &&
                       s[-1].texts + 1 >= width
                   ? i - 1
                   : i;
    }
    return 0;
}

dab_status dab_plan_delimited(dab_rows *rows, bool declared, dab_rows_plan *plan) {
    if (rows->wish.search == DAB_HEADER_BY_NAME)
        return search_by_name(rows, declared, plan);
    if (rows->wish.search == DAB_HEADER_IF_PRINTED)
        return DAB_OK;
    shape shapes[DAB_SAMPLE_ROWS];
    size_t count;
    DAB_TRY(take_shapes(rows, shapes, &count));
    if (count) {
        const uint64_t line = shapes[choose_header(shapes, count)].line;
        *plan = (dab_rows_plan){true, line, line};
    }
    return DAB_OK;
}
