/* Expressions. One is either refused with a message, or gives ids that agree with its count. */
#include "fuzz/parser.h"

#include <dabdb.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_IDS = 256 };

static void make_set(dab_txn *txn, const char *name, uint64_t step, uint64_t count) {
    dab_fid *fid;
    PROMISE(dab_fid_create(txn, name, 0, &fid) == DAB_OK);
    for (uint64_t id = 0; id < step * count; id += step)
        PROMISE(dab_fid_add_many(fid, &id, 1) == DAB_OK);
}

static void check_result(dab_query *query) {
    uint64_t ids[MOST_IDS], ones, length, skipped;
    size_t count;
    PROMISE(dab_query_length(query, &length) == DAB_OK && dab_query_count(query, &ones) == DAB_OK);
    PROMISE(dab_query_read(query, ids, MOST_IDS, &count) == DAB_OK);
    for (size_t i = 0; i < count; i++)
        PROMISE(ids[i] < length && (!i || ids[i - 1] < ids[i]));
    PROMISE(dab_query_skip(query, UINT64_MAX, &skipped) == DAB_OK && count + skipped == ones);
    PROMISE(count == MOST_IDS || !skipped);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *const expression = strndup((const char *)data, size);
    dab_txn *const txn = begin_scratch();
    make_set(txn, "a", 3, 100);
    make_set(txn, "b", 5000, 20);
    make_set(txn, "b c", UINT64_C(1) << 58, 20);
    dab_query *query;
    const dab_status status = dab_query_open(txn, expression, NULL, &query);
    if (status == DAB_OK)
        check_result(query);
    else
        PROMISE(status == DAB_NOT_FOUND || strstr(dab_last_error(), " of the expression: "));
    dab_query_close(query);
    dab_abort(txn);
    free(expression);
    return 0;
}
