#include "formats/rows/ruler.h"

#include "formats/rows/width.h"
#include "formats/text/blanks.h"
#include "formats/text/frame.h"

#include <string.h>

enum { ALL_MEASURES = (1 << DAB_MEASURES) - 1 };

/* ---- Reading a ruler ---- */

static void reset(dab_ruler *ruler) {
    memset(ruler, 0, offsetof(dab_ruler, stops));
    ruler->measures = ALL_MEASURES;
}

static bool add_stop(dab_ruler *ruler, size_t begin, size_t end) {
    if (ruler->stop_count > DAB_MAX_PRINTED_COLUMNS)
        return false;
    ruler->stops[ruler->stop_count++] = (dab_stop){(uint32_t)begin, (uint32_t)end};
    return true;
}

/* Makes a stop of each bar, and of each joint if the line is a rule. */
static bool find_bars(dab_ruler *ruler, dab_bytes line, bool is_rule) {
    bool opens = false;
    bool closes = false;
    bool started = false;
    reset(ruler);
    while (line.count) {
        const dab_glyph glyph = dab_glyph_of(line);
        const bool stops = glyph == DAB_GLYPH_BAR || (is_rule && glyph == DAB_GLYPH_JOINT);
        if (stops && !add_stop(ruler, ruler->length, ruler->length + 1))
            return false;
        if (line.at[0] != ' ') {
            opens |= stops && !started;
            closes = stops;
            started = true;
        }
        ruler->length = dab_advance(&line, ruler->length, DAB_BY_COLUMNS);
    }
    ruler->barred = true;
    ruler->bordered = opens && closes && ruler->stop_count > 1;
    ruler->columns = ruler->bordered ? ruler->stop_count - 1 : ruler->stop_count + 1;
    return ruler->stop_count != 0;
}

static bool find_gaps(dab_ruler *ruler, dab_bytes line) {
    reset(ruler);
    for (size_t position = 0; line.count;) {
        const bool drawn = line.at[0] != ' ';
        if (drawn && ruler->length && position > ruler->length &&
            !add_stop(ruler, ruler->length, position))
            return false;
        position = dab_advance(&line, position, DAB_BY_CHARACTERS);
        ruler->length = drawn ? position : ruler->length;
    }
    ruler->columns = ruler->stop_count + 1;
    return true;
}

bool dab_ruler_from_rule(dab_ruler *ruler, dab_bytes line) {
    if (!dab_is_drawn(line, " :", 1))
        return false;
    if (!find_bars(ruler, line, true))
        return !ruler->stop_count && !memchr(line.at, ':', line.count) && find_gaps(ruler, line);
    ruler->markdown = memchr(line.at, '|', line.count) && !memchr(line.at, '+', line.count);
    return true;
}

bool dab_ruler_from_bars(dab_ruler *ruler, dab_bytes line) {
    return find_bars(ruler, line, false);
}

/* ---- Cutting at the stops ---- */

/* The bytes of the mark that ends a text, if it is one by which psql goes on in the next line. */
static size_t mark_bytes(dab_bytes text) {
    static const char *const marks[] = {"+", "\u21b5"};
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++)
        if (dab_ends_with(text, marks[i]))
            return strlen(marks[i]);
    return 0;
}

typedef struct walk {
    const dab_ruler *ruler;
    dab_measure measure;
    bool sequel;
    dab_bytes rest;
    size_t position;
    bool goes_on;
} walk;

static void step(walk *w) {
    w->position = dab_advance(&w->rest, w->position, w->measure);
}

static bool pass_bar(walk *w, dab_stop stop, bool is_border, dab_bytes *cell) {
    if (!w->rest.count)
        return w->sequel;
    const bool barred = w->sequel && !is_border
                            ? w->rest.at[0] == ' ' || w->rest.at[0] == ':' || w->rest.at[0] == ';'
                            : dab_glyph_of(w->rest) == DAB_GLYPH_BAR;
    if (!barred || w->position != stop.begin)
        return false;
    const size_t mark = w->ruler->padded ? mark_bytes(*cell) : 0;
    w->goes_on |= mark != 0;
    cell->count -= mark;
    (void)dab_advance(&w->rest, 0, w->measure);
    w->position++;
    return true;
}

static bool pass_gap(walk *w, dab_stop stop, dab_bytes cell) {
    if (w->position > stop.begin && !dab_ends_with(cell, "\t") && cell.count)
        return false;
    while (w->rest.count && w->position < stop.end) {
        const uint8_t *const start = w->rest.at;
        step(w);
        if (*start == ' ' || *start == '\t')
            continue;
        if (stop.end - stop.begin > 1 ||
            !mark_bytes((dab_bytes){start, (size_t)(w->rest.at - start)}))
            return false;
        w->goes_on = true;
    }
    return true;
}

/* Takes the cell before a stop, and the stop. False if the line does not fit there. */
static bool take_cell(walk *w, size_t index, dab_bytes *cell) {
    const dab_ruler *const ruler = w->ruler;
    const dab_stop stop = ruler->stops[index];
    const uint8_t *const start = w->rest.at;
    while (w->rest.count && w->position <= stop.begin) {
        walk ahead = *w;
        step(&ahead);
        if (w->position == stop.begin && ahead.position > stop.begin)
            break;
        *w = ahead;
    }
    *cell = (dab_bytes){start, (size_t)(w->rest.at - start)};
    const bool is_border = ruler->bordered && (!index || index + 1 == ruler->stop_count);
    return ruler->barred ? pass_bar(w, stop, is_border, cell) : pass_gap(w, stop, *cell);
}

/* `buffer` may be NULL. It keeps cells only of a line that fits. */
static dab_status cut_at_stops(walk w, dab_row_buffer *buffer, dab_cut *cut) {
    const dab_ruler *const ruler = w.ruler;
    const size_t first = buffer ? buffer->count : 0;
    dab_bytes cell;
    *cut = (dab_cut){.fits = true};
    for (size_t i = 0; i < ruler->stop_count && cut->fits; i++) {
        const bool outside = ruler->bordered && !i;
        cut->fits = take_cell(&w, i, &cell) && (!outside || dab_is_blank_text(cell));
        if (buffer && !outside)
            DAB_TRY(dab_row_buffer_add(buffer, dab_unpadded(cell), false));
    }
    cell = w.rest;
    cut->fits &= !ruler->bordered || dab_is_blank_text(cell);
    cut->goes_on = cut->fits && w.goes_on;
    if (cut->fits && !ruler->bordered && ruler->columns > 1 && mark_bytes(cell)) {
        while (w.rest.count)
            step(&w);
        /* Without bars, the mark follows the column. */
        cut->may_go_on = ruler->barred ? ruler->padded && w.position == ruler->length
                                       : w.position == ruler->length + 1;
    }
    if (buffer && !ruler->bordered)
        DAB_TRY(dab_row_buffer_add(buffer, dab_unpadded(cell), false));
    if (buffer && !cut->fits)
        buffer->count = first;
    return DAB_OK;
}

static bool is_plain(dab_bytes line) {
    uint8_t all = 0;
    for (size_t i = 0; i < line.count; i++)
        all |= line.at[i];
    return all < 0x80;
}

static bool cut_alike(const dab_cell *a, const dab_cell *b, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!dab_same_bytes(a[i].text, b[i].text))
            return false;
    return true;
}

/* Tries each measure that is left, and keeps those that fit. If they disagree, none does. */
static dab_status cut_by_measures(dab_ruler *ruler, dab_row_buffer *buffer, dab_bytes line,
                                  bool sequel, dab_cut *cut) {
    const size_t first = buffer->count;
    if (is_plain(line))
        return cut_at_stops((walk){ruler, DAB_BY_BYTES, sequel, .rest = line}, buffer, cut);
    uint8_t fitting = 0;
    bool agree = true;
    *cut = (dab_cut){0};
    for (dab_measure measure = 0; measure < DAB_MEASURES; measure++) {
        dab_cut tried = {0};
        if (ruler->measures >> measure & 1)
            DAB_TRY(cut_at_stops((walk){ruler, measure, sequel, .rest = line}, buffer, &tried));
        if (!tried.fits)
            continue;
        if (fitting) {
            buffer->count -= ruler->columns;
            agree &=
                cut_alike(buffer->cells + first, buffer->cells + buffer->count, ruler->columns);
        } else {
            *cut = tried;
        }
        fitting |= (uint8_t)(1U << measure);
    }
    ruler->measures = fitting ? fitting : ruler->measures;
    if (!agree) {
        buffer->count = first;
        *cut = (dab_cut){0};
    }
    return DAB_OK;
}

bool dab_ruler_is_sequel(const dab_ruler *ruler, dab_bytes line) {
    dab_cut cut;
    if (!ruler->barred || !ruler->padded || ruler->columns < 2 || dab_is_blank_text(line) ||
        line.at[0] != (ruler->bordered ? '|' : ' '))
        return false;
    (void)cut_at_stops((walk){ruler, DAB_BY_COLUMNS, true, .rest = line}, NULL, &cut);
    return cut.fits && line.count > ruler->stops[ruler->bordered].begin;
}

/* ---- Cutting at the bars ---- */

static dab_status cut_at_bars(const dab_ruler *ruler, dab_row_buffer *buffer, dab_bytes line) {
    if (ruler->bordered)
        line = dab_inside_border(line);
    for (const uint8_t *start = line.at;;) {
        if (ruler->markdown && dab_starts_with(line, "\\|"))
            line = dab_after(line, 2);
        const bool ends = !line.count || dab_glyph_of(line) == DAB_GLYPH_BAR;
        const dab_bytes cell = {start, (size_t)(line.at - start)};
        if (ends)
            DAB_TRY(dab_row_buffer_add(buffer, dab_unpadded(cell), false));
        if (!line.count)
            return DAB_OK;
        if (ends || !ruler->markdown || !dab_starts_with(line, "\\|"))
            (void)dab_advance(&line, 0, DAB_BY_BYTES);
        start = ends ? line.at : start;
    }
}

static void unescape_bars(dab_row_buffer *buffer, dab_cell *cell) {
    uint8_t *const text = buffer->text + (cell->text.at - buffer->text);
    size_t kept = 0;
    for (size_t at = 0; at < cell->text.count; at++)
        if (!dab_starts_with(dab_after(cell->text, at), "\\|"))
            text[kept++] = text[at];
    cell->text.count = kept;
}

dab_status dab_ruler_cut(dab_ruler *ruler, dab_row_buffer *buffer, dab_bytes line, dab_cut *cut) {
    const size_t first = buffer->count;
    DAB_TRY(cut_by_measures(ruler, buffer, line, false, cut));
    if (!cut->fits && dab_ruler_is_sequel(ruler, line))
        DAB_TRY(cut_by_measures(ruler, buffer, line, true, cut));
    if (!cut->fits && ruler->barred) {
        DAB_TRY(cut_at_bars(ruler, buffer, line));
        cut->fits = buffer->count - first == ruler->columns;
    }
    for (size_t i = first; ruler->markdown && i < buffer->count; i++)
        unescape_bars(buffer, &buffer->cells[i]);
    return DAB_OK;
}
