#include "fixture.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

dab_store *store;
dab_txn *txn;

void start_with(uint32_t block_bytes, uint32_t cache_mib) {
    dab_options options = test_options();
    options.block_bytes = block_bytes;
    options.cache_mib = cache_mib;
    OK(dab_open(scratch_path("store"), &options, &store));
    txn = begin_write(store);
}

void start(void) {
    start_with(DAB_MIN_BLOCK_BYTES, 0);
}

void finish(void) {
    OK(dab_commit(txn));
    dab_close(store);
    expect_verified(scratch_path("store"));
}

dab_fid *store_model(const char *name, uint64_t offset, const bit_model *model) {
    dab_fid *fid;
    uint64_t *const words = bit_model_words(model);
    OK(dab_fid_create(txn, name, offset, &fid));
    OK(dab_fid_tune(fid, test_tuning()));
    OK(dab_fid_append_words(fid, words, model->length));
    free(words);
    return fid;
}

dab_fid *store_ids(const char *name, const uint64_t *ids, size_t n) {
    dab_fid *fid;
    OK(dab_fid_create(txn, name, 0, &fid));
    OK(dab_fid_add_many(fid, ids, n));
    return fid;
}

dab_query *open_query(const char *expression) {
    dab_query *query;
    OK(dab_query_open(txn, expression, NULL, &query));
    return query;
}

uint64_t count_of(const char *expression) {
    dab_query *const query = open_query(expression);
    uint64_t ones;
    OK(dab_query_count(query, &ones));
    dab_query_close(query);
    return ones;
}

void expect_rest(dab_query *query, const char *ids) {
    uint64_t positions[32];
    char text[32 * 21 + 1] = "";
    size_t count;
    OK(dab_query_read(query, positions, 32, &count));
    for (size_t i = 0; i < count; i++)
        snprintf(text + strlen(text), 22, "%" PRIu64 " ", positions[i]);
    CHECK(strcmp(text, ids) == 0, "the ids are \"%s\", not \"%s\"", text, ids);
    dab_query_close(query);
}

void expect_ids(const char *expression, const char *ids) {
    expect_rest(open_query(expression), ids);
}
