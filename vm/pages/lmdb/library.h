/* What liblmdb does for us: creating a file, one write transaction, and a compact copy. */
#ifndef DAB_PAGES_LMDB_LIBRARY_H
#define DAB_PAGES_LMDB_LIBRARY_H

#include "pages/dirty.h"
#include "pages/lmdb/environment.h"
#include "pages/lmdb/snapshot.h"

/* The store to write to. LMDB opens it by `real_path`, which must still name the handle's file. */
typedef struct dab_lmdb_target {
    dab_handle *handle;
    const char *real_path;
    const dab_lmdb_snapshot *snapshot;  /* its newest */
    dab_lmdb_environment **environment; /* the handle's, acquired at its first write */
} dab_lmdb_target;

/* Pages and keys ascend. */
typedef struct dab_lmdb_batch {
    uint64_t commit;
    bool purge; /* first delete what an abandoned transaction has staged for that commit */
    const dab_dirty_page *pages; /* sealed */
    size_t page_count;
    const dab_lmdb_key *obsolete;
    size_t obsolete_count;
    const dab_lmdb_record *record; /* NULL to stage the pages; its page limit is worked out here */
} dab_lmdb_batch;

dab_status dab_lmdb_create(const char *path, const dab_lmdb_record *record);

dab_status dab_lmdb_apply(const dab_lmdb_target *target, const dab_lmdb_batch *batch);

/* Replaces the file by a copy without free pages. Readers keep the old one. */
dab_status dab_lmdb_rewrite(const dab_lmdb_target *target);

#endif
