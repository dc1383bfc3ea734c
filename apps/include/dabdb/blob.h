/* Blobs: plain bytes under a name, as values under keys, or as metadata that must change with the
 * other objects.
 *
 * A blob is read and written by name, and holds fewer than 2^61 bytes. One of up to 384 bytes lies
 * beside its name, and is the fastest.
 *
 * A call that reads a blob gives DAB_NOT_FOUND if no object has the name, and DAB_WRONG_KIND if the
 * object is no blob. dabdb/store.h lists the failures that all calls share. */
#ifndef DABDB_BLOB_H
#define DABDB_BLOB_H

#include <dabdb/formats.h>
#include <dabdb/names.h>

/* Creates the blob, or replaces its value. DAB_WRONG_KIND if another kind has the name. */
DAB_API dab_status dab_blob_put(dab_txn *txn, const char *name, const void *bytes, size_t size);

/* Gives the number of bytes in the blob. */
DAB_API dab_status dab_blob_size(dab_txn *txn, const char *name, uint64_t *size);

/* Copies the whole value and sets *size. If it exceeds `capacity`, this sets *size, copies nothing
 * and gives DAB_LIMIT. */
DAB_API dab_status dab_blob_get(dab_txn *txn, const char *name, void *bytes, size_t capacity,
                                uint64_t *size);

/* Likewise for the blob that the cursor is on, as it is now, without searching for its name.
 * DAB_NO_ANSWER if the cursor is on no name. */
DAB_API dab_status dab_name_cursor_blob(dab_name_cursor *cursor, void *bytes, size_t capacity,
                                        uint64_t *size);

/* Copies the bytes [offset, offset + size). DAB_OUT_OF_RANGE if they reach past the end. */
DAB_API dab_status dab_blob_read(dab_txn *txn, const char *name, uint64_t offset, size_t size,
                                 void *bytes);

/* Makes a new blob of the source's bytes, as they are. Of the options, which may be NULL, only
 * `replace` applies; without it, a name that is taken gives DAB_EXISTS. After a failed read
 * (DAB_IO) or a cancellation (DAB_CANCELLED), the transaction holds what it held. */
DAB_API dab_status dab_blob_import(dab_txn *txn, const char *name, dab_source *source,
                                   const dab_import_options *options);

/* Writes the blob's bytes to the sink, and flushes that. A failure of the sink, or DAB_CANCELLED
 * from its progress callback, ends the call, and what was written stays written. */
DAB_API dab_status dab_blob_export(dab_txn *txn, const char *name, dab_sink *sink);

#endif
