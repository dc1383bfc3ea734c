#include "table/spool.h"

#include "base/error.h"
#include "formats/sink.h"

#include <stdlib.h>

enum { CHUNK_BYTES = 8 << 20 };

/* Stands before each chunk in the file. */
typedef struct heading {
    size_t rows;
    size_t bytes;
} heading;

static dab_status write_chunk(dab_spool *spool) {
    const heading head = {spool->rows, spool->bytes};
    if (!spool->file.sink)
        DAB_TRY(dab_temporary_open(&spool->file, spool->folder, "import", spool->source));
    DAB_TRY(dab_sink_write(spool->file.sink, &head, sizeof head));
    DAB_TRY(dab_sink_write(spool->file.sink, spool->chunk, spool->bytes));
    spool->written += sizeof head + spool->bytes;
    spool->rows = spool->bytes = 0;
    return DAB_OK;
}

dab_status dab_spool_start_row(dab_spool *spool, size_t bytes, char **room) {
    if (spool->rows == spool->most_rows || spool->bytes >= CHUNK_BYTES)
        DAB_TRY(write_chunk(spool));
    if (bytes >= spool->capacity - spool->bytes) {
        const size_t capacity = spool->capacity + spool->capacity / 2 + bytes + 4096;
        char *const chunk = realloc(spool->chunk, capacity);
        if (!chunk)
            return DAB_FAIL_MEMORY();
        spool->chunk = chunk;
        spool->capacity = capacity;
    }
    *room = spool->chunk + spool->bytes;
    return DAB_OK;
}

dab_status dab_spool_advance(dab_spool *spool) {
    heading head = {0};
    if (spool->read < spool->written) {
        DAB_TRY(dab_temporary_read(&spool->file, spool->read, (uint8_t *)&head, sizeof head));
        if (head.bytes > spool->capacity || head.rows > spool->most_rows)
            return DAB_FAIL(DAB_IO, "the temporary file in %s is damaged", spool->file.folder);
        DAB_TRY(dab_temporary_read(&spool->file, spool->read + sizeof head, (uint8_t *)spool->chunk,
                                   head.bytes));
        spool->read += sizeof head + head.bytes;
    }
    spool->rows = head.rows;
    spool->bytes = head.bytes;
    return DAB_OK;
}

dab_status dab_spool_rewind(dab_spool *spool) {
    if (!spool->written) {
        spool->rows = spool->all_rows;
        return DAB_OK;
    }
    if (!spool->read) {
        DAB_TRY(write_chunk(spool));
        DAB_TRY(dab_sink_flush(spool->file.sink));
    }
    spool->read = 0;
    return dab_spool_advance(spool);
}

void dab_spool_free(dab_spool *spool) {
    dab_temporary_close(&spool->file);
    free(spool->chunk);
}
