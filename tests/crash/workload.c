/* Runs a plan's steps, and reads a store back, through the public calls alone. */
#include "crash/workload.h"

#include "base/error.h"
#include "pages/checksum.h"
#include "support/maxima.h"

#include <stdio.h>
#include <stdlib.h>

static const char *const names[OBJECT_COUNT] = {"bits", "bulk",    "sequence", "tree",
                                                "blob", "dabtree", "table"};

#define TWICE(call)                                                                                \
    do {                                                                                           \
        const dab_status first_ = (call);                                                          \
        const dab_status second_ = first_ == DAB_OK ? DAB_OK : (call);                             \
        if (second_ != DAB_OK)                                                                     \
            return second_ == DAB_POISONED ? first_ : second_;                                     \
    } while (0)

dab_options workload_options(void) {
    dab_options options = test_options();
    options.durability = DAB_DURABLE;
    options.block_bytes = DAB_MIN_BLOCK_BYTES;
    options.write_budget_mib = 1;
    return options;
}

static dab_status edit_fid(dab_txn *txn, const edit *change) {
    const char *const name = names[change->object];
    const uint64_t *const words = change->packed;
    dab_fid *fid = NULL;
    TWICE(change->is_new ? dab_fid_create(txn, name, 0, &fid) : dab_fid_open(txn, name, &fid));
    TWICE(dab_fid_tune(fid, test_tuning()));
    if (change->kind == EDIT_SET) {
        for (uint64_t i = 0; i < change->length; i++)
            TWICE(dab_fid_set(fid, change->begin + i, words[0] >> i & 1));
    } else if (change->is_new) {
        TWICE(dab_fid_append_words(fid, words, change->length));
    } else {
        TWICE(dab_fid_delete_range(fid, change->begin, change->end));
        TWICE(dab_fid_insert_words(fid, change->begin, words, change->length));
    }
    return DAB_OK;
}

static dab_status edit_sequence(dab_txn *txn, const edit *change) {
    const uint8_t *const symbols = change->packed;
    dab_sequence *sequence = NULL;
    TWICE((change->is_new ? dab_sequence_create : dab_sequence_open)(txn, names[OBJECT_SEQUENCE],
                                                                     &sequence));
    TWICE(dab_sequence_tune(sequence, test_tuning()));
    if (change->kind == EDIT_SET) {
        for (uint64_t i = 0; i < change->length; i++)
            TWICE(dab_sequence_set(sequence, change->begin + i, symbols[i]));
    } else {
        TWICE(dab_sequence_delete_range(sequence, change->begin, change->end));
        TWICE(dab_sequence_insert_symbols(sequence, change->begin, symbols, change->length));
    }
    return DAB_OK;
}

static dab_status edit_tree(dab_txn *txn, const edit *change) {
    dab_tree *tree = NULL;
    TWICE((change->is_new ? dab_tree_create : dab_tree_open)(txn, names[OBJECT_TREE], &tree));
    TWICE(change->length
              ? dab_tree_insert_subtrees(tree, change->begin, change->packed, change->length)
              : dab_tree_delete_subtree(tree, change->begin));
    return DAB_OK;
}

static dab_status edit_dabtree(dab_txn *txn, const edit *change) {
    const dab_label_family maxima = family_of_maxima(ALPHABET);
    const char *const name = names[OBJECT_DABTREE];
    uint32_t symbols[DABTREE_LENGTH];
    for (uint32_t i = 0; i < change->length; i++)
        symbols[i] = ((const uint8_t *)change->packed)[i];
    dab_dabtree *tree = NULL;
    TWICE(change->is_new ? dab_dabtree_create(txn, name, &maxima, symbols, DABTREE_LENGTH, &tree)
                         : dab_dabtree_open(txn, name, &tree));
    for (uint32_t i = 0; !change->is_new && i < change->length; i++)
        TWICE(dab_dabtree_set(tree, (uint32_t)change->begin + i, symbols[i]));
    return DAB_OK;
}

static dab_status find_rows(dab_table *table, uint64_t begin, uint64_t end, dab_query **rows) {
    const dab_query_options page = {sizeof page, true, begin, end - begin};
    return dab_table_where(table, "number >= 0", &page, rows);
}

/* Deletes the rows [begin, end) among the live ones, or gives them the inputs. */
static dab_status change_rows(dab_table *table, const edit *change, const dab_input *inputs) {
    uint64_t ids[MAX_NEW_ROWS];
    size_t count = 0;
    dab_query *rows = NULL;
    DAB_TRY(find_rows(table, change->begin, change->end, &rows));
    const dab_status status = inputs ? dab_query_read(rows, ids, MAX_NEW_ROWS, &count)
                                     : dab_table_delete_where(table, rows, NULL);
    dab_query_close(rows);
    return status == DAB_OK && inputs ? dab_table_update(table, ids, count, inputs, 2) : status;
}

static dab_status edit_table(dab_txn *txn, const edit *change) {
    char digits[MAX_NEW_ROWS][4];
    const char *texts[MAX_NEW_ROWS];
    for (uint64_t i = 0; i < change->length; i++) {
        (void)snprintf(digits[i], sizeof *digits, "%u", ((const uint8_t *)change->packed)[i]);
        texts[i] = digits[i];
    }
    const dab_input inputs[] = {{"number", .texts = texts}, {"text", .texts = texts}};
    dab_table *table = NULL;
    TWICE((change->is_new ? dab_table_create : dab_table_open)(txn, names[OBJECT_TABLE], &table));
    for (int i = 0; i < 2 && change->is_new; i++)
        TWICE(dab_table_add_column(table, inputs[i].column, i ? DAB_TYPE_TEXT : DAB_TYPE_INTEGER));
    TWICE(change_rows(table, change, change->kind == EDIT_SET ? inputs : NULL));
    if (change->kind != EDIT_SET)
        TWICE(dab_table_append(table, inputs, 2, change->length, NULL));
    return DAB_OK;
}

static dab_status apply(dab_txn *txn, const edit *change) {
    if (change->kind == EDIT_DROP)
        TWICE(dab_drop(txn, names[change->object]));
    else if (change->object == OBJECT_BLOB)
        TWICE(dab_blob_put(txn, names[OBJECT_BLOB], change->packed, change->length));
    else if (change->object == OBJECT_SEQUENCE)
        return edit_sequence(txn, change);
    else if (change->object == OBJECT_DABTREE)
        return edit_dabtree(txn, change);
    else if (change->object == OBJECT_TABLE)
        return edit_table(txn, change);
    else
        return change->object == OBJECT_TREE ? edit_tree(txn, change) : edit_fid(txn, change);
    return DAB_OK;
}

/* A transaction that refuses other calls must refuse to commit too. */
static void give_up(dab_txn *txn) {
    dab_kind kind;
    if (dab_kind_of(txn, names[OBJECT_BITS], &kind) == DAB_POISONED)
        EXPECT_STATUS(dab_commit(txn), DAB_POISONED);
    else
        dab_abort(txn);
}

static dab_status transact(dab_store *store, const step *next) {
    dab_txn *txn = NULL;
    DAB_TRY(dab_begin(store, DAB_WRITE, &txn));
    for (uint32_t i = 0; i < next->edit_count; i++) {
        const dab_status status = apply(txn, &next->edits[i]);
        if (status != DAB_OK) {
            give_up(txn);
            return status;
        }
    }
    if (next->kind != STEP_ABORT && next->kind != STEP_ABORT_OFFLOAD)
        return dab_commit(txn);
    dab_abort(txn);
    return DAB_OK;
}

static dab_status reopen(runner *run, dab_durability durability) {
    runner_close(run);
    run->options.durability = durability;
    return dab_open(run->path, &run->options, &run->store);
}

dab_status runner_step(runner *run, const step *next) {
    switch (next->kind) {
    case STEP_OPEN:
    case STEP_KILLED_CREATION:
        return reopen(run, run->options.durability);
    case STEP_OPEN_DURABLE:
        return reopen(run, DAB_DURABLE);
    case STEP_OPEN_SYNC_LATER:
        return reopen(run, DAB_SYNC_LATER);
    case STEP_OPEN_NO_SYNC:
        return reopen(run, DAB_NO_SYNC);
    case STEP_TO_FORMAT_1:
        runner_close(run);
        return DAB_OK;
    case STEP_SYNC:
        return dab_sync(run->store);
    case STEP_COMPACT:
        return dab_compact(run->store, NULL, NULL);
    case STEP_HOLD:
        if (!run->reader)
            return dab_begin(run->store, DAB_READ, &run->reader);
        dab_abort(run->reader);
        run->reader = NULL;
        return DAB_OK;
    default:
        return transact(run->store, next);
    }
}

void runner_close(runner *run) {
    dab_close(run->store);
    run->store = NULL;
    run->reader = NULL;
}

dab_status commit_once_more(dab_store *store) {
    dab_txn *txn = NULL;
    DAB_TRY(dab_begin(store, DAB_WRITE, &txn));
    DAB_TRY(dab_blob_put(txn, "afterwards", "x", 1));
    return dab_commit(txn);
}

static uint64_t buffer[MAX_OBJECT_BYTES / 8];

static dab_status check_fits(uint64_t bytes) {
    return bytes <= sizeof buffer ? DAB_OK : DAB_FAIL(DAB_LIMIT, "an object is too large");
}

static dab_status read_dabtree(dab_txn *txn, uint64_t *length) {
    dab_dabtree *tree = NULL;
    uint32_t symbols[DABTREE_LENGTH];
    DAB_TRY(dab_dabtree_open(txn, names[OBJECT_DABTREE], &tree));
    DAB_TRY(dab_dabtree_read(tree, 0, DABTREE_LENGTH, symbols));
    for (*length = 0; *length < DABTREE_LENGTH; ++*length)
        ((uint8_t *)buffer)[*length] = (uint8_t)symbols[*length];
    return DAB_OK;
}

static dab_status read_table(dab_txn *txn, uint64_t *length) {
    enum { MAX_ROWS = MAX_STEPS * MAX_EDITS * MAX_NEW_ROWS };
    static uint64_t ids[MAX_ROWS];
    static int64_t numbers[MAX_ROWS];
    static const char *texts[MAX_ROWS];
    dab_output outputs[] = {{"number", numbers}, {"text", .texts = texts}};
    dab_table *table = NULL;
    dab_query *rows = NULL;
    size_t count = 0;
    DAB_TRY(dab_table_open(txn, names[OBJECT_TABLE], &table));
    DAB_TRY(find_rows(table, 0, MAX_ROWS, &rows));
    const dab_status status = dab_query_read(rows, ids, MAX_ROWS, &count);
    dab_query_close(rows);
    DAB_TRY(status);
    DAB_TRY(dab_table_fetch(table, ids, count, outputs, 2));
    for (*length = 0; *length < count; ++*length) {
        if (!texts[*length] || strtol(texts[*length], NULL, 10) != numbers[*length])
            return DAB_FAIL(DAB_DAMAGED, "the columns of a row differ");
        ((uint8_t *)buffer)[*length] = (uint8_t)numbers[*length];
    }
    return DAB_OK;
}

static dab_status read_object(dab_txn *txn, object_id object, uint64_t *length) {
    dab_fid *fid = NULL;
    dab_sequence *sequence = NULL;
    dab_tree *tree = NULL;
    switch (object) {
    case OBJECT_BLOB:
        return dab_blob_get(txn, names[object], buffer, sizeof buffer, length);
    case OBJECT_DABTREE:
        return read_dabtree(txn, length);
    case OBJECT_TABLE:
        return read_table(txn, length);
    case OBJECT_SEQUENCE:
        DAB_TRY(dab_sequence_open(txn, names[object], &sequence));
        DAB_TRY(dab_sequence_length(sequence, length));
        DAB_TRY(check_fits(*length));
        return dab_sequence_extract(sequence, 0, *length, (uint8_t *)buffer);
    case OBJECT_TREE:
        DAB_TRY(dab_tree_open(txn, names[object], &tree));
        DAB_TRY(dab_tree_nodes(tree, length));
        *length *= 2;
        DAB_TRY(check_fits(*length / 8 + 8));
        return dab_tree_read_words(tree, 0, *length, buffer);
    default:
        DAB_TRY(dab_fid_open(txn, names[object], &fid));
        DAB_TRY(dab_fid_length(fid, length));
        DAB_TRY(check_fits(*length / 8 + 8));
        return dab_fid_read_words(fid, 0, *length, buffer);
    }
}

dab_status content_read(dab_store *store, content *found) {
    dab_txn *txn = NULL;
    dab_status status = dab_begin(store, DAB_READ, &txn);
    for (object_id object = 0; object < OBJECT_COUNT && status == DAB_OK; object++) {
        uint64_t length = 0;
        status = read_object(txn, object, &length);
        const uint64_t bytes = holds_bits(object) ? (length + 63) / 64 * 8 : length;
        found->objects[object].length = status == DAB_OK ? length : UINT64_MAX;
        found->objects[object].checksum = status == DAB_OK ? dab_checksum(buffer, bytes) : 0;
        if (status == DAB_NOT_FOUND)
            status = DAB_OK;
    }
    dab_abort(txn);
    return status;
}
