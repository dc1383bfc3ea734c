/* A store for the tests of queries, and short ways to ask it. */
#ifndef TESTS_QUERY_FIXTURE_H
#define TESTS_QUERY_FIXTURE_H

#include "support/model.h"
#include "support/store.h"

#include <dabdb.h>

extern dab_store *store;
extern dab_txn *txn; /* writes */

/* `start` makes small blocks, so that little data has many. */
void start_with(uint32_t block_bytes, uint32_t cache_mib);
void start(void);
void finish(void);

/* The model's bits, after `offset` zeros. */
dab_fid *store_model(const char *name, uint64_t offset, const bit_model *model);
dab_fid *store_ids(const char *name, const uint64_t *ids, size_t n);

#define STORE_IDS(name, ...)                                                                       \
    store_ids(name, (uint64_t[]){__VA_ARGS__}, sizeof((uint64_t[]){__VA_ARGS__}) / sizeof(uint64_t))

dab_query *open_query(const char *expression);
uint64_t count_of(const char *expression);

/* `ids` are the rest of the result, with a space after each. It closes the query. */
void expect_rest(dab_query *query, const char *ids);
void expect_ids(const char *expression, const char *ids);

#endif
