/* Ending a transaction inside each kind of callback. */
#include "support/inputs.h"
#include "support/maxima.h"
#include "support/store.h"

#include <dabdb.h>

#define PATH scratch_path("callbacks")

TestSuite(callbacks, .timeout = 300);

enum { BYTES = 300000 };

typedef enum ending { COMMIT, ABORT, CLOSE, ENDINGS } ending;

static dab_store *store;
static dab_txn *txn;
static ending how;
static bool has_ended;
static uint8_t noise[BYTES];

static void end_once(void) {
    if (has_ended)
        return;
    has_ended = true;
    if (how == COMMIT)
        OK(dab_commit(txn));
    else if (how == ABORT)
        dab_abort(txn);
    else
        dab_close(store);
}

static bool end_on_name(void *goes_on, const char *name, dab_kind kind) {
    (void)kind;
    end_once();
    CHECK(!strcmp(name, "blob"), "the name is %s", name);
    return goes_on;
}

static bool list_again(void *goes_on, const char *name, dab_kind kind) {
    (void)name, (void)kind;
    OK(dab_list(txn, NULL, end_on_name, NULL));
    return goes_on;
}

static bool end_on_progress(void *context, uint64_t done, uint64_t total) {
    (void)context, (void)done, (void)total;
    end_once();
    return true;
}

static uint32_t end_on_leaf(void *context, uint32_t symbol) {
    end_once();
    return maximum_of_leaf(context, symbol);
}

static bool end_on_branch(void *context, const dab_branch *branch) {
    (void)context, (void)branch;
    end_once();
    return true;
}

static dab_status list(void) {
    return dab_list(txn, NULL, end_on_name, &how);
}

static dab_status list_within_list(void) {
    return dab_list(txn, NULL, list_again, &how);
}

static dab_status list_and_stop(void) {
    return dab_list(txn, NULL, end_on_name, NULL);
}

static dab_source *watched(const void *bytes, size_t count) {
    dab_source *const source = source_of_bytes(bytes, count);
    dab_source_watch(source, end_on_progress, NULL, NULL);
    return source;
}

static dab_status import_blob(void) {
    return dab_blob_import(txn, "new", watched(noise, BYTES), NULL);
}

static dab_status import_fid(void) {
    return dab_fid_import(txn, "new", watched("7 5 3", 5), NULL, NULL);
}

static dab_status import_sequence(void) {
    return dab_sequence_import(txn, "new", watched(noise, 100), NULL, NULL);
}

static dab_status import_tree(void) {
    return dab_tree_import(txn, "new", watched("(())", 4), DAB_TREE_AUTO, NULL, NULL);
}

static dab_status create_dabtree(void) {
    dab_label_family family = family_of_maxima(4);
    dab_dabtree *tree;
    family.leaf = end_on_leaf;
    return dab_dabtree_create(txn, "new", &family, NULL, 8, &tree);
}

static dab_status descend(void) {
    const dab_label_family family = family_of_maxima(4);
    dab_dabtree *tree;
    OK(dab_dabtree_create(txn, "general", &family, NULL, 8, &tree));
    return dab_dabtree_descend(tree, end_on_branch, NULL, NULL, NULL);
}

static dab_sink *sink;

static dab_status export_blob(void) {
    return dab_blob_export(txn, "blob", sink);
}

static dab_status export_sequence(void) {
    dab_sequence *sequence;
    OK(dab_sequence_import(txn, "sequence", source_of_bytes(noise, 100), NULL, &sequence));
    return dab_sequence_export(sequence, sink);
}

static dab_status export_tree(void) {
    dab_tree *tree;
    OK(dab_tree_import(txn, "tree", source_of_bytes("(())", 4), DAB_TREE_AUTO, NULL, &tree));
    return dab_tree_export(tree, sink);
}

static dab_fid *open_fid(void) {
    dab_fid *fid;
    OK(dab_fid_open(txn, "fid", &fid));
    return fid;
}

static dab_status export_fid(void) {
    return dab_fid_export(open_fid(), DAB_FORMAT_RAW, sink);
}

/* It is closed after its transaction has ended. */
static dab_status with_query(bool exports) {
    dab_query_options options = DAB_QUERY_OPTIONS_INIT;
    dab_query *query;
    options.progress = end_on_progress;
    OK(dab_query_open(txn, "fid xor 5..9", &options, &query));
    const dab_status status = exports ? dab_query_export(query, DAB_FORMAT_INTS, sink)
                                      : dab_query_store(query, txn, "new", false, NULL);
    dab_query_close(query);
    return status;
}

static dab_status export_query(void) {
    return with_query(true);
}

static dab_status store_query(void) {
    return with_query(false);
}

static dab_status count_combined(void) {
    dab_combine_options options = DAB_COMBINE_OPTIONS_INIT;
    dab_fid *const operands[] = {open_fid(), open_fid()};
    uint64_t ones;
    options.progress = end_on_progress;
    return dab_fid_combine_count(DAB_XOR, operands, 2, &options, &ones);
}

static dab_status combine(void) {
    dab_combine_options options = DAB_COMBINE_OPTIONS_INIT;
    dab_fid *const fid = open_fid();
    options.progress = end_on_progress;
    return dab_fid_combine(txn, "new", DAB_OR, &fid, 1, &options, NULL);
}

static void make_store(void) {
    rng r = seeded(1);
    dab_import_options raw = DAB_IMPORT_OPTIONS_INIT;
    raw.format = DAB_FORMAT_RAW;
    for (size_t i = 0; i < BYTES; i++)
        noise[i] = (uint8_t)rng_next(&r);
    store = open_store(PATH);
    txn = begin_write(store);
    OK(dab_blob_put(txn, "blob", noise, BYTES));
    OK(dab_fid_import(txn, "fid", source_of_bytes(noise, BYTES), &raw, NULL));
    OK(dab_commit(txn));
}

static void expect_ended_by(dab_status (*call)(void), dab_status expected) {
    dab_kind kind;
    has_ended = false;
    sink = memory_sink();
    dab_sink_watch(sink, end_on_progress, NULL);
    txn = begin_write(store);
    OK(dab_blob_put(txn, "mark", NULL, 0));
    EXPECT_STATUS(call(), expected);
    if (expected != DAB_OK)
        expect_message("ended inside a callback");
    CHECK(has_ended, "there was no callback");
    dab_sink_close(sink);
    if (how == CLOSE)
        store = open_store(PATH);
    txn = begin_write(store);
    EXPECT_STATUS(dab_kind_of(txn, "new", &kind), DAB_NOT_FOUND);
    EXPECT_STATUS(dab_drop(txn, "mark"), how == COMMIT ? DAB_OK : DAB_NOT_FOUND);
    OK(dab_drop_prefix(txn, "general", NULL));
    OK(dab_drop_prefix(txn, "sequence", NULL));
    OK(dab_drop_prefix(txn, "tree", NULL));
    OK(dab_commit(txn));
}

Test(callbacks, a_callback_may_commit_abort_or_close) {
    static dab_status (*const calls[])(void) = {
        list,          list_within_list, import_blob, import_fid,   import_sequence,
        import_tree,   create_dabtree,   descend,     export_blob,  export_sequence,
        export_tree,   combine,          export_fid,  export_query, store_query,
        count_combined};
    make_store();
    for (how = COMMIT; how < ENDINGS; how++) {
        expect_ended_by(list_and_stop, DAB_OK);
        for (size_t i = 0; i < sizeof calls / sizeof *calls; i++)
            expect_ended_by(calls[i], DAB_INVALID);
    }
    dab_close(store);
    expect_verified(PATH);
}
