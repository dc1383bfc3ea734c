/* Writes the golden stores of the present format version into the working directory. It never
 * overwrites one. A second commit edits and drops, so that they have ragged blocks, holes and free
 * pages. It is left unsynced, so that the mmap store has each kind of commit record. */
#include "content.h"
#include "pages/lmdb/lockfile.h"
#include "pages/pages.h"
#include "support/maxima.h"

#include <dabdb/sync.h>
#include <stdio.h>
#include <stdlib.h>

enum { STRAY_EVERY = 97, LATE_SYMBOLS = 100 };

static void must(dab_status status) {
    if (status != DAB_OK) {
        fprintf(stderr, "write_golden: %s\n", dab_last_error());
        exit(1);
    }
}

/* A ragged FID starts with a stray zero before some of its runs, and without some others. */
static bool has_stray(const golden_fid *wanted, const golden_run *run) {
    return wanted->ragged && run->count % STRAY_EVERY == 0;
}

static bool comes_late(const golden_fid *wanted, const golden_run *run) {
    return wanted->ragged && run->count % STRAY_EVERY == STRAY_EVERY - 1;
}

static void create_fid(dab_txn *txn, const golden_fid *wanted) {
    dab_fid *fid;
    must(dab_fid_create(txn, wanted->name.text, 0, &fid));
    must(dab_fid_tune(fid, wanted->tuning));
    golden_run run = {0};
    for (uint64_t done = 0; golden_next_run(wanted, &run); done = run.end) {
        must(dab_fid_append_run(fid, false, run.begin - done + has_stray(wanted, &run)));
        if (!comes_late(wanted, &run))
            must(dab_fid_append_run(fid, true, run.end - run.begin));
    }
    must(dab_fid_append_run(fid, false, wanted->tail));
}

static void mend_fid(dab_txn *txn, const golden_fid *wanted) {
    dab_fid *fid;
    must(dab_fid_open(txn, wanted->name.text, &fid));
    for (golden_run run = {0}; golden_next_run(wanted, &run);) {
        if (has_stray(wanted, &run))
            must(dab_fid_delete(fid, run.begin));
        for (uint64_t at = run.begin; comes_late(wanted, &run) && at < run.end; at++)
            must(dab_fid_insert(fid, at, true));
    }
}

static void first_commit(dab_txn *txn) {
    const golden_content *const content = golden();
    const dab_label_family maxima = family_of_maxima(GOLDEN_ALPHABET);
    dab_sequence *sequence;
    dab_tree *tree;
    dab_dabtree *array;
    must(dab_blob_put(txn, "dropped", content->blob, GOLDEN_BLOB_BYTES));
    for (uint32_t i = 0; i < golden_fids(DAB_FORMAT_VERSION); i++) {
        const golden_fid wanted = golden_fid_at(i);
        create_fid(txn, &wanted);
    }
    must(dab_sequence_create(txn, "empty sequence", &sequence));
    must(dab_sequence_create(txn, "sequence", &sequence));
    must(dab_sequence_append(sequence, content->symbols, GOLDEN_SYMBOLS - LATE_SYMBOLS));
    must(dab_sequence_create(txn, "tuned sequence", &sequence));
    must(dab_sequence_tune(sequence, DAB_TUNE_SPEED));
    must(dab_sequence_append(sequence, content->symbols, GOLDEN_SYMBOLS));
    must(dab_tree_create(txn, "empty tree", &tree));
    must(dab_tree_create(txn, "tree", &tree));
    must(dab_tree_insert_subtrees(tree, 0, content->parentheses, GOLDEN_PARENTHESES));
    must(dab_blob_put(txn, "renamed", content->blob, GOLDEN_BLOB_BYTES));
    must(dab_blob_put(txn, "note", GOLDEN_NOTE, sizeof GOLDEN_NOTE));
    must(dab_blob_put(txn, "empty blob", "", 0));
    must(dab_dabtree_create(txn, "array", &maxima, content->array, GOLDEN_ARRAY_LENGTH, &array));
    must(dab_dabtree_create(txn, "peak", &maxima, content->peak, GOLDEN_ARRAY_LENGTH, &array));
    must(dab_commit(txn));
}

static void second_commit(dab_txn *txn) {
    dab_sequence *sequence;
    for (uint32_t i = 0; i < golden_fids(DAB_FORMAT_VERSION); i++) {
        const golden_fid wanted = golden_fid_at(i);
        mend_fid(txn, &wanted);
    }
    must(dab_sequence_open(txn, "sequence", &sequence));
    must(dab_sequence_append(sequence, golden()->symbols + GOLDEN_SYMBOLS - LATE_SYMBOLS,
                             LATE_SYMBOLS));
    must(dab_rename(txn, "renamed", "blob"));
    must(dab_drop(txn, "dropped"));
    must(dab_commit(txn));
}

static void write_store(dab_backend backend) {
    const golden_name file = golden_file(DAB_FORMAT_VERSION, backend);
    dab_options options = DAB_OPTIONS_INIT;
    dab_store *store;
    dab_txn *txn;
    options.mode = DAB_OPEN_NEW;
    options.backend = backend;
    options.durability = DAB_SYNC_LATER;
    options.block_bytes = golden_block_bytes(backend);
    must(dab_open(file.text, &options, &store));
    must(dab_begin(store, DAB_WRITE, &txn));
    first_commit(txn);
    must(dab_sync(store));
    must(dab_begin(store, DAB_WRITE, &txn));
    second_commit(txn);
    dab_close(store);
    must(dab_verify(file.text, NULL, NULL));
    dab_lmdb_lockfile_remove(file.text);
}

int main(void) {
    write_store(DAB_BACKEND_MMAP);
    write_store(DAB_BACKEND_LMDB);
    return 0;
}
