#include "formats/rows/buffer.h"

#include "base/word.h"
#include "formats/text/blanks.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_BYTES = 1024, FIRST_CELLS = 32 };

void dab_row_buffer_free(dab_row_buffer *buffer) {
    free(buffer->text);
    free(buffer->cells);
    *buffer = (dab_row_buffer){0};
}

dab_status dab_row_buffer_reserve(dab_row_buffer *buffer, size_t count) {
    if (buffer->text && count <= buffer->capacity - buffer->used)
        return DAB_OK;
    if (count > DAB_MAX_ROW_BYTES - buffer->used)
        return DAB_FAIL_PAST_LIMIT(buffer->source, buffer->line, "the row is longer than %d MiB",
                                   DAB_MAX_ROW_BYTES >> 20);
    const size_t capacity = dab_min(2 * (buffer->used + count) + FIRST_BYTES, DAB_MAX_ROW_BYTES);
    uint8_t *const text = malloc(capacity);
    if (!text)
        return DAB_FAIL_MEMORY();
    if (buffer->text) {
        memcpy(text, buffer->text, buffer->used);
        for (size_t i = 0; i < buffer->count; i++)
            buffer->cells[i].text.at = text + (buffer->cells[i].text.at - buffer->text);
    }
    free(buffer->text);
    buffer->text = text;
    buffer->capacity = capacity;
    return DAB_OK;
}

dab_status dab_row_buffer_append(dab_row_buffer *buffer, dab_bytes bytes) {
    DAB_TRY(dab_row_buffer_reserve(buffer, bytes.count));
    memcpy(buffer->text + buffer->used, bytes.at, bytes.count);
    buffer->used += bytes.count;
    return DAB_OK;
}

dab_status dab_row_buffer_load(dab_row_buffer *buffer, dab_scanner *scanner, uint8_t row_end) {
    for (;;) {
        if (dab_scanner_byte(scanner) == DAB_END)
            return dab_row_buffer_reserve(buffer, 0);
        const uint8_t *const start = scanner->at;
        const uint8_t *const end = memchr(start, row_end, (size_t)(scanner->end - start));
        scanner->at = end ? end : scanner->end;
        DAB_TRY(dab_row_buffer_append(buffer, (dab_bytes){start, (size_t)(scanner->at - start)}));
        if (end) {
            scanner->at++;
            scanner->line++;
            return DAB_OK;
        }
    }
}

dab_status dab_row_buffer_admit(dab_row_buffer *buffer, size_t bytes) {
    if (bytes > DAB_MAX_CELL_BYTES)
        return DAB_FAIL_PAST_LIMIT(buffer->source, buffer->line,
                                   "a cell is longer than %d MiB, or its quote is not closed",
                                   DAB_MAX_CELL_BYTES >> 20);
    if (buffer->count < buffer->cell_capacity)
        return DAB_OK;
    if (buffer->count == DAB_MAX_ROW_CELLS)
        return DAB_FAIL_PAST_LIMIT(buffer->source, buffer->line, "the row has more than %d cells",
                                   DAB_MAX_ROW_CELLS);
    const size_t capacity = dab_max(2 * buffer->cell_capacity, FIRST_CELLS);
    dab_cell *const cells = reallocarray(buffer->cells, capacity, sizeof *cells);
    if (!cells)
        return DAB_FAIL_MEMORY();
    buffer->cells = cells;
    buffer->cell_capacity = capacity;
    return DAB_OK;
}

dab_row dab_row_buffer_view(const dab_row_buffer *buffer) {
    size_t filled = buffer->count;
    while (filled && dab_is_blank_text(buffer->cells[filled - 1].text))
        filled--;
    return (dab_row){buffer->line, buffer->count, filled, buffer->cells,
                     .text = dab_row_buffer_from(buffer, 0)};
}
