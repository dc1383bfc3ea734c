/* Using a file through liblmdb alone, as its tools and other programs do. */
#ifndef TESTS_LMDB_LIBLMDB_H
#define TESTS_LMDB_LIBLMDB_H

#include "support/page_model.h"

#include <lmdb.h>

/* Begins a transaction too. `flags` is MDB_RDONLY or 0. */
bool open_env(const char *path, unsigned flags, MDB_env **env, MDB_txn **txn, MDB_dbi *tree);

void put_with_library(const char *path, MDB_val key, MDB_val value);

/* A child that begins to read and stops itself. Once it is continued, it exits with 0 if it sees
 * the model as that was at the start. */
pid_t start_library_reader(const char *path, const page_model *model);

/* Sends the signal, and gives the child's wait status. */
int end_child(pid_t child, int signal_number);

#endif
