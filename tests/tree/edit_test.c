/* Edits of a tree against the naive model, and the edits that must be refused. */
#include "naive.h"

#include <stdlib.h>

#define PATH scratch_path("trees")

static const bit_model nothing = {0};

static uint64_t close_of(const bit_model *parens, uint64_t node) {
    for (uint64_t depth = 1; depth;)
        depth += parens->bits[++node] ? 1 : UINT64_MAX;
    return node;
}

static bool is_one_tree(const bit_model *parens) {
    int64_t depth = 0;
    for (uint64_t i = 0; i < parens->length; i++) {
        depth += parens->bits[i] ? 1 : -1;
        if (depth < 0 || (depth == 0) != (i + 1 == parens->length))
            return false;
    }
    return true;
}

static void enclose(bit_model *parens, uint64_t begin, uint64_t end) {
    bit_model_splice(parens, end, end, &(bit_model){(uint8_t[]){0}, 1});
    bit_model_splice(parens, begin, begin, &(bit_model){(uint8_t[]){1}, 1});
}

static void unwrap(bit_model *parens, uint64_t node) {
    const uint64_t close = close_of(parens, node);
    bit_model_splice(parens, close, close + 1, &nothing);
    bit_model_splice(parens, node, node + 1, &nothing);
}

static void insert_random_subtree(dab_tree *tree, bit_model *parens, uint64_t position, rng *r) {
    bit_model added = random_parens(r, 1 + rng_below(r, 4U << rng_below(r, 11)),
                                    rng_chance(r, 0.2) ? (double)rng_below(r, 2) : 0.5);
    uint64_t *const words = bit_model_words(&added);
    OK(dab_tree_insert_subtrees(tree, position, words, added.length));
    bit_model_splice(parens, position, position, &added);
    free(words);
    bit_model_free(&added);
}

static void edit_at_random(dab_tree *tree, bit_model *parens, rng *r) {
    const uint64_t position = parens->length ? 1 + rng_below(r, parens->length - 1) : 0;
    const uint64_t choice = rng_below(r, 100);
    if (!parens->length || choice < 2) {
        insert_random_subtree(tree, parens, position, r);
    } else if (choice < 3) {
        OK(dab_tree_insert(tree, 0, parens->length));
        enclose(parens, 0, parens->length);
    } else if (choice < 35) {
        uint64_t end = position;
        while (parens->bits[end] && rng_chance(r, 0.7))
            end = close_of(parens, end) + 1;
        OK(dab_tree_insert(tree, position, end));
        enclose(parens, position, end);
    } else if (parens->bits[position] && choice < 90) {
        OK(dab_tree_delete(tree, position));
        unwrap(parens, position);
    } else if (parens->bits[position]) {
        OK(dab_tree_delete_subtree(tree, position));
        bit_model_splice(parens, position, close_of(parens, position) + 1, &nothing);
    } else {
        uint64_t node;
        OK(dab_tree_find_open(tree, position, &node));
        SAME(close_of(parens, node), position);
    }
}

Test(tree_edits, long_seeded_edits_match_the_model_across_aborts_and_reopens) {
    rng r = seeded(1);
    dab_store *store = open_store_with_blocks(PATH, DAB_MIN_BLOCK_BYTES);
    dab_txn *txn = begin_write(store);
    dab_tree *tree;
    bit_model committed = parens_of("");
    OK(dab_tree_create(txn, "t", &tree));
    OK(dab_commit(txn));
    for (int round = 0; round < 40; round++) {
        bit_model parens = bit_model_copy(&committed);
        txn = begin_write(store);
        OK(dab_tree_open(txn, "t", &tree));
        expect_tree(tree, &parens, &r, 12);
        for (int i = 0; i < 400; i++)
            edit_at_random(tree, &parens, &r);
        expect_tree(tree, &parens, &r, 12);
        if (round % 4 == 3) {
            dab_abort(txn);
            bit_model_free(&parens);
        } else {
            OK(dab_commit(txn));
            bit_model_free(&committed);
            committed = parens;
        }
        if (round % 5 == 4)
            reopen_store(&store, PATH);
    }
    dab_close(store);
    bit_model_free(&committed);
    expect_verified(PATH);
}

/* An edit must succeed if `result` is a tree, and otherwise change nothing. */
static void expect_outcome(dab_txn *txn, dab_tree *tree, dab_status status, const bit_model *start,
                           bit_model *result, bool sound) {
    sound = sound && is_one_tree(result);
    SAME(status, sound ? DAB_OK : DAB_INVALID);
    expect_parens(tree, sound ? result : start);
    OK(dab_drop(txn, "t"));
    bit_model_free(result);
}

static void try_every_edit(dab_txn *txn, const bit_model *start) {
    static const char *const forests[] = {"()", "()(())", ")(", "(()", "())(()"};
    for (uint64_t at = 0; at <= start->length; at++) {
        for (uint64_t end = at; end <= start->length; end++) {
            dab_tree *const tree = store_tree(txn, "t", start);
            bit_model result = bit_model_copy(start);
            enclose(&result, at, end);
            expect_outcome(txn, tree, dab_tree_insert(tree, at, end), start, &result,
                           close_of(&result, at) == end + 1);
        }
        for (size_t i = 0; i < sizeof forests / sizeof *forests; i++) {
            dab_tree *const tree = store_tree(txn, "t", start);
            bit_model forest = parens_of(forests[i]);
            bit_model result = bit_model_copy(start);
            uint64_t *const words = bit_model_words(&forest);
            bit_model_splice(&result, at, at, &forest);
            expect_outcome(txn, tree, dab_tree_insert_subtrees(tree, at, words, forest.length),
                           start, &result, i < 2);
            free(words);
            bit_model_free(&forest);
        }
        if (at < start->length) {
            dab_tree *const tree = store_tree(txn, "t", start);
            bit_model result = bit_model_copy(start);
            if (start->bits[at])
                unwrap(&result, at);
            expect_outcome(txn, tree, dab_tree_delete(tree, at), start, &result, start->bits[at]);
        }
    }
}

Test(tree_edits, an_edit_is_refused_exactly_if_it_would_not_leave_one_balanced_tree) {
    static const char *const trees[] = {"", "()", "(())", "(()())", "((()())()(()))"};
    dab_store *const store = open_store(PATH);
    dab_txn *const txn = begin_write(store);
    for (size_t i = 0; i < sizeof trees / sizeof *trees; i++) {
        bit_model start = parens_of(trees[i]);
        try_every_edit(txn, &start);
        bit_model_free(&start);
    }
    OK(dab_commit(txn));
    dab_close(store);
    expect_verified(PATH);
}

Test(tree_edits, edits_outside_the_tree_or_in_a_read_transaction_are_refused) {
    bit_model parens = parens_of("(())");
    const uint64_t leaf = 1;
    dab_store *const store = open_store(PATH);
    dab_txn *txn = begin_write(store);
    dab_tree *tree = store_tree(txn, "t", &parens);
    EXPECT_STATUS(dab_tree_insert(tree, 1, 5), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_tree_insert(tree, 3, 1), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_tree_insert_subtrees(tree, 5, &leaf, 2), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_tree_insert_subtrees(tree, 1, &leaf, UINT64_MAX), DAB_LIMIT);
    EXPECT_STATUS(dab_tree_delete(tree, 4), DAB_OUT_OF_RANGE);
    OK(dab_commit(txn));
    txn = begin_read(store);
    OK(dab_tree_open(txn, "t", &tree));
    EXPECT_STATUS(dab_tree_insert(tree, 1, 1), DAB_READ_ONLY);
    EXPECT_STATUS(dab_tree_delete(tree, 1), DAB_READ_ONLY);
    EXPECT_STATUS(dab_tree_delete_subtree(tree, 1), DAB_READ_ONLY);
    expect_parens(tree, &parens);
    dab_close(store);
    bit_model_free(&parens);
}
