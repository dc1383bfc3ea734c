/* The calls that Python's are set against, made from C. overhead.py loads this and times them. Each
 * gives a number that Python's answers must match. */
#include "calls.h"

#include <stdio.h>
#include <stdlib.h>

static void must(dab_status status) {
    if (status != DAB_OK) {
        fprintf(stderr, "dabdb: %s\n", dab_last_error());
        exit(1);
    }
}

dab_store *open_store(const char *path) {
    dab_store *store;
    must(dab_open(path, NULL, &store));
    return store;
}

dab_txn *begin(dab_store *store, bool write) {
    dab_txn *txn;
    must(dab_begin(store, write ? DAB_WRITE : DAB_READ, &txn));
    return txn;
}

dab_fid *open_set(dab_txn *txn, const char *name) {
    dab_fid *fid;
    must(dab_fid_open(txn, name, &fid));
    return fid;
}

uint64_t contains_each(dab_fid *fid, const uint64_t *ids, size_t n) {
    uint64_t sum = 0;
    for (size_t i = 0; i < n; i++) {
        bool found;
        must(dab_fid_get(fid, ids[i], &found));
        sum += found;
    }
    return sum;
}

uint64_t rank_each(dab_fid *fid, const uint64_t *ids, size_t n) {
    uint64_t sum = 0;
    for (size_t i = 0; i < n; i++) {
        uint64_t count;
        must(dab_fid_rank(fid, true, ids[i], &count));
        sum += count;
    }
    return sum;
}

uint64_t add_all(dab_fid *fid, const uint64_t *ids, size_t n) {
    uint64_t ones;
    must(dab_fid_add_many(fid, ids, n));
    must(dab_fid_ones(fid, &ones));
    return ones;
}

uint64_t read_all(dab_fid *fid) {
    uint64_t ones;
    size_t count;
    dab_fid_cursor *cursor;
    must(dab_fid_ones(fid, &ones));
    uint64_t *const ids = malloc(ones * sizeof *ids);
    must(dab_fid_cursor_open(fid, 0, &cursor));
    must(dab_fid_cursor_read(cursor, ids, ones, &count));
    dab_fid_cursor_close(cursor);
    const uint64_t last = ids && count ? ids[count - 1] : 0;
    free(ids);
    return last;
}

uint64_t count_query(dab_txn *txn, const char *expression) {
    dab_query *query;
    uint64_t ones;
    must(dab_query_open(txn, expression, NULL, &query));
    must(dab_query_count(query, &ones));
    dab_query_close(query);
    return ones;
}
