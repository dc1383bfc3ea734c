/* tree: the table of operations, and running one. */
#include "cli/command.h"
#include "cli/object.h"
#include "console/suggest.h"

#include <stdlib.h>
#include <string.h>

/* Exactly one function is set. A range counts as two numbers. */
typedef struct tree_operation {
    operation written;
    dab_status (*of_nothing)(dab_tree *tree, uint64_t *answer);
    dab_status (*of_one)(dab_tree *tree, uint64_t a, uint64_t *answer);
    dab_status (*of_two)(dab_tree *tree, uint64_t a, uint64_t b, uint64_t *answer);
    outcome (*edit)(dab_tree *tree, const word *words);
} tree_operation;

static dab_status is_leaf(dab_tree *tree, uint64_t node, uint64_t *answer) {
    bool leaf = false;
    const dab_status status = dab_tree_is_leaf(tree, node, &leaf);
    *answer = leaf;
    return status;
}

static dab_status is_ancestor(dab_tree *tree, uint64_t above, uint64_t node, uint64_t *answer) {
    bool ancestor = false;
    const dab_status status = dab_tree_is_ancestor(tree, above, node, &ancestor);
    *answer = ancestor;
    return status;
}

static outcome insert_parent(dab_tree *tree, const word *words) {
    return outcome_of(dab_tree_insert(tree, words[0].number, words[0].end));
}

static outcome insert_leaf(dab_tree *tree, const word *words) {
    return outcome_of(dab_tree_insert(tree, words[0].number, words[0].number));
}

static outcome insert_subtrees(dab_tree *tree, const word *words) {
    const char *const parens = words[1].text;
    const size_t count = strspn(parens, "()");
    if (parens[count])
        return FAIL(WRONG_USAGE, "PARENS must hold only \"(\" and \")\", not \"%s\"", parens);
    uint64_t *const bits = calloc(count / 64 + 1, sizeof *bits);
    if (!bits)
        return FAIL(FAILED, "out of memory");
    for (size_t i = 0; i < count; i++)
        bits[i / 64] |= (uint64_t)(parens[i] == '(') << i % 64;
    const outcome result = outcome_of(dab_tree_insert_subtrees(tree, words[0].number, bits, count));
    free(bits);
    return result;
}

static outcome delete_node(dab_tree *tree, const word *words) {
    return outcome_of(dab_tree_delete(tree, words[0].number));
}

static outcome delete_subtree(dab_tree *tree, const word *words) {
    return outcome_of(dab_tree_delete_subtree(tree, words[0].number));
}

static const tree_operation operations[] = {
    {{"nodes", "", "the number of nodes"}, .of_nothing = dab_tree_nodes},
    {{"leaves", "", "the number of leaves"}, .of_nothing = dab_tree_leaves},
    {{"parent", "NODE", "its parent"}, .of_one = dab_tree_parent},
    {{"first-child", "NODE", "its first child"}, .of_one = dab_tree_first_child},
    {{"last-child", "NODE", "its last child"}, .of_one = dab_tree_last_child},
    {{"next-sibling", "NODE", "the sibling after it"}, .of_one = dab_tree_next_sibling},
    {{"prev-sibling", "NODE", "the sibling before it"}, .of_one = dab_tree_prev_sibling},
    {{"child", "NODE K", "its child with K siblings before it"}, .of_two = dab_tree_child},
    {{"child-rank", "NODE", "how many siblings come before it"}, .of_one = dab_tree_child_rank},
    {{"degree", "NODE", "the number of its children"}, .of_one = dab_tree_degree},
    {{"depth", "NODE", "how far below the root it is"}, .of_one = dab_tree_depth},
    {{"height", "NODE", "how far below it its deepest node is"}, .of_one = dab_tree_height},
    {{"deepest-node", "NODE", "the first deepest node of its subtree"},
     .of_one = dab_tree_deepest_node},
    {{"subtree-size", "NODE", "the nodes of its subtree, itself among them"},
     .of_one = dab_tree_subtree_size},
    {{"is-leaf", "NODE", "whether it has no child"}, .of_one = is_leaf},
    {{"is-ancestor", "NODE NODE", "whether the first is, or is above, the second"},
     .of_two = is_ancestor},
    {{"lca", "NODE NODE", "their lowest common ancestor"}, .of_two = dab_tree_lca},
    {{"level-ancestor", "NODE N", "its ancestor N levels up"}, .of_two = dab_tree_level_ancestor},
    {{"level-next", "NODE", "the next node of the same depth"}, .of_one = dab_tree_level_next},
    {{"level-prev", "NODE", "the previous node of the same depth"}, .of_one = dab_tree_level_prev},
    {{"level-leftmost", "N", "the first node of depth N"}, .of_one = dab_tree_level_leftmost},
    {{"level-rightmost", "N", "the last node of depth N"}, .of_one = dab_tree_level_rightmost},
    {{"preorder-rank", "NODE", "its number in preorder"}, .of_one = dab_tree_preorder_rank},
    {{"preorder-select", "K", "the node of that number"}, .of_one = dab_tree_preorder_select},
    {{"postorder-rank", "NODE", "its number in postorder"}, .of_one = dab_tree_postorder_rank},
    {{"postorder-select", "K", "the node of that number"}, .of_one = dab_tree_postorder_select},
    {{"inorder-rank", "NODE", "its first visit between two of its children"},
     .of_one = dab_tree_inorder_rank},
    {{"inorder-select", "K", "the node of that visit"}, .of_one = dab_tree_inorder_select},
    {{"leaf-rank", "POS", "how many leaves start before it"}, .of_one = dab_tree_leaf_rank},
    {{"leaf-select", "K", "the leaf with K others before it"}, .of_one = dab_tree_leaf_select},
    {{"leftmost-leaf", "NODE", "the first leaf of its subtree"}, .of_one = dab_tree_leftmost_leaf},
    {{"rightmost-leaf", "NODE", "the last leaf of its subtree"}, .of_one = dab_tree_rightmost_leaf},
    {{"find-close", "NODE", "its \")\""}, .of_one = dab_tree_find_close},
    {{"find-open", "POS", "the node that this \")\" closes"}, .of_one = dab_tree_find_open},
    {{"enclose", "POS", "the tightest node around its pair"}, .of_one = dab_tree_enclose},
    {{"excess", "POS", "the \"(\" less the \")\", up to and with it"}, .of_one = dab_tree_excess},
    {{"range-min", "A..B", "the first position of least excess"}, .of_two = dab_tree_range_min},
    {{"range-max", "A..B", "the first position of greatest excess"}, .of_two = dab_tree_range_max},
    {{"insert", "A..B", "put a new parent around these whole siblings"}, .edit = insert_parent},
    {{"insert-leaf", "POS", "put a new leaf before the position"}, .edit = insert_leaf},
    {{"insert-subtrees", "POS PARENS", "put subtrees such as (()()) before it"},
     .edit = insert_subtrees},
    {{"delete", "NODE", "remove it; its children take its place"}, .edit = delete_node},
    {{"delete-subtree", "NODE", "remove it with all below it"}, .edit = delete_subtree},
};

enum { OPERATION_COUNT = sizeof operations / sizeof *operations };

const operation *tree_operation_at(size_t index) {
    return index < OPERATION_COUNT ? &operations[index].written : NULL;
}

static outcome find_operation(const char *name, const tree_operation **found) {
    for (*found = operations; *found < operations + OPERATION_COUNT; ++*found)
        if (strcmp((*found)->written.name, name) == 0)
            return DONE;
    guess best = {.typed = name};
    for (size_t i = 0; i < OPERATION_COUNT; i++)
        consider(&best, operations[i].written.name, strlen(operations[i].written.name));
    return FAIL(WRONG_USAGE, "unknown tree operation \"%s\"%s", name,
                *best.hint ? best.hint : "; dabdb tree --help lists them");
}

static outcome answer_query(const tree_operation *query, const arguments *args, dab_tree *tree,
                            const word *words, size_t count) {
    uint64_t answer = 0;
    dab_status status;
    if (query->of_nothing)
        status = query->of_nothing(tree, &answer);
    else if (query->of_one)
        status = query->of_one(tree, words[0].number, &answer);
    else
        status = query->of_two(tree, words[0].number, count == 2 ? words[1].number : words[0].end,
                               &answer);
    return print_answer(args, status, answer, query->written.name, words);
}

outcome run_tree(session *s, const arguments *args) {
    const tree_operation *chosen;
    TRY(find_operation(args->operands[1].text, &chosen));
    const operation *const written = &chosen->written;
    word *const words = args->operands + 2;
    const size_t count = args->count - 2;

    /* A query takes any number of groups of words, and an edit takes one. */
    const bool repeats = !chosen->edit && !chosen->of_nothing && count > 0;
    const size_t group = !repeats ? count : strchr(written->pattern, ' ') ? 2 : 1;
    size_t at = 0;
    do
        TRY(read_operands(written->name, written->pattern, words + at,
                          count - at < group ? count - at : group));
    while ((at += group) < count);

    object o;
    TRY(open_object(s, chosen->edit ? TO_WRITE : TO_READ, args->operands[0].text, TREES, &o));
    if (chosen->edit)
        return chosen->edit(o.tree, words);
    at = 0;
    do
        TRY(answer_query(chosen, args, o.tree, words + at, group));
    while ((at += group) < count);
    return DONE;
}
