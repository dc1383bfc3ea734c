/* What liblmdb does for us: one write transaction at a time, beside our readers. */
#ifndef DAB_PAGES_LMDB_LIBRARY_H
#define DAB_PAGES_LMDB_LIBRARY_H

#include "pages/dirty.h"
#include "pages/lmdb/environment.h"
#include "pages/lmdb/snapshot.h"

/* What the writers of one open file share, under the writer's lock. It starts as zeros. */
typedef struct dab_lmdb_writer {
    dab_lmdb_environment *environment; /* acquired at the first write */
    bool name_is_durable;
} dab_lmdb_writer;

/* The store to write to. LMDB opens it by `real_path`, which must still name the handle's file. */
typedef struct dab_lmdb_target {
    dab_handle *handle;
    const char *real_path;
    const dab_lmdb_snapshot *snapshot; /* its newest */
    dab_lmdb_writer *writer;
} dab_lmdb_target;

/* Pages and keys ascend. */
typedef struct dab_lmdb_batch {
    uint64_t commit;
    bool purge; /* first delete what an interrupted commit has staged for that commit */
    const dab_dirty_page *pages; /* sealed */
    size_t page_count;
    const dab_lmdb_key *obsolete;
    size_t obsolete_count;
    const dab_lmdb_record *record; /* NULL to stage the pages; its page limit is worked out here */
} dab_lmdb_batch;

/* Fails unless `real_path` still names the handle's file, and gives that file's inode. */
dab_status dab_lmdb_check_path(const dab_lmdb_target *target, ino_t *inode);

dab_status dab_lmdb_apply(const dab_lmdb_target *target, const dab_lmdb_batch *batch);

/* Makes all that the file has durable, and its name. */
dab_status dab_lmdb_sync(const dab_lmdb_target *target);

#endif
