/* The cells of a file, kept while their types are being found. They lie in *chunks* of whole rows,
 * each cell ended by a NUL. All but the last chunk go to a temporary file. */
#ifndef DAB_TABLE_SPOOL_H
#define DAB_TABLE_SPOOL_H

#include "formats/temporary.h"

/* It starts as zeros, but for the first three. */
typedef struct dab_spool {
    const dab_source *source;
    const char *folder;
    size_t most_rows; /* of a chunk */
    dab_temporary file;
    uint64_t written;
    uint64_t read;
    char *chunk;
    size_t bytes;
    size_t capacity;
    size_t rows;
    size_t all_rows;
} dab_spool;

/* Gives room for a row of up to `bytes`. Ending the row says where it stops. */
dab_status dab_spool_start_row(dab_spool *spool, size_t bytes, char **room);

static inline void dab_spool_end_row(dab_spool *spool, const char *end) {
    spool->bytes = (size_t)(end - spool->chunk);
    spool->rows++;
    spool->all_rows++;
}

/* After the last row, these bring the first chunk and the next into memory. Past the last, there
 * are no rows. It may be rewound again. */
dab_status dab_spool_rewind(dab_spool *spool);
dab_status dab_spool_advance(dab_spool *spool);

void dab_spool_free(dab_spool *spool);

#endif
