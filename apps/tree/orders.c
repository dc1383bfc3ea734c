/* Numbering a tree's nodes: preorder, postorder, inorder, and its leaves from left to right. */
#include "tree/search.h"

#include <inttypes.h>

dab_status dab_tree_preorder_rank(dab_tree *tree, uint64_t node, uint64_t *k) {
    DAB_REQUIRE(k);
    dab_paren paren;
    DAB_TRY(dab_tree_node(tree, node, &paren));
    *k = paren.opens_before;
    return DAB_OK;
}

dab_status dab_tree_preorder_select(dab_tree *tree, uint64_t k, uint64_t *node) {
    DAB_REQUIRE(node);
    return dab_tree_select(tree, true, k, node);
}

dab_status dab_tree_postorder_rank(dab_tree *tree, uint64_t node, uint64_t *k) {
    DAB_REQUIRE(k);
    dab_paren paren;
    uint64_t close;
    DAB_TRY(dab_tree_node(tree, node, &paren));
    DAB_TRY(dab_search_close(tree, node, &close));
    /* Before it come its descendants, and the nodes that ended before it began. */
    *k = (close - node) / 2 + (node - paren.opens_before);
    return DAB_OK;
}

dab_status dab_tree_postorder_select(dab_tree *tree, uint64_t k, uint64_t *node) {
    DAB_REQUIRE(node);
    uint64_t close;
    DAB_TRY(dab_tree_select(tree, false, k, &close));
    return dab_search_enclosing(tree, close, 1, node);
}

/* ---- Leaves ---- */

dab_status dab_tree_leaf_rank(dab_tree *tree, uint64_t position, uint64_t *k) {
    DAB_REQUIRE(k);
    DAB_TRY(dab_tree_readable(tree));
    DAB_TRY(dab_tree_range(tree, 0, position));
    if (position == dab_tree_length(tree))
        return dab_search_count_leaves(tree, 0, position, k);
    /* The index counts up to either end of the block, so only the shorter side is decoded. */
    dab_span block;
    DAB_TRY(dab_vector_block_at(tree->vector, position, &block));
    if (position - block.start < block.length / 2)
        return dab_search_count_leaves(tree, 0, position + 1, k);
    uint64_t through_block;
    uint64_t after;
    DAB_TRY(dab_search_count_leaves(tree, 0, block.start + block.length, &through_block));
    DAB_TRY(dab_search_count_leaves(tree, position, block.start + block.length, &after));
    *k = through_block - after;
    return DAB_OK;
}

dab_status dab_tree_leaves(dab_tree *tree, uint64_t *count) {
    DAB_REQUIRE(count);
    DAB_TRY(dab_tree_readable(tree));
    return dab_tree_leaf_rank(tree, dab_tree_length(tree), count);
}

dab_status dab_tree_leaf_select(dab_tree *tree, uint64_t k, uint64_t *leaf) {
    DAB_REQUIRE(leaf);
    uint64_t position;
    DAB_TRY(dab_tree_readable(tree));
    DAB_TRY(dab_search_leaf(tree, k, &position));
    if (position == dab_tree_length(tree))
        return DAB_FAIL_TREE(DAB_NO_ANSWER, tree, "no leaf has the rank %" PRIu64, k);
    *leaf = position;
    return DAB_OK;
}

dab_status dab_tree_leftmost_leaf(dab_tree *tree, uint64_t node, uint64_t *leaf) {
    DAB_REQUIRE(leaf);
    dab_paren paren;
    uint64_t next_close;
    DAB_TRY(dab_tree_node(tree, node, &paren));
    DAB_TRY(dab_vector_select(tree->vector, false, node - paren.opens_before, &next_close));
    *leaf = next_close - 1;
    return DAB_OK;
}

dab_status dab_tree_rightmost_leaf(dab_tree *tree, uint64_t node, uint64_t *leaf) {
    DAB_REQUIRE(leaf);
    dab_paren paren;
    uint64_t close;
    DAB_TRY(dab_tree_node(tree, node, &paren));
    DAB_TRY(dab_search_close(tree, node, &close));
    return dab_vector_select(tree->vector, true, paren.opens_before + (close - node) / 2, leaf);
}

/* ---- Inorder ----
 * A visit is a ")(", and exactly one lies between each two leaves. */

dab_status dab_tree_inorder_rank(dab_tree *tree, uint64_t node, uint64_t *k) {
    DAB_REQUIRE(k);
    uint64_t second;
    uint64_t leaves;
    const dab_status status = dab_tree_child(tree, node, 1, &second);
    if (status == DAB_NO_ANSWER)
        return DAB_FAIL_TREE(status, tree, "the node %" PRIu64 " has fewer than two children",
                             node);
    DAB_TRY(status);
    DAB_TRY(dab_tree_leaf_rank(tree, second, &leaves));
    *k = leaves - 1;
    return DAB_OK;
}

dab_status dab_tree_inorder_select(dab_tree *tree, uint64_t k, uint64_t *node) {
    DAB_REQUIRE(node);
    uint64_t leaf;
    uint64_t opens;
    uint64_t sibling;
    DAB_TRY(dab_tree_readable(tree));
    DAB_TRY(dab_search_leaf(tree, k, &leaf));
    DAB_TRY(dab_vector_rank(tree->vector, leaf, &opens));
    if (opens + 1 >= dab_vector_ones(tree->vector))
        return DAB_FAIL_TREE(DAB_NO_ANSWER, tree, "no node has the inorder rank %" PRIu64, k);
    DAB_TRY(dab_vector_select(tree->vector, true, opens + 1, &sibling));
    return dab_search_enclosing(tree, sibling, 1, node);
}
