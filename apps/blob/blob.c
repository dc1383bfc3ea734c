/* Blobs. A blob is one vector that holds its bytes. No call keeps it in memory afterwards. */
#include "blob/bytes.h"
#include "fid/handle.h"
#include "formats/import.h"
#include "formats/stream.h"
#include "store/content.h"

#include <dabdb/blob.h>

#include <inttypes.h>

/* Ends the work on a value, which gave `status`. */
static dab_status finish(const dab_content *content, dab_status status) {
    return content->vector ? dab_object_release_after(content->vector, status) : status;
}

static dab_status size_of(const dab_content *content, uint64_t *size) {
    *size = content->vector ? dab_vector_length(content->vector) / 8 : content->count;
    if (content->vector && dab_vector_length(content->vector) % 8)
        return DAB_FAIL(DAB_DAMAGED, "blob \"%s\" ends within a byte", content->name);
    return DAB_OK;
}

static dab_status copy_out(void *context, uint64_t offset, size_t count, uint8_t *bytes) {
    const dab_content *const content = context;
    if (content->vector)
        return dab_vector_read_bytes(content->vector, offset, count, bytes);
    if (count)
        memcpy(bytes, content->bytes + offset, count);
    return DAB_OK;
}

dab_status dab_blob_put(dab_txn *txn, const char *name, const void *bytes, size_t size) {
    DAB_REQUIRE(txn);
    DAB_REQUIRE_ARRAY(bytes, size);
    DAB_TRY(dab_txn_writable(txn));
    if ((uint64_t)size >> 61)
        return DAB_FAIL(DAB_LIMIT, "a blob holds fewer than 2^61 bytes");
    dab_vector *vector;
    DAB_TRY(dab_content_put(txn, name, DAB_KIND_BLOB, bytes, size, &vector));
    return vector ? dab_object_release_after(vector, dab_vector_put_bytes(vector, bytes, size))
                  : DAB_OK;
}

dab_status dab_blob_size(dab_txn *txn, const char *name, uint64_t *size) {
    DAB_REQUIRE(size);
    dab_catalog_entry entry;
    dab_content content;
    DAB_TRY(dab_content_open(txn, name, DAB_KIND_BLOB, &entry, &content));
    return finish(&content, size_of(&content, size));
}

static dab_status get_whole(dab_content *content, void *bytes, size_t capacity, uint64_t *size) {
    DAB_TRY(size_of(content, size));
    if (*size > capacity)
        return DAB_FAIL(DAB_LIMIT, "blob \"%s\" has %" PRIu64 " bytes, and the buffer holds %zu",
                        content->name, *size, capacity);
    return copy_out(content, 0, *size, bytes);
}

dab_status dab_blob_get(dab_txn *txn, const char *name, void *bytes, size_t capacity,
                        uint64_t *size) {
    DAB_REQUIRE(size);
    DAB_REQUIRE_ARRAY(bytes, capacity);
    dab_catalog_entry entry;
    dab_content content;
    DAB_TRY(dab_content_open(txn, name, DAB_KIND_BLOB, &entry, &content));
    return finish(&content, get_whole(&content, bytes, capacity, size));
}

dab_status dab_name_cursor_blob(dab_name_cursor *cursor, void *bytes, size_t capacity,
                                uint64_t *size) {
    DAB_REQUIRE(cursor);
    DAB_REQUIRE(size);
    DAB_REQUIRE_ARRAY(bytes, capacity);
    dab_content content;
    DAB_TRY(dab_content_at(cursor, DAB_KIND_BLOB, &content));
    return finish(&content, get_whole(&content, bytes, capacity, size));
}

static dab_status get_range(dab_content *content, uint64_t offset, size_t size, void *bytes) {
    uint64_t total;
    DAB_TRY(size_of(content, &total));
    if (offset > total || size > total - offset)
        return DAB_FAIL(DAB_OUT_OF_RANGE,
                        "%zu bytes from offset %" PRIu64 " go past the end of \"%s\", of %" PRIu64
                        " bytes",
                        size, offset, content->name, total);
    return copy_out(content, offset, size, bytes);
}

dab_status dab_blob_read(dab_txn *txn, const char *name, uint64_t offset, size_t size,
                         void *bytes) {
    DAB_REQUIRE_ARRAY(bytes, size);
    dab_catalog_entry entry;
    dab_content content;
    DAB_TRY(dab_content_open(txn, name, DAB_KIND_BLOB, &entry, &content));
    return finish(&content, get_range(&content, offset, size, bytes));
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
    DAB_TRY(dab_object_finish(draft, fill(draft, source)));
    return dab_object_release(draft);
}

static dab_status stream(dab_content *content, dab_sink *sink) {
    uint64_t size;
    DAB_TRY(size_of(content, &size));
    DAB_TRY(dab_sink_stream(sink, size, copy_out, content));
    return dab_sink_flush(sink);
}

dab_status dab_blob_export(dab_txn *txn, const char *name, dab_sink *sink) {
    DAB_REQUIRE(sink);
    dab_catalog_entry entry;
    dab_content content;
    DAB_TRY(dab_content_open(txn, name, DAB_KIND_BLOB, &entry, &content));
    dab_txn_enter(txn);
    return dab_txn_leave(txn, finish(&content, stream(&content, sink)));
}
