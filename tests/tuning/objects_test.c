/* Giving objects a tuning, and keeping it. */
#include "support/inputs.h"
#include "support/store.h"
#include "vector/subject.h"

#include <dabdb.h>

TestSuite(tuning, .timeout = 120);

/* The verifier, which ends each subject, refuses a block of another tuning than its vector. */
Test(tuning, changes_back_and_forth_among_held_and_stored_blocks) {
    rng r = seeded(1);
    for (int round = 0; round < 3 * TEXTURE_COUNT; round++) {
        const uint64_t lengths[] = {rng_below(&r, 300), 40000, 400000};
        subject s =
            subject_of(&r, round % 2 ? 0 : 256, round % TEXTURE_COUNT, lengths[round % 3] + 1);
        for (int turn = 1; turn <= 3; turn++) {
            insert_at(&s, anywhere(&s), TEXTURE_TENTH, round % 4 ? 0 : 3000);
            OK(dab_fid_tune(s.f.fid, turn % 2));
            expect_whole(&s);
            flip_at(&s, anywhere(&s));
            fixture_commit(&s.f);
            expect_verified(s.f.path);
            expect_tuning(s.f.txn, "v", turn % 2);
        }
        subject_end(&s);
    }
}

Test(tuning, a_long_vector_gets_its_old_size_back_and_an_abort_undoes_it) {
    rng r = seeded(2);
    subject s = subject_of(&r, 0, TEXTURE_TENTH, 5 << 20);
    const dab_object_info before = object_info(s.f.txn, "v");
    OK(dab_fid_tune(s.f.fid, DAB_TUNE_SPEED));
    fixture_abort(&s.f);
    expect_tuning(s.f.txn, "v", DAB_TUNE_SIZE);
    OK(dab_fid_tune(s.f.fid, DAB_TUNE_SPEED));
    const uint64_t tuned_bytes = object_info(s.f.txn, "v").stored_bytes;
    CHECK(tuned_bytes > before.stored_bytes && tuned_bytes < before.stored_bytes * 6 / 5,
          "%" PRIu64 " bytes after %" PRIu64, tuned_bytes, before.stored_bytes);
    OK(dab_fid_tune(s.f.fid, DAB_TUNE_SIZE));
    CHECK(object_info(s.f.txn, "v").stored_bytes <= before.stored_bytes * 201 / 200,
          "the vector has grown");
    subject_end(&s);
}

Test(tuning, a_stored_result_takes_no_block_of_another_tuning) {
    rng r = seeded(3);
    subject s = subject_of(&r, 0, TEXTURE_PATCHWORK, 300000);
    OK(dab_fid_tune(s.f.fid, DAB_TUNE_SPEED));
    fixture_commit(&s.f);
    dab_fid *operands[2] = {s.f.fid};
    dab_fid *copy;
    OK(dab_fid_create(s.f.txn, "none", 0, &operands[1]));
    OK(dab_fid_combine(s.f.txn, "copy", DAB_OR, operands, 2, NULL, &copy));
    expect_tuning(s.f.txn, "copy", DAB_TUNE_SIZE);
    uint64_t differing;
    operands[1] = copy;
    OK(dab_fid_combine_count(DAB_XOR, operands, 2, NULL, &differing));
    SAME(differing, 0);

    dab_query *query;
    OK(dab_query_open(s.f.txn, "copy or none", NULL, &query));
    OK(dab_query_store(query, s.f.txn, "v", true, &s.f.fid));
    dab_query_close(query);
    expect_tuning(s.f.txn, "v", DAB_TUNE_SPEED);
    subject_end(&s);
}

Test(tuning, a_block_of_another_tuning_is_damage) {
    rng r = seeded(4);
    subject s = subject_of(&r, 0, TEXTURE_DENSE, 1000);
    dab_part_of(vector_of(&s))->owner.leaf_kind = DAB_TUNE_SPEED;
    dab_part_of(vector_of(&s))->changed = true;
    fixture_commit(&s.f);
    REFUSED(dab_verify(s.f.path, NULL, NULL), DAB_DAMAGED, "another tuning");
    OK(dab_fid_tune(s.f.fid, DAB_TUNE_SIZE));
    subject_end(&s);
}

static void expect_tuned_store(const char *path, const char *text) {
    char symbols[64] = {0};
    dab_sequence *sequence;
    dab_store *const store = open_store(path);
    dab_txn *const txn = begin_read(store);
    expect_tuning(txn, "ids", DAB_TUNE_SPEED);
    expect_tuning(txn, "text", DAB_TUNE_SPEED);
    expect_tuning(txn, "usual", DAB_TUNE_SIZE);
    OK(dab_sequence_open(txn, "text", &sequence));
    OK(dab_sequence_extract(sequence, 0, strlen(text), (uint8_t *)symbols));
    CHECK(strcmp(symbols, text) == 0, "the sequence is \"%s\"", symbols);
    dab_close(store);
    expect_verified(path);
}

Test(tuning, outlives_new_parts_renaming_copying_recovery_and_compacting) {
    static const char text[] = "abracadabra, said the wizard";
    dab_import_options options = DAB_IMPORT_OPTIONS_INIT;
    dab_sequence *sequence;
    dab_store *const store = open_store(scratch_path("store"));
    dab_txn *const txn = begin_write(store);
    OK(dab_fid_import(txn, "usual", source_of_bytes("1 5 99", 6), &options, NULL));
    OK(dab_sequence_import(txn, "text", source_of_bytes(text, 11), &options, &sequence));
    OK(dab_sequence_tune(sequence, DAB_TUNE_SPEED));
    OK(dab_sequence_append(sequence, (const uint8_t *)text + 11, strlen(text) - 11));
    options.tuning = DAB_TUNE_SPEED;
    OK(dab_fid_import(txn, "old", source_of_bytes("1 5 99", 6), &options, NULL));
    OK(dab_rename(txn, "old", "ids"));
    OK(dab_commit(txn));
    OK(dab_copy(store, scratch_path("copy"), NULL, NULL, NULL));
    OK(dab_recover(scratch_path("copy"), scratch_path("recovered"), NULL, NULL));
    OK(dab_compact(store, NULL, NULL));
    dab_close(store);
    expect_tuned_store(scratch_path("store"), text);
    expect_tuned_store(scratch_path("copy"), text);
    expect_tuned_store(scratch_path("recovered"), text);
}

Test(tuning, refusals_name_their_cause_and_change_nothing) {
    fixture f = fixture_of(10);
    dab_import_options options = DAB_IMPORT_OPTIONS_INIT;
    dab_tuning tuning;
    options.tuning = DAB_TUNE_SPEED;
    OK(dab_blob_put(f.txn, "note", "x", 1));
    REFUSED(dab_fid_tune(f.fid, (dab_tuning)2), DAB_INVALID, "2 is no tuning");
    EXPECT_STATUS(dab_fid_tune(NULL, DAB_TUNE_SPEED), DAB_INVALID);
    EXPECT_STATUS(dab_sequence_tune(NULL, DAB_TUNE_SPEED), DAB_INVALID);
    REFUSED(dab_tune(f.txn, "note", DAB_TUNE_SPEED), DAB_WRONG_KIND, "\"note\" is a blob");
    REFUSED(dab_tree_import(f.txn, "t", source_of_bytes("()", 2), DAB_TREE_PARENS, &options, NULL),
            DAB_WRONG_KIND, "\"t\" is a tree");
    EXPECT_STATUS(dab_tuning_of(f.txn, "t", &tuning), DAB_NOT_FOUND);
    EXPECT_STATUS(dab_tune(f.txn, "t", DAB_TUNE_SIZE), DAB_NOT_FOUND);
    fixture_commit(&f);
    dab_txn *const reader = begin_read(f.store);
    EXPECT_STATUS(dab_tune(reader, "v", DAB_TUNE_SPEED), DAB_READ_ONLY);
    expect_tuning(reader, "v", DAB_TUNE_SIZE);
    expect_tuning(reader, "note", DAB_TUNE_SIZE);
    dab_abort(reader);
    fixture_end(&f);
}
