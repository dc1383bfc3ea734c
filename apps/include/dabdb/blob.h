/* Blobs: plain bytes under a name, for metadata that must change with the other objects.
 *
 * A blob is read and written by name, and holds fewer than 2^61 bytes. */
#ifndef DABDB_BLOB_H
#define DABDB_BLOB_H

#include <dabdb/store.h>

/* Creates the blob, or replaces its value. DAB_WRONG_KIND if another kind has the name. */
DAB_API dab_status dab_blob_put(dab_txn *txn, const char *name, const void *bytes, size_t size);

DAB_API dab_status dab_blob_size(dab_txn *txn, const char *name, uint64_t *size);

/* Copies the whole value and sets *size. If it exceeds `capacity`, this sets *size, copies nothing
 * and gives DAB_LIMIT. */
DAB_API dab_status dab_blob_get(dab_txn *txn, const char *name, void *bytes, size_t capacity,
                                uint64_t *size);

/* Copies the bytes [offset, offset + size). */
DAB_API dab_status dab_blob_read(dab_txn *txn, const char *name, uint64_t offset, size_t size,
                                 void *bytes);

#endif
