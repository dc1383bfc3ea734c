#include "table/printer.h"

#include "base/error.h"
#include "base/word.h"
#include "formats/sink.h"
#include "formats/text/blanks.h"
#include "table/calendar.h"
#include "table/number.h"

#include <stdio.h>

enum { MOST_PADDED_WIDTH = 60, ESCAPE_BYTES = 8 };

static const char *const format_names[] = {"csv", "tsv", "excel", "jsonl", "aligned"};

dab_status dab_table_format_from_name(const char *name, dab_table_format *format) {
    DAB_REQUIRE(name);
    DAB_REQUIRE(format);
    for (uint32_t i = 0; i <= DAB_TABLE_ALIGNED; i++)
        if (!strcmp(name, format_names[i])) {
            *format = (dab_table_format)i;
            return DAB_OK;
        }
    return DAB_FAIL(DAB_INVALID,
                    "a table has no format \"%s\"; it has csv, tsv, excel, jsonl and aligned",
                    name);
}

dab_status dab_table_check_format(dab_table_format format) {
    return (uint32_t)format <= DAB_TABLE_ALIGNED
               ? DAB_OK
               : DAB_FAIL(DAB_INVALID, "a table has no format %d", (int)format);
}

static dab_status put(const dab_printer *p, const char *text) {
    return dab_sink_write(p->sink, text, strlen(text));
}

/* NULL for null. Anything but text is written into `room`. */
static const char *text_of(const dab_printed_column *column, size_t row, char *room) {
    const dab_output *const values = column->values;
    if (values->nulls[row])
        return NULL;
    if (values->type == DAB_TYPE_TEXT)
        return values->texts[row];
    if (values->type == DAB_TYPE_DATE)
        (void)dab_date_write(values->numbers[row], room);
    else if (values->type == DAB_TYPE_TIMESTAMP)
        (void)dab_timestamp_write(values->numbers[row], room);
    else
        (void)dab_number_write(values->numbers[row], values->scale, column->shown, room);
    return room;
}

/* ---- CSV and TSV ---- */

/* A reader may take a line without delimiters for a comment, a rule or another dialect. */
static bool needs_quotes(const dab_printer *p, const char *text, bool is_first) {
    const char *const special = p->column_count == 1         ? "\"\r\n,\t;| "
                                : p->format == DAB_TABLE_TSV ? "\"\r\n\t"
                                : p->format == DAB_TABLE_CSV ? "\"\r\n,"
                                                             : "\"\r\n,\t;";
    return text[strcspn(text, special)] || !*text ||
           (is_first && (*text == '#' || !text[strspn(text, " -=+_*~")]));
}

static dab_status put_field(const dab_printer *p, const char *text, bool is_first) {
    const char *const start = text + strspn(text, " ");
    const bool guarded = p->format == DAB_TABLE_EXCEL && *start && strchr("=+-@\t\r\n", *start);
    if (!guarded &&
        ((p->is_bare && p->format != DAB_TABLE_EXCEL) || !needs_quotes(p, text, is_first)))
        return put(p, text);
    DAB_TRY(put(p, guarded ? "\"'" : "\""));
    for (const char *quote; (quote = strchr(text, '"')); text = quote + 1) {
        DAB_TRY(dab_sink_write(p->sink, text, (size_t)(quote + 1 - text)));
        DAB_TRY(put(p, "\""));
    }
    DAB_TRY(put(p, text));
    return put(p, "\"");
}

/* ---- JSON and terminals ---- */

/* Controls, line separators, and what changes the direction of writing. */
static bool is_unsafe(uint32_t code) {
    return code < 0x20 || code - 0x7f < 0x21 || code - 0x2028 < 7 || code - 0x2066 < 4;
}

/* The columns that a terminal gives a character, by the largest blocks. */
static size_t width_of_character(uint32_t code) {
    if (code - 0x300 < 0x70 || code - 0x200b < 5 || code - 0xfe00 < 0x10)
        return 0;
    return 1U + (code - 0x1100 < 0x60 || code - 0x2e80 < 0x7650 || code - 0xac00 < 0x2ba4 ||
                 code - 0xff01 < 0x60 || code - 0x1f300 < 0x800 || code - 0x20000 < 0x20000);
}

/* Takes a character, and spells it in `escape` unless it can stand as it is. A byte that is not
 * UTF-8 becomes the Latin-1 character in JSON. */
static size_t take_character(bool json, dab_bytes *text, char escape[ESCAPE_BYTES]) {
    static const char named[] = "\n\t\r\\\"";
    uint32_t code = text->at[0];
    const size_t bytes = code < 0x80 ? 1 : dab_first_character(*text, &code);
    const bool malformed = bytes == 1 && text->at[0] >= 0x80;
    code = malformed ? text->at[0] : code;
    *text = dab_after(*text, bytes);
    *escape = '\0';
    if (!malformed && !is_unsafe(code) && !(json && (code == '"' || code == '\\')))
        return width_of_character(code);
    const char *const name = code < 0x80 ? strchr(named, (int)code) : NULL;
    if (name)
        return (size_t)snprintf(escape, ESCAPE_BYTES, "\\%c", "ntr\\\""[name - named]);
    return (size_t)snprintf(escape, ESCAPE_BYTES, json || bytes > 1 ? "\\u%04x" : "\\x%02x",
                            code & 0xffff);
}

static size_t width_of(const char *text) {
    size_t width = 0;
    char escape[ESCAPE_BYTES];
    for (dab_bytes rest = {(const uint8_t *)text, strlen(text)}; rest.count;)
        width += take_character(false, &rest, escape);
    return width;
}

static dab_status put_escaped(const dab_printer *p, const char *text) {
    dab_bytes rest = {(const uint8_t *)text, strlen(text)};
    const uint8_t *plain = rest.at;
    while (rest.count) {
        const uint8_t *const at = rest.at;
        char escape[ESCAPE_BYTES];
        (void)take_character(p->format == DAB_TABLE_JSONL, &rest, escape);
        if (!*escape)
            continue;
        DAB_TRY(dab_sink_write(p->sink, plain, (size_t)(at - plain)));
        DAB_TRY(put(p, escape));
        plain = rest.at;
    }
    return dab_sink_write(p->sink, plain, (size_t)(rest.at - plain));
}

static bool is_number(const dab_printed_column *column) {
    return column->values->type <= DAB_TYPE_DECIMAL;
}

static dab_status put_member(const dab_printer *p, size_t index, const char *text) {
    const bool bare = !text || is_number(&p->columns[index]);
    DAB_TRY(put(p, index ? ",\"" : "{\""));
    DAB_TRY(put_escaped(p, p->columns[index].name));
    DAB_TRY(put(p, bare ? "\":" : "\":\""));
    DAB_TRY(put_escaped(p, text ? text : "null"));
    return put(p, bare ? "" : "\"");
}

static dab_status put_aligned(const dab_printer *p, size_t index, const char *text) {
    const dab_printed_column *const column = &p->columns[index];
    char blanks[MOST_PADDED_WIDTH];
    const size_t padding = (size_t)dab_less(column->width, width_of(text));
    memset(blanks, ' ', sizeof blanks);
    DAB_TRY(dab_sink_write(p->sink, blanks, index ? 2 : 0));
    DAB_TRY(dab_sink_write(p->sink, blanks, is_number(column) ? padding : 0));
    DAB_TRY(put_escaped(p, text));
    return dab_sink_write(p->sink, blanks,
                          is_number(column) || index + 1 == p->column_count ? 0 : padding);
}

static void fit_widths(const dab_printer *p, size_t begin, size_t end) {
    for (dab_printed_column *column = p->columns; column < p->columns + p->column_count; column++) {
        size_t width = p->wants_header && !p->is_bare ? width_of(column->name) : column->width;
        for (size_t row = begin; row < end; row++) {
            char room[DAB_VALUE_TEXT_BYTES];
            const char *const text = text_of(column, row, room);
            width = (size_t)dab_max(width, text ? width_of(text) : 0);
        }
        column->width = (size_t)dab_min(width, MOST_PADDED_WIDTH);
    }
}

/* ---- Rows ---- */

static dab_status put_cell(const dab_printer *p, size_t index, const char *text, bool is_text) {
    if (p->format == DAB_TABLE_JSONL)
        return put_member(p, index, text);
    if (p->format == DAB_TABLE_ALIGNED)
        return put_aligned(p, index, text ? text : "");
    if (index)
        DAB_TRY(put(p, p->format == DAB_TABLE_TSV ? "\t" : ","));
    return !text ? DAB_OK : is_text ? put_field(p, text, !index) : put(p, text);
}

static dab_status end_line(const dab_printer *p) {
    return put(p, p->format == DAB_TABLE_JSONL   ? "}\n"
                  : p->format == DAB_TABLE_EXCEL ? "\r\n"
                                                 : "\n");
}

static dab_status put_header(const dab_printer *p) {
    if (p->format == DAB_TABLE_EXCEL)
        DAB_TRY(put(p, "\ufeff")); /* or a spreadsheet would not take it for UTF-8 */
    for (size_t i = 0; i < p->column_count; i++)
        DAB_TRY(put_cell(p, i, p->columns[i].name, true));
    return end_line(p);
}

static dab_status put_row(const dab_printer *p, size_t row) {
    size_t nulls = 0;
    while (nulls < p->column_count && p->columns[nulls].values->nulls[row])
        nulls++;
    /* Readers pass over a row that is blank. */
    if (nulls == p->column_count && !p->is_bare && p->format < DAB_TABLE_JSONL)
        DAB_TRY(put(p, "\"\""));
    if (!p->column_count && p->format == DAB_TABLE_JSONL)
        DAB_TRY(put(p, "{"));
    for (size_t i = 0; i < p->column_count; i++) {
        char room[DAB_VALUE_TEXT_BYTES];
        const char *const text = text_of(&p->columns[i], row, room);
        DAB_TRY(put_cell(p, i, text, text != room));
    }
    return end_line(p);
}

dab_status dab_print_rows(dab_printer *printer, size_t begin, size_t end) {
    if (printer->format == DAB_TABLE_ALIGNED)
        fit_widths(printer, begin, end);
    if (printer->wants_header && !printer->is_bare && printer->format != DAB_TABLE_JSONL)
        DAB_TRY(put_header(printer));
    printer->wants_header = false;
    for (size_t row = begin; row < end; row++)
        DAB_TRY(put_row(printer, row));
    return DAB_OK;
}
