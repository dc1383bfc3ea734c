/* What expressions mean, what they bind, and how they are refused. */
#include "fixture.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void start_with_sets(void) {
    start();
    STORE_IDS("a", 1, 3, 5, 7);
    STORE_IDS("b", 2, 3, 6, 7);
    STORE_IDS("c", 4, 5, 6, 7);
}

TestSuite(syntax, .init = start_with_sets, .timeout = 120);

static void refused(const char *expression, dab_status status, const char *message) {
    dab_query *query = (dab_query *)&query;
    REFUSED(dab_query_open(txn, expression, NULL, &query), status, message);
    CHECK(!query, "a refused query is not NULL");
}

Test(syntax, operators_bind_as_in_sql) {
    expect_ids("a or b and c", "1 3 5 6 7 ");
    expect_ids("a xor b and c", "1 3 5 6 ");
    expect_ids("a or b xor c", "1 2 3 4 5 7 ");
    expect_ids("not a and b", "2 6 ");
    expect_ids("NOT not\ta\nAnd(b)", "3 7 ");
    expect_ids("not (a or b or c) or 9 .. 10", "0 8 9 ");
    expect_ids("5..5", "");
    finish();
}

Test(syntax, quotes_make_any_name_a_name) {
    STORE_IDS("or", 1);
    STORE_IDS("say \"a\" or b", 2);
    STORE_IDS("prefix", 3);
    STORE_IDS("größe_2", 4);
    STORE_IDS("it's", 5);
    STORE_IDS("any", 6);
    expect_ids("\"or\" or \"say \"\"a\"\" or b\" or any(prefix, größe_2, prefix('it''s'), any)",
               "1 2 3 4 5 6 ");
    refused("A", DAB_NOT_FOUND, "\"A\"");
    finish();
}

Test(syntax, a_prefix_stands_for_the_fids_that_have_it) {
    STORE_IDS("day:1", 1, 2);
    STORE_IDS("day:2", 2, 3);
    STORE_IDS("day;", 9);
    OK(dab_blob_put(txn, "day:note", "x", 1));
    expect_ids("any(prefix('day:'))", "1 2 3 ");
    expect_ids("all(prefix('day:'))", "2 ");
    expect_ids("atleast(2, prefix('no'), prefix('day:'), a, prefix('no'))", "1 2 3 ");
    expect_ids("atleast(4, prefix(''))", "");
    expect_ids("any(prefix('no'))", "");
    expect_ids("a and all(prefix('no'))", "1 3 5 7 ");
    refused("\"day:note\"", DAB_WRONG_KIND, "is a blob");
    finish();
}

Test(syntax, bound_values_are_never_syntax) {
    dab_store *const other = open_store(scratch_path("other"));
    dab_fid *far;
    OK(dab_fid_create(begin_write(other), "far", 0, &far));
    OK(dab_fid_add_range(far, 2, 4));
    STORE_IDS("x') or (a", 2, 5);
    dab_value values[] = {{DAB_VALUE_NUMBER, .number = 2},    {DAB_VALUE_FID, .fid = far},
                          {DAB_VALUE_TEXT, .text = "x') or"}, {DAB_VALUE_NAME, .text = "c"},
                          {DAB_VALUE_NUMBER, .number = 3},    {DAB_VALUE_NUMBER, .number = 4}};
    dab_query_options options = {sizeof options, .values = values, .value_count = 6};
    const char *const expression = "atleast(?, ?, prefix(?), ?, ?..?)";
    dab_query *query;
    OK(dab_query_open(txn, expression, &options, &query));
    expect_rest(query, "2 3 5 ");

    REFUSED(dab_query_open(txn, "atleast(?, ?)", &options, &query), DAB_INVALID, "6 values");
    REFUSED(dab_query_open(txn, "any(prefix(?))", &options, &query), DAB_INVALID, "bound to text");
    values[3].text = "a or b";
    REFUSED(dab_query_open(txn, expression, &options, &query), DAB_NOT_FOUND, "\"a or b\"");
    values[3].type = DAB_VALUE_TEXT;
    REFUSED(dab_query_open(txn, expression, &options, &query), DAB_INVALID, "column 26");
    values[1].fid = NULL;
    REFUSED(dab_query_open(txn, expression, &options, &query), DAB_INVALID, "is NULL");
    refused("a or ?", DAB_INVALID, "column 6 of the expression: no value is bound");
    dab_close(other);
    finish();
}

Test(syntax, a_mistake_is_named_with_its_column) {
    static const char *const cases[][2] = {
        {"",
         "column 1 of the expression: expected a name, a range or \"(\", but the expression ends"},
        {"missing and", "column 12 "},
        {"a b", "column 3 of the expression: expected and, or, xor or the end, but found b"},
        {"(a or b", "column 8 "},
        {"a)", "column 2 "},
        {"é or & b", "column 6 of the expression: unexpected \"&\"; write and"},
        {"a or\n  day-1", "line 2, column 6 of the expression: unexpected \"-\"; a name that"},
        {"a or \"b", "column 6 of the expression: the closing \" is missing"},
        {"'a'", "expected a name, bare or in double quotes"},
        {"a or \"\"", "column 6 of the expression: the name is empty"},
        {"a or 5", "column 6 of the expression: a number alone is no set"},
        {"2026q1", "needs double quotes"},
        {"9..3", "the range 9..3 ends before it begins"},
        {"0..18446744073709551616", "column 4 of the expression: the number is above"},
        {"1.5", "column 2 "},
        {"any()", "column 5 "},
        {"any(a,)", "column 7 "},
        {"atleast(a, b)", "column 9 of the expression: expected how many are needed"},
        {"some(a)", "no such function"},
        {"prefix('a')", "a whole argument of any()"},
        {"any(prefix('a') and b)", "column 17 "},
        {"any(prefix(a))", "expected text in single quotes"},
        {"a \x01", "unexpected byte 0x01"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        refused(cases[i][0], DAB_BAD_INPUT, cases[i][1]);
    finish();
}

/* `count` of `before`, then `middle`, then `count` of `after`. It lasts until the next call. */
static const char *repeated(const char *before, size_t count, const char *middle,
                            const char *after) {
    static char text[DAB_MAX_QUERY_BYTES + 16];
    char *end = text;
    for (size_t i = 0; i < count; i++)
        end = stpcpy(end, before);
    end = stpcpy(end, middle);
    for (size_t i = 0; i < count; i++)
        end = stpcpy(end, after);
    return text;
}

Test(syntax, each_limit_is_reached_and_then_refused) {
    expect_ids(repeated(" ", DAB_MAX_QUERY_BYTES - 1, "a", ""), "1 3 5 7 ");
    refused(repeated(" ", DAB_MAX_QUERY_BYTES, "a", ""), DAB_LIMIT, "longer than 4 MiB");
    expect_ids(repeated("0..0 or 0..0 xor a and not(", DAB_MAX_QUERY_NESTING, "b", ")"), "3 7 ");
    refused(repeated("(", DAB_MAX_QUERY_NESTING + 1, "a", ")"), DAB_LIMIT, "column 201");
    refused(repeated("any(", 100000, "a", ")"), DAB_LIMIT, "nested more than 200");
    expect_ids(repeated("not ", 1000000, "a", ""), "1 3 5 7 ");
    expect_ids(repeated("a xor ", DAB_MAX_QUERY_OPERANDS - 1, "b", ""), "1 2 5 6 ");
    refused(repeated("a or ", DAB_MAX_QUERY_OPERANDS, "b", ""), DAB_LIMIT, "100000 operands");
    refused(repeated("a or ", DAB_MAX_QUERY_OPERANDS - 2, "any(prefix(''))", ""), DAB_LIMIT,
            "100000 operands");
    refused(repeated("n", DAB_MAX_NAME_BYTES + 1, "", ""), DAB_LIMIT, "longer than 255 bytes");
    finish();
}

Test(syntax, wrong_arguments_are_refused) {
    dab_query *query;
    uint64_t ones;
    struct {
        dab_query_options known;
        uint64_t later;
    } options = {{sizeof options}, 1};
    EXPECT_STATUS(dab_query_open(NULL, "a", NULL, &query), DAB_INVALID);
    EXPECT_STATUS(dab_query_open(txn, NULL, NULL, &query), DAB_INVALID);
    EXPECT_STATUS(dab_query_open(txn, "a", &(dab_query_options){0}, &query), DAB_INVALID);
    REFUSED(dab_query_open(txn, "a", &options.known, &query), DAB_INVALID, "later release");
    EXPECT_STATUS(dab_query_count(NULL, &ones), DAB_INVALID);
    query = open_query("a");
    EXPECT_STATUS(dab_query_read(query, NULL, 1, &(size_t){0}), DAB_INVALID);
    EXPECT_STATUS(dab_query_store(query, txn, "b", false, NULL), DAB_EXISTS);
    dab_query_close(query);
    dab_query_close(NULL);
    finish();
}
