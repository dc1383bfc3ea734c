#include "pages/lmdb/rewrite.h"

#include "base/error.h"
#include "pages/access.h"
#include "pages/lmdb/builder.h"
#include "pages/lmdb/library.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

typedef struct successor {
    dab_file file;
    char name[PATH_MAX];
} successor;

static void discard(successor *next) {
    dab_file_close(&next->file);
    (void)unlink(next->name);
}

/* An empty file that nobody could tell from the store's by who may use it. */
static dab_status create_successor(const dab_file *store, successor *next) {
    struct stat status;
    if (fstat(store->descriptor, &status) != 0)
        return DAB_FAIL_SYSTEM(errno, "%s: cannot count its links", store->path);
    if (status.st_nlink > 1)
        return DAB_FAIL(DAB_LIMIT, "%s: an LMDB store with several hard links cannot shrink",
                        store->path);
    DAB_TRY(dab_file_create_private(&next->file, store->path, next->name));
    const dab_status kept = dab_access_keep(next->file.descriptor, store);
    if (kept != DAB_OK) {
        discard(next);
        return DAB_FAIL(kept, "%s; an LMDB store shrinks by moving to a new file",
                        dab_last_error());
    }
    return DAB_OK;
}

dab_status dab_lmdb_rewrite(const dab_lmdb_target *target) {
    const dab_file store = {target->real_path, target->handle->file.descriptor};
    ino_t inode;
    successor next;
    DAB_TRY(dab_lmdb_check_path(target, &inode));
    DAB_TRY(create_successor(&store, &next));
    dab_status status = dab_lmdb_build(&next.file, target->snapshot);
    if (status == DAB_OK && target->handle->options.durability != DAB_NO_SYNC)
        status = dab_file_sync(&next.file);
    if (status == DAB_OK && rename(next.name, store.path) != 0)
        status = DAB_FAIL_SYSTEM(errno, "%s: cannot replace", store.path);
    if (status == DAB_OK)
        dab_file_close(&next.file);
    else
        discard(&next);
    return status;
}

dab_status dab_lmdb_may_rewrite(const char *path) {
    char real_path[PATH_MAX];
    dab_file store;
    successor next;
    if (!realpath(path, real_path))
        return DAB_FAIL_SYSTEM(errno, "%s: cannot resolve the path", path);
    DAB_TRY(dab_file_open(&store, real_path, O_RDONLY));
    const dab_status status = create_successor(&store, &next);
    if (status == DAB_OK)
        discard(&next);
    dab_file_close(&store);
    return status;
}
