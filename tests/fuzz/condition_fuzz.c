/* A condition on a table is refused, or its rows and those of its negation have none in common. */
#include "fuzz/parser.h"

#include <dabdb/table.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static dab_table *make_table(dab_txn *txn) {
    static const char csv[] = "n,d,day,at,w\n1,0.5,2001-01-01,2001-01-01 10:00,a\n-7,,,,b\n"
                              ",-2.25,1999-12-31,1969-01-01 00:00:01,\n900,3,2001-01-01,,it's\n";
    dab_source *source;
    dab_table *table;
    dab_fid *fid;
    PROMISE(dab_source_from_memory(csv, strlen(csv), NULL, &source) == DAB_OK);
    PROMISE(dab_table_import(txn, "t", source, NULL, &table) == DAB_OK);
    PROMISE(dab_fid_create(txn, "f", 9, &fid) == DAB_OK && dab_fid_set(fid, 2, true) == DAB_OK);
    dab_source_close(source);
    return table;
}

/* A bit for each row, or -1 if the condition is refused. */
static int rows_of(dab_table *table, const char *before, const uint8_t *data, size_t size,
                   const char *after) {
    char *condition;
    dab_query *query;
    uint64_t ids[8], ones;
    size_t count;
    PROMISE(asprintf(&condition, "%s%.*s%s", before, (int)size, (const char *)data, after) >= 0);
    const dab_status status = dab_table_where(table, condition, NULL, &query);
    free(condition);
    if (status != DAB_OK) {
        PROMISE(status != DAB_DAMAGED && status != DAB_POISONED && *dab_last_error());
        return -1;
    }
    PROMISE(dab_query_read(query, ids, 8, &count) == DAB_OK);
    PROMISE(dab_query_count(query, &ones) == DAB_OK && ones == count);
    dab_query_close(query);
    int rows = 0;
    for (size_t i = 0; i < count; i++) {
        PROMISE(ids[i] < 4);
        rows |= 1 << ids[i];
    }
    return rows;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    dab_txn *const txn = begin_scratch();
    dab_table *const table = make_table(txn);
    const int rows = size ? rows_of(table, "", data, size, "") : -1;
    const int others = rows < 0 ? -1 : rows_of(table, "not (", data, size, ")");
    PROMISE(others < 0 || !(rows & others));
    dab_abort(txn);
    return 0;
}
