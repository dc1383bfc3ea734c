/* Printouts that give each cell a line after its column's name, as "id = 7" or "id | 7" does. A
 * value of several lines cannot be told from the lines around it, so only a wish by name is served,
 * and each row has just that cell. */
#include "formats/rows/reader.h"
#include "formats/text/blanks.h"
#include "formats/text/frame.h"
#include "formats/text/words.h"

/* Such as "-[ RECORD 1 ]-", "* Record 1" or "*** 1. row ***". */
static bool is_record_mark(dab_bytes line) {
    return dab_starts_with(line, "* Record ") ||
           (dab_starts_with(line, "***") && memmem(line.at, line.count, ". row *", 7)) ||
           (line.count && dab_glyph_of(line) != DAB_GLYPH_NONE &&
            memmem(line.at, line.count, "[ RECORD ", 9));
}

/* Whether the line has this name and then the separator, which 0 leaves open. */
static bool take_field(dab_bytes line, const char *name, uint8_t separator, dab_bytes *value) {
    *value = dab_starts_with_bar(line) ? dab_unpadded(dab_inside_border(line)) : dab_unpadded(line);
    if (!dab_take_text(value, name))
        return false;
    const bool spaced = dab_take_all(value, " ") != 0;
    uint32_t code = 0;
    const size_t bytes = value->count ? dab_first_character(*value, &code) : 0;
    const bool is_separator =
        bytes && (code == ':' || code == '=' || dab_glyph_of(*value) == DAB_GLYPH_BAR);
    *value = dab_unpadded(dab_after(*value, is_separator ? bytes : 0));
    return separator ? code == separator : is_separator || spaced || !bytes;
}

static dab_bytes take_line(dab_bytes *rest) {
    const uint8_t *const end = memchr(rest->at, '\n', rest->count);
    const dab_bytes line = {rest->at, end ? (size_t)(end - rest->at) : rest->count};
    *rest = dab_after(*rest, line.count + (end != NULL));
    return line;
}

/* Without marks, an empty line parts the records, and the second starts as the first does. */
static uint8_t unmarked_separator(dab_bytes sample) {
    const dab_bytes first = take_line(&(dab_bytes){sample.at, sample.count});
    const uint8_t *const equals = memmem(first.at, first.count, " = ", 3);
    const uint8_t *const separator = equals ? equals + 1 : memchr(first.at, '|', first.count);
    if (!separator || separator == first.at)
        return 0;
    const dab_bytes start = {first.at, (size_t)(separator + 1 - first.at)};
    bool only_fields = true;
    for (bool parted = false; sample.count;) {
        const dab_bytes line = take_line(&sample);
        if (parted && line.count > start.count && memcmp(line.at, start.at, start.count) == 0)
            return *separator;
        parted = !line.count;
        only_fields &= parted || (line.count >= start.count && line.at[start.count - 1] == '=');
    }
    return only_fields ? '=' : 0;
}

dab_status dab_plan_records(dab_rows *rows, dab_rows_plan *plan) {
    dab_bytes sample = dab_scanner_ahead(rows->scanner, DAB_WINDOW_BYTES);
    if (rows->wish.search != DAB_HEADER_BY_NAME)
        return DAB_OK;
    const bool marked = is_record_mark(dab_scanner_line(rows->scanner));
    const uint8_t separator = marked ? 0 : unmarked_separator(sample);
    while ((marked || separator) && sample.count && !plan->found)
        plan->found = take_field(take_line(&sample), rows->wish.name, separator, &(dab_bytes){0});
    if (!plan->found)
        return DAB_OK;
    rows->dialect = (dab_dialect){DAB_ROWS_RECORDS, 0, 0, '\n'};
    rows->field_separator = separator;
    dab_row_buffer *const header = &rows->header_buffer;
    dab_row_buffer_start(header, rows->scanner);
    DAB_TRY(dab_row_buffer_append(
        header, (dab_bytes){(const uint8_t *)rows->wish.name, strlen(rows->wish.name)}));
    DAB_TRY(dab_row_buffer_add(header, dab_row_buffer_from(header, 0), false));
    rows->header = dab_row_buffer_view(header);
    return DAB_OK;
}

dab_status dab_read_record(dab_rows *rows, bool *found) {
    dab_row_buffer *const buffer = &rows->buffer;
    dab_bytes value;
    dab_row_buffer_start(buffer, rows->scanner);
    DAB_TRY(dab_row_buffer_load(buffer, rows->scanner, '\n'));
    const dab_bytes line = dab_row_buffer_from(buffer, 0);
    rows->after_gap |= rows->field_separator ? !line.count : is_record_mark(line);
    *found = take_field(line, rows->wish.name, rows->field_separator, &value);
    if (!*found)
        return DAB_OK;
    if (!rows->after_gap && rows->given)
        return DAB_FAIL_INPUT(buffer->source, buffer->line,
                              "this record has \"%.80s\" twice: save the table as CSV",
                              rows->wish.name);
    rows->after_gap = false;
    return dab_row_buffer_add(buffer, value, false);
}
