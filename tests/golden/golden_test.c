/* Stores of every format version keep opening. If this fails, mend the code and never the files. */
#include "content.h"
#include "copy.h"
#include "pages/pages.h"
#include "support/store.h"

#include <string.h>
#include <unistd.h>

TestSuite(golden, .timeout = 120);

/* ---- Reading everything ---- */

static void expect_queries(dab_fid *fid, const golden_run *run, uint64_t ones_before) {
    uint64_t answer;
    OK(dab_fid_rank(fid, true, run->begin, &answer));
    SAME(answer, ones_before);
    OK(dab_fid_select(fid, true, ones_before, &answer));
    SAME(answer, run->begin);
    OK(dab_fid_select(fid, false, run->begin - 1 - ones_before, &answer));
    SAME(answer, run->begin - 1);
}

static void expect_fid(dab_txn *txn, const golden_fid *expected) {
    dab_fid *fid;
    dab_fid_cursor *cursor;
    golden_run run = {0};
    uint64_t begin, end, length;
    OK(dab_fid_open(txn, expected->name.text, &fid));
    expect_tuning(txn, expected->name.text, expected->tuning);
    OK(dab_fid_cursor_open(fid, 0, &cursor));
    for (uint64_t ones = 0; golden_next_run(expected, &run); ones += run.end - run.begin) {
        OK(dab_fid_cursor_next_run(cursor, &begin, &end));
        CHECK(begin == run.begin && end == run.end, "run %u of \"%s\" differs", run.count,
              expected->name.text);
        if (run.count % 16 == 1)
            expect_queries(fid, &run, ones);
    }
    EXPECT_STATUS(dab_fid_cursor_next_run(cursor, &begin, &end), DAB_NO_ANSWER);
    dab_fid_cursor_close(cursor);
    OK(dab_fid_length(fid, &length));
    SAME(length, run.end + expected->tail);
}

static void expect_sequence(dab_txn *txn, const char *name, uint32_t length) {
    static uint8_t symbols[GOLDEN_SYMBOLS];
    uint64_t seen[DAB_SYMBOLS] = {0};
    uint64_t answer;
    dab_sequence *sequence;
    OK(dab_sequence_open(txn, name, &sequence));
    OK(dab_sequence_length(sequence, &answer));
    SAME(answer, length);
    OK(dab_sequence_extract(sequence, 0, length, symbols));
    CHECK(!memcmp(symbols, golden()->symbols, length), "\"%s\" differs", name);
    for (uint32_t at = 0; at < length; seen[symbols[at++]]++) {
        if (at % 16)
            continue;
        OK(dab_sequence_select(sequence, symbols[at], seen[symbols[at]], &answer));
        SAME(answer, at);
    }
}

static void expect_tree(dab_txn *txn, const char *name, uint32_t length) {
    static uint64_t words[GOLDEN_PARENTHESES / 64];
    static uint32_t path[GOLDEN_PARENTHESES / 2];
    uint64_t answer;
    dab_tree *tree;
    OK(dab_tree_open(txn, name, &tree));
    OK(dab_tree_nodes(tree, &answer));
    SAME(answer, length / 2);
    OK(dab_tree_read_words(tree, 0, length, words));
    CHECK(!memcmp(words, golden()->parentheses, length / 8), "\"%s\" differs", name);
    for (uint32_t at = 0, depth = 0; at < length; at++) {
        if (words[at / 64] >> at % 64 & 1) {
            path[depth++] = at;
        } else if (at - path[--depth] > 100) {
            OK(dab_tree_find_close(tree, path[depth], &answer));
            SAME(answer, at);
        }
    }
}

static void expect_blob(dab_txn *txn, const char *name, const void *expected, size_t size) {
    uint8_t bytes[GOLDEN_BLOB_BYTES];
    uint64_t stored;
    OK(dab_blob_get(txn, name, bytes, sizeof bytes, &stored));
    CHECK(stored == size && !memcmp(bytes, expected, size), "\"%s\" differs", name);
}

static bool towards_the_maximum(void *context, const dab_branch *branch) {
    (void)context;
    return branch->right_label > branch->left_label;
}

static void expect_array(dab_txn *txn, const char *name, const uint32_t *expected, bool relaxed) {
    static uint32_t symbols[GOLDEN_ARRAY_LENGTH];
    dab_dabtree_info info = {.size = sizeof info};
    dab_dabtree *array;
    uint32_t position, first_maximum = 0;
    OK(dab_dabtree_open(txn, name, &array));
    OK(dab_dabtree_stat(array, &info));
    SAME(info.length, GOLDEN_ARRAY_LENGTH);
    SAME(info.relaxed, relaxed);
    OK(dab_dabtree_read(array, 0, GOLDEN_ARRAY_LENGTH, symbols));
    CHECK(!memcmp(symbols, expected, sizeof symbols), "\"%s\" differs", name);
    while (expected[first_maximum] != GOLDEN_ALPHABET - 1)
        first_maximum++;
    OK(dab_dabtree_descend(array, towards_the_maximum, NULL, &position, NULL));
    SAME(position, first_maximum);
}

static bool count_name(void *context, const char *name, dab_kind kind) {
    (void)name, (void)kind;
    ++*(uint32_t *)context;
    return true;
}

static void expect_golden(const char *path, uint32_t version) {
    dab_store *const store = open_store(path);
    dab_txn *const txn = begin_read(store);
    uint32_t names = 0;
    SAME(store_info(txn).backend, test_options().backend);
    SAME(store_info(txn).block_bytes, golden_block_bytes(test_options().backend));
    OK(dab_list(txn, NULL, count_name, &names));
    SAME(names, GOLDEN_OBJECTS + (version > 1 ? GOLDEN_TUNED_FIDS + 1 : 0));
    for (uint32_t i = 0; i < golden_fids(version); i++) {
        const golden_fid expected = golden_fid_at(i);
        expect_fid(txn, &expected);
    }
    expect_sequence(txn, "sequence", GOLDEN_SYMBOLS);
    expect_sequence(txn, "empty sequence", 0);
    if (version > 1) {
        expect_sequence(txn, "tuned sequence", GOLDEN_SYMBOLS);
        expect_tuning(txn, "tuned sequence", DAB_TUNE_SPEED);
    }
    expect_tree(txn, "tree", GOLDEN_PARENTHESES);
    expect_tree(txn, "empty tree", 0);
    expect_blob(txn, "blob", golden()->blob, GOLDEN_BLOB_BYTES);
    expect_blob(txn, "note", GOLDEN_NOTE, sizeof GOLDEN_NOTE);
    expect_blob(txn, "empty blob", "", 0);
    expect_array(txn, "array", golden()->array, false);
    expect_array(txn, "peak", golden()->peak, true);
    dab_close(store);
    expect_verified(path);
}

/* ---- Editing everything: each of these makes its change, or takes it back ---- */

static void edit_fid(dab_txn *txn, const golden_fid *original, bool back) {
    dab_fid *fid;
    uint64_t shift = 0;
    OK(dab_fid_open(txn, original->name.text, &fid));
    for (golden_run run = {0}; golden_next_run(original, &run);) {
        if (run.count % 300 != 1)
            continue;
        OK(back ? dab_fid_delete(fid, run.begin) : dab_fid_insert(fid, run.begin + shift++, true));
        OK(dab_fid_set(fid, run.end - 1 + shift, back));
    }
}

static void edit_other_kinds(dab_txn *txn, bool back) {
    dab_sequence *sequence;
    dab_tree *tree;
    dab_dabtree *array;
    OK(dab_sequence_open(txn, "sequence", &sequence));
    OK(back ? dab_sequence_delete(sequence, 5000) : dab_sequence_insert(sequence, 5000, 0));
    OK(dab_tree_open(txn, "tree", &tree));
    OK(back ? dab_tree_delete(tree, 30000) : dab_tree_insert(tree, 30000, 30000));
    OK(dab_blob_put(txn, "blob", golden()->blob, back ? GOLDEN_BLOB_BYTES : 10));
    OK(dab_dabtree_open(txn, "array", &array));
    OK(dab_dabtree_set(array, 7, golden()->array[7] ^ !back));
    OK(dab_dabtree_open(txn, "peak", &array));
    OK(dab_dabtree_set(array, GOLDEN_PEAK, back ? golden()->peak[GOLDEN_PEAK] : 0));
}

/* ---- The tests ---- */

static void read_back(uint32_t version) {
    const char *const path = golden_copy(version);
    expect_golden(path, version);
    dab_store *const store = open_store(path);
    SAME(store_info(begin_read(store)).format_version, version);
    dab_close(store);
}

static void edit_and_undo(uint32_t version) {
    const char *const path = golden_copy(version);
    for (int back = 0; back < 2; back++) {
        dab_store *const store = open_store(path);
        dab_txn *const txn = begin_write(store);
        for (uint32_t i = 0; i < golden_fids(version); i++) {
            const golden_fid original = golden_fid_at(i);
            edit_fid(txn, &original, back);
        }
        if (back)
            OK(dab_rename(txn, "moved", "tree"));
        edit_other_kinds(txn, back);
        if (!back)
            OK(dab_rename(txn, "tree", "moved"));
        OK(dab_commit(txn));
        dab_close(store);
        expect_verified(path);
    }
    expect_golden(path, version);
}

static void recover(uint32_t version) {
    dab_check_summary summary = {.size = sizeof summary};
    unlink(scratch_path("recovered.dab"));
    OK(dab_recover(golden_copy(version), scratch_path("recovered.dab"), NULL, &summary));
    SAME(summary.faults, 0);
    expect_golden(scratch_path("recovered.dab"), version);
}

static void compact(uint32_t version) {
    const char *const path = golden_copy(version);
    dab_store *const store = open_store(path);
    OK(dab_compact(store, NULL, NULL));
    dab_close(store);
    expect_golden(path, version);
}

static void for_each_version(void (*test)(uint32_t version)) {
    for (uint32_t version = DAB_FIRST_FORMAT_VERSION; version <= DAB_FORMAT_VERSION; version++)
        test(version);
}

Test(golden, every_object_reads_back_whole_and_verifies) {
    for_each_version(read_back);
}

Test(golden, every_object_takes_edits) {
    for_each_version(edit_and_undo);
}

Test(golden, recovery_rebuilds_it_without_a_loss) {
    for_each_version(recover);
}

Test(golden, compacting_keeps_its_content) {
    for_each_version(compact);
}
