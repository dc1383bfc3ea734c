/* The memory of one row: its lines, and the cells that point into them. It grows up to the limits
 * of rows.h, and moves the cells along when it does. */
#ifndef DAB_FORMATS_ROWS_BUFFER_H
#define DAB_FORMATS_ROWS_BUFFER_H

#include "base/error.h"
#include "formats/rows/rows.h"

/* Starts as zeros. */
typedef struct dab_row_buffer {
    dab_source *source; /* for messages */
    uint64_t line;
    uint8_t *text;
    size_t used;
    size_t capacity;
    dab_cell *cells;
    size_t count;
    size_t cell_capacity;
} dab_row_buffer;

void dab_row_buffer_free(dab_row_buffer *buffer);

/* Empties the buffer, for the row that the scanner has reached. */
static inline void dab_row_buffer_start(dab_row_buffer *buffer, const dab_scanner *scanner) {
    buffer->source = scanner->source;
    buffer->line = scanner->line;
    buffer->used = buffer->count = 0;
}

/* Makes room for `count` more bytes of text. */
dab_status dab_row_buffer_reserve(dab_row_buffer *buffer, size_t count);

/* `bytes` lie outside the buffer, or room has been made for them. */
dab_status dab_row_buffer_append(dab_row_buffer *buffer, dab_bytes bytes);

/* Appends the text up to `row_end`, and passes that byte. */
dab_status dab_row_buffer_load(dab_row_buffer *buffer, dab_scanner *scanner, uint8_t row_end);

/* The text from an offset on. It lasts until the buffer grows. */
static inline dab_bytes dab_row_buffer_from(const dab_row_buffer *buffer, size_t offset) {
    return (dab_bytes){buffer->text + offset, buffer->used - offset};
}

/* Refuses a cell of `bytes` that passes a limit, and else makes room for it. */
dab_status dab_row_buffer_admit(dab_row_buffer *buffer, size_t bytes);

/* `text` lies in the buffer. */
static inline dab_status dab_row_buffer_add(dab_row_buffer *buffer, dab_bytes text, bool quoted) {
    if (buffer->count == buffer->cell_capacity || text.count > DAB_MAX_CELL_BYTES)
        DAB_TRY(dab_row_buffer_admit(buffer, text.count));
    buffer->cells[buffer->count++] = (dab_cell){text, quoted};
    return DAB_OK;
}

dab_row dab_row_buffer_view(const dab_row_buffer *buffer);

#endif
