/* The LMDB environment through which a process writes to one file.
 *
 * LMDB's locks belong to the process, so opening a lock file twice would break them: all handles
 * share one environment, found by the store's folder and name, whichever file has that name. It is
 * used only under the writer's lock, and no transaction of it outlives a call. So its map can be
 * resized at will, and a forked child need only leave it alone. */
#ifndef DAB_PAGES_LMDB_ENVIRONMENT_H
#define DAB_PAGES_LMDB_ENVIRONMENT_H

#include "pages/lmdb/lockfile.h"

#include <limits.h>
#include <pthread.h>

typedef struct dab_lmdb_environment {
    pthread_mutex_t mutex; /* held while the next five are used */
    MDB_env *env;          /* NULL until it is opened */
    int lock_file;
    ino_t lock_inode;
    ino_t data_inode;
    uint64_t map_bytes;

    pid_t process;
    dev_t device;
    ino_t folder;
    char name[NAME_MAX + 1];
    size_t users;
    struct dab_lmdb_environment *next;
} dab_lmdb_environment;

/* `path` is absolute and has no links. */
dab_status dab_lmdb_environment_acquire(const char *path, dab_lmdb_environment **environment);
/* NULL is allowed. */
void dab_lmdb_environment_release(dab_lmdb_environment *environment);

/* Opens or reopens it as needed, on `store` and with a map of at least `map_bytes`. LMDB opens the
 * file by store->path. */
dab_status dab_lmdb_environment_prepare(dab_lmdb_environment *environment, const dab_file *store,
                                        ino_t inode, uint64_t map_bytes);
void dab_lmdb_environment_close(dab_lmdb_environment *environment);

/* The status and message for an LMDB result that is not success. */
dab_status dab_lmdb_failure(const char *path, int result);

#endif
