/* Each refusal has its own status and a message that names the cause, and changes nothing. */
#include "expect.h"

#include <stdio.h>

TestSuite(refusals, .timeout = 60);

static const uint64_t ones[] = {3, 5, 99};

static fixture three_ones(void) {
    fixture f = fixture_of(0);
    OK(dab_fid_append_positions(f.fid, ones, 3));
    fixture_commit(&f);
    return f;
}

static void expect_unchanged(fixture *f) {
    fixture_reopen(f);
    SAME(length_of(f->fid), 100);
    for (uint64_t k = 0; k <= 3; k++)
        SAME(select_of(f->fid, true, k), k < 3 ? ones[k] : NOWHERE);
    fixture_end(f);
}

Test(refusals, missing_taken_and_dropped_names) {
    fixture f = three_ones();
    dab_fid *fid = f.fid;
    REFUSED(dab_fid_open(f.txn, "missing", &fid), DAB_NOT_FOUND, "missing");
    CHECK(!fid, "a failed open left a handle");
    REFUSED(dab_fid_create(f.txn, "v", 1, &fid), DAB_EXISTS, "v");
    EXPECT_STATUS(dab_fid_create(f.txn, "", 1, &fid), DAB_INVALID);
    OK(dab_fid_open(f.txn, "v", &fid));
    CHECK(fid == f.fid, "one name gave two handles");

    dab_fid_cursor *cursor;
    uint64_t answer;
    OK(dab_fid_create(f.txn, "brief", 10, &fid));
    OK(dab_fid_cursor_open(fid, 0, &cursor));
    OK(dab_drop(f.txn, "brief"));
    EXPECT_STATUS(dab_fid_length(fid, &answer), DAB_NOT_FOUND);
    EXPECT_STATUS(dab_fid_rank(fid, true, 0, &answer), DAB_NOT_FOUND);
    EXPECT_STATUS(dab_fid_append(fid, true), DAB_NOT_FOUND);
    EXPECT_STATUS(dab_fid_cursor_next(cursor, &answer), DAB_NOT_FOUND);
    dab_fid_cursor_close(cursor);
    expect_unchanged(&f);
}

Test(refusals, queries_out_of_range) {
    fixture f = three_ones();
    uint64_t answer;
    bool bit;
    dab_fid_cursor *cursor;
    REFUSED(dab_fid_get(f.fid, 100, &bit), DAB_OUT_OF_RANGE, "100");
    REFUSED(dab_fid_rank(f.fid, false, 101, &answer), DAB_OUT_OF_RANGE, "101");
    REFUSED(dab_fid_next(f.fid, true, 102, &answer), DAB_OUT_OF_RANGE, "102");
    REFUSED(dab_fid_prev(f.fid, true, 103, &answer), DAB_OUT_OF_RANGE, "103");
    REFUSED(dab_fid_count(f.fid, true, 0, 104, &answer), DAB_OUT_OF_RANGE, "104");
    REFUSED(dab_fid_count(f.fid, true, 7, 6, &answer), DAB_OUT_OF_RANGE, "7..6");
    REFUSED(dab_fid_read_words(f.fid, 98, 3, &answer), DAB_OUT_OF_RANGE, "98");
    REFUSED(dab_fid_read_words(f.fid, 2, UINT64_MAX, &answer), DAB_OUT_OF_RANGE, "\"v\"");
    REFUSED(dab_fid_cursor_open(f.fid, 105, &cursor), DAB_OUT_OF_RANGE, "105");
    REFUSED(dab_fid_select(f.fid, false, 97, &answer), DAB_NO_ANSWER, "97");
    expect_unchanged(&f);
}

Test(refusals, one_bad_query_leaves_the_whole_batch_unanswered) {
    enum { N = 5000 };
    static uint64_t arguments[N], answers[N];
    static bool bits[N];
    fixture f = three_ones();
    arguments[0] = 2;
    arguments[N - 1] = 101;
    answers[0] = 77;
    bits[0] = true;
    REFUSED(dab_fid_get_many(f.fid, arguments, N, bits), DAB_OUT_OF_RANGE, "101");
    for (int bit = 0; bit < 2; bit++) {
        EXPECT_STATUS(dab_fid_rank_many(f.fid, bit, arguments, N, answers), DAB_OUT_OF_RANGE);
        EXPECT_STATUS(dab_fid_select_many(f.fid, bit, arguments, N, answers), DAB_NO_ANSWER);
    }
    SAME(answers[0], 77);
    SAME(bits[0], true);
    OK(dab_fid_rank_many(f.fid, true, NULL, 0, NULL));
    expect_unchanged(&f);
}

Test(refusals, changes_out_of_range) {
    fixture f = three_ones();
    REFUSED(dab_fid_set(f.fid, 100, true), DAB_OUT_OF_RANGE, "100");
    REFUSED(dab_fid_set_range(f.fid, 0, 101, true), DAB_OUT_OF_RANGE, "101");
    REFUSED(dab_fid_set_range(f.fid, 77, 6, true), DAB_OUT_OF_RANGE, "77");
    REFUSED(dab_fid_flip_range(f.fid, 0, 102), DAB_OUT_OF_RANGE, "102");
    REFUSED(dab_fid_flip_range(f.fid, 78, 6), DAB_OUT_OF_RANGE, "78");
    REFUSED(dab_fid_insert(f.fid, 103, true), DAB_OUT_OF_RANGE, "103");
    REFUSED(dab_fid_insert_words(f.fid, 104, ones, 64), DAB_OUT_OF_RANGE, "104");
    REFUSED(dab_fid_delete(f.fid, 100), DAB_OUT_OF_RANGE, "100");
    REFUSED(dab_fid_delete(f.fid, UINT64_MAX), DAB_OUT_OF_RANGE, "18446744073709551615");
    REFUSED(dab_fid_delete_range(f.fid, 50, 105), DAB_OUT_OF_RANGE, "105");
    REFUSED(dab_fid_append_positions(f.fid, ones + 2, 1), DAB_OUT_OF_RANGE, "99");
    REFUSED(dab_fid_append_positions(f.fid, (const uint64_t[]){200, 300, 300}, 3), DAB_INVALID,
            "300 follows 300");
    expect_unchanged(&f);
}

Test(refusals, lengths_past_the_limit) {
    fixture f = three_ones();
    EXPECT_STATUS(dab_fid_append_run(f.fid, true, UINT64_MAX - 99), DAB_LIMIT);
    EXPECT_STATUS(dab_fid_append_positions(f.fid, (const uint64_t[]){200, UINT64_MAX}, 2),
                  DAB_LIMIT);
    OK(dab_fid_resize(f.fid, UINT64_MAX));
    EXPECT_STATUS(dab_fid_append(f.fid, true), DAB_LIMIT);
    EXPECT_STATUS(dab_fid_insert(f.fid, 0, true), DAB_LIMIT);
    EXPECT_STATUS(dab_fid_insert_words(f.fid, 0, ones, 1), DAB_LIMIT);
    OK(dab_fid_resize(f.fid, 100));
    expect_unchanged(&f);
}

Test(refusals, changes_in_a_read_transaction) {
    fixture f = three_ones();
    dab_txn *const reader = begin_read(f.store);
    dab_fid *fid;
    EXPECT_STATUS(dab_fid_create(reader, "new", 1, &fid), DAB_READ_ONLY);
    OK(dab_fid_open(reader, "v", &fid));
    REFUSED(dab_fid_set(fid, 3, true), DAB_READ_ONLY, "read");
    EXPECT_STATUS(dab_fid_set_range(fid, 0, 10, true), DAB_READ_ONLY);
    EXPECT_STATUS(dab_fid_flip_range(fid, 0, 0), DAB_READ_ONLY);
    EXPECT_STATUS(dab_fid_resize(fid, 100), DAB_READ_ONLY);
    EXPECT_STATUS(dab_fid_append(fid, true), DAB_READ_ONLY);
    EXPECT_STATUS(dab_fid_append_words(fid, ones, 64), DAB_READ_ONLY);
    EXPECT_STATUS(dab_fid_append_positions(fid, NULL, 0), DAB_READ_ONLY);
    EXPECT_STATUS(dab_fid_insert(fid, 0, true), DAB_READ_ONLY);
    EXPECT_STATUS(dab_fid_delete(fid, 0), DAB_READ_ONLY);
    SAME(rank_of(fid, true, 100), 3);
    dab_abort(reader);
    expect_unchanged(&f);
}

Test(refusals, null_arguments) {
    fixture f = three_ones();
    uint64_t answer;
    REFUSED(dab_fid_rank(NULL, true, 0, &answer), DAB_INVALID, "fid is NULL");
    REFUSED(dab_fid_rank(f.fid, true, 0, NULL), DAB_INVALID, "count is NULL");
    REFUSED(dab_fid_append_words(f.fid, NULL, 1), DAB_INVALID, "words is NULL");
    REFUSED(dab_fid_select_many(f.fid, true, NULL, 1, &answer), DAB_INVALID, "ks is NULL");
    REFUSED(dab_fid_cursor_next(NULL, &answer), DAB_INVALID, "cursor is NULL");
    EXPECT_STATUS(dab_fid_set(NULL, 0, true), DAB_INVALID);
    dab_fid_cursor_close(NULL);
    expect_unchanged(&f);
}

Test(refusals, a_file_that_is_no_store) {
    const char *const path = scratch_path("ids.txt");
    FILE *const file = fopen(path, "w");
    CHECK(file, "cannot make %s", path);
    for (int i = 0; i < 5000; i++)
        fputs("12345\n", file);
    SAME(fclose(file), 0);
    dab_store *store;
    const dab_options options = test_options();
    REFUSED(dab_open(path, &options, &store), DAB_NOT_A_STORE, "ids.txt");
    SAME(file_size(path), 30000);
}
