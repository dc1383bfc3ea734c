/* Encoding a static, succinct subtree in three sweeps: down it level by level for the labels and
 * where each string starts, across the leaves, and up again. No step of a sweep waits for the one
 * before it, and none branches on the tree's form. */
#ifndef DAB_BLOCK_KERNELS_PACK_H
#define DAB_BLOCK_KERNELS_PACK_H

#include "block/plan.h"
#include "code/leaf.h"

enum { PACKED_FORKS = 255 };

typedef struct packed_node {
    dab_stretch stretch;
    const dab_shape *shape;
    uint32_t at; /* where its string would start if its parent absorbed nothing */
    uint32_t spill;
    uint64_t own;
} packed_node;

/* The children of the node forks[i] are the nodes 2i + 1 and 2i + 2. */
typedef struct packed_tree {
    packed_node nodes[2 * PACKED_FORKS + 1];
    uint16_t forks[2 * PACKED_FORKS + 1];
    uint16_t leaves[PACKED_FORKS + 2];
    uint32_t fork_count;
    uint32_t leaf_count;
} packed_tree;

/* Whole, aligned words, so that each load finds the store before it. */
DAB_HOT void merge_field(uint8_t *string, uint32_t at, uint64_t value) {
    uint8_t *const word = string + at / 64 * 8;
    dab_store64(word, dab_load64(word) | value << at % 64);
    dab_store64(word + 8, dab_load64(word + 8) | value >> 1 >> (63 - at % 64));
}

/* Opens as many forks as there is room for the children of, and returns how many. */
DAB_HOT uint32_t open_forks(const dab_plan *shared, packed_tree *tree) {
    /* Local copies stay in registers. */
    const dab_bits bits = *shared->bits;
    const dab_plan plan = {.bits = &bits, .sums = shared->sums};
    uint32_t forks = 1;
    uint32_t leaves = 0;
    uint32_t opened = 0;
    tree->forks[0] = 0;
    for (; opened < forks && opened < PACKED_FORKS; opened++) {
        const packed_node *const node = &tree->nodes[tree->forks[opened]];
        const uint32_t level = dab_lowest(node->stretch.length) - 1;
        dab_stretch halves[2];
        dab_plan_cut(&plan, &node->stretch, node->stretch.length / 2, halves);
        const dab_shape *const shapes[2] = {dab_shape_of(level, halves[0].ones),
                                            dab_shape_of(level, halves[1].ones)};
        uint32_t at =
            node->at + node->shape->own_bits - dab_absorbed_bits(node->shape, shapes[0], shapes[1]);
        for (uint32_t side = 0; side < 2; side++) {
            const uint32_t place = 2 * opened + 1 + side;
            const bool is_fork = shapes[side]->window;
            tree->nodes[place].stretch = halves[side];
            tree->nodes[place].shape = shapes[side];
            tree->nodes[place].at = at;
            at += shapes[side]->memory_bits;
            tree->forks[forks] = tree->leaves[leaves] = (uint16_t)place;
            forks += is_fork;
            leaves += !is_fork;
        }
    }
    tree->fork_count = forks;
    tree->leaf_count = leaves;
    return opened;
}

/* A stretch of 2^level bits that is not a word. */
DAB_HOT uint64_t index_of_few_in(const dab_listed_word *words, const dab_stretch *stretch) {
    const uint64_t usual = dab_fill(stretch->ones > DAB_MAX_FEW);
    dab_few few;
    few.count = (uint32_t)dab_minority(stretch->length, stretch->ones);
    size_t at = stretch->first;
    uint64_t taken = 0;
    for (uint32_t i = 0; i < few.count; i++) {
        uint64_t odd;
        while (!(odd = words[at].word ^ usual ^ taken))
            at++;
        few.places[i] = words[at].index * 64 - stretch->begin + dab_lowest(odd);
        const bool more = odd & (odd - 1);
        taken = (taken | (odd & -odd)) & dab_fill(more);
        at += !more;
    }
    return dab_index_of_few(&few);
}

DAB_HOT void pack_leaf(const dab_listed_word *words, packed_node *leaf) {
    const dab_stretch *const stretch = &leaf->stretch;
    uint64_t index = 0;
    if (stretch->length > 64)
        index = index_of_few_in(words, stretch);
    else if (stretch->first < stretch->stop)
        index = dab_index_of_64(words[stretch->first].word, (uint32_t)stretch->ones);
    leaf->own = dab_low(index, leaf->shape->own_bits);
    leaf->spill = (uint32_t)(index >> leaf->shape->own_bits);
}

/* Writes what the node leaves of its children's own bits, and works out its own. */
DAB_HOT void close_fork(packed_node *node, const packed_node children[2], uint8_t *string) {
    const packed_node *const left = children;
    const packed_node *const right = children + 1;
    dab_split split = {.left = {left->stretch.ones, left->shape, left->spill},
                       .right = {right->stretch.ones, right->shape, right->spill},
                       .absorbed_bits = node->at + node->shape->own_bits - left->at};
    const uint32_t of_right = dab_less32(split.absorbed_bits, left->shape->memory_bits);
    split.absorbed = dab_low(left->own | right->own << left->shape->own_bits, split.absorbed_bits);
    merge_field(string, left->at + split.absorbed_bits, left->own >> split.absorbed_bits);
    merge_field(string, right->at + of_right, right->own >> of_right);
    dab_counted counted = {node->stretch.ones, node->shape, 0};
    node->own = dab_spillover_join(dab_lowest(node->stretch.length), &counted, &split);
    node->spill = counted.spill;
}

/* Writes all of a fork's string but its own bits, which it sets with its spill. */
static void pack_fork(const dab_plan *plan, packed_node *root, uint8_t *string) {
    packed_tree tree;
    tree.nodes[0] = *root;
    const uint32_t opened = open_forks(plan, &tree);
    for (uint32_t i = opened; i < tree.fork_count; i++)
        pack_fork(plan, &tree.nodes[tree.forks[i]], string);
    const dab_listed_word *const words = plan->bits->words;
    for (uint32_t i = 0; i < tree.leaf_count; i++)
        pack_leaf(words, &tree.nodes[tree.leaves[i]]);
    for (uint32_t i = opened; i--;)
        close_fork(&tree.nodes[tree.forks[i]], &tree.nodes[2 * i + 1], string);
    *root = tree.nodes[0];
}

static uint32_t pack_static(const dab_plan *plan, const dab_stretch *stretch, uint8_t *string) {
    packed_node root = {*stretch, dab_shape_of(dab_lowest(stretch->length), stretch->ones),
                        .at = 0};
    if (root.shape->window)
        pack_fork(plan, &root, string);
    else
        pack_leaf(plan->bits->words, &root);
    merge_field(string, 0, root.own);
    return root.spill;
}

#endif
