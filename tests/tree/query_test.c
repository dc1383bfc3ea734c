/* Every query of a tree against the naive model. */
#include "naive.h"
#include "store/object.h"

#define PATH scratch_path("trees")

/* Compares the tree as it was written, and again from the file. Returns the most words decoded. */
static uint64_t round_trip(bit_model parens, uint32_t block_bytes, rng *r, uint64_t samples) {
    dab_store *store = open_store_with_blocks(PATH, block_bytes);
    dab_txn *txn = begin_write(store);
    dab_tree *tree = store_tree(txn, "t", &parens);
    const uint64_t before = expect_tree(tree, &parens, r, samples / 4);
    OK(dab_commit(txn));
    reopen_store(&store, PATH);
    expect_verified(PATH);
    txn = begin_write(store);
    OK(dab_tree_open(txn, "t", &tree));
    const uint64_t after = expect_tree(tree, &parens, r, samples);
    OK(dab_drop(txn, "t"));
    OK(dab_commit(txn));
    dab_close(store);
    bit_model_free(&parens);
    return dab_max(before, after);
}

Test(tree_queries, the_empty_tree_and_a_lone_root_have_no_relatives) {
    rng r = seeded(1);
    round_trip(parens_of(""), 0, &r, 8);
    round_trip(parens_of("()"), 0, &r, 8);
}

Test(tree_queries, every_tree_of_up_to_six_nodes_answers_as_the_model) {
    rng r = seeded(2);
    dab_store *const store = open_store(PATH);
    dab_txn *const txn = begin_write(store);
    uint32_t trees = 0;
    for (uint32_t word = 1; word < 1 << 11; word++) {
        const uint32_t length = 2 * dab_popcount(word);
        if (length > 12 || word >> length)
            continue;
        const dab_excess excess = dab_excess_of_word(word, length);
        if (excess.min || excess.min_count > 1)
            continue;
        uint8_t bits[12];
        for (uint32_t i = 0; i < length; i++)
            bits[i] = word >> i & 1;
        const bit_model parens = {bits, length};
        expect_tree(store_tree(txn, "t", &parens), &parens, &r, length);
        OK(dab_drop(txn, "t"));
        trees++;
    }
    SAME(trees, 1 + 1 + 2 + 5 + 14 + 42);
    dab_close(store);
}

Test(tree_queries, flat_random_and_deep_trees_answer_as_the_model_across_many_blocks) {
    static const double descents[] = {0.2, 0.47, 0.5, 0.52, 0.99};
    rng r = seeded(3);
    for (size_t i = 0; i < sizeof descents / sizeof *descents; i++) {
        round_trip(random_parens(&r, 300, descents[i]), DAB_MIN_BLOCK_BYTES, &r, 600);
        round_trip(random_parens(&r, 120000, descents[i]), DAB_MIN_BLOCK_BYTES, &r, 160);
    }
}

/* The longest queries make three scans, and a scan decodes parts of two blocks. */
enum { MILLION = 1000000, FEW_BLOCKS_WORDS = 6 * DAB_DEFAULT_BLOCK_BYTES / 8 };

Test(tree_queries, a_chain_of_a_million_nodes_is_never_scanned) {
    rng r = seeded(4);
    const uint64_t words = round_trip(random_parens(&r, MILLION, 1), 0, &r, 16);
    CHECK(words <= 8, "one query decoded %" PRIu64 " words", words);
}

Test(tree_queries, a_star_of_a_million_nodes_is_never_scanned) {
    rng r = seeded(5);
    const uint64_t words = round_trip(random_parens(&r, MILLION, 0), 0, &r, 16);
    CHECK(words > 0 && words <= FEW_BLOCKS_WORDS, "one query decoded %" PRIu64 " words", words);
}

Test(tree_queries, a_star_that_grows_leaf_by_leaf_is_not_scanned_before_its_commit_either) {
    enum { NODES = 200000 };
    rng r = seeded(6);
    bit_model parens = random_parens(&r, NODES, 0);
    dab_store *const store = open_store(PATH);
    dab_txn *const txn = begin_write(store);
    dab_tree *tree;
    OK(dab_tree_create(txn, "t", &tree));
    OK(dab_tree_insert(tree, 0, 0));
    for (uint64_t nodes = 1; nodes < NODES; nodes++)
        OK(dab_tree_insert(tree, 2 * nodes - 1, 2 * nodes - 1));
    const uint64_t words = expect_tree(tree, &parens, &r, 16);
    CHECK(words <= FEW_BLOCKS_WORDS, "one query decoded %" PRIu64 " words", words);
    OK(dab_commit(txn));
    dab_close(store);
    expect_verified(PATH);
    bit_model_free(&parens);
}

Test(tree_queries, a_chain_of_the_greatest_size_answers_at_once_and_cannot_grow) {
    const uint64_t nodes = (UINT64_C(1) << 60) - 1;
    dab_store *const store = open_store(PATH);
    dab_txn *const txn = begin_write(store);
    dab_vector *vector;
    dab_tree *tree;
    uint64_t answer;
    OK(dab_object_create(txn, "t", DAB_KIND_TREE, &vector));
    OK(dab_vector_splice_run(vector, 0, 0, false, nodes));
    OK(dab_vector_splice_run(vector, 0, 0, true, nodes));
    OK(dab_tree_open(txn, "t", &tree));
    OK(dab_tree_find_close(tree, 12345, &answer));
    SAME(answer, 2 * nodes - 1 - 12345);
    OK(dab_tree_level_ancestor(tree, nodes - 1, nodes / 3, &answer));
    SAME(answer, nodes - 1 - nodes / 3);
    OK(dab_tree_height(tree, 0, &answer));
    SAME(answer, nodes - 1);
    OK(dab_tree_leaf_select(tree, 0, &answer));
    SAME(answer, nodes - 1);
    EXPECT_STATUS(dab_tree_insert(tree, 1, 1), DAB_LIMIT);
    OK(dab_commit(txn));
    dab_close(store);
    expect_verified(PATH);
}

Test(tree_queries, wrong_arguments_and_dead_handles_are_refused_by_cause) {
    bit_model parens = parens_of("(()())");
    dab_store *const store = open_store(PATH);
    dab_txn *const txn = begin_write(store);
    dab_tree *const tree = store_tree(txn, "t", &parens);
    dab_tree *again;
    uint64_t answer;
    OK(dab_tree_open(txn, "t", &again));
    CHECK(again == tree, "a second handle");
    EXPECT_STATUS(dab_tree_create(txn, "t", &again), DAB_EXISTS);
    EXPECT_STATUS(dab_tree_open(txn, "other", &again), DAB_NOT_FOUND);
    EXPECT_STATUS(dab_tree_parent(tree, 2, &answer), DAB_INVALID);
    expect_message("2 is no node");
    EXPECT_STATUS(dab_tree_lca(tree, 1, 4, &answer), DAB_INVALID);
    EXPECT_STATUS(dab_tree_find_open(tree, 1, &answer), DAB_INVALID);
    EXPECT_STATUS(dab_tree_parent(tree, 6, &answer), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_tree_depth(tree, UINT64_MAX, &answer), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_tree_leaf_rank(tree, 7, &answer), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_tree_range_min(tree, 3, 2, &answer), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_tree_range_max(tree, 3, 3, &answer), DAB_NO_ANSWER);
    EXPECT_STATUS(dab_tree_parent(NULL, 1, &answer), DAB_INVALID);
    EXPECT_STATUS(dab_tree_parent(tree, 1, NULL), DAB_INVALID);
    OK(dab_rename(txn, "t", "renamed"));
    EXPECT_STATUS(dab_tree_parent(tree, 0, &answer), DAB_NO_ANSWER);
    expect_message("renamed");
    OK(dab_drop(txn, "renamed"));
    EXPECT_STATUS(dab_tree_parent(tree, 1, &answer), DAB_NOT_FOUND);
    dab_close(store);
    bit_model_free(&parens);
}
