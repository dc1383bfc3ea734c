/* LMDB's lock file. The writer keeps it up, so that LMDB's own tools are safe beside it. */
#ifndef DAB_PAGES_LMDB_LOCKFILE_H
#define DAB_PAGES_LMDB_LOCKFILE_H

#include "pages/file.h"

#include <lmdb.h>
#include <stdint.h>
#include <sys/stat.h>

/* Opens the store's lock file, or creates it for those who may use the store, and gives it all its
 * room on the disk. Closing the descriptor drops LMDB's own locks, so it must outlast the
 * environment. The caller closes it after a failure too, unless it is -1. */
dab_status dab_lmdb_lockfile_open(const dab_file *store, int *descriptor);

/* 0 if there is no such file. */
ino_t dab_lmdb_lockfile_inode(const char *path);

void dab_lmdb_lockfile_remove(const char *path);

/* Begins a read transaction that keeps LMDB from reusing what transaction `oldest` sees. Returns an
 * LMDB result. */
int dab_lmdb_pin(MDB_env *env, int descriptor, uint64_t oldest, MDB_txn **pin);
/* Ends it, even after a failure. NULL is allowed. */
void dab_lmdb_unpin(int descriptor, MDB_txn *pin);

#endif
