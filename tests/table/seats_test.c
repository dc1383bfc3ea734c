/* What compaction makes of a table: rows in new seats, and palettes. */
#include "support/losses.h"
#include "support/store.h"
#include "table/handle.h"
#include "table/rules.h"

#include <dabdb.h>
#include <stdio.h>
#include <string.h>

#define PATH scratch_path("seats")

TestSuite(seats, .timeout = 400);

enum { ROWS = 30000, PRICES = 300 };

static int64_t prices[ROWS];
static char keys[ROWS][24];
static const char *texts[ROWS];
static uint64_t ids[ROWS]; /* of the rows that are left */
static size_t left;

static dab_store *store;
static dab_txn *txn;
static dab_table *table;

static void append(const char *name, size_t rows) {
    OK(dab_table_create(txn, name, &table));
    OK(dab_table_add_column(table, "price", DAB_TYPE_DECIMAL));
    OK(dab_table_add_column(table, "key", DAB_TYPE_TEXT));
    OK(dab_table_append(table,
                        (dab_input[]){{"price", prices, .scale = 2}, {"key", .texts = texts}}, 2,
                        rows, NULL));
}

static void compact(void) {
    OK(dab_commit(txn));
    OK(dab_compact(store, NULL, NULL));
    txn = begin_write(store);
    OK(dab_table_open(txn, "t", &table));
}

static void finish(void) {
    OK(dab_commit(txn));
    dab_close(store);
    expect_verified(PATH);
}

/* Deletes about half of the rows of "t". The arrays and "fresh" have the others. */
static void make_tables(void) {
    rng r = seeded(6);
    for (size_t row = 0; row < ROWS; row++) {
        prices[row] = 7919 * (int64_t)rng_below(&r, PRICES) - 99;
        snprintf(keys[row], sizeof *keys, "key %016" PRIx64, rng_next(&r));
        texts[row] = keys[row];
    }
    store = open_store(PATH);
    txn = begin_write(store);
    append("t", ROWS);
    for (uint64_t row = 0; row < ROWS; row++) {
        prices[left] = prices[row];
        texts[left] = texts[row];
        ids[left] = row;
        if (rng_chance(&r, 0.5))
            left++;
        else
            OK(dab_table_delete(table, &row, 1, NULL));
    }
    append("fresh", left);
    compact();
}

static uint64_t count_of(const char *condition) {
    dab_query *query;
    OK(dab_table_where(table, condition, NULL, &query));
    return count_and_close(query);
}

static void expect_rows(int64_t factor) {
    static int64_t found_prices[ROWS];
    static const char *found_keys[ROWS];
    OK(dab_table_fetch(table, ids, left,
                       (dab_output[]){{"price", found_prices}, {"key", .texts = found_keys}}, 2));
    for (size_t i = 0; i < left; i++)
        CHECK(found_prices[i] == prices[i] * factor && !strcmp(found_keys[i], texts[i]),
              "row %" PRIu64 " is wrong", ids[i]);
}

Test(seats, scattered_deleted_rows_leave_a_bit_for_each_id, .init = make_tables) {
    const uint64_t fresh = object_info(txn, "fresh").stored_bytes;
    const uint64_t bytes = object_info(txn, "t").stored_bytes;
    CHECK(bytes <= fresh + ROWS / 8 + 200, "%" PRIu64 " bytes against %" PRIu64, bytes, fresh);
    expect_rows(1);
    uint64_t gone = 0;
    while (ids[gone] == gone)
        gone++;
    REFUSED(dab_table_fetch(table, &gone, 1, NULL, 0), DAB_OUT_OF_RANGE, "is deleted");
    OK(dab_table_append(table, NULL, 0, 1, &gone));
    SAME(gone, ROWS);
    finish();
}

Test(seats, a_search_for_a_text_reads_few_pages, .init = make_tables) {
    char condition[64];
    snprintf(condition, sizeof condition, "key = '%s'", texts[left / 2]);
    SAME(count_of(condition), 1);
    CHECK(table->text_bytes < left * sizeof *keys / 2, "it read %zu bytes", table->text_bytes);
    finish();
}

Test(seats, a_palette_takes_finer_values_and_gives_way_to_many, .init = make_tables) {
    static int64_t many[ROWS];
    CHECK(table->columns[0]->has_palette, "there is no palette");
    const uint64_t cheap = count_of("price < 5000");
    OK(dab_table_append(table, &(dab_input){"price", &(int64_t){1}, .scale = 3}, 1, 1, NULL));
    CHECK(table->columns[0]->has_palette, "the palette is gone");
    SAME(count_of("price < 5000"), cheap + 1);
    expect_rows(10);
    for (int64_t i = 0; i < ROWS; i++)
        many[i] = i;
    OK(dab_table_append(table, &(dab_input){"price", many}, 1, ROWS, NULL));
    CHECK(!table->columns[0]->has_palette, "the palette is still there");
    SAME(count_of("price < 5000"), cheap + 1 + 5000);
    expect_rows(10);
    finish();
}

static dab_tuning tuning_of_role(uint32_t role) {
    return dab_vector_tuning(table->columns[0]->parts[role]);
}

Test(seats, noise_is_tuned_for_speed_and_all_else_as_the_table_is, .init = make_tables) {
    for (dab_tuning tuning = DAB_TUNE_SIZE; tuning <= DAB_TUNE_SPEED; tuning++) {
        OK(dab_tune(txn, "t", tuning));
        /* The first copies each part, and the second writes the rows anew. */
        for (int turn = 0; turn < 2; turn++) {
            compact();
            expect_rows(1);
            SAME(tuning_of_role(DAB_ROLE_SLICES), DAB_TUNE_SPEED);
            SAME(tuning_of_role(DAB_ROLE_NULLS), tuning);
            OK(dab_table_delete(table, &ids[--left], 1, NULL));
        }
        compact();
    }
    finish();
}

/* The seats of the last rows lie on both sides of 2^32. */
Test(seats, long_stretches_of_nulls_take_no_time) {
    const uint64_t far = (UINT64_C(1) << 32) + 1;
    const int64_t values[] = {5, 6, 7, 8};
    dab_fid *some;
    dab_groups *sum;
    store = open_store(PATH);
    txn = begin_write(store);
    OK(dab_table_create(txn, "t", &table));
    OK(dab_table_add_column(table, "n", DAB_TYPE_INTEGER));
    OK(dab_table_append(table, NULL, 0, far, NULL));
    OK(dab_table_append(table, &(dab_input){"n", values}, 1, 4, NULL));
    OK(dab_table_append(table, NULL, 0, far << 8, NULL));
    OK(dab_table_delete(table, (uint64_t[]){3, 1000, far + 1}, 3, NULL));
    OK(dab_fid_create(txn, "some", 0, &some));
    OK(dab_fid_add_many(some, (uint64_t[]){3, far, far + 1, far + 3, far << 9}, 5));
    compact();
    SAME(count_of("true"), far + (far << 8) + 1);
    SAME(count_of("some and n > 0"), 2);
    dab_query *query;
    OK(dab_table_where(table, "n is not null", NULL, &query));
    OK(dab_table_aggregate(table, query, DAB_AGGREGATE_SUM, "n", NULL, &sum));
    SAME(sum->results.numbers[0], 20);
    dab_groups_free(sum);
    dab_query_close(query);
    finish();
}

/* ---- Damage ---- */

Test(seats, the_verifier_finds_a_seat_without_an_id, .init = make_tables) {
    OK(dab_vector_set(table->seated, ids[5], false));
    OK(dab_commit(txn));
    dab_close(store);
    expect_rule_broken(PATH, "an id for each row");
}

/* Zeroes the ids from 1000 to 2000, as a gap is, and gives the first seat among them. */
static size_t lose_ids(bool ones_known, losses *lost) {
    uint64_t first;
    uint64_t past;
    OK(dab_vector_rank(table->seated, 1000, &first));
    OK(dab_vector_rank(table->seated, 2000, &past));
    OK(dab_vector_splice_run(table->seated, 1000, 2000, false, 1000));
    if (ones_known)
        OK(dab_vector_flip(table->seated, 1000, 1000 + past - first));
    OK(mend_gaps(&dab_table_rules, table->first,
                 &(dab_gap){DAB_SEATED_PART, 1000, 2000, true, ones_known}, 1, false, lost));
    return first;
}

Test(seats, rows_whose_ids_are_lost_keep_their_values, .init = make_tables) {
    for (int ones_known = 1; ones_known >= 0; ones_known--) {
        losses lost;
        const uint64_t end = ones_known ? 2000 : ROWS;
        const size_t first = lose_ids(ones_known, &lost);
        CHECK(lost.count == 1 && lost.begin[0] == 1000 && lost.end[0] == end,
              "other rows are reported");
        for (size_t i = first; i < left && ids[i] < end; i++)
            ids[i] = 1000 + i - first;
        expect_rows(1);
        SAME(dab_table_next_id(table), ROWS);
    }
    finish();
}

Test(seats, the_values_that_a_palette_has_lost_become_null, .init = make_tables) {
    static int64_t found[ROWS];
    static bool nulls[ROWS];
    losses lost;
    const dab_gap gap = {dab_role_part(table->columns[0], DAB_ROLE_PALETTE), 8 * PRICES + 4,
                         8 * PRICES + 100, true, true};
    OK(mend_gaps(&dab_table_rules, table->first, &gap, 1, false, &lost));
    SAME(lost.count, 1);
    commit_and_begin(store, &txn);
    OK(dab_table_open(txn, "t", &table));
    OK(dab_table_fetch(table, ids, left, &(dab_output){"price", found, NULL, nulls}, 1));
    for (size_t i = 0; i < left; i++)
        CHECK(nulls[i] ? is_lost(&lost, ids[i]) : found[i] == prices[i], "row %zu is wrong", i);
    CHECK(count_of("price is null") > left / 3 && count_of("price is not null") > left / 3,
          "about half of the palette is whole");
    finish();
}
