/* Stores, transactions and the catalog of named objects.
 *
 * Caveats first:
 * - Threads may share a store. A transaction and its handles are for one thread at a time.
 * - One transaction writes at a time, across threads and processes. Readers never wait, and see
 *   the last commit before they began. A long-lived reader keeps old pages from being reused.
 * - A refused argument changes nothing. A change that fails half-way (no memory, no space, damage)
 *   poisons its transaction: further calls give DAB_POISONED, and nothing of it is committed.
 * - After fork(), the child's calls on inherited handles give DAB_FORKED. It may abort and close
 *   them, and open the store anew.
 * - A callback may commit or abort the transaction that it runs in, or close the store. The call
 *   that made the callback then stops, with DAB_INVALID if it had more to do.
 * - What a later release wrote and this one does not know gives DAB_NEWER_FORMAT, never
 *   DAB_DAMAGED. Such an object stays as it is, and the others can be read and changed.
 * - The file must be on a local file system, and only dabdb may write to it.
 *
 * The comment of each call, in all of dabdb's headers, leaves out these common failures:
 * - DAB_INVALID: a pointer is NULL where that is not allowed, a name is empty, or a struct's `size`
 *   is not set. A name of more than DAB_MAX_NAME_BYTES gives DAB_LIMIT.
 * - DAB_READ_ONLY: the call changes something, and the transaction is a read transaction.
 * - DAB_NOT_FOUND: the object of a handle has been dropped.
 * - DAB_NO_MEMORY, DAB_IO, DAB_DAMAGED and, for a change, DAB_NO_SPACE.
 * - DAB_POISONED, DAB_FORKED and DAB_NEWER_FORMAT, as the caveats say. */
#ifndef DABDB_STORE_H
#define DABDB_STORE_H

#include <dabdb/options.h>
#include <dabdb/status.h>

#include <stddef.h>

typedef struct dab_store dab_store;
typedef struct dab_txn dab_txn;

typedef enum dab_txn_mode { DAB_READ = 0, DAB_WRITE = 1 } dab_txn_mode;

typedef enum dab_kind {
    DAB_KIND_FID = 1,
    DAB_KIND_SEQUENCE = 2,
    DAB_KIND_TREE = 3,
    DAB_KIND_BLOB = 4,
    DAB_KIND_DABTREE = 5,
    DAB_KIND_TABLE = 6
} dab_kind;

/* A name is any 1 to 255 bytes but NUL. */
enum { DAB_MAX_NAME_BYTES = 255 };

/* The library's release, such as "1.2.3". The string is static, and the call cannot fail. */
DAB_API const char *dab_version(void);

/* The name of a kind in lower case, such as "fid" or "dabtree". A number that is no kind gives
 * "unknown". The string is static. */
DAB_API const char *dab_kind_name(dab_kind kind);

/* Opens the store at `path`, or creates it, as the options' mode says. With NULL options it
 * creates a missing store, on the mmap backend, and commits are durable. On failure *store is
 * NULL.
 * - DAB_NO_STORE or DAB_EXISTS: the file is missing, or is there, and the mode forbids that.
 * - DAB_NOT_A_STORE: the file is something else. It is left as it was.
 * - DAB_INVALID: the path is empty, or an option has a value that this release does not know. */
DAB_API dab_status dab_open(const char *path, const dab_options *options, dab_store **store);

/* Aborts the transactions still open on the store, and frees it. It does not sync, and cannot
 * fail. NULL is allowed. */
DAB_API void dab_close(dab_store *store);

/* Starts a transaction on the latest commit. A writer first waits for the write lock, as long as
 * the store's options say. On failure *txn is NULL.
 * - DAB_BUSY: the wait has run out, or this thread already writes to the store.
 * - DAB_READ_ONLY: DAB_WRITE was asked of a store that was opened read-only.
 * - DAB_POISONED: an earlier commit or sync failed, and the store must be opened again. */
DAB_API dab_status dab_begin(dab_store *store, dab_txn_mode mode, dab_txn **txn);

/* Makes all of the transaction's changes visible at once, and durable as the store's options
 * say. It ends the transaction and its handles, whether it succeeds or not, and merely ends a
 * read transaction.
 * After a failure the store holds the last commit, except that DAB_IO or DAB_NO_SPACE may leave
 * either the last commit or the new one. The message then says so. */
DAB_API dab_status dab_commit(dab_txn *txn);

/* Ends the transaction and its handles, and undoes its changes. It cannot fail. NULL is allowed. */
DAB_API void dab_abort(dab_txn *txn);

/* Gives the kind of the object with that name, or DAB_NOT_FOUND if there is none. */
DAB_API dab_status dab_kind_of(dab_txn *txn, const char *name, dab_kind *kind);

/* Removes an object of any kind and frees its space, or gives DAB_NOT_FOUND if there is none.
 * Handles to the object give DAB_NOT_FOUND from then on. */
DAB_API dab_status dab_drop(dab_txn *txn, const char *name);

/* Gives an object of any kind another name, and its handles stay valid. DAB_NOT_FOUND if no
 * object has the old name, and DAB_EXISTS if the new name is taken, even by the object itself. */
DAB_API dab_status dab_rename(dab_txn *txn, const char *old_name, const char *new_name);

/* Returns false to end the listing. It may open, change, drop and rename objects. */
typedef bool dab_list_fn(void *context, const char *name, dab_kind kind);

/* Visits the names that start with `prefix` (NULL for all), in byte order. Ending the listing
 * early gives DAB_OK. It stops with DAB_NEWER_FORMAT at an object whose kind only a later
 * release knows. dabdb/names.h has a cursor, which can pass such objects, start at a name and go
 * backward. */
DAB_API dab_status dab_list(dab_txn *txn, const char *prefix, dab_list_fn *visit, void *context);

/* The caller sets `size` to sizeof the struct, here and in dab_object_info, so that later releases
 * can add fields. */
typedef struct dab_store_info {
    uint32_t size;
    dab_backend backend;
    uint32_t format_version;
    uint32_t block_bytes;
    uint64_t commit_id;
    uint64_t oldest_reader; /* the oldest commit that a reader holds, or commit_id */
    uint64_t file_bytes;
    uint64_t live_bytes;   /* pages in use */
    uint64_t pinned_bytes; /* pages freed, but kept for older readers */
    uint64_t block_page_bytes;
    uint64_t index_page_bytes;
    uint64_t catalog_page_bytes;
} dab_store_info;

/* Describes the store as the transaction sees it. It has only the common failures. */
DAB_API dab_status dab_store_stat(dab_txn *txn, dab_store_info *info);

/* Sums over the bit vectors that make up an object. */
typedef struct dab_object_info {
    uint32_t size;
    dab_kind kind;
    uint64_t blocks;
    uint64_t stored_bytes;  /* the sum of the next four */
    uint64_t tree_bytes;    /* the daB-trees' memory bits and spills */
    uint64_t header_bytes;  /* block headers, run pointers and the slack in slots */
    uint64_t index_bytes;   /* the inter-block trees */
    uint64_t catalog_bytes; /* the name and its record */
} dab_object_info;

/* Says where the bytes of an object go, or gives DAB_NOT_FOUND. It takes time in proportion to
 * the object's blocks. In a write transaction it first encodes the object's pending changes. */
DAB_API dab_status dab_object_stat(dab_txn *txn, const char *name, dab_object_info *info);

#endif
