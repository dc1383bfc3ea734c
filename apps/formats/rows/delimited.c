#include "formats/rows/delimited.h"

#include <string.h>

typedef struct cutter {
    dab_row_buffer *buffer;
    dab_scanner *scanner;
    uint8_t delimiter;
    uint8_t quote;
} cutter;

static inline bool is_delimiter(const cutter *c, uint8_t byte) {
    return byte == c->delimiter || (c->delimiter == ' ' && byte == '\t');
}

static inline size_t pass_blanks(const cutter *c, size_t at) {
    const uint8_t *const text = c->buffer->text;
    while (at < c->buffer->used && (text[at] == ' ' || (text[at] == '\t' && c->delimiter != '\t')))
        at++;
    return at;
}

static inline size_t find_delimiter(const cutter *c, size_t at) {
    const uint8_t *const text = c->buffer->text;
    const size_t used = c->buffer->used;
    while (at < used && !is_delimiter(c, text[at]))
        at++;
    return at;
}

static dab_status refuse_quote(const cutter *c, uint64_t line) {
    return DAB_FAIL_INPUT(c->buffer->source, line,
                          "a cell opens with a quote that is not closed in its row; write a quote "
                          "within a quoted cell twice");
}

/* A stray quote swallows the rows up to the next one. That shows in what follows the second. Many
 * programs quote nothing between tabs, and there the tabs of the swallowed rows show it too. */
static bool swallows_rows(const cutter *c, size_t open, size_t close) {
    const dab_row_buffer *const b = c->buffer;
    return (close + 1 < b->used && !is_delimiter(c, b->text[close + 1])) ||
           (c->delimiter == '\t' && memchr(b->text + open, '\t', close - open));
}

/* Finds the quote that closes the one at `open`, and loads lines until it does. */
static dab_status find_closing_quote(const cutter *c, size_t open, size_t *close) {
    dab_row_buffer *const b = c->buffer;
    uint64_t first_line = 0; /* of a cell that has several */
    for (size_t at = open + 1;;) {
        const uint8_t *const found = memchr(b->text + at, c->quote, b->used - at);
        at = found ? (size_t)(found - b->text) : b->used;
        if (found && at + 1 < b->used && found[1] == c->quote) {
            at += 2;
            continue;
        }
        if (found) {
            *close = at;
            return first_line && swallows_rows(c, open, at) ? refuse_quote(c, first_line) : DAB_OK;
        }
        if (!c->scanner || dab_scanner_byte(c->scanner) == DAB_END)
            return refuse_quote(c, first_line ? first_line : b->line);
        first_line = first_line ? first_line : c->scanner->line - 1;
        DAB_TRY(dab_row_buffer_admit(b, at - open - 1));
        DAB_TRY(dab_row_buffer_append(b, (dab_bytes){(const uint8_t *)"\n", 1}));
        DAB_TRY(dab_row_buffer_load(b, c->scanner, '\n'));
    }
}

/* Halves the doubled quotes in place. */
static dab_bytes unquote(uint8_t *text, size_t count, uint8_t quote) {
    const uint8_t *const first = memchr(text, quote, count);
    size_t kept = first ? (size_t)(first - text) : count;
    for (size_t at = kept; at < count; at += 1U + (text[kept - 1] == quote))
        text[kept++] = text[at];
    memset(text + kept, ' ', count - kept);
    return (dab_bytes){text, kept};
}

/* Adds the cell that starts at *at, and moves *at to its end. */
static inline dab_status cut_cell(const cutter *c, size_t *at) {
    dab_row_buffer *const b = c->buffer;
    const size_t begin = *at;
    const size_t open = pass_blanks(c, begin);
    if (open == b->used || b->text[open] != c->quote || !c->quote) {
        *at = find_delimiter(c, open);
        return dab_row_buffer_add(b, (dab_bytes){b->text + begin, *at - begin}, false);
    }
    size_t close;
    DAB_TRY(find_closing_quote(c, open, &close));
    *at = find_delimiter(c, close + 1);
    /* With text after them, the quotes are part of the cell. */
    if (pass_blanks(c, close + 1) < *at)
        return dab_row_buffer_add(b, (dab_bytes){b->text + begin, *at - begin}, false);
    return dab_row_buffer_add(b, unquote(b->text + open + 1, close - open - 1, c->quote), true);
}

dab_status dab_delimited_cut(dab_row_buffer *buffer, const dab_dialect *dialect,
                             dab_scanner *scanner) {
    const cutter c = {buffer, scanner, dialect->delimiter, dialect->quote};
    const bool blanks = c.delimiter == ' ';
    for (size_t at = blanks ? pass_blanks(&c, 0) : 0;; at += !blanks) {
        DAB_TRY(cut_cell(&c, &at));
        at = blanks ? pass_blanks(&c, at) : at;
        if (at == buffer->used)
            return DAB_OK;
    }
}

dab_status dab_delimited_read(dab_row_buffer *buffer, const dab_dialect *dialect,
                              dab_scanner *scanner) {
    dab_row_buffer_start(buffer, scanner);
    DAB_TRY(dab_row_buffer_load(buffer, scanner, dialect->row_end));
    return dab_delimited_cut(buffer, dialect, scanner);
}
