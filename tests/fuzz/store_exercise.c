/* Queries and changes, mostly in range, on objects that may hold anything. */
#include "fuzz/store_input.h"

#include "support/random.h"

enum { MAX_OBJECTS = 3, ROUNDS = 2, BATCH = 20, WORDS = 8 };

typedef struct exercise {
    dab_txn *txn;
    rng random;
    bool change;
    bool damaged;
    uint32_t objects;
} exercise;

static bool succeeds(exercise *work, dab_status status) {
    work->damaged |= status == DAB_DAMAGED;
    return status == DAB_OK;
}

static uint64_t below(exercise *work, uint64_t bound) {
    return bound ? rng_below(&work->random, bound) : 0;
}

static void query_fid(exercise *work, dab_fid *fid, uint64_t length, uint64_t ones) {
    uint64_t numbers[BATCH];
    uint64_t answer;
    bool bit = below(work, 2);
    const uint64_t count = bit ? ones : length - ones;
    succeeds(work, dab_fid_rank(fid, bit, below(work, length), &answer));
    succeeds(work, dab_fid_select(fid, bit, below(work, count), &answer));
    succeeds(work, dab_fid_next(fid, bit, below(work, length), &answer));
    succeeds(work, dab_fid_prev(fid, bit, below(work, length), &answer));
    for (size_t i = 0; i < BATCH; i++)
        numbers[i] = below(work, count);
    if (succeeds(work, dab_fid_select_many(fid, bit, numbers, BATCH, numbers)))
        succeeds(work, dab_fid_rank_many(fid, bit, numbers, BATCH, numbers));
    succeeds(work, dab_fid_get(fid, below(work, length), &bit));
    succeeds(work, dab_fid_read_words(fid, below(work, length), below(work, 64 * WORDS), numbers));
    dab_fid_cursor *cursor;
    if (succeeds(work, dab_fid_cursor_open(fid, below(work, length), &cursor))) {
        size_t found;
        succeeds(work, dab_fid_cursor_read(cursor, numbers, BATCH, &found));
        succeeds(work, dab_fid_cursor_next_run(cursor, &numbers[0], &numbers[1]));
        dab_fid_cursor_close(cursor);
    }
}

static void change_fid(exercise *work, dab_fid *fid, uint64_t length) {
    const uint64_t begin = below(work, length);
    const uint64_t end = begin + below(work, (length - begin) >> below(work, 12));
    const uint64_t word = rng_next(&work->random);
    succeeds(work, dab_fid_set(fid, below(work, length), word & 1));
    succeeds(work, dab_fid_insert(fid, below(work, length), word & 2));
    succeeds(work, dab_fid_delete(fid, below(work, length)));
    switch (below(work, 8)) {
    case 0:
        succeeds(work, dab_fid_flip_range(fid, begin, end));
        break;
    case 1:
        succeeds(work, dab_fid_delete_range(fid, begin, end));
        break;
    case 2:
        succeeds(work, dab_fid_insert_words(fid, begin, &word, 64));
        break;
    case 3:
        succeeds(work, dab_fid_append_words(fid, &word, 64));
        break;
    default:
        break;
    }
}

static void exercise_fid(exercise *work, const char *name) {
    dab_fid *fid;
    uint64_t length;
    uint64_t ones;
    if (!succeeds(work, dab_fid_open(work->txn, name, &fid)) ||
        !succeeds(work, dab_fid_length(fid, &length)) || !succeeds(work, dab_fid_ones(fid, &ones)))
        return;
    query_fid(work, fid, length, ones);
    if (work->change)
        change_fid(work, fid, length);
}

static void exercise_sequence(exercise *work, const char *name) {
    dab_sequence *sequence;
    uint64_t length;
    uint64_t answer;
    uint8_t symbols[BATCH] = {0};
    if (!succeeds(work, dab_sequence_open(work->txn, name, &sequence)) ||
        !succeeds(work, dab_sequence_length(sequence, &length)))
        return;
    succeeds(work, dab_sequence_extract(sequence, below(work, length), BATCH, symbols));
    succeeds(work, dab_sequence_get(sequence, below(work, length), symbols));
    if (succeeds(work, dab_sequence_rank(sequence, symbols[0], below(work, length), &answer)))
        succeeds(work, dab_sequence_select(sequence, symbols[0], answer, &answer));
    /* A change may rewrite the whole sequence, however long it claims to be. */
    if (!work->change || length > 100000)
        return;
    succeeds(work, dab_sequence_set(sequence, below(work, length), symbols[1]));
    succeeds(work, dab_sequence_insert(sequence, below(work, length), (uint8_t)below(work, 256)));
    succeeds(work, dab_sequence_delete(sequence, below(work, length)));
}

static void exercise_tree(exercise *work, const char *name) {
    static dab_status (*const queries[])(dab_tree *, uint64_t, uint64_t *) = {
        dab_tree_find_close, dab_tree_parent,        dab_tree_height,      dab_tree_degree,
        dab_tree_child_rank, dab_tree_level_next,    dab_tree_level_prev,  dab_tree_last_child,
        dab_tree_leaf_rank,  dab_tree_leftmost_leaf, dab_tree_inorder_rank};
    dab_tree *tree;
    uint64_t nodes;
    uint64_t node;
    uint64_t answer;
    if (!succeeds(work, dab_tree_open(work->txn, name, &tree)) ||
        !succeeds(work, dab_tree_nodes(tree, &nodes)) ||
        !succeeds(work, dab_tree_preorder_select(tree, below(work, nodes), &node)))
        return;
    for (size_t i = 0; i < sizeof queries / sizeof *queries; i++)
        succeeds(work, queries[i](tree, node, &answer));
    if (succeeds(work, dab_tree_leaf_select(tree, below(work, nodes / 2), &answer)))
        succeeds(work, dab_tree_lca(tree, node, answer, &answer));
    succeeds(work, dab_tree_child(tree, 0, below(work, 8), &answer));
    if (!work->change)
        return;
    succeeds(work, dab_tree_insert(tree, node, node));
    succeeds(work, dab_tree_delete(tree, node + 2));
}

static bool steer_at_random(void *work, const dab_branch *branch) {
    (void)branch;
    return below(work, 2);
}

static void exercise_dabtree(exercise *work, const char *name) {
    dab_dabtree *tree;
    dab_dabtree_info info = {.size = sizeof info};
    uint32_t symbols[BATCH];
    if (!succeeds(work, dab_dabtree_open(work->txn, name, &tree)) ||
        !succeeds(work, dab_dabtree_stat(tree, &info)))
        return;
    const uint32_t position = (uint32_t)below(work, info.length);
    succeeds(work, dab_dabtree_get(tree, position, symbols));
    succeeds(work, dab_dabtree_read(tree, position, BATCH, symbols));
    succeeds(work, dab_dabtree_descend(tree, steer_at_random, work, NULL, NULL));
    if (work->change)
        succeeds(work, dab_dabtree_set(tree, position, (uint32_t)below(work, info.alphabet)));
}

static void exercise_blob(exercise *work, const char *name) {
    uint8_t bytes[BATCH] = {0};
    uint64_t size;
    if (succeeds(work, dab_blob_size(work->txn, name, &size)))
        succeeds(work, dab_blob_read(work->txn, name, below(work, size), BATCH, bytes));
    if (work->change && !below(work, 16))
        succeeds(work, dab_blob_put(work->txn, name, bytes, sizeof bytes));
}

static void exercise_table(exercise *work, const char *name) {
    dab_table *table;
    dab_table_info info = {.size = sizeof info};
    dab_column_info column = {.size = sizeof column};
    if (!succeeds(work, dab_table_open(work->txn, name, &table)) ||
        !succeeds(work, dab_table_stat(table, &info)) ||
        !succeeds(work, dab_table_column(table, (uint32_t)below(work, info.columns), &column)))
        return;
    const uint64_t id = below(work, info.next_id);
    const dab_value values[] = {
        {DAB_VALUE_NUMBER, .number = id},
        {DAB_VALUE_NUMBER, .number = id + 100},
        {DAB_VALUE_NAME, .text = column.name},
        {column.type == DAB_TYPE_TEXT ? DAB_VALUE_TEXT : DAB_VALUE_DECIMAL, .text = "3"}};
    const dab_query_options options = {sizeof options, .values = values, .value_count = 4};
    dab_query *rows = NULL;
    dab_groups *groups = NULL;
    if (succeeds(work, dab_table_where(table, "?..? and ? > ?", &options, &rows)))
        succeeds(work, dab_table_aggregate(table, rows, DAB_AGGREGATE_MAX, column.name, column.name,
                                           &groups));
    dab_groups_free(groups);
    dab_query_close(rows);
    if (work->change && info.next_id < UINT16_MAX)
        succeeds(work, dab_table_update(table, &id, 1,
                                        &(dab_input){column.name, .texts = &values[3].text}, 1));
}

static bool exercise_object(void *context, const char *name, dab_kind kind) {
    exercise *const work = context;
    if (work->objects >= MAX_OBJECTS && below(work, 16))
        return true;
    work->objects++;
    dab_object_info info = {.size = sizeof info};
    succeeds(work, dab_object_stat(work->txn, name, &info));
    for (uint32_t round = 0; round < ROUNDS; round++) {
        if (kind == DAB_KIND_FID)
            exercise_fid(work, name);
        else if (kind == DAB_KIND_SEQUENCE)
            exercise_sequence(work, name);
        else if (kind == DAB_KIND_TREE)
            exercise_tree(work, name);
        else if (kind == DAB_KIND_BLOB)
            exercise_blob(work, name);
        else if (kind == DAB_KIND_TABLE)
            exercise_table(work, name);
        else
            exercise_dabtree(work, name);
    }
    if (work->change && !below(work, 12))
        succeeds(work, below(work, 2) ? dab_drop(work->txn, name)
                                      : dab_rename(work->txn, name, "renamed"));
    return work->objects < 3 * MAX_OBJECTS;
}

bool store_exercise(dab_txn *txn, uint64_t seed, bool change) {
    exercise work = {.txn = txn, .random = {seed}, .change = change};
    succeeds(&work, dab_list(txn, NULL, exercise_object, &work));
    dab_fid *fid;
    if (change)
        succeeds(&work, dab_fid_create(txn, "new", 1000, &fid));
    return work.damaged;
}
