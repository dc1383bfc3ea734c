/* LMDB's lock file. The writer keeps it up, so that LMDB's own tools are safe beside it. */
#ifndef DAB_PAGES_LMDB_LOCKFILE_H
#define DAB_PAGES_LMDB_LOCKFILE_H

#include <dabdb/status.h>

#include <lmdb.h>
#include <stdint.h>
#include <sys/stat.h>

/* Opens the lock file of the store at `path`, creating it with the owner and permissions of `like`.
 * Closing the descriptor drops LMDB's own locks, so it must outlast the environment. */
dab_status dab_lmdb_lockfile_open(const char *path, const struct stat *like, int *descriptor);

/* 0 if there is no such file. */
ino_t dab_lmdb_lockfile_inode(const char *path);

void dab_lmdb_lockfile_remove(const char *path);

/* Gives a file the owner of `like` as far as this user may, and its permissions. */
void dab_lmdb_copy_access(int descriptor, const struct stat *like);

/* Begins a read transaction that keeps LMDB from reusing what transaction `oldest` sees. Returns an
 * LMDB result. */
int dab_lmdb_pin(MDB_env *env, int descriptor, uint64_t oldest, MDB_txn **pin);
/* Ends it, even after a failure. NULL is allowed. */
void dab_lmdb_unpin(int descriptor, MDB_txn *pin);

#endif
