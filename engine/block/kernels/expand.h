/* Decoding all of a static, succinct fork into plain words, in sweeps: down it level by level, then
 * across its leaves. No step of a sweep waits for the one before it, and none branches on the
 * tree's form. Every index is checked. */
#ifndef DAB_BLOCK_KERNELS_EXPAND_H
#define DAB_BLOCK_KERNELS_EXPAND_H

#include "block/kernels/descent.h"
#include "code/leaf.h"

enum { EXPANDED_LEVEL = 16, EXPANDED_WORDS = 1 << (EXPANDED_LEVEL - DAB_WORD_LEVEL) };

enum { STAGED_WORDS = 64 };

typedef struct opened_node {
    uint64_t front;
    const dab_shape *shape;
    uint32_t ones;
    uint32_t at;
    uint32_t spill;
    uint16_t first_word;
    uint16_t level;
} opened_node;

DAB_HOT opened_node opened_node_of(const placed_node *tree, uint32_t first_word) {
    return (opened_node){
        tree->front,      tree->node.shape,     (uint32_t)tree->node.ones, tree->at,
        tree->node.spill, (uint16_t)first_word, (uint16_t)tree->level};
}

DAB_HOT dab_counted counted_of(const opened_node *node) {
    return (dab_counted){node->ones, node->shape, node->spill};
}

/* A node's left child takes its place, so the nodes end up as the leaves, in no order. Returns how
 * many there are, or 0 for damage. */
DAB_HOT uint32_t open_to_leaves(const uint8_t *string, opened_node nodes[EXPANDED_WORDS]) {
    uint16_t forks[EXPANDED_WORDS];
    uint32_t fork_count = 1;
    forks[0] = 0;
    for (uint32_t i = 0; i < fork_count; i++) {
        const uint16_t place = forks[i];
        const opened_node node = nodes[place];
        placed_node left;
        placed_node right;
        if (!open_fork(string, (placed_node){counted_of(&node), node.front, node.at, node.level},
                       &left, &right))
            return 0;
        nodes[place] = opened_node_of(&left, node.first_word);
        nodes[i + 1] =
            opened_node_of(&right, node.first_word + (1U << (right.level - DAB_WORD_LEVEL)));
        forks[fork_count] = place;
        fork_count += left.node.shape->window != 0;
        forks[fork_count] = (uint16_t)(i + 1);
        fork_count += right.node.shape->window != 0;
    }
    return fork_count + 1;
}

/* In stages, because a word's searches and divisions are too long a chain to overlap the next's. */
DAB_HOT bool expand_words(const opened_node *nodes, const uint16_t *places, uint32_t count,
                          uint64_t *words) {
    dab_halves halves[STAGED_WORDS];
    dab_halves quarters[2 * STAGED_WORDS];
    for (uint32_t i = 0; i < count; i++) {
        const opened_node *const leaf = &nodes[places[i]];
        const uint64_t index = dab_index_in(counted_of(leaf), leaf->front);
        if (index >= dab_words64[leaf->ones])
            return false;
        halves[i] = dab_halves_of_64(leaf->ones, index);
    }
    for (uint32_t i = 0; i < count; i++)
        for (uint32_t side = 0; side < 2; side++)
            quarters[2 * i + side] = dab_halves_of_32(halves[i].ones[side], halves[i].index[side]);
    for (uint32_t i = 0; i < count; i++) {
        uint64_t word = 0;
        for (uint32_t j = 0; j < 4; j++) {
            const dab_halves *const pair = &quarters[2 * i + j / 2];
            word |= dab_word_of_16(pair->ones[j % 2], pair->index[j % 2]) << 16 * j;
        }
        words[nodes[places[i]].first_word] = word;
    }
    return true;
}

DAB_HOT bool expand_few(const opened_node *leaf, uint64_t *words) {
    const uint64_t index = dab_index_in(counted_of(leaf), leaf->front);
    words += leaf->first_word;
    dab_few few;
    if (!dab_few_of_index(leaf->level, leaf->ones, index, &few))
        return false;
    if (!few.odd_bit)
        memset(words, 0xff, (size_t)1 << leaf->level >> 3);
    for (uint32_t i = 0; i < few.count; i++)
        words[few.places[i] / 64] ^= UINT64_C(1) << few.places[i] % 64;
    return true;
}

DAB_HOT bool expand(const uint8_t *string, const opened_node *root, uint64_t *words) {
    opened_node nodes[EXPANDED_WORDS];
    nodes[0] = *root;
    const uint32_t leaves = open_to_leaves(string, nodes);
    memset(words, 0, (size_t)1 << root->level >> 3);
    uint16_t staged[STAGED_WORDS];
    for (uint32_t i = 0; i < leaves;) {
        uint32_t count = 0;
        for (; i < leaves && count < STAGED_WORDS; i++) {
            if (nodes[i].level == DAB_WORD_LEVEL)
                staged[count++] = (uint16_t)i;
            else if (!expand_few(&nodes[i], words))
                return false;
        }
        if (!expand_words(nodes, staged, count, words))
            return false;
    }
    return leaves;
}

#endif
