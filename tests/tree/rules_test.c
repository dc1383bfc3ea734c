/* Trees that are damaged: what queries, the verifier and recovery make of them. */
#include "naive.h"
#include "store/object.h"
#include "support/losses.h"
#include "tree/rules.h"

#define PATH scratch_path("trees")

/* Stores any bits as a tree. */
static dab_vector *forge(dab_txn *txn, const bit_model *parens) {
    dab_vector *vector;
    dab_bits bits = bit_model_bits(parens);
    (void)dab_drop(txn, "t");
    OK(dab_object_create(txn, "t", DAB_KIND_TREE, &vector));
    OK(dab_vector_splice(vector, 0, 0, &bits));
    dab_bits_free(&bits);
    return vector;
}

Test(tree_rules, the_verifier_faults_what_is_not_one_balanced_tree) {
    static const char *const cases[][2] = {
        {"(()", "unbalanced"}, {"())(", "unbalanced"}, {"()()", "2 roots"}, {"()", "only part 0"}};
    dab_store *const store = open_store(PATH);
    for (size_t i = 0; i < 4; i++) {
        bit_model parens = parens_of(cases[i][0]);
        dab_txn *const txn = begin_write(store);
        dab_vector *vector = forge(txn, &parens);
        if (i == 3)
            OK(dab_part_create(vector, 7, &vector));
        OK(dab_commit(txn));
        expect_rule_broken(PATH, cases[i][1]);
        bit_model_free(&parens);
    }
    dab_close(store);
}

Test(tree_rules, queries_of_unbalanced_bits_end_with_a_status) {
    static dab_status (*const queries[])(dab_tree *, uint64_t, uint64_t *) = {
        dab_tree_find_close,       dab_tree_find_open,     dab_tree_enclose,
        dab_tree_deepest_node,     dab_tree_height,        dab_tree_last_child,
        dab_tree_prev_sibling,     dab_tree_degree,        dab_tree_child_rank,
        dab_tree_level_next,       dab_tree_level_prev,    dab_tree_level_rightmost,
        dab_tree_postorder_select, dab_tree_inorder_rank,  dab_tree_inorder_select,
        dab_tree_leftmost_leaf,    dab_tree_rightmost_leaf};
    rng r = seeded(1);
    dab_store *const store = open_store_with_blocks(PATH, DAB_MIN_BLOCK_BYTES);
    dab_txn *const txn = begin_write(store);
    uint32_t damaged = 0;
    for (bit_texture texture = 0; texture < TEXTURE_COUNT; texture++) {
        bit_model bits = bit_model_make(&r, texture, 9001);
        dab_tree *tree;
        forge(txn, &bits);
        OK(dab_tree_open(txn, "t", &tree));
        for (size_t i = 0; i < 1000; i++) {
            uint64_t answer;
            const dab_status status = queries[i % (sizeof queries / sizeof *queries)](
                tree, rng_below(&r, bits.length), &answer);
            CHECK(status != DAB_OK || answer <= bits.length, "an answer outside the tree");
            damaged += status == DAB_DAMAGED;
        }
        bit_model_free(&bits);
    }
    CHECK(damaged, "no query noticed");
    dab_close(store);
}

/* Outside the losses, each parenthesis has its position and its excess. */
static void expect_kept(void *context, dab_txn *txn, const char *name, const losses *lost) {
    const bit_model *const parens = context;
    dab_tree *tree;
    uint64_t nodes;
    uint64_t expected = 0;
    OK(dab_tree_open(txn, name, &tree));
    OK(dab_tree_nodes(tree, &nodes));
    SAME(2 * nodes, parens->length);
    CHECK(lost->positions < parens->length / 2, "too much is lost");
    for (uint64_t i = 0, excess; i < parens->length; i++) {
        expected += parens->bits[i] ? 1 : UINT64_MAX;
        if (is_lost(lost, i))
            continue;
        OK(dab_tree_excess(tree, i, &excess));
        SAME(excess, expected);
    }
}

Test(tree_rules, recovery_keeps_the_position_and_depth_of_all_outside_a_lost_page) {
    rng r = seeded(2);
    bit_model parens = random_parens(&r, 60000, 0.5);
    dab_store *const store = open_store(PATH);
    dab_txn *const txn = begin_write(store);
    store_tree(txn, "t", &parens);
    OK(dab_commit(txn));
    dab_close(store);
    CHECK(recover_without_each_page(PATH, expect_kept, &parens) >= 3, "too few pages held blocks");
    bit_model_free(&parens);
}

Test(tree_rules, one_gap_of_unknown_content_is_filled_so_that_the_tree_balances) {
    rng r = seeded(3);
    bit_model parens = random_parens(&r, 5000, 0.5);
    dab_store *const store = open_store(PATH);
    dab_txn *const txn = begin_write(store);
    losses lost;
    for (uint64_t begin = 0; begin < parens.length; begin += 1000) {
        dab_vector *vector = forge(txn, &parens);
        OK(dab_vector_splice_run(vector, begin, begin + 1000, false, 1000));
        const dab_gap sized = {0, begin, begin + 1000, true, false};
        OK(mend_gaps(&dab_tree_rules, vector, &sized, 1, false, &lost));
        SAME(lost.positions, 1000);
        expect_kept(&parens, txn, "t", &lost);

        vector = forge(txn, &parens);
        OK(dab_vector_splice_run(vector, begin, begin + 999, false, 0));
        const dab_gap unsized[] = {{0, begin, begin, false, false}, {0, 9001, 9001, false, false}};
        EXPECT_STATUS(mend_gaps(&dab_tree_rules, vector, unsized, 2, false, &lost), DAB_DAMAGED);
        OK(mend_gaps(&dab_tree_rules, vector, unsized, 1, false, &lost));
        SAME(lost.positions, dab_vector_length(vector) - begin);
    }
    dab_close(store);
    bit_model_free(&parens);
}
