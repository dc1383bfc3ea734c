/* Scratch stores for tests. Each call fails the test unless it succeeds. */
#ifndef TESTS_SUPPORT_STORE_H
#define TESTS_SUPPORT_STORE_H

#include "support/harness.h"

#include <dabdb/query.h>
#include <dabdb/store.h>

/* Opens or creates the store with test_options(). */
dab_store *open_store(const char *path);

/* Likewise; a new store gets blocks of that size. Small ones give many blocks from little data. */
dab_store *open_store_with_blocks(const char *path, uint32_t block_bytes);

/* Closes the store and opens it again. */
void reopen_store(dab_store **store, const char *path);

dab_txn *begin_read(dab_store *store);
dab_txn *begin_write(dab_store *store);

/* Commits, and begins the next write transaction. */
void commit_and_begin(dab_store *store, dab_txn **txn);

dab_store_info store_info(dab_txn *txn);
dab_object_info object_info(dab_txn *txn, const char *name);
uint64_t file_size(const char *path);
uint64_t count_and_close(dab_query *query);

/* Fails the test unless dab_last_error() contains `text`. */
void expect_message(const char *text);

#define REFUSED(call, status, text)                                                                \
    do {                                                                                           \
        EXPECT_STATUS(call, status);                                                               \
        expect_message(text);                                                                      \
    } while (0)

/* Fails the test if the verifier finds a fault in the last commit. */
void expect_verified(const char *path);

void expect_tuning(dab_txn *txn, const char *name, dab_tuning expected);

#endif
