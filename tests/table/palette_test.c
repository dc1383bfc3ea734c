/* Sums and orders of a column whose codes are places in a palette, against a plain array. */
#include "support/store.h"
#include "table/handle.h"

#include <stdio.h>
#include <stdlib.h>

enum { FIRST_ROWS = 40000, ROWS = 50000, PAGE_ROWS = 200, NULL_VALUE = 1 };

static int64_t values[ROWS];

/* Few and wide, and some far commoner than others. Later rows bring new ones. */
static dab_source *make_rows(rng *r, size_t begin, size_t end) {
    static char text[ROWS * 24];
    char *at = text + sprintf(text, "id,value\n");
    for (size_t row = begin; row < end; row++) {
        const uint64_t rank = rng_below(r, 1 + rng_below(r, begin ? 900 : 600));
        const bool is_null = rng_below(r, 400) == 0;
        values[row] = is_null ? NULL_VALUE : ((int64_t)(rank * 389 % 1009) - 500) * 982451653;
        at += is_null ? sprintf(at, "0,\n") : sprintf(at, "0,%" PRId64 "\n", values[row]);
    }
    dab_source *source;
    OK(dab_source_from_memory(text, (size_t)(at - text), "rows", &source));
    return source;
}

static int compare_rows(const void *a, const void *b, void *descending) {
    const uint64_t left = *(const uint64_t *)a, right = *(const uint64_t *)b;
    const int64_t x = values[left] == NULL_VALUE ? INT64_MIN : values[left];
    const int64_t y = values[right] == NULL_VALUE ? INT64_MIN : values[right];
    if (x == y)
        return left < right ? -1 : 1;
    return (x < y) != *(const bool *)descending ? -1 : 1;
}

static void expect_order(dab_table *table, dab_query *all, size_t rows, bool descending) {
    static uint64_t expected[ROWS];
    for (size_t row = 0; row < rows; row++)
        expected[row] = row;
    qsort_r(expected, rows, sizeof *expected, compare_rows, &descending);
    for (size_t limit = 1; limit <= PAGE_ROWS; limit += PAGE_ROWS / 10 - 1) {
        uint64_t ids[PAGE_ROWS];
        size_t count;
        OK(dab_table_order(table, all, "value", descending, 0, ids, limit, &count));
        SAME(count, limit);
        for (size_t i = 0; i < count; i++)
            SAME(ids[i], expected[i]);
    }
}

static void expect_answers(dab_table *table, size_t rows) {
    dab_query *all;
    dab_groups *groups;
    int64_t sum = 0;
    CHECK(table->columns[1]->has_palette, "the column has no palette");
    for (size_t row = 0; row < rows; row++)
        sum += values[row] == NULL_VALUE ? 0 : values[row];
    OK(dab_table_where(table, "true", NULL, &all));
    OK(dab_table_aggregate(table, all, DAB_AGGREGATE_SUM, "value", NULL, &groups));
    SAME(groups->results.numbers[0], sum);
    dab_groups_free(groups);
    expect_order(table, all, rows, false);
    expect_order(table, all, rows, true);
    dab_query_close(all);
}

Test(palette, sums_and_orders_go_by_the_values_and_not_by_their_places, .timeout = 120) {
    rng r = seeded(1);
    dab_store *const store = open_store(scratch_path("store"));
    dab_txn *const txn = begin_write(store);
    dab_table *table;
    uint64_t count;
    dab_source *source = make_rows(&r, 0, FIRST_ROWS);
    OK(dab_table_import(txn, "t", source, NULL, &table));
    dab_source_close(source);
    expect_answers(table, FIRST_ROWS);
    source = make_rows(&r, FIRST_ROWS, ROWS);
    OK(dab_table_append_from(table, source, NULL, &count));
    dab_source_close(source);
    expect_answers(table, ROWS);
    dab_close(store);
}
