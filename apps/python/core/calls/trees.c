/* Ordinal trees. */
#include "call.h"

CALL(tree_create, QUICK, TAKES(TXN, TEXT), TREE) {
    return dab_tree_create(in[0].txn, in[1].text, &out->tree);
}

CALL(tree_open, QUICK, TAKES(TXN, TEXT), TREE) {
    return dab_tree_open(in[0].txn, in[1].text, &out->tree);
}

CALL(tree_nodes, QUICK, TAKES(TREE), NUMBER) {
    return dab_tree_nodes(in[0].tree, &out->number);
}

CALL(tree_leaves, QUICK, TAKES(TREE), NUMBER) {
    return dab_tree_leaves(in[0].tree, &out->number);
}

#define UNARY(name, gives)                                                                         \
    CALL(name, QUICK, TAKES(TREE, NUMBER), gives) {                                                \
        return dab_##name(in[0].tree, in[1].number, &out->number);                                 \
    }

UNARY(tree_excess, NUMBER)
UNARY(tree_find_close, NUMBER)
UNARY(tree_find_open, NUMBER)
UNARY(tree_depth, NUMBER)
UNARY(tree_subtree_size, NUMBER)
UNARY(tree_deepest_node, NUMBER)
UNARY(tree_height, NUMBER)
UNARY(tree_degree, NUMBER)
UNARY(tree_child_rank, NUMBER)
UNARY(tree_preorder_rank, NUMBER)
UNARY(tree_preorder_select, NUMBER)
UNARY(tree_postorder_rank, NUMBER)
UNARY(tree_postorder_select, NUMBER)
UNARY(tree_inorder_select, NUMBER)
UNARY(tree_leaf_rank, NUMBER)
UNARY(tree_leaf_select, NUMBER)
UNARY(tree_leftmost_leaf, NUMBER)
UNARY(tree_rightmost_leaf, NUMBER)
UNARY(tree_enclose, ANSWER)
UNARY(tree_parent, ANSWER)
UNARY(tree_first_child, ANSWER)
UNARY(tree_last_child, ANSWER)
UNARY(tree_next_sibling, ANSWER)
UNARY(tree_prev_sibling, ANSWER)
UNARY(tree_level_next, ANSWER)
UNARY(tree_level_prev, ANSWER)
UNARY(tree_level_leftmost, ANSWER)
UNARY(tree_level_rightmost, ANSWER)
UNARY(tree_inorder_rank, ANSWER)

#define BINARY(name, gives)                                                                        \
    CALL(name, QUICK, TAKES(TREE, NUMBER, NUMBER), gives) {                                        \
        return dab_##name(in[0].tree, in[1].number, in[2].number, &out->number);                   \
    }

BINARY(tree_range_min, NUMBER)
BINARY(tree_range_max, NUMBER)
BINARY(tree_lca, NUMBER)
BINARY(tree_child, ANSWER)
BINARY(tree_level_ancestor, ANSWER)

CALL(tree_is_open, QUICK, TAKES(TREE, NUMBER), FLAG) {
    return dab_tree_is_open(in[0].tree, in[1].number, &out->flag);
}

CALL(tree_is_leaf, QUICK, TAKES(TREE, NUMBER), FLAG) {
    return dab_tree_is_leaf(in[0].tree, in[1].number, &out->flag);
}

CALL(tree_is_ancestor, QUICK, TAKES(TREE, NUMBER, NUMBER), FLAG) {
    return dab_tree_is_ancestor(in[0].tree, in[1].number, in[2].number, &out->flag);
}

CALL(tree_rank, QUICK, TAKES(TREE, FLAG, NUMBER), NUMBER) {
    return dab_tree_rank(in[0].tree, in[1].flag, in[2].number, &out->number);
}

CALL(tree_select, QUICK, TAKES(TREE, FLAG, NUMBER), NUMBER) {
    return dab_tree_select(in[0].tree, in[1].flag, in[2].number, &out->number);
}

CALL(tree_read_words, LONG, TAKES(TREE, NUMBER, NUMBER), MEMORY) {
    TRY(call_reserve(out, words_for(in[2].number), sizeof(uint64_t)));
    return dab_tree_read_words(in[0].tree, in[1].number, in[2].number, out->memory.bytes);
}

/* ---- Updates, import and export ---- */

CALL(tree_insert, QUICK, TAKES(TREE, NUMBER, NUMBER), NOTHING) {
    return dab_tree_insert(in[0].tree, in[1].number, in[2].number);
}

CALL(tree_delete, QUICK, TAKES(TREE, NUMBER), NOTHING) {
    return dab_tree_delete(in[0].tree, in[1].number);
}

CALL(tree_insert_subtrees, LONG, TAKES(TREE, NUMBER, NUMBERS, NUMBER), NOTHING) {
    TRY(call_require_bits(in[2].numbers, in[3].number));
    return dab_tree_insert_subtrees(in[0].tree, in[1].number, in[2].numbers.items, in[3].number);
}

CALL(tree_delete_subtree, LONG, TAKES(TREE, NUMBER), NOTHING) {
    return dab_tree_delete_subtree(in[0].tree, in[1].number);
}

CALL(tree_import, LONG, TAKES(TXN, TEXT, SOURCE, SMALL, IMPORT_OPTIONS, PROGRESS), TREE) {
    return dab_tree_import(in[0].txn, in[1].text, in[2].source, (dab_tree_format)in[3].small,
                           &in[4].import_options, &out->tree);
}

CALL(tree_export, LONG, TAKES(TREE, SINK, PROGRESS), NOTHING) {
    return dab_tree_export(in[0].tree, in[1].sink);
}
