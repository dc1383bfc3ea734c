#include "support/store.h"

#include <dabdb/verify.h>
#include <string.h>
#include <sys/stat.h>

dab_store *open_store_with_blocks(const char *path, uint32_t block_bytes) {
    dab_options options = test_options();
    dab_store *store;
    options.block_bytes = block_bytes;
    OK(dab_open(path, &options, &store));
    return store;
}

dab_store *open_store(const char *path) {
    return open_store_with_blocks(path, 0);
}

void reopen_store(dab_store **store, const char *path) {
    dab_close(*store);
    *store = open_store(path);
}

dab_txn *begin_read(dab_store *store) {
    dab_txn *txn;
    OK(dab_begin(store, DAB_READ, &txn));
    return txn;
}

dab_txn *begin_write(dab_store *store) {
    dab_txn *txn;
    OK(dab_begin(store, DAB_WRITE, &txn));
    return txn;
}

void commit_and_begin(dab_store *store, dab_txn **txn) {
    OK(dab_commit(*txn));
    *txn = begin_write(store);
}

dab_store_info store_info(dab_txn *txn) {
    dab_store_info info = {.size = sizeof info};
    OK(dab_store_stat(txn, &info));
    return info;
}

dab_object_info object_info(dab_txn *txn, const char *name) {
    dab_object_info info = {.size = sizeof info};
    OK(dab_object_stat(txn, name, &info));
    return info;
}

uint64_t file_size(const char *path) {
    struct stat status;
    CHECK(stat(path, &status) == 0, "cannot stat %s", path);
    return (uint64_t)status.st_size;
}

uint64_t count_and_close(dab_query *query) {
    uint64_t count;
    OK(dab_query_count(query, &count));
    dab_query_close(query);
    return count;
}

void expect_message(const char *text) {
    CHECK(strstr(dab_last_error(), text), "\"%s\" does not say \"%s\"", dab_last_error(), text);
}

void expect_verified(const char *path) {
    OK(dab_verify(path, NULL, NULL));
}

void expect_tuning(dab_txn *txn, const char *name, dab_tuning expected) {
    dab_tuning tuning;
    OK(dab_tuning_of(txn, name, &tuning));
    SAME(tuning, expected);
}
