/* A snapshot of an LMDB file: one of its transactions, mapped and held against reuse.
 *
 * Readers hold snapshots through locks.h and stay out of LMDB's lock file. So they need no right
 * to write, cannot run out of slots, and leave nothing behind when they are killed. */
#ifndef DAB_PAGES_LMDB_SNAPSHOT_H
#define DAB_PAGES_LMDB_SNAPSHOT_H

#include "pages/handle.h"
#include "pages/lmdb/entry.h"

/* Starts as zeros, and stays at one address while it is held. */
typedef struct dab_lmdb_snapshot {
    dab_mapping *mapping;
    uint64_t file_bytes;
    dab_lmdb_image image; /* ends where the file or the transaction does */
    bool meta_sound[DAB_LMDB_META_PAGES];
    dab_lmdb_meta metas[DAB_LMDB_META_PAGES];
    dab_lmdb_meta meta;       /* the newest sound one, or that of an empty file */
    dab_status record_status; /* of dab_lmdb_record_find() */
    dab_lmdb_record record;
    bool held;
    dab_hold hold;
} dab_lmdb_snapshot;

/* As dab_handle_open(), but it tries again if compaction replaces the file meanwhile. */
dab_status dab_lmdb_open_handle(dab_handle *handle, const char *path, const dab_options *options);

/* Takes whatever the file has, damaged or not. A writer needs no `hold`. */
dab_status dab_lmdb_snapshot_take(dab_handle *handle, bool hold, dab_lmdb_snapshot *snapshot);
void dab_lmdb_snapshot_release(dab_handle *handle, dab_lmdb_snapshot *snapshot);

/* Whether the meta pages are sound, and of consecutive transactions. */
bool dab_lmdb_metas_agree(const dab_lmdb_snapshot *snapshot);

/* Whether the file lacks pages that are not known to be free. LMDB may leave free ones unwritten.
 */
bool dab_lmdb_is_truncated(const dab_lmdb_snapshot *snapshot);

/* DAB_OK if it has sound meta pages, all its pages and a commit record. */
dab_status dab_lmdb_snapshot_check(const dab_handle *handle, const dab_lmdb_snapshot *snapshot);

/* The oldest LMDB transaction that any reader holds, and its commit; at most the snapshot's own. */
dab_status dab_lmdb_oldest(dab_handle *handle, const dab_lmdb_snapshot *snapshot, uint64_t *txn,
                           uint64_t *commit);

/* Fills in all but pages_touched. */
dab_status dab_lmdb_snapshot_measure(dab_handle *handle, const dab_lmdb_snapshot *snapshot,
                                     dab_pages_usage *usage);

#endif
