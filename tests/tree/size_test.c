/* The space that a large tree takes. */
#include "naive.h"

#define PATH scratch_path("trees")

Test(tree_size, a_random_tree_of_ten_million_nodes_takes_at_most_two_and_a_quarter_bits_a_node) {
    enum { NODES = 10000000 };
    rng r = seeded(1);
    bit_model parens = random_parens(&r, NODES, 0.5);
    dab_store *const store = open_store(PATH);
    dab_txn *txn = begin_write(store);
    store_tree(txn, "t", &parens);
    commit_and_begin(store, &txn);
    const double bits = 8 * (double)store_info(txn).live_bytes / NODES;
    CHECK(bits <= 2.25, "it takes %.3f bits a node", bits);
    dab_close(store);
    bit_model_free(&parens);
    expect_verified(PATH);
}
