/* A node's subtree, its relatives and its level. */
#include "tree/search.h"

#include <inttypes.h>

static dab_status has_no(const dab_tree *tree, uint64_t node, const char *relative) {
    return DAB_FAIL_TREE(DAB_NO_ANSWER, tree, "the node %" PRIu64 " has no %s", node, relative);
}

/* Answers with the node that starts at `position`, if one does. */
static dab_status node_starting(dab_tree *tree, uint64_t position, uint64_t node,
                                const char *relative, uint64_t *answer) {
    dab_paren paren = {0};
    if (position < dab_tree_length(tree))
        DAB_TRY(dab_tree_paren(tree, position, &paren));
    if (!paren.open)
        return has_no(tree, node, relative);
    *answer = position;
    return DAB_OK;
}

/* Answers with the node that ends just before `position`, if one does. */
static dab_status node_ending(dab_tree *tree, uint64_t position, uint64_t node,
                              const char *relative, uint64_t *answer) {
    dab_paren paren = {.open = true};
    if (position)
        DAB_TRY(dab_tree_paren(tree, position - 1, &paren));
    if (paren.open)
        return has_no(tree, node, relative);
    return dab_search_enclosing(tree, position - 1, 1, answer);
}

/* ---- Subtrees ---- */

dab_status dab_tree_is_leaf(dab_tree *tree, uint64_t node, bool *leaf) {
    DAB_REQUIRE(leaf);
    dab_paren next;
    DAB_TRY(dab_tree_node(tree, node, NULL));
    DAB_TRY(dab_tree_paren(tree, node + 1, &next));
    *leaf = !next.open;
    return DAB_OK;
}

dab_status dab_tree_is_ancestor(dab_tree *tree, uint64_t ancestor, uint64_t node, bool *answer) {
    DAB_REQUIRE(answer);
    DAB_TRY(dab_tree_node(tree, node, NULL));
    DAB_TRY(dab_tree_node(tree, ancestor, NULL));
    uint64_t close = ancestor;
    if (ancestor < node)
        DAB_TRY(dab_search_forward(tree, ancestor + 1, node, -1, &close));
    *answer = close == node;
    return DAB_OK;
}

dab_status dab_tree_depth(dab_tree *tree, uint64_t node, uint64_t *depth) {
    DAB_REQUIRE(depth);
    dab_paren paren;
    DAB_TRY(dab_tree_node(tree, node, &paren));
    *depth = paren.depth;
    return DAB_OK;
}

dab_status dab_tree_subtree_size(dab_tree *tree, uint64_t node, uint64_t *size) {
    DAB_REQUIRE(size);
    uint64_t close;
    DAB_TRY(dab_tree_find_close(tree, node, &close));
    *size = (close - node + 1) / 2;
    return DAB_OK;
}

dab_status dab_tree_deepest_node(dab_tree *tree, uint64_t node, uint64_t *deepest) {
    DAB_REQUIRE(deepest);
    uint64_t close;
    DAB_TRY(dab_tree_find_close(tree, node, &close));
    return dab_tree_range_max(tree, node, close + 1, deepest);
}

dab_status dab_tree_height(dab_tree *tree, uint64_t node, uint64_t *height) {
    DAB_REQUIRE(height);
    uint64_t close;
    dab_excess subtree;
    DAB_TRY(dab_tree_find_close(tree, node, &close));
    DAB_TRY(dab_search_summary(tree, node, close + 1, &subtree));
    *height = (uint64_t)subtree.max - 1;
    return DAB_OK;
}

/* ---- Relatives ---- */

dab_status dab_tree_parent(dab_tree *tree, uint64_t node, uint64_t *parent) {
    DAB_REQUIRE(parent);
    DAB_TRY(dab_tree_node(tree, node, NULL));
    return node ? dab_search_enclosing(tree, node, 1, parent) : has_no(tree, node, "parent");
}

dab_status dab_tree_first_child(dab_tree *tree, uint64_t node, uint64_t *child) {
    DAB_REQUIRE(child);
    DAB_TRY(dab_tree_node(tree, node, NULL));
    return node_starting(tree, node + 1, node, "children", child);
}

dab_status dab_tree_last_child(dab_tree *tree, uint64_t node, uint64_t *child) {
    DAB_REQUIRE(child);
    uint64_t close;
    DAB_TRY(dab_tree_find_close(tree, node, &close));
    return node_ending(tree, close, node, "children", child);
}

dab_status dab_tree_next_sibling(dab_tree *tree, uint64_t node, uint64_t *sibling) {
    DAB_REQUIRE(sibling);
    uint64_t close;
    DAB_TRY(dab_tree_find_close(tree, node, &close));
    return node_starting(tree, close + 1, node, "next sibling", sibling);
}

dab_status dab_tree_prev_sibling(dab_tree *tree, uint64_t node, uint64_t *sibling) {
    DAB_REQUIRE(sibling);
    DAB_TRY(dab_tree_node(tree, node, NULL));
    return node_ending(tree, node, node, "previous sibling", sibling);
}

dab_status dab_tree_degree(dab_tree *tree, uint64_t node, uint64_t *degree) {
    DAB_REQUIRE(degree);
    uint64_t close;
    DAB_TRY(dab_tree_node(tree, node, NULL));
    return dab_search_children(tree, node, UINT64_MAX, degree, &close);
}

dab_status dab_tree_child(dab_tree *tree, uint64_t node, uint64_t k, uint64_t *child) {
    DAB_REQUIRE(child);
    uint64_t crossed;
    uint64_t position;
    DAB_TRY(dab_tree_node(tree, node, NULL));
    DAB_TRY(dab_search_children(tree, node, k, &crossed, &position));
    return node_starting(tree, position, node, "such child", child);
}

dab_status dab_tree_child_rank(dab_tree *tree, uint64_t node, uint64_t *k) {
    DAB_REQUIRE(k);
    DAB_TRY(dab_tree_node(tree, node, NULL));
    /* The excess is least at the parent, and again where each earlier sibling ends. */
    dab_excess before = {.min_count = 1};
    if (node) {
        uint64_t parent;
        DAB_TRY(dab_search_enclosing(tree, node, 1, &parent));
        DAB_TRY(dab_search_summary(tree, parent, node, &before));
    }
    *k = before.min_count - 1;
    return DAB_OK;
}

dab_status dab_tree_lca(dab_tree *tree, uint64_t a, uint64_t b, uint64_t *ancestor) {
    DAB_REQUIRE(ancestor);
    const uint64_t first = dab_min(a, b);
    const uint64_t last = dab_max(a, b);
    dab_paren left;
    dab_paren right;
    DAB_TRY(dab_tree_node(tree, last, &right));
    DAB_TRY(dab_tree_node(tree, first, &left));
    /* Between the two, the excess falls to that of their ancestor's "(", and no further. */
    int64_t least = (int64_t)left.depth + 1;
    if (first < last) {
        least = (int64_t)dab_min(left.depth + 1, right.depth);
        DAB_TRY(dab_search_least(tree, first, last, &least));
    }
    if (least < 1)
        return DAB_FAIL_TREE(DAB_DAMAGED, tree, "it has two roots before %" PRIu64, last);
    const uint64_t levels = left.depth + 1 - (uint64_t)least;
    *ancestor = least == 1 ? 0 : first;
    return levels && least > 1 ? dab_search_enclosing(tree, first, levels, ancestor) : DAB_OK;
}

/* ---- Levels ---- */

dab_status dab_tree_level_ancestor(dab_tree *tree, uint64_t node, uint64_t levels,
                                   uint64_t *ancestor) {
    DAB_REQUIRE(ancestor);
    dab_paren paren;
    DAB_TRY(dab_tree_node(tree, node, &paren));
    if (levels > paren.depth)
        return has_no(tree, node, "ancestor that far up");
    if (levels)
        return dab_search_enclosing(tree, node, levels, ancestor);
    *ancestor = node;
    return DAB_OK;
}

dab_status dab_tree_level_next(dab_tree *tree, uint64_t node, uint64_t *next) {
    DAB_REQUIRE(next);
    uint64_t close;
    uint64_t open;
    DAB_TRY(dab_tree_find_close(tree, node, &close));
    DAB_TRY(dab_search_forward(tree, close + 1, dab_tree_length(tree), 1, &open));
    return node_starting(tree, open, node, "next node on its level", next);
}

dab_status dab_tree_level_prev(dab_tree *tree, uint64_t node, uint64_t *prev) {
    DAB_REQUIRE(prev);
    uint64_t close;
    DAB_TRY(dab_tree_node(tree, node, NULL));
    DAB_TRY(dab_search_backward(tree, node, -1, &close));
    if (close == node)
        return has_no(tree, node, "previous node on its level");
    return dab_search_enclosing(tree, close, 1, prev);
}

/* The first "(" or the last ")" of a level. */
static dab_status level_edge(dab_tree *tree, uint64_t depth, bool last, uint64_t *edge) {
    DAB_TRY(dab_tree_readable(tree));
    const uint64_t length = dab_tree_length(tree);
    const int64_t excess = (int64_t)dab_min(depth, length) + 1;
    uint64_t position;
    DAB_TRY(last ? dab_search_backward(tree, length, -excess, &position)
                 : dab_search_forward(tree, 0, length, excess, &position));
    if (position == length)
        return DAB_FAIL_TREE(DAB_NO_ANSWER, tree, "no node has the depth %" PRIu64, depth);
    *edge = position;
    return DAB_OK;
}

dab_status dab_tree_level_leftmost(dab_tree *tree, uint64_t depth, uint64_t *node) {
    DAB_REQUIRE(node);
    return level_edge(tree, depth, false, node);
}

dab_status dab_tree_level_rightmost(dab_tree *tree, uint64_t depth, uint64_t *node) {
    DAB_REQUIRE(node);
    uint64_t close;
    DAB_TRY(level_edge(tree, depth, true, &close));
    return dab_search_enclosing(tree, close, 1, node);
}
