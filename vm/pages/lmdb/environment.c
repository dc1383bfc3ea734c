#include "pages/lmdb/environment.h"

#include "base/error.h"
#include "pages/fork.h"

#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAP_STEP_BYTES = 8 << 20, STANDARD_STREAMS = 3 };

dab_status dab_lmdb_failure(const char *path, int result) {
    if (result > 0)
        return DAB_FAIL_SYSTEM(result, "%s: LMDB cannot write", path);
    const bool damaged = result == MDB_NOTFOUND || result == MDB_PAGE_NOTFOUND ||
                         result == MDB_CORRUPTED || result == MDB_INCOMPATIBLE ||
                         result == MDB_CURSOR_FULL || result == MDB_PAGE_FULL;
    return DAB_FAIL(damaged ? DAB_DAMAGED : DAB_IO, "%s: %s", path, mdb_strerror(result));
}

/* ---- The registry ---- */

static dab_fork_guard registry_guard; /* for its mutex, which a forked child can use too */
static dab_status registry_status;
static dab_lmdb_environment *registry;

static void start_registry(void) {
    registry_status = dab_fork_guard_start(&registry_guard);
}

static dab_status identify(const char *path, dab_lmdb_environment *fresh) {
    const char *const name = strrchr(path, '/') + 1;
    char folder[PATH_MAX];
    struct stat status;
    (void)snprintf(folder, sizeof folder, "%.*s", (int)(name - path), path);
    if (stat(folder, &status) != 0)
        return DAB_FAIL_SYSTEM(errno, "%s: cannot find its folder", path);
    *fresh = (dab_lmdb_environment){.mutex = PTHREAD_MUTEX_INITIALIZER,
                                    .lock_file = -1,
                                    .process = getpid(),
                                    .device = status.st_dev,
                                    .folder = status.st_ino};
    (void)snprintf(fresh->name, sizeof fresh->name, "%s", name);
    return DAB_OK;
}

static bool is_same(const dab_lmdb_environment *a, const dab_lmdb_environment *b) {
    return a->process == b->process && a->device == b->device && a->folder == b->folder &&
           strcmp(a->name, b->name) == 0;
}

dab_status dab_lmdb_environment_acquire(const char *path, dab_lmdb_environment **environment) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (pthread_once(&once, start_registry) != 0 || registry_status != DAB_OK)
        return DAB_FAIL_MEMORY();
    dab_lmdb_environment fresh;
    DAB_TRY(identify(path, &fresh));
    pthread_mutex_lock(&registry_guard.mutex);
    dab_lmdb_environment *entry = registry;
    while (entry && !is_same(entry, &fresh))
        entry = entry->next;
    if (!entry) {
        entry = malloc(sizeof *entry);
        if (entry) {
            *entry = fresh;
            entry->next = registry;
            registry = entry;
        }
    }
    if (entry)
        entry->users++;
    pthread_mutex_unlock(&registry_guard.mutex);
    *environment = entry;
    return entry ? DAB_OK : DAB_FAIL_MEMORY();
}

void dab_lmdb_environment_release(dab_lmdb_environment *environment) {
    /* A child that closed its parent's descriptors would drop its own locks on the same file. */
    if (!environment || environment->process != getpid())
        return;
    pthread_mutex_lock(&registry_guard.mutex);
    if (--environment->users == 0) {
        dab_lmdb_environment **link = &registry;
        while (*link != environment)
            link = &(*link)->next;
        *link = environment->next;
        dab_lmdb_environment_close(environment);
        pthread_mutex_destroy(&environment->mutex);
        free(environment);
    }
    pthread_mutex_unlock(&registry_guard.mutex);
}

/* ---- Opening ---- */

void dab_lmdb_environment_close(dab_lmdb_environment *environment) {
    mdb_env_close(environment->env);
    if (environment->lock_file >= 0)
        close(environment->lock_file);
    environment->env = NULL;
    environment->lock_file = -1;
}

static dab_status open_files(dab_lmdb_environment *environment, const dab_file *store) {
    const char *const path = store->path;
    int data_file;
    DAB_TRY(dab_lmdb_lockfile_open(store, &environment->lock_file));
    environment->lock_inode = dab_lmdb_lockfile_inode(path);
    int result = mdb_env_create(&environment->env);
    if (!result)
        result = mdb_env_set_mapsize(environment->env, (size_t)environment->map_bytes);
    if (!result)
        result = mdb_env_open(environment->env, path, MDB_NOSUBDIR | MDB_NOTLS, 0600);
    if (!result)
        result = mdb_env_get_fd(environment->env, &data_file);
    if (!result && fcntl(data_file, F_SETFD, FD_CLOEXEC) != 0)
        result = errno;
    return result ? dab_lmdb_failure(path, result) : DAB_OK;
}

/* LMDB would take the number of a closed standard stream, where a stray print can reach it. */
static dab_status open_above_streams(dab_lmdb_environment *environment, const dab_file *store) {
    int plugs[STANDARD_STREAMS];
    for (size_t i = 0; i < STANDARD_STREAMS; i++)
        plugs[i] = open("/", O_PATH | O_CLOEXEC);
    const dab_status status = open_files(environment, store);
    for (size_t i = 0; i < STANDARD_STREAMS; i++)
        if (plugs[i] >= 0)
            close(plugs[i]);
    return status;
}

dab_status dab_lmdb_environment_prepare(dab_lmdb_environment *environment, const dab_file *store,
                                        ino_t inode, uint64_t map_bytes) {
    if (environment->env && environment->data_inode == inode &&
        environment->map_bytes >= map_bytes &&
        environment->lock_inode == dab_lmdb_lockfile_inode(store->path))
        return DAB_OK;
    dab_lmdb_environment_close(environment);
    environment->data_inode = inode;
    environment->map_bytes = map_bytes + MAP_STEP_BYTES;
    const dab_status status = open_above_streams(environment, store);
    if (status != DAB_OK)
        dab_lmdb_environment_close(environment);
    return status;
}
