/* Copying and compacting a store. Both take time in proportion to its content, in bounded memory.
 */
#ifndef DABDB_MAINTENANCE_H
#define DABDB_MAINTENANCE_H

#include <dabdb/store.h>

/* Called now and then with the work done so far; done <= total. Returns false to cancel, which
 * gives DAB_CANCELLED. It must not use the store. */
typedef bool dab_maintenance_fn(void *context, uint64_t done, uint64_t total);

/* Writes the last commit of `store` to a new store at `path`, packed as tightly as a fresh import.
 * Writers go on meanwhile. The file appears only once it is whole; DAB_EXISTS if `path` is taken.
 * It is never more open to other users than its source.
 *
 * `options` are those of the new store: their mode is ignored, and a block size of 0 keeps that of
 * `store`. NULL keeps its backend too. `progress` may be NULL. */
DAB_API dab_status dab_copy(dab_store *store, const char *path, const dab_options *options,
                            dab_maintenance_fn *progress, void *context);

/* Repacks the store and gives free space back to the file system. It is a writer like any other: a
 * crash leaves the content as it was, and other processes may keep the store open. It waits for the
 * write lock, and fails with DAB_BUSY or DAB_READ_ONLY, as dab_begin() does. Pages that an older
 * reader still sees stay in the file. Meanwhile it needs room for two more copies of the content,
 * and permission to make a file in the folder of the store. On LMDB it gives DAB_LIMIT, before any
 * change, for a file that has several hard links or whose owner and access it could not keep. */
DAB_API dab_status dab_compact(dab_store *store, dab_maintenance_fn *progress, void *context);

#endif
