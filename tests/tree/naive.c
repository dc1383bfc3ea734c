#include "naive.h"

#include "vector/vector.h"

#include <stdlib.h>
#include <string.h>

bit_model random_parens(rng *r, uint64_t nodes, double descent) {
    const bit_model parens = bit_model_make(r, TEXTURE_ZEROS, 2 * nodes);
    uint64_t depth = 0;
    for (uint64_t i = 0; nodes; i++) {
        parens.bits[i] = depth <= 1 || rng_chance(r, descent);
        nodes -= parens.bits[i];
        depth += parens.bits[i] ? 1 : UINT64_MAX;
    }
    return parens;
}

bit_model parens_of(const char *text) {
    const bit_model parens = bit_model_make(&(rng){0}, TEXTURE_ZEROS, strlen(text));
    for (uint64_t i = 0; i < parens.length; i++)
        parens.bits[i] = text[i] == '(';
    return parens;
}

char *text_of(const bit_model *parens) {
    char *const text = calloc(parens->length + 2, 1);
    CHECK(text, "out of memory");
    for (uint64_t i = 0; i < parens->length; i++)
        text[i] = parens->bits[i] ? '(' : ')';
    text[parens->length] = '\n';
    return text;
}

dab_tree *store_tree(dab_txn *txn, const char *name, const bit_model *parens) {
    dab_tree *tree;
    uint64_t *const words = bit_model_words(parens);
    OK(dab_tree_create(txn, name, &tree));
    OK(dab_tree_insert_subtrees(tree, 0, words, parens->length));
    free(words);
    return tree;
}

void expect_parens(dab_tree *tree, const bit_model *parens) {
    uint64_t nodes;
    OK(dab_tree_nodes(tree, &nodes));
    SAME(2 * nodes, parens->length);
    uint64_t *const expected = bit_model_words(parens);
    uint64_t *const words = calloc(nodes / 32 + 1, sizeof *words);
    OK(dab_tree_read_words(tree, 0, parens->length, words));
    CHECK(words && memcmp(words, expected, (nodes + 3) / 4) == 0, "the parentheses differ");
    free(words);
    free(expected);
}

/* ---- Counting what is decoded ---- */

static uint64_t decoded_words;
static uint64_t most_decoded_words;
static uint64_t windows;

/* NOLINTBEGIN(*-reserved-identifier): the linker chooses these names. */
dab_status __real_dab_vector_read(dab_vector *vector, uint64_t begin, uint64_t end, dab_bits *bits);

dab_status __wrap_dab_vector_read(dab_vector *vector, uint64_t begin, uint64_t end,
                                  dab_bits *bits) {
    const dab_status status = __real_dab_vector_read(vector, begin, end, bits);
    decoded_words += bits->count;
    return status;
}

dab_status __real_dab_vector_seek(dab_vector *vector, uint64_t position, dab_seek *seek);

dab_status __wrap_dab_vector_seek(dab_vector *vector, uint64_t position, dab_seek *seek) {
    const dab_status status = __real_dab_vector_seek(vector, position, seek);
    decoded_words += seek->passed / 64;
    return status;
}

dab_status __real_dab_vector_window(dab_vector *vector, uint64_t position, dab_window *window);

dab_status __wrap_dab_vector_window(dab_vector *vector, uint64_t position, dab_window *window) {
    windows++;
    return __real_dab_vector_window(vector, position, window);
}
/* NOLINTEND(*-reserved-identifier) */

uint64_t take_words_read(void) {
    const uint64_t words = decoded_words + windows;
    decoded_words = windows = 0;
    return words;
}

/* ---- The nodes ---- */

/* Nodes are numbered in preorder from 1, and 0 stands for none. */
typedef struct node {
    uint32_t open, close, depth, size, postorder;
    uint32_t parent, first_child, last_child, next_sibling, prev_sibling, degree, child_rank;
    uint32_t level_next, level_prev, deepest, leftmost_leaf, rightmost_leaf;
    uint32_t leaves_before, inorder;
} node;

typedef struct naive_tree {
    dab_tree *tree;
    const bit_model *parens;
    node *nodes;
    uint32_t *owners; /* of each position */
    uint32_t *level_last;
    uint32_t count, leaves, visits, closed;
} naive_tree;

#define NONE UINT64_MAX

static uint32_t open_node(naive_tree *t, uint32_t parent_number, uint32_t position) {
    const uint32_t number = ++t->count;
    node *const parent = &t->nodes[parent_number];
    node *const n = &t->nodes[number];
    *n = (node){.open = position, .size = 1, .parent = parent_number, .deepest = number};
    n->depth = parent_number ? parent->depth + 1 : 0;
    n->leaves_before = t->leaves;
    n->child_rank = parent->degree++;
    n->prev_sibling = parent->last_child;
    *(n->child_rank ? &t->nodes[n->prev_sibling].next_sibling : &parent->first_child) = number;
    parent->last_child = number;
    if (n->child_rank == 1)
        parent->inorder = t->visits;
    t->visits += n->child_rank != 0;
    n->level_prev = t->level_last[n->depth];
    t->nodes[n->level_prev].level_next = t->level_last[n->depth] = number;
    return number;
}

static void close_node(naive_tree *t, uint32_t number, uint32_t position) {
    node *const n = &t->nodes[number];
    node *const parent = &t->nodes[n->parent];
    n->close = position;
    n->postorder = t->closed++;
    t->leaves += !n->degree;
    n->leftmost_leaf = n->degree ? t->nodes[n->first_child].leftmost_leaf : number;
    n->rightmost_leaf = n->degree ? t->nodes[n->last_child].rightmost_leaf : number;
    parent->size += n->size;
    if (t->nodes[n->deepest].depth > t->nodes[parent->deepest].depth)
        parent->deepest = n->deepest;
}

static naive_tree link_nodes(dab_tree *tree, const bit_model *parens) {
    naive_tree t = {.tree = tree,
                    .parens = parens,
                    .nodes = calloc(parens->length / 2 + 1, sizeof *t.nodes),
                    .owners = calloc(parens->length + 1, sizeof *t.owners),
                    .level_last = calloc(parens->length / 2 + 2, sizeof *t.level_last)};
    CHECK(t.nodes && t.owners && t.level_last, "out of memory");
    for (uint32_t i = 0, current = 0; i < parens->length; i++) {
        if (parens->bits[i]) {
            t.owners[i] = current = open_node(&t, current, i);
        } else {
            close_node(&t, t.owners[i] = current, i);
            current = t.nodes[current].parent;
        }
    }
    return t;
}

static uint64_t at(const naive_tree *t, uint32_t number) {
    return number ? t->nodes[number].open : NONE;
}

static uint64_t excess_at(const naive_tree *t, uint64_t position) {
    return t->nodes[t->owners[position]].depth + t->parens->bits[position];
}

/* ---- Comparing ---- */

static uint64_t answer;

static void compare(const char *query, dab_status status, uint64_t expected) {
    CHECK(status == (expected == NONE ? DAB_NO_ANSWER : DAB_OK), "%s gave \"%s\": %s", query,
          dab_status_text(status), dab_last_error());
    CHECK(status != DAB_OK || answer == expected, "%s gave %" PRIu64 ", not %" PRIu64, query,
          answer, expected);
    most_decoded_words = dab_max(most_decoded_words, decoded_words);
    decoded_words = 0;
}

#define ASK(expected, query, ...)                                                                  \
    compare(#query, dab_tree_##query(t->tree, __VA_ARGS__, &answer), expected)

static void compare_relatives(const naive_tree *t, const node *n) {
    bool leaf;
    OK(dab_tree_is_leaf(t->tree, n->open, &leaf));
    SAME(leaf, !n->degree);
    ASK(n->close, find_close, n->open);
    ASK(n->open, find_open, n->close);
    ASK(at(t, n->parent), enclose, n->open);
    ASK(at(t, n->parent), enclose, n->close);
    ASK(at(t, n->parent), parent, n->open);
    ASK(at(t, n->first_child), first_child, n->open);
    ASK(at(t, n->last_child), last_child, n->open);
    ASK(at(t, n->next_sibling), next_sibling, n->open);
    ASK(at(t, n->prev_sibling), prev_sibling, n->open);
    ASK(n->depth, depth, n->open);
    ASK(n->size, subtree_size, n->open);
    ASK(at(t, n->deepest), deepest_node, n->open);
    ASK(t->nodes[n->deepest].depth - n->depth, height, n->open);
    ASK(n->degree, degree, n->open);
    ASK(n->child_rank, child_rank, n->open);
    ASK(NONE, child, n->open, n->degree);
    ASK(NONE, child, n->open, UINT64_MAX);
    if (n->parent)
        ASK(n->open, child, at(t, n->parent), n->child_rank);
}

static void compare_levels(const naive_tree *t, uint32_t number, rng *r) {
    const node *const n = &t->nodes[number];
    const uint64_t levels = rng_below(r, n->depth + 2);
    uint32_t ancestor = number;
    for (uint64_t i = 0; i < levels; i++)
        ancestor = t->nodes[ancestor].parent;
    uint32_t leftmost = number;
    while (t->nodes[leftmost].level_prev)
        leftmost = t->nodes[leftmost].level_prev;
    ASK(at(t, ancestor), level_ancestor, n->open, levels);
    ASK(at(t, n->level_next), level_next, n->open);
    ASK(at(t, n->level_prev), level_prev, n->open);
    ASK(at(t, leftmost), level_leftmost, n->depth);
    ASK(at(t, t->level_last[n->depth]), level_rightmost, n->depth);
}

static void compare_orders(const naive_tree *t, uint32_t number) {
    const node *const n = &t->nodes[number];
    ASK(number - 1, preorder_rank, n->open);
    ASK(n->open, preorder_select, number - 1);
    ASK(n->postorder, postorder_rank, n->open);
    ASK(n->open, postorder_select, n->postorder);
    ASK(number - 1, rank, true, n->open);
    ASK(n->postorder, rank, false, n->close);
    ASK(n->close, select, false, n->postorder);
    ASK(n->degree > 1 ? n->inorder : NONE, inorder_rank, n->open);
    if (n->degree > 1)
        ASK(n->open, inorder_select, n->inorder);
    if (n->child_rank)
        ASK(at(t, n->parent), inorder_select, n->leaves_before - 1);
    ASK(n->leaves_before, leaf_rank, n->open);
    ASK(t->nodes[n->rightmost_leaf].leaves_before + 1, leaf_rank, n->close);
    ASK(at(t, n->leftmost_leaf), leaf_select, n->leaves_before);
    ASK(at(t, n->leftmost_leaf), leftmost_leaf, n->open);
    ASK(at(t, n->rightmost_leaf), rightmost_leaf, n->open);
}

static void compare_pair(const naive_tree *t, uint64_t from, uint64_t to) {
    uint32_t a = t->owners[from];
    uint32_t b = t->owners[to];
    const uint64_t first = at(t, a);
    const uint64_t second = at(t, b);
    while (a != b)
        *(a > b ? &a : &b) = t->nodes[a > b ? a : b].parent;
    bool is_ancestor;
    ASK(at(t, a), lca, first, second);
    OK(dab_tree_is_ancestor(t->tree, first, second, &is_ancestor));
    SAME(is_ancestor, at(t, a) == first);

    const uint64_t begin = dab_min(from, to);
    const uint64_t end = dab_max(from, to) + 1;
    uint64_t least = begin;
    uint64_t greatest = begin;
    for (uint64_t i = begin; i < end; i++) {
        least = excess_at(t, i) < excess_at(t, least) ? i : least;
        greatest = excess_at(t, i) > excess_at(t, greatest) ? i : greatest;
    }
    ASK(least, range_min, begin, end);
    ASK(greatest, range_max, begin, end);
}

static void compare_place(const naive_tree *t, uint64_t position, rng *r) {
    const uint64_t length = t->parens->length;
    bool open;
    OK(dab_tree_is_open(t->tree, position, &open));
    SAME(open, t->parens->bits[position]);
    ASK(excess_at(t, position), excess, position);
    compare_relatives(t, &t->nodes[t->owners[position]]);
    compare_levels(t, t->owners[position], r);
    compare_orders(t, t->owners[position]);
    compare_pair(t, position, (position + rng_below(r, 1 + (length >> rng_below(r, 12)))) % length);
}

static void compare_totals(const naive_tree *t) {
    const uint64_t levels = t->count ? t->nodes[t->nodes[1].deepest].depth + 1 : 0;
    compare("leaves", dab_tree_leaves(t->tree, &answer), t->leaves);
    ASK(NONE, leaf_select, t->leaves);
    ASK(NONE, inorder_select, t->visits);
    ASK(NONE, inorder_select, UINT64_MAX);
    ASK(NONE, preorder_select, t->count);
    ASK(NONE, postorder_select, t->count);
    ASK(NONE, level_leftmost, levels);
    ASK(NONE, level_rightmost, levels);
    ASK(NONE, level_rightmost, UINT64_MAX);
}

uint64_t expect_tree(dab_tree *tree, const bit_model *parens, rng *r, uint64_t samples) {
    expect_parens(tree, parens);
    const naive_tree t = link_nodes(tree, parens);
    const uint64_t length = parens->length;
    decoded_words = most_decoded_words = 0;
    compare_totals(&t);
    for (uint64_t i = 0; i < dab_min(length, samples); i++) {
        const uint64_t end = i % 2 ? length - 1 - i / 2 : i / 2;
        compare_place(&t, length <= samples || i < 4 ? end : rng_below(r, length), r);
    }
    free(t.nodes);
    free(t.owners);
    free(t.level_last);
    return most_decoded_words;
}
