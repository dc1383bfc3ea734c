/* Blobs. A blob is one vector that holds its bytes. */
#include "blob/bytes.h"
#include "fid/handle.h"
#include "formats/import.h"
#include "formats/stream.h"

#include <dabdb/blob.h>

#include <inttypes.h>

static dab_status open_blob(dab_txn *txn, const char *name, dab_vector **vector, uint64_t *size) {
    DAB_TRY(dab_object_open(txn, name, DAB_KIND_BLOB, vector));
    *size = dab_vector_length(*vector) / 8;
    if (dab_vector_length(*vector) % 8)
        return DAB_FAIL(DAB_DAMAGED, "blob \"%s\" ends within a byte", name);
    return DAB_OK;
}

dab_status dab_blob_put(dab_txn *txn, const char *name, const void *bytes, size_t size) {
    DAB_REQUIRE(txn);
    DAB_REQUIRE_ARRAY(bytes, size);
    DAB_TRY(dab_txn_writable(txn));
    if ((uint64_t)size >> 61)
        return DAB_FAIL(DAB_LIMIT, "a blob holds fewer than 2^61 bytes");
    dab_vector *vector;
    const dab_status opened = dab_object_open(txn, name, DAB_KIND_BLOB, &vector);
    DAB_TRY(opened == DAB_NOT_FOUND ? dab_object_create(txn, name, DAB_KIND_BLOB, &vector)
                                    : opened);
    return dab_vector_put_bytes(vector, bytes, size);
}

dab_status dab_blob_size(dab_txn *txn, const char *name, uint64_t *size) {
    DAB_REQUIRE(size);
    dab_vector *vector;
    return open_blob(txn, name, &vector, size);
}

dab_status dab_blob_get(dab_txn *txn, const char *name, void *bytes, size_t capacity,
                        uint64_t *size) {
    DAB_REQUIRE(size);
    DAB_REQUIRE_ARRAY(bytes, capacity);
    dab_vector *vector;
    DAB_TRY(open_blob(txn, name, &vector, size));
    if (*size > capacity)
        return DAB_FAIL(DAB_LIMIT, "blob \"%s\" has %" PRIu64 " bytes, and the buffer holds %zu",
                        name, *size, capacity);
    return dab_vector_read_bytes(vector, 0, *size, bytes);
}

dab_status dab_blob_read(dab_txn *txn, const char *name, uint64_t offset, size_t size,
                         void *bytes) {
    DAB_REQUIRE_ARRAY(bytes, size);
    dab_vector *vector;
    uint64_t total;
    DAB_TRY(open_blob(txn, name, &vector, &total));
    if (offset > total || size > total - offset)
        return DAB_FAIL(DAB_OUT_OF_RANGE,
                        "%zu bytes from offset %" PRIu64 " go past the end of \"%s\", of %" PRIu64
                        " bytes",
                        size, offset, name, total);
    return dab_vector_read_bytes(vector, offset, size, bytes);
}

static dab_status fill(dab_vector *draft, dab_source *source) {
    for (dab_bytes piece;; dab_source_skip(source, piece.count)) {
        DAB_TRY(dab_source_peek(source, DAB_WINDOW_BYTES, &piece));
        if (!piece.count)
            return DAB_OK;
        DAB_TRY(dab_vector_append_bytes(draft, piece.at, piece.count));
    }
}

dab_status dab_blob_import(dab_txn *txn, const char *name, dab_source *source,
                           const dab_import_options *options) {
    dab_vector *draft;
    DAB_TRY(dab_import_start(txn, name, DAB_KIND_BLOB, source, options, NULL, &draft));
    return dab_object_finish(draft, fill(draft, source));
}

static dab_status produce(void *vector, uint64_t offset, size_t count, uint8_t *bytes) {
    return dab_vector_read_bytes(vector, offset, count, bytes);
}

dab_status dab_blob_export(dab_txn *txn, const char *name, dab_sink *sink) {
    DAB_REQUIRE(sink);
    dab_vector *vector;
    uint64_t size;
    DAB_TRY(open_blob(txn, name, &vector, &size));
    DAB_TRY(dab_sink_stream(sink, size, produce, vector));
    return dab_sink_flush(sink);
}
