/* Wide and deep trees, whose searches go by the floors of their blocks. */
#include "index/node.h"
#include "naive.h"
#include "tree/handle.h"
#include "vector/handle.h"

#define PATH scratch_path("trees")

enum { ROOM = 400000, LENGTH = 120000 };

static void repeat(bit_model *parens, const char *text, uint64_t times) {
    for (; times; times--)
        for (const char *c = text; *c; c++)
            parens->bits[parens->length++] = *c == '(';
}

typedef enum tree_shape { RECORDS, FANS, BROOM, CATERPILLAR, CHAINS, MIXED } tree_shape;

static void add_subtrees(bit_model *parens, tree_shape shape, uint64_t size, rng *r) {
    if (shape == RECORDS) {
        for (uint64_t i = 0; i < size / 8; i++)
            repeat(parens, rng_chance(r, 0.9) ? "()" : "(()())", 1);
        return;
    }
    const uint64_t depth = shape == FANS ? 1 : 1 + rng_below(r, size / 4 + 1);
    repeat(parens, shape == CATERPILLAR ? "(()" : "(", depth);
    if (shape == FANS || shape == BROOM)
        repeat(parens, "()", rng_below(r, size / 2 + 1));
    repeat(parens, ")", depth);
}

/* All hang from a node below the root, so that no search can assume its answer. */
static bit_model shaped_parens(rng *r, tree_shape shape, uint64_t length) {
    static const uint64_t sizes[] = {1000, 1500, 100000, 100000, 3000};
    bit_model parens = bit_model_make(r, TEXTURE_ZEROS, ROOM);
    parens.length = 0;
    repeat(&parens, "((())(", 1);
    while (parens.length < length) {
        const tree_shape next = shape == MIXED ? (tree_shape)rng_below(r, MIXED) : shape;
        add_subtrees(&parens, next, shape == MIXED ? 4U << rng_below(r, 13) : sizes[shape], r);
    }
    repeat(&parens, "))", 1);
    return parens;
}

static uint64_t any_node(const bit_model *parens, rng *r) {
    uint64_t node = 0;
    while (!node || !parens->bits[node])
        node = rng_below(r, parens->length);
    return node;
}

static dab_tree *reopen(dab_store *store, dab_txn **txn) {
    dab_tree *tree;
    commit_and_begin(store, txn);
    expect_verified(PATH);
    OK(dab_tree_open(*txn, "t", &tree));
    return tree;
}

Test(tree_shapes, parent_and_lca_read_a_few_words_and_all_queries_match_the_model) {
    enum { BAY_WORDS = 16 };
    rng r = seeded(1);
    dab_store *const store = open_store(PATH);
    dab_txn *txn = begin_write(store);
    for (tree_shape shape = RECORDS; shape <= MIXED; shape++) {
        bit_model parens = shaped_parens(&r, shape, LENGTH);
        store_tree(txn, "t", &parens);
        dab_tree *const tree = reopen(store, &txn);
        expect_tree(tree, &parens, &r, 300);
        (void)take_words_read();
        for (int i = 0; i < 2000; i++) {
            uint64_t answer;
            OK(dab_tree_parent(tree, any_node(&parens, &r), &answer));
            uint64_t words = take_words_read();
            CHECK(words <= 2 * BAY_WORDS, "shape %d: parent read %" PRIu64, shape, words);
            OK(dab_tree_lca(tree, any_node(&parens, &r), any_node(&parens, &r), &answer));
            words = take_words_read();
            CHECK(words <= 4 * BAY_WORDS, "shape %d: lca read %" PRIu64, shape, words);
        }
        OK(dab_drop(txn, "t"));
        bit_model_free(&parens);
    }
    dab_close(store);
}

/* Scattered ones move from stripe to stripe, and those in a row go to a clip. */
static void insert_leaves(dab_tree *tree, bit_model *parens, rng *r) {
    const bit_model leaf = {(uint8_t[]){1, 0}, 2};
    uint64_t position = 1;
    for (int i = 0; i < 1500; i++) {
        if (i < 600 || i % 300 == 0)
            position = 1 + rng_below(r, parens->length - 1);
        OK(dab_tree_insert(tree, position, position));
        bit_model_splice(parens, position, position, &leaf);
    }
}

/* Gives the one node of a tree's index the layout of format 1. */
static void strip_floors(dab_vector *vector) {
    dab_index *const index = &vector->index;
    dab_index_node node;
    uint8_t bytes[DAB_MAX_NODE_BYTES];
    SAME(index->height, 1);
    OK(dab_index_open(index, index->root, 0, &node));
    CHECK(node.has_floors && node.count > 4, "it has %u entries", node.count);
    memcpy(bytes, node.bytes, node.floors);
    bytes[DAB_INDEX_AT_FLAGS] ^= DAB_INDEX_FLAG_FLOORS;
    OK(dab_vm_destroy(index->chunks, index->root));
    OK(dab_vm_create(index->chunks, DAB_ARENA_INDEX, bytes, node.floors, &index->root));
    dab_vector_note_change(vector, 0, 0);
}

Test(tree_shapes, an_index_without_floors_answers_and_takes_edits) {
    rng r = seeded(2);
    dab_store *const store = open_store(PATH);
    dab_txn *txn = begin_write(store);
    bit_model parens = shaped_parens(&r, FANS, LENGTH / 2);
    store_tree(txn, "t", &parens);
    strip_floors(reopen(store, &txn)->vector);
    dab_tree *tree = reopen(store, &txn);
    expect_tree(tree, &parens, &r, 200);
    OK(dab_tree_insert(tree, 0, parens.length));
    bit_model_splice(&parens, 0, 0, &(bit_model){(uint8_t[]){1}, 1});
    bit_model_splice(&parens, parens.length, parens.length, &(bit_model){(uint8_t[]){0}, 1});
    expect_tree(tree, &parens, &r, 100);
    tree = reopen(store, &txn); /* now some blocks have floors, and some do not */
    expect_tree(tree, &parens, &r, 200);
    dab_close(store);
    bit_model_free(&parens);
}

Test(tree_shapes, many_inserts_in_one_transaction_keep_the_summaries_true) {
    rng r = seeded(3);
    dab_store *const store = open_store(PATH);
    dab_txn *txn = begin_write(store);
    bit_model parens = shaped_parens(&r, MIXED, LENGTH / 3);
    store_tree(txn, "t", &parens);
    for (int round = 0; round < 3; round++) {
        dab_tree *const tree = reopen(store, &txn);
        insert_leaves(tree, &parens, &r);
        expect_tree(tree, &parens, &r, 100);
    }
    expect_tree(reopen(store, &txn), &parens, &r, 100);
    dab_close(store);
    bit_model_free(&parens);
}
