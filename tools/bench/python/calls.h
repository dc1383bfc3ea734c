/* What calls.c offers to ctypes. A failure ends the process. */
#ifndef BENCH_PYTHON_CALLS_H
#define BENCH_PYTHON_CALLS_H

#include <dabdb.h>

dab_store *open_store(const char *path);
dab_txn *begin(dab_store *store, bool write);
dab_fid *open_set(dab_txn *txn, const char *name);
uint64_t contains_each(dab_fid *fid, const uint64_t *ids, size_t n);
uint64_t rank_each(dab_fid *fid, const uint64_t *ids, size_t n);
uint64_t add_all(dab_fid *fid, const uint64_t *ids, size_t n);
uint64_t read_all(dab_fid *fid);
uint64_t count_query(dab_txn *txn, const char *expression);

#endif
