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
 * - The file must be on a local file system, and only dabdb may write to it. */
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
    DAB_KIND_DABTREE = 5
} dab_kind;

/* A name is any 1 to 255 bytes but NUL. */
enum { DAB_MAX_NAME_BYTES = 255 };

/* The library's release, such as "1.2.3". */
DAB_API const char *dab_version(void);

/* "fid", "sequence", "tree", "blob" or "dabtree". */
DAB_API const char *dab_kind_name(dab_kind kind);

/* With NULL options: create if missing, mmap backend, durable. */
DAB_API dab_status dab_open(const char *path, const dab_options *options, dab_store **store);

/* Aborts the transactions still open on the store. NULL is allowed. */
DAB_API void dab_close(dab_store *store);

DAB_API dab_status dab_begin(dab_store *store, dab_txn_mode mode, dab_txn **txn);

/* Ends the transaction and its handles, whether it succeeds or not. */
DAB_API dab_status dab_commit(dab_txn *txn);

/* Ends the transaction and its handles, and undoes its changes. NULL is allowed. */
DAB_API void dab_abort(dab_txn *txn);

DAB_API dab_status dab_kind_of(dab_txn *txn, const char *name, dab_kind *kind);

/* Handles to the object give DAB_NOT_FOUND from then on. */
DAB_API dab_status dab_drop(dab_txn *txn, const char *name);

/* DAB_EXISTS if the new name is taken. Handles follow the object. */
DAB_API dab_status dab_rename(dab_txn *txn, const char *old_name, const char *new_name);

/* Returns false to end the listing. It may open, change, drop and rename objects. */
typedef bool dab_list_fn(void *context, const char *name, dab_kind kind);

/* Visits the names that start with `prefix` (NULL for all), in byte order. dabdb/names.h has a
 * cursor, which can also start at a name and go backward. */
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

/* Takes time in proportion to the object's blocks. */
DAB_API dab_status dab_object_stat(dab_txn *txn, const char *name, dab_object_info *info);

#endif
