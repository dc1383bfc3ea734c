/* The cells of a file, kept while their types are being found. They lie in *chunks* of rows, in
 * which those of each column stand together, each ended by a NUL. If there are several chunks, all
 * go to a temporary file. */
#ifndef DAB_TABLE_SPOOL_H
#define DAB_TABLE_SPOOL_H

#include "base/error.h"
#include "formats/temporary.h"

/* Of one column in one chunk. */
typedef struct dab_cells {
    char *texts;
    size_t bytes;
    size_t capacity;
} dab_cells;

/* It starts as zeros. */
typedef struct dab_spool {
    const dab_source *source;
    const char *folder;
    size_t width;
    size_t most_rows; /* of a chunk */
    dab_temporary file;
    uint64_t written;
    /* The chunk that is being filled. */
    dab_cells *columns;
    size_t rows;
    size_t bytes;
} dab_spool;

dab_status dab_spool_start(dab_spool *spool, const dab_source *source, const char *folder,
                           size_t width);
void dab_spool_free(dab_spool *spool);

dab_status dab_cells_grow(dab_cells *cells, size_t more);

/* A row is started, and then gives each column a cell. This gives the room for its bytes. */
dab_status dab_spool_start_row(dab_spool *spool);

static inline dab_status dab_spool_add(dab_spool *spool, size_t column, size_t bytes, char **room) {
    dab_cells *const cells = &spool->columns[column];
    if (bytes >= cells->capacity - cells->bytes)
        DAB_TRY(dab_cells_grow(cells, bytes + 1));
    *room = cells->texts + cells->bytes;
    (*room)[bytes] = '\0';
    cells->bytes += bytes + 1;
    spool->bytes += bytes + 1;
    return DAB_OK;
}

/* After the last row. */
dab_status dab_spool_seal(dab_spool *spool);

/* Gives a column's cells in the chunk at *place, which last until the next call, and moves *place
 * to the next chunk. The first is at 0, and past the last there are no rows. */
dab_status dab_spool_cells(dab_spool *spool, size_t column, uint64_t *place, const char **cells,
                           size_t *rows);

#endif
