/* The edges of the calls: values, refusals, limits, and the life of a query. */
#include "support/store.h"
#include "table/calendar.h"
#include "table/number.h"

#include <dabdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define PATH scratch_path("calls")

static dab_store *store;
static dab_txn *txn;
static dab_table *table;

static void set_up(void) {
    static const char csv[] =
        "n,price,day,word\n1,1.50,2001-01-01,a\n-2,,2001-01-02,it's\n,3.25,,b\n";
    dab_source *source;
    store = open_store(PATH);
    txn = begin_write(store);
    OK(dab_source_from_memory(csv, strlen(csv), NULL, &source));
    OK(dab_table_import(txn, "t", source, NULL, &table));
    dab_source_close(source);
}

static void tear_down(void) {
    OK(dab_commit(txn));
    dab_close(store);
    expect_verified(PATH);
}

TestSuite(calls, .init = set_up, .fini = tear_down, .timeout = 300);

static uint64_t count_bound(const char *condition, const dab_value *values, size_t value_count) {
    const dab_query_options options = {sizeof options, .values = values,
                                       .value_count = value_count};
    dab_query *query;
    OK(dab_table_where(table, condition, &options, &query));
    return count_and_close(query);
}

static uint64_t count(const char *condition) {
    return count_bound(condition, NULL, 0);
}

static dab_status try_condition(const char *condition) {
    dab_query *query;
    const dab_status status = dab_table_where(table, condition, NULL, &query);
    dab_query_close(query);
    return status;
}

static dab_status append_text(const char *column, const char *text) {
    return dab_table_append(table, &(dab_input){column, .texts = &text}, 1, 1, NULL);
}

Test(calls, every_day_is_written_and_read_as_the_c_library_has_it) {
    for (int64_t day = DAB_FIRST_DAY; day <= DAB_LAST_DAY; day += llabs(day) < 50000 ? 1 : 97) {
        char ours[DAB_VALUE_TEXT_BYTES], theirs[64];
        const time_t when = day * 86400;
        struct tm parts;
        dab_moment moment;
        gmtime_r(&when, &parts);
        snprintf(theirs, sizeof theirs, "%04d-%02d-%02d", parts.tm_year + 1900, parts.tm_mon + 1,
                 parts.tm_mday);
        const size_t bytes = dab_date_write(day, ours);
        CHECK(!strcmp(ours, theirs) && dab_moment_read(ours, bytes, DAB_DATES_AUTO, &moment),
              "%s is not %s", ours, theirs);
        SAME(moment.micros, day * DAB_DAY_MICROS);
    }
}

Test(calls, numbers_compare_exactly_however_they_are_written) {
    SAME(count("price = 1.5 or price = 325e-2"), 2);
    SAME(count("price > 1.4999999999999999999999999999999999999999999"), 2);
    SAME(count("price > 1.5000000000000000000000000000000000000000001"), 1);
    SAME(count("n between -1e300 and 99999999999999999999999"), 2);
    SAME(count("n < -1.5 and n > -2.5"), 1);
    SAME(count("n in (1.0, -2.01, +7)"), 1);
    SAME(count("day > '2001-01-01 00:00:01' and day <= date '2 Jan 2001'"), 1);
}

Test(calls, bound_values_are_never_syntax) {
    SAME(count_bound("word = ?", &(dab_value){DAB_VALUE_TEXT, .text = "it's"}, 1), 1);
    SAME(count_bound("word = ?", &(dab_value){DAB_VALUE_TEXT, .text = "' or true or word = '"}, 1),
         0);
    const dab_value values[] = {{DAB_VALUE_NAME, .text = "n"},
                                {DAB_VALUE_INTEGER, .integer = -2},
                                {DAB_VALUE_NULL},
                                {DAB_VALUE_DECIMAL, .text = "3.25"}};
    SAME(count_bound("? in (?, ?) or price = ?", values, 4), 2);
    REFUSED(try_condition("n = ?"), DAB_INVALID, "no value is bound");
}

Test(calls, a_mistake_in_a_condition_is_named) {
    REFUSED(try_condition("size > 1"), DAB_NOT_FOUND,
            "no column \"size\"; it has \"n\", \"price\"");
    REFUSED(try_condition("nothing"), DAB_NOT_FOUND, "has no such column");
    REFUSED(try_condition("n = 'x'"), DAB_BAD_INPUT, "\"n\" is of type integer");
    REFUSED(try_condition("word in ('a', 5)"), DAB_BAD_INPUT, "not with 5");
    REFUSED(try_condition("day = '2001-02-30'"), DAB_BAD_INPUT, "not with '2001-02-30'");
    REFUSED(try_condition("n"), DAB_BAD_INPUT, "no condition by itself");
    REFUSED(try_condition("n = price"), DAB_BAD_INPUT, "column 5 of the expression");
    REFUSED(try_condition("1 < n"), DAB_BAD_INPUT, "starts with its column");
    REFUSED(try_condition("n between 1 or 2"), DAB_BAD_INPUT, "expected and");
    char nested[2000] = "";
    for (int depth = 0; depth < 60; depth++)
        strncat(nested, "(n = 1 xor ", 20);
    snprintf(nested + strlen(nested), 100, "true%.60s",
             "))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))");
    REFUSED(try_condition(nested), DAB_LIMIT, "400000 terms");
}

Test(calls, a_refused_change_changes_nothing) {
    const char *const good = "7", *const bad = "soon";
    const dab_input inputs[] = {{"n", .texts = &good}, {"day", .texts = &bad}, {"n"}};
    REFUSED(dab_table_append(table, inputs, 2, 1, NULL), DAB_BAD_INPUT, "\"day\" takes a date");
    REFUSED(dab_table_update_where(table, NULL, inputs, 2, NULL), DAB_BAD_INPUT, "\"soon\"");
    REFUSED(dab_table_update(table, &(uint64_t){3}, 1, inputs, 1), DAB_OUT_OF_RANGE, "no row 3");
    REFUSED(dab_table_append(table, (dab_input[]){inputs[0], inputs[2]}, 2, 1, NULL), DAB_INVALID,
            "twice");
    REFUSED(append_text("n", "1.5"), DAB_BAD_INPUT, "whole number");
    REFUSED(append_text("n", "9223372036854775808"), DAB_BAD_INPUT, "64 bits");
    REFUSED(dab_table_append(table, &(dab_input){"day", &(int64_t){DAB_LAST_DAY + 1}}, 1, 1, NULL),
            DAB_BAD_INPUT, "a date");
    REFUSED(dab_table_append(table, NULL, 0, DAB_MAX_ROWS, NULL), DAB_LIMIT, "2^48");
    REFUSED(dab_table_add_column(table, "n", DAB_TYPE_TEXT), DAB_EXISTS, "already");
    char *const text = calloc(DAB_MAX_TEXT_BYTES + 2, 1);
    REFUSED(append_text("word", memset(text, 'x', DAB_MAX_TEXT_BYTES + 1)), DAB_LIMIT, "1 MiB");
    SAME(count("true"), 3);
    SAME(count("n = 7"), 0);
    OK(append_text("word", text + 1));
    SAME(count_bound("word = ?", &(dab_value){DAB_VALUE_TEXT, .text = text + 1}, 1), 1);
    free(text);
}

Test(calls, a_scale_grows_only_as_far_as_the_live_rows_allow) {
    OK(append_text("price", "90000000000000000"));
    REFUSED(append_text("price", "0.001"), DAB_LIMIT, "its value 90000000000000000.00");
    OK(dab_table_delete(table, &(uint64_t){3}, 1, NULL));
    OK(append_text("price", "0.000000000000000001"));
    SAME(count("price in (1.5, 3.25, 1e-18)"), 3);
    REFUSED(append_text("price", "1e-19"), DAB_BAD_INPUT, "18 digits");
}

Test(calls, a_sum_is_exact_or_an_error) {
    const int64_t numbers[] = {INT64_MAX, INT64_MAX, INT64_MIN};
    dab_groups *groups;
    OK(dab_table_append(table, &(dab_input){"n", numbers}, 1, 3, NULL));
    OK(dab_table_aggregate(table, NULL, DAB_AGGREGATE_SUM, "n", NULL, &groups));
    SAME(groups->results.numbers[0], INT64_MAX - 2);
    dab_groups_free(groups);
    OK(append_text("n", "3"));
    REFUSED(dab_table_aggregate(table, NULL, DAB_AGGREGATE_SUM, "n", NULL, &groups), DAB_LIMIT,
            "overflows");
    REFUSED(dab_table_aggregate(table, NULL, DAB_AGGREGATE_SUM, "day", NULL, &groups),
            DAB_BAD_INPUT, "no sum");
}

Test(calls, a_query_outlives_its_columns_its_table_and_its_transaction) {
    dab_query *query;
    uint64_t ones;
    OK(dab_table_where(table, "n > 0", NULL, &query));
    OK(dab_table_drop_column(table, "n"));
    REFUSED(dab_query_count(query, &ones), DAB_NOT_FOUND, "no column \"n\"");
    OK(dab_table_add_column(table, "n", DAB_TYPE_DECIMAL));
    OK(append_text("n", "0.5"));
    OK(dab_table_close(table));
    OK(dab_rename(txn, "t", "u"));
    OK(dab_query_count(query, &ones));
    SAME(ones, 1);
    OK(dab_drop(txn, "u"));
    CHECK(dab_query_count(query, &ones) != DAB_OK, "a dropped table has answered");
    commit_and_begin(store, &txn);
    REFUSED(dab_query_count(query, &ones), DAB_INVALID, "has ended");
    dab_query_close(query);
}

Test(calls, a_table_has_its_most_columns_and_rows_cost_nothing_until_they_have_values) {
    char name[16];
    for (int column = 4; column <= DAB_MAX_COLUMNS; column++) {
        snprintf(name, sizeof name, "c%d", column);
        EXPECT_STATUS(dab_table_add_column(table, name, DAB_TYPE_INTEGER),
                      column < DAB_MAX_COLUMNS ? DAB_OK : DAB_LIMIT);
    }
    OK(dab_table_append(table, NULL, 0, DAB_MAX_ROWS - 4, NULL));
    OK(append_text("c959", "-5"));
    SAME(count("c959 < 0 or n = 1"), 2);
    SAME(count("word is null"), DAB_MAX_ROWS - 3);
}

Test(calls, a_long_series_of_single_deletes_counts_each) {
    enum { DELETES = 6000, STEP = 1000003 };
    OK(dab_table_append(table, NULL, 0, (size_t)DELETES * STEP, NULL));
    for (uint64_t i = 0; i < DELETES; i++) {
        uint64_t deleted;
        OK(dab_table_delete(table, &(uint64_t){i * 3571 % DELETES * STEP}, 1, &deleted));
        SAME(deleted, 1);
    }
    SAME(count("true"), (uint64_t)DELETES * (STEP - 1) + 3);
}

/* The second transaction reads too little of the dictionary to know its last texts. */
Test(calls, a_text_that_is_in_the_dictionary_twice_is_one_value) {
    enum { TEXTS = 3000, BYTES = 600 };
    static char bytes[TEXTS][BYTES];
    static const char *texts[TEXTS];
    for (int i = 0; i < TEXTS; i++)
        snprintf(bytes[i], BYTES, "x%0*d", BYTES - 2, i), texts[i] = bytes[i];
    OK(dab_table_append(table, &(dab_input){"word", .texts = texts}, 1, TEXTS, NULL));
    commit_and_begin(store, &txn);
    OK(dab_table_open(txn, "t", &table));
    OK(append_text("word", texts[TEXTS - 1]));
    SAME(count_bound("word = ?", &(dab_value){DAB_VALUE_TEXT, .text = texts[TEXTS - 1]}, 1), 2);
    dab_groups *groups;
    OK(dab_table_aggregate(table, NULL, DAB_AGGREGATE_COUNT, NULL, "word", &groups));
    SAME(groups->count, TEXTS + 3);
    SAME(groups->results.numbers[TEXTS + 2], 2);
    dab_groups_free(groups);
}
