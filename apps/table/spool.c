#include "table/spool.h"

#include "base/word.h"
#include "formats/sink.h"

#include <stdlib.h>

enum { CHUNK_BYTES = 8 << 20, CHUNK_CELLS = 1 << 20, MOST_CHUNK_ROWS = 1 << 16 };

/* In the file, a chunk starts with one of these for each column. */
typedef struct heading {
    size_t rows;
    size_t bytes;
    uint64_t place; /* of the cells */
    uint64_t next_chunk;
} heading;

dab_status dab_spool_start(dab_spool *spool, const dab_source *source, const char *folder,
                           size_t width) {
    *spool = (dab_spool){source, folder, width,
                         (size_t)dab_min(CHUNK_CELLS / (width + 1), MOST_CHUNK_ROWS),
                         .columns = calloc(width + 1, sizeof *spool->columns)};
    return spool->columns ? DAB_OK : DAB_FAIL_MEMORY();
}

static void free_cells(const dab_spool *spool) {
    for (size_t i = 0; spool->columns && i < spool->width; i++) {
        free(spool->columns[i].texts);
        spool->columns[i] = (dab_cells){0};
    }
}

void dab_spool_free(dab_spool *spool) {
    dab_temporary_close(&spool->file);
    free_cells(spool);
    free(spool->columns);
}

dab_status dab_cells_grow(dab_cells *cells, size_t more) {
    const size_t capacity = cells->bytes + cells->bytes / 2 + more + 256;
    char *const texts = realloc(cells->texts, capacity);
    if (!texts)
        return DAB_FAIL_MEMORY();
    cells->texts = texts;
    cells->capacity = capacity;
    return DAB_OK;
}

static dab_status write_chunk(dab_spool *spool) {
    if (!spool->file.sink)
        DAB_TRY(dab_temporary_open(&spool->file, spool->folder, "import", spool->source));
    uint64_t place = spool->written + spool->width * sizeof(heading);
    size_t capacity = 0;
    spool->written = place + spool->bytes;
    for (size_t i = 0; i < spool->width; place += spool->columns[i++].bytes) {
        const heading head = {spool->rows, spool->columns[i].bytes, place, spool->written};
        DAB_TRY(dab_sink_write(spool->file.sink, &head, sizeof head));
    }
    for (dab_cells *cells = spool->columns; cells < spool->columns + spool->width; cells++) {
        DAB_TRY(dab_sink_write(spool->file.sink, cells->texts, cells->bytes));
        cells->bytes = 0;
        capacity += cells->capacity;
    }
    if (capacity > 2 * CHUNK_BYTES) /* columns may take turns at being long */
        free_cells(spool);
    spool->rows = spool->bytes = 0;
    return DAB_OK;
}

dab_status dab_spool_start_row(dab_spool *spool) {
    if (spool->rows == spool->most_rows || spool->bytes >= CHUNK_BYTES)
        DAB_TRY(write_chunk(spool));
    spool->rows++;
    return DAB_OK;
}

dab_status dab_spool_seal(dab_spool *spool) {
    if (!spool->written)
        return DAB_OK;
    DAB_TRY(write_chunk(spool));
    free_cells(spool);
    return dab_sink_flush(spool->file.sink);
}

dab_status dab_spool_cells(dab_spool *spool, size_t column, uint64_t *place, const char **cells,
                           size_t *rows) {
    *cells = spool->columns[column].texts;
    *rows = *place ? 0 : spool->rows;
    if (*place >= spool->written) {
        ++*place;
        return DAB_OK;
    }
    heading head;
    dab_cells *const room = spool->columns;
    DAB_TRY(dab_temporary_read(&spool->file, *place + column * sizeof head, (uint8_t *)&head,
                               sizeof head));
    if (head.rows > spool->most_rows || head.bytes > spool->written)
        return DAB_FAIL(DAB_IO, "the temporary file in %s is damaged", spool->file.folder);
    if (head.bytes > room->capacity)
        DAB_TRY(dab_cells_grow(room, head.bytes));
    DAB_TRY(dab_temporary_read(&spool->file, head.place, (uint8_t *)room->texts, head.bytes));
    *cells = room->texts;
    *rows = head.rows;
    *place = head.next_chunk;
    return DAB_OK;
}
