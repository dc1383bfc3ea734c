/* Compaction, the verifier's rules, and recovery. */
#include "support/inputs.h"
#include "support/losses.h"
#include "table/handle.h"
#include "table/rules.h"

#include <dabdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PATH scratch_path("upkeep")

TestSuite(upkeep, .timeout = 400);

enum { ROWS = 20000, WORDS = 9000, PAGE_BYTES = 4096 };

static int64_t numbers[ROWS];
static char words[WORDS][24];
static const char *texts[ROWS];
static bool deleted[ROWS];
static uint64_t ids[ROWS];

static dab_store *store;
static dab_txn *txn;
static dab_table *table;

/* Every 7th row of the first half is deleted. */
static void make_table(void) {
    rng r = seeded(5);
    for (int i = 0; i < WORDS; i++)
        snprintf(words[i], sizeof *words, "word of %" PRIx64, rng_next(&r) >> 40);
    size_t count = 0;
    for (size_t row = 0; row < ROWS; row++) {
        numbers[row] = (int64_t)rng_below(&r, 200) - 20;
        texts[row] = words[row * WORDS / ROWS];
        deleted[row] = row < ROWS / 2 && row % 7 == 0;
        ids[count] = row;
        count += deleted[row];
    }
    store = open_store_with_blocks(PATH, 512);
    txn = begin_write(store);
    OK(dab_table_create(txn, "t", &table));
    OK(dab_table_add_column(table, "n", DAB_TYPE_INTEGER));
    OK(dab_table_add_column(table, "word", DAB_TYPE_TEXT));
    OK(dab_table_append(table, (dab_input[]){{"n", numbers}, {"word", .texts = texts}}, 2, ROWS,
                        NULL));
    OK(dab_table_delete(table, ids, count, NULL));
}

static void finish(void) {
    OK(dab_commit(txn));
    dab_close(store);
}

/* Which cells recovery has reported, and for which rows it lost whether they were deleted. */
typedef struct report {
    bool lost[3][ROWS];
    bool kind_lost;
    uint32_t columns; /* a bit for each of those three */
} report;

static void expect_rows(const char *path, const report *allowed) {
    static int64_t found_numbers[ROWS];
    static const char *found_texts[ROWS];
    static bool nulls[2][ROWS];
    dab_output outputs[] = {{"n", found_numbers, NULL, nulls[0]},
                            {"word", NULL, found_texts, nulls[1]}};
    dab_query *query;
    size_t count;
    store = open_store(path);
    OK(dab_table_open(begin_read(store), "t", &table));
    OK(dab_table_where(table, "true", NULL, &query));
    OK(dab_query_read(query, ids, ROWS, &count));
    OK(dab_table_fetch(table, ids, count, outputs, 2));
    for (size_t row = 0, i = 0; row < ROWS; row++) {
        const bool is_live = i < count && ids[i] == row;
        CHECK(is_live ? !deleted[row] || allowed->lost[2][row] : deleted[row],
              "row %zu has come or gone", row);
        if (!is_live)
            continue;
        CHECK(nulls[0][i] ? allowed->lost[0][row] : found_numbers[i] == numbers[row],
              "the number of row %zu is wrong", row);
        CHECK(nulls[1][i] ? allowed->lost[1][row] : !strcmp(found_texts[i], texts[row]),
              "the text of row %zu is wrong", row);
        i++;
    }
    dab_query_close(query);
    dab_close(store);
}

Test(upkeep, compaction_gives_back_the_space_of_deleted_rows_and_keeps_the_ids,
     .init = make_table) {
    static const report nothing;
    dab_query *query;
    const uint64_t before = object_info(txn, "t").stored_bytes;
    OK(dab_table_where(table, "1000..19000", NULL, &query));
    OK(dab_table_delete_where(table, query, NULL));
    dab_query_close(query);
    memset(deleted + 1000, true, 18000);
    OK(dab_commit(txn));
    OK(dab_compact(store, NULL, NULL));
    const uint64_t after = object_info(begin_read(store), "t").stored_bytes;
    CHECK(after < before / 6, "%" PRIu64 " of %" PRIu64 " bytes are left", after, before);
    dab_close(store);
    expect_verified(PATH);
    expect_rows(PATH, &nothing);
}

static dab_vector *part(uint32_t column, uint32_t role) {
    return table->columns[column]->parts[role];
}

Test(upkeep, the_verifier_finds_a_null_with_a_code, .init = make_table) {
    OK(dab_vector_splice_run(part(0, DAB_ROLE_NULLS), 1, 7, true, 6));
    finish();
    expect_rule_broken(PATH, "column \"n\" has a row whose bits stand for no value");
}

Test(upkeep, the_verifier_finds_a_code_without_a_text, .init = make_table) {
    for (uint32_t bit = 0; bit < table->columns[1]->width; bit++)
        OK(dab_vector_set(part(1, DAB_ROLE_SLICES + bit), 1, true));
    REFUSED(dab_table_fetch(table, &(uint64_t){1}, 1, &(dab_output){"word", .texts = texts}, 1),
            DAB_DAMAGED, "lacks the text");
    finish();
    expect_rule_broken(PATH, "column \"word\" has a row");
}

Test(upkeep, the_verifier_finds_a_short_slice, .init = make_table) {
    OK(dab_vector_splice_run(part(0, DAB_ROLE_SLICES), 5, 6, false, 0));
    finish();
    expect_rule_broken(PATH, "a bit for each row");
}

Test(upkeep, the_verifier_finds_a_bad_page, .init = make_table) {
    OK(dab_vector_flip(part(1, DAB_ROLE_PAGES), 4000, 4010));
    finish();
    expect_rule_broken(PATH, "has a bad page");
}

Test(upkeep, the_verifier_finds_wrong_bounds, .init = make_table) {
    dab_vector *const outline = part(1, DAB_ROLE_OUTLINE);
    const uint64_t end = dab_vector_length(outline) - 8;
    OK(dab_vector_splice_run(outline, end - 8 * 4, end, false, 8));
    OK(dab_vector_set(outline, end - 8 * 4, true));
    finish();
    expect_rule_broken(PATH, "outside the bounds");
}

Test(upkeep, the_verifier_finds_a_stray_part, .init = make_table) {
    OK(dab_part_create(table->first, 999, &(dab_vector *){NULL}));
    finish();
    expect_rule_broken(PATH, "belongs to no column");
}

/* The first gap had deleted rows, and the second had none. */
Test(upkeep, rows_come_back_where_it_is_lost_which_were_deleted, .init = make_table) {
    static report allowed;
    const dab_gap gaps[] = {{DAB_LIVE_PART, 700, 1400, true, true},
                            {DAB_LIVE_PART, 12000, 13000, true, true}};
    losses lost;
    OK(dab_vector_splice_run(table->live, 700, 1300, true, 600));
    OK(dab_vector_splice_run(table->live, 1300, 1400, false, 100));
    OK(mend_gaps(&dab_table_rules, table->first, gaps, 2, false, &lost));
    CHECK(lost.count == 1 && lost.begin[0] == 700 && lost.end[0] == 1400,
          "other rows are reported");
    finish();
    memset(allowed.lost[2] + 700, true, 700);
    expect_rows(PATH, &allowed);
}

static bool note_loss(void *context, const dab_fault *fault) {
    report *const r = context;
    r->kind_lost |= fault->area == DAB_FAULT_OBJECT || fault->area == DAB_FAULT_CATALOG;
    if (fault->area != DAB_FAULT_BLOCK || fault->kind != DAB_KIND_TABLE)
        return true;
    const uint32_t which = strstr(fault->cause, "column \"n\"")      ? 0
                           : strstr(fault->cause, "column \"word\"") ? 1
                                                                     : 2;
    CHECK(fault->end <= ROWS, "a loss lies past the rows");
    memset(r->lost[which] + fault->begin, true, fault->end - fault->begin);
    r->columns |= 1U << which;
    return true;
}

Test(upkeep, without_any_one_page_only_the_reported_cells_differ, .init = make_table) {
    static report r;
    const char *const damaged = scratch_path("damaged"), *const recovered =
                                                             scratch_path("recovered");
    finish();
    size_t size;
    uint8_t *const bytes = load_unzipped(PATH, &size);
    uint32_t columns = 0, kinds_lost = 0;
    for (size_t at = 0; at < size; at += PAGE_BYTES) {
        static const uint8_t zeros[PAGE_BYTES];
        FILE *const file = fopen(damaged, "wb");
        CHECK(file && fwrite(bytes, size, 1, file) && !fseek(file, (long)at, SEEK_SET) &&
                  fwrite(zeros, PAGE_BYTES, 1, file) && !fclose(file),
              "cannot write");
        memset(&r, 0, sizeof r);
        (void)remove(recovered);
        OK(dab_recover(damaged, recovered,
                       &(dab_check_options){sizeof(dab_check_options), note_loss, NULL, &r}, NULL));
        expect_verified(recovered);
        kinds_lost += r.kind_lost;
        columns |= r.columns;
        if (!r.kind_lost)
            expect_rows(recovered, &r);
    }
    free(bytes);
    SAME(columns & 3, 3);
    CHECK(kinds_lost <= 2, "%u pages take the whole table with them", kinds_lost);
}
