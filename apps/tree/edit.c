/* Changing a tree. Each edit first proves that it leaves one balanced tree, or none. */
#include "fid/handle.h"
#include "store/object.h"
#include "tree/search.h"

#include <inttypes.h>

static dab_status writable(dab_tree *tree) {
    DAB_TRY(dab_tree_readable(tree));
    return dab_vector_writable(tree->vector);
}

static dab_status make_sure_of_room(const dab_tree *tree, uint64_t parentheses) {
    if (parentheses > DAB_MAX_SUMMARISED_LENGTH - dab_tree_length(tree))
        return DAB_FAIL_TREE(DAB_LIMIT, tree, "a tree has fewer than 2^60 nodes");
    return DAB_OK;
}

static dab_status second_root(const dab_tree *tree) {
    return DAB_FAIL_TREE(DAB_INVALID, tree, "that would give it more than one root");
}

static bool is_balanced(const dab_excess *stretch) {
    return stretch->total == 0 && stretch->min == 0;
}

/* Inserts a pair around [begin, end), or removes the pair at `begin` and `end`. */
static dab_status splice_pair(dab_tree *tree, uint64_t begin, uint64_t end, bool insert) {
    dab_status status = dab_vector_splice_run(tree->vector, end, end + !insert, false, insert);
    if (status == DAB_OK)
        status = dab_vector_splice_run(tree->vector, begin, begin + !insert, true, insert);
    return dab_txn_guard(dab_vector_txn(tree->vector), status);
}

dab_status dab_tree_insert(dab_tree *tree, uint64_t begin, uint64_t end) {
    DAB_TRY(writable(tree));
    DAB_TRY(dab_tree_range(tree, begin, end));
    DAB_TRY(make_sure_of_room(tree, 2));
    dab_excess children = {0};
    if (begin < end)
        DAB_TRY(dab_search_summary(tree, begin, end, &children));
    if (!is_balanced(&children))
        return DAB_FAIL_TREE(DAB_INVALID, tree,
                             "%" PRIu64 "..%" PRIu64 " is unbalanced, so no node can enclose it",
                             begin, end);
    if ((begin == 0) != (end == dab_tree_length(tree)))
        return second_root(tree);
    if (begin < end)
        return splice_pair(tree, begin, end, true);
    const uint64_t leaf = 1;
    return dab_fid_insert_words(dab_vector_fid(tree->vector), begin, &leaf, 2);
}

dab_status dab_tree_delete(dab_tree *tree, uint64_t node) {
    uint64_t close;
    DAB_TRY(writable(tree));
    DAB_TRY(dab_tree_find_close(tree, node, &close));
    if (close == node + 1)
        return dab_vector_splice_run(tree->vector, node, close + 1, false, 0);
    if (node == 0) {
        uint64_t child_close;
        DAB_TRY(dab_search_close(tree, 1, &child_close));
        if (child_close + 1 != close)
            return second_root(tree);
    }
    return splice_pair(tree, node, close, false);
}

static dab_excess summary_of_words(const uint64_t *words, uint64_t bit_count) {
    dab_excess sum = {0};
    for (uint64_t at = 0; at < bit_count; at += 64) {
        const dab_excess next =
            dab_excess_of_word(words[at / 64], (uint32_t)dab_min(64, bit_count - at));
        sum = at ? dab_excess_join(&sum, &next) : next;
    }
    return sum;
}

dab_status dab_tree_insert_subtrees(dab_tree *tree, uint64_t position, const uint64_t *words,
                                    uint64_t bit_count) {
    DAB_TRY(writable(tree));
    DAB_TRY(dab_tree_range(tree, position, position));
    DAB_TRY(make_sure_of_room(tree, bit_count));
    if (!bit_count)
        return DAB_OK;
    DAB_REQUIRE(words);
    const dab_excess subtrees = summary_of_words(words, bit_count);
    if (!is_balanced(&subtrees))
        return DAB_FAIL_TREE(DAB_INVALID, tree, "the parentheses to insert are unbalanced");
    const uint64_t length = dab_tree_length(tree);
    if (length ? position == 0 || position == length : subtrees.min_count > 1)
        return second_root(tree);
    return dab_fid_insert_words(dab_vector_fid(tree->vector), position, words, bit_count);
}

dab_status dab_tree_delete_subtree(dab_tree *tree, uint64_t node) {
    uint64_t close;
    DAB_TRY(writable(tree));
    DAB_TRY(dab_tree_find_close(tree, node, &close));
    return dab_vector_splice_run(tree->vector, node, close + 1, false, 0);
}
