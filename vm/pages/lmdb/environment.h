/* The LMDB environment through which a process writes to one file.
 *
 * LMDB's locks belong to the process, so opening a file twice would break them: all handles share
 * one environment, found by device and inode. It is used only under the writer's lock, and no
 * transaction of it outlives a call. So its map can be resized at will, and a forked child need
 * only leave it alone. */
#ifndef DAB_PAGES_LMDB_ENVIRONMENT_H
#define DAB_PAGES_LMDB_ENVIRONMENT_H

#include "pages/lmdb/lockfile.h"

#include <pthread.h>

typedef struct dab_lmdb_environment {
    pthread_mutex_t mutex; /* held while the next four are used */
    MDB_env *env;          /* NULL until it is opened */
    int lock_file;
    ino_t lock_inode;
    uint64_t map_bytes;

    pid_t process;
    dev_t device;
    ino_t inode;
    size_t users;
    struct dab_lmdb_environment *next;
} dab_lmdb_environment;

dab_status dab_lmdb_environment_acquire(const struct stat *file,
                                        dab_lmdb_environment **environment);
/* NULL is allowed. */
void dab_lmdb_environment_release(dab_lmdb_environment *environment);

/* Opens or reopens it as needed, for a map of at least `map_bytes`. */
dab_status dab_lmdb_environment_prepare(dab_lmdb_environment *environment, const char *path,
                                        const struct stat *file, uint64_t map_bytes);
void dab_lmdb_environment_close(dab_lmdb_environment *environment);

/* Opens an environment outside the registry; `flags` must have MDB_NOLOCK unless the registry is
 * the caller. Returns an LMDB result. The caller closes *env, even after a failure. */
int dab_lmdb_open_env(const char *path, unsigned flags, uint64_t map_bytes, MDB_env **env);

/* The status and message for an LMDB result that is not success. */
dab_status dab_lmdb_failure(const char *path, int result);

#endif
