/* Random conditions, aggregates, orders and changes, against SQLite. */
#include "table/twin.h"

#include <stdlib.h>
#include <string.h>

TestSuite(model, .timeout = 400);

enum { MOST_ROWS = 1 << 18, PAGE_ROWS = 300 };

static twin t;
static const char *ours, *theirs;
static uint64_t ids[MOST_ROWS];

static uint64_t below(uint64_t bound) {
    return rng_below(&t.random, bound);
}

static dab_query *random_rows(void) {
    dab_query *query;
    twin_random_condition(&t, &ours, &theirs);
    CHECK(dab_table_where(t.table, ours, NULL, &query) == DAB_OK, "%s: %s", ours, dab_last_error());
    return query;
}

static void expect_ids(sqlite3_stmt *model, size_t count) {
    size_t seen = 0;
    for (; sqlite3_step(model) == SQLITE_ROW; seen++)
        CHECK(seen < count && ids[seen] == (uint64_t)sqlite3_column_int64(model, 0),
              "id %zu differs: %s", seen, sqlite3_sql(model));
    CHECK(seen == count, "%zu ids, not %zu: %s", count, seen, sqlite3_sql(model));
    sqlite3_finalize(model);
}

static void check_ids(dab_query *query) {
    size_t count;
    uint64_t ones;
    OK(dab_query_seek(query, 0));
    OK(dab_query_read(query, ids, MOST_ROWS, &count));
    OK(dab_query_count(query, &ones));
    SAME(ones, count);
    expect_ids(twin_prepare(&t, "select id from t where %s order by id", theirs), count);
}

static void check_groups(dab_query *query) {
    static const char *const names[] = {"count", "sum", "min", "max"};
    const dab_aggregate aggregate = (dab_aggregate)below(4);
    const char *column = twin_names[aggregate == DAB_AGGREGATE_SUM ? (below(2) ? SMALL : PRICE)
                                                                   : below(TWIN_COLUMNS)];
    const char *const by = below(4) ? twin_names[below(TWIN_COLUMNS)] : NULL;
    if (aggregate == DAB_AGGREGATE_COUNT && below(2))
        column = NULL;
    dab_groups *groups;
    OK(dab_table_aggregate(t.table, query, aggregate, column, by, &groups));
    sqlite3_stmt *const model =
        twin_prepare(&t, "select %s, %s(%s) from t where %s %s", by ? by : "0", names[aggregate],
                     column ? column : "*", theirs, by ? "group by 1 order by 1" : "");
    for (size_t i = 0; i < groups->count; i++) {
        CHECK(sqlite3_step(model) == SQLITE_ROW, "a group too many: %s", sqlite3_sql(model));
        if (by)
            twin_expect_value(&groups->keys, i, model, 0, sqlite3_sql(model));
        twin_expect_value(&groups->results, i, model, 1, sqlite3_sql(model));
    }
    CHECK(sqlite3_step(model) == SQLITE_DONE, "a group too few: %s", sqlite3_sql(model));
    sqlite3_finalize(model);
    dab_groups_free(groups);
}

static void check_values(size_t count, int column) {
    static int64_t numbers[MOST_ROWS];
    static const char *texts[MOST_ROWS];
    static bool nulls[MOST_ROWS];
    dab_output output = {twin_names[column], numbers, texts, nulls};
    OK(dab_table_fetch(t.table, ids, count, &output, 1));
    sqlite3_stmt *const model =
        twin_prepare(&t, "select %s from t where id = ?", twin_names[column]);
    for (size_t i = 0; i < count; i++) {
        sqlite3_bind_int64(model, 1, (int64_t)ids[i]);
        CHECK(sqlite3_step(model) == SQLITE_ROW, "there is no row %" PRIu64, ids[i]);
        twin_expect_value(&output, i, model, 0, twin_names[column]);
        sqlite3_reset(model);
    }
    sqlite3_finalize(model);
}

/* Leaves the ids of a page in `ids`. */
static size_t check_order(dab_query *query) {
    const char *const by = twin_names[below(TWIN_COLUMNS)];
    const bool descending = below(2);
    const uint64_t offset = below(2) ? 0 : below(PAGE_ROWS);
    const size_t limit = below(8) ? below(PAGE_ROWS) : 10 * PAGE_ROWS;
    size_t count;
    OK(dab_table_order(t.table, query, by, descending, offset, ids, limit, &count));
    expect_ids(
        twin_prepare(&t, "select id from t where %s order by %s %s, id limit %zu offset %" PRIu64,
                     theirs, by, descending ? "desc" : "", limit, offset),
        count);
    check_values(count, (int)below(TWIN_COLUMNS));
    return count;
}

static void ask(uint32_t questions) {
    while (questions--) {
        dab_query *const query = random_rows();
        check_ids(query);
        if (questions % 4 == 1)
            check_groups(query);
        if (questions % 4 == 2)
            (void)check_order(query);
        dab_query_close(query);
    }
}

static void check_all_values(void) {
    dab_query *query;
    size_t count;
    OK(dab_table_where(t.table, theirs = "true", NULL, &query));
    check_ids(query);
    OK(dab_query_seek(query, 0));
    OK(dab_query_read(query, ids, MOST_ROWS, &count));
    dab_query_close(query);
    for (int column = 0; column < TWIN_COLUMNS; column++)
        check_values(count, column);
}

/* ---- Changes ---- */

static void update_where(dab_query *query) {
    const int column = (int)below(TWIN_COLUMNS);
    const twin_value value = twin_random_value(&t, column);
    const char *const text = *value.ours ? value.ours : NULL;
    uint64_t count;
    OK(dab_table_update_where(t.table, query, &(dab_input){twin_names[column], .texts = &text}, 1,
                              &count));
    twin_run(&t, twin_prepare(&t, "update t set %s = nullif('%s', '') where %s", twin_names[column],
                              value.theirs, theirs));
    SAME(count, sqlite3_changes(t.model));
}

static void update_by_id(dab_query *query) {
    static twin_value values[PAGE_ROWS];
    const char *texts[PAGE_ROWS];
    const size_t count = check_order(query) % PAGE_ROWS;
    const int column = (int)below(TWIN_COLUMNS);
    for (size_t i = 0; i < count; i++) {
        ids[i] = below(10) ? ids[i] : ids[below(count)];
        values[i] = twin_random_value(&t, column);
        texts[i] = *values[i].ours ? values[i].ours : NULL;
        twin_run(&t, twin_prepare(&t, "update t set %s = nullif('%s', '') where id = %" PRIu64,
                                  twin_names[column], values[i].theirs, ids[i]));
    }
    OK(dab_table_update(t.table, ids, count, &(dab_input){twin_names[column], .texts = texts}, 1));
}

static void delete_some(dab_query *query) {
    uint64_t count;
    OK(dab_query_count(query, &count));
    if (count < t.next_id / 4) {
        OK(dab_table_delete_where(t.table, query, &count));
        twin_run(&t, twin_prepare(&t, "delete from t where %s", theirs));
        SAME(count, sqlite3_changes(t.model));
        return;
    }
    uint64_t expected = 0;
    for (size_t i = 0; i < 40; i++) {
        twin_run(&t, twin_prepare(&t, "delete from t where id = %" PRIu64,
                                  ids[i] = below(t.next_id + 50)));
        expected += (uint64_t)sqlite3_changes(t.model);
    }
    OK(dab_table_delete(t.table, ids, 40, &count));
    SAME(count, expected);
}

static void renew_column(void) {
    const int column = (int)below(TWIN_COLUMNS);
    OK(dab_table_drop_column(t.table, twin_names[column]));
    OK(dab_table_add_column(t.table, twin_names[column], twin_types[column]));
    twin_run(&t, twin_prepare(&t, "update t set %s = null", twin_names[column]));
}

static void compact(void) {
    OK(dab_commit(t.txn));
    OK(dab_compact(t.store, NULL, NULL));
    t.txn = begin_write(t.store);
    OK(dab_table_open(t.txn, "t", &t.table));
}

/* The query was opened before the change, and must see it. */
static void change(void) {
    dab_query *const query = random_rows();
    const uint64_t choice = below(20);
    if (choice < 5)
        twin_append(&t, 1 + below(choice ? 100 : 2000));
    else if (choice < 9)
        update_where(query);
    else if (choice < 14)
        update_by_id(query);
    else if (choice < 19)
        delete_some(query);
    else
        renew_column();
    check_ids(query);
    dab_query_close(query);
    if (choice % 3 == 0)
        twin_commit(&t);
}

static void play(uint64_t seed, uint32_t cache_mib, size_t rows, uint32_t rounds) {
    twin_open(&t, seed, cache_mib);
    ask(10);
    for (t.era = 0; t.era < 3; t.era++) {
        twin_append(&t, rows);
        ask(rounds);
        twin_commit(&t);
        ask(rounds);
        for (uint32_t round = 0; round < rounds; round++)
            change();
        if (t.era < 2)
            compact();
        ask(t.era < 2 ? rounds / 2 + 1 : 0);
    }
    check_all_values();
    twin_close(&t);
}

Test(model, small_tables_answer_as_sqlite_does) {
    play(1, 0, 40, scaled(300));
}

Test(model, so_do_those_of_many_blocks_without_a_cache) {
    play(3, DAB_NO_CACHE, 3000, scaled(40));
}

Test(model, and_those_of_several_windows_with_a_cache_that_is_too_small) {
    play(2, 1, scaled(46000), 5);
}
