/* A tree as a string of parentheses. */
#include "fid/handle.h"
#include "tree/search.h"

#include <inttypes.h>

dab_status dab_tree_nodes(dab_tree *tree, uint64_t *count) {
    DAB_REQUIRE(count);
    DAB_TRY(dab_tree_readable(tree));
    *count = dab_tree_length(tree) / 2;
    return DAB_OK;
}

dab_status dab_tree_is_open(dab_tree *tree, uint64_t position, bool *open) {
    DAB_REQUIRE(open);
    dab_paren paren;
    DAB_TRY(dab_tree_readable(tree));
    DAB_TRY(dab_tree_paren(tree, position, &paren));
    *open = paren.open;
    return DAB_OK;
}

dab_status dab_tree_excess(dab_tree *tree, uint64_t position, uint64_t *excess) {
    DAB_REQUIRE(excess);
    dab_paren paren;
    DAB_TRY(dab_tree_readable(tree));
    DAB_TRY(dab_tree_paren(tree, position, &paren));
    *excess = paren.open ? paren.depth + 1 : paren.depth - 1;
    return DAB_OK;
}

dab_status dab_tree_rank(dab_tree *tree, bool open, uint64_t position, uint64_t *count) {
    DAB_REQUIRE(tree);
    DAB_REQUIRE(count);
    return dab_fid_rank(dab_vector_fid(tree->vector), open, position, count);
}

dab_status dab_tree_select(dab_tree *tree, bool open, uint64_t k, uint64_t *position) {
    DAB_REQUIRE(position);
    DAB_TRY(dab_tree_readable(tree));
    if (k >= dab_tree_length(tree) / 2)
        return DAB_FAIL_TREE(DAB_NO_ANSWER, tree, "it has only %" PRIu64 " nodes",
                             dab_tree_length(tree) / 2);
    return dab_vector_select(tree->vector, open, k, position);
}

dab_status dab_tree_find_close(dab_tree *tree, uint64_t node, uint64_t *close) {
    DAB_REQUIRE(close);
    DAB_TRY(dab_tree_node(tree, node, NULL));
    return dab_search_close(tree, node, close);
}

dab_status dab_tree_find_open(dab_tree *tree, uint64_t close, uint64_t *node) {
    DAB_REQUIRE(node);
    bool open;
    DAB_TRY(dab_tree_is_open(tree, close, &open));
    if (open)
        return DAB_FAIL_TREE(DAB_INVALID, tree, "%" PRIu64 " is a \"(\", not a \")\"", close);
    return dab_search_enclosing(tree, close, 1, node);
}

dab_status dab_tree_enclose(dab_tree *tree, uint64_t position, uint64_t *node) {
    DAB_REQUIRE(node);
    dab_paren paren;
    DAB_TRY(dab_tree_readable(tree));
    DAB_TRY(dab_tree_paren(tree, position, &paren));
    const uint64_t levels = paren.open ? 1 : 2;
    if (paren.depth < levels)
        return DAB_FAIL_TREE(DAB_NO_ANSWER, tree, "nothing encloses the root");
    return dab_search_enclosing(tree, position, levels, node);
}

static dab_status range_extreme(dab_tree *tree, uint64_t begin, uint64_t end, bool greatest,
                                uint64_t *position) {
    dab_excess range;
    DAB_TRY(dab_tree_readable(tree));
    DAB_TRY(dab_tree_range(tree, begin, end));
    if (begin == end)
        return DAB_FAIL_TREE(DAB_NO_ANSWER, tree, "the range is empty");
    DAB_TRY(dab_search_summary(tree, begin, end, &range));
    DAB_TRY(dab_search_forward(tree, begin, end, greatest ? range.max : range.min, position));
    if (*position == end)
        return DAB_FAIL_TREE(DAB_DAMAGED, tree, "its index and its parentheses disagree");
    return DAB_OK;
}

dab_status dab_tree_range_min(dab_tree *tree, uint64_t begin, uint64_t end, uint64_t *position) {
    DAB_REQUIRE(position);
    return range_extreme(tree, begin, end, false, position);
}

dab_status dab_tree_range_max(dab_tree *tree, uint64_t begin, uint64_t end, uint64_t *position) {
    DAB_REQUIRE(position);
    return range_extreme(tree, begin, end, true, position);
}

dab_status dab_tree_read_words(dab_tree *tree, uint64_t begin, uint64_t bit_count,
                               uint64_t *words) {
    DAB_REQUIRE(tree);
    return dab_fid_read_words(dab_vector_fid(tree->vector), begin, bit_count, words);
}
