/* Decoding a stretch of a static, succinct subtree. Unlike a query, it checks every index, so that
 * what comes out always agrees with the labels. */
#ifndef DAB_BLOCK_KERNELS_UNPACK_H
#define DAB_BLOCK_KERNELS_UNPACK_H

#include "bits/push.h"
#include "block/kernels/expand.h"

enum { WIDEST_EXPANDED_GAP = 2048 };

typedef struct unpacker {
    const uint8_t *string;
    uint64_t next; /* the first position not yet appended */
    uint64_t end;
    dab_bits bits;
} unpacker;

DAB_HOT void unpack_run(unpacker *out, uint64_t fill, uint64_t end) {
    end = dab_min(end, out->end);
    if (end > out->next) {
        dab_bits_push_run(&out->bits, fill, end - out->next);
        out->next = end;
    }
}

DAB_HOT bool unpack_leaf(unpacker *out, uint32_t level, dab_counted node, uint64_t front,
                         uint64_t start) {
    const uint64_t index = dab_index_in(node, front);
    if (level == DAB_WORD_LEVEL) {
        if (index >= dab_words64[node.ones])
            return false;
        const uint64_t word = dab_word_of_64((uint32_t)node.ones, index);
        const uint64_t end = dab_min(start + 64, out->end);
        dab_bits_push_word(&out->bits, word >> (out->next - start), (uint32_t)(end - out->next));
        out->next = end;
        return true;
    }
    dab_few few;
    if (!dab_few_of_index(level, node.ones, index, &few))
        return false;
    for (uint32_t i = 0; i < few.count; i++) {
        unpack_run(out, dab_fill(!few.odd_bit), start + few.places[i]);
        unpack_run(out, dab_fill(few.odd_bit), start + few.places[i] + 1);
    }
    unpack_run(out, dab_fill(!few.odd_bit), start + (UINT64_C(1) << level));
    return true;
}

/* Whether all of a fork is wanted, and it is neither too long to expand nor mostly gaps. */
DAB_HOT bool suits_expanding(const unpacker *out, uint32_t level, uint64_t ones, uint64_t start) {
    const uint64_t length = UINT64_C(1) << level;
    return level <= EXPANDED_LEVEL && out->next == start && out->end - start >= length &&
           dab_minority(length, ones) * WIDEST_EXPANDED_GAP >= length;
}

static bool unpack_expanded(unpacker *out, const opened_node *root) {
    uint64_t words[EXPANDED_WORDS];
    if (!expand(out->string, root, words))
        return false;
    const uint32_t length = UINT32_C(1) << root->level;
    dab_bits_push_words(&out->bits, words, length / 64, root->ones);
    out->next += length;
    return true;
}

/* The node overlaps what is left to append. */
static bool unpack_node(unpacker *out, placed_node tree, uint64_t start) {
    while (tree.node.shape->window) {
        if (suits_expanding(out, tree.level, tree.node.ones, start)) {
            const opened_node root = opened_node_of(&tree, 0);
            return unpack_expanded(out, &root);
        }
        placed_node left;
        if (!open_fork(out->string, tree, &left, &tree))
            return false;
        const uint64_t cut = start + (UINT64_C(1) << left.level);
        if (out->next < cut &&
            !(left.node.shape->window ? unpack_node(out, left, start)
                                      : unpack_leaf(out, left.level, left.node, left.front, start)))
            return false;
        if (cut >= out->end)
            return true;
        start = cut;
    }
    return unpack_leaf(out, tree.level, tree.node, tree.front, start);
}

static bool unpack_static(const dab_node *node, const uint8_t *string, uint32_t at, uint64_t begin,
                          uint64_t end, dab_bits *bits) {
    unpacker out = {string, begin, end, *bits};
    const placed_node root = {dab_counted_of(node), dab_get_field(string, at, DAB_MAX_FIELD_BITS),
                              at, dab_lowest(node->length)};
    const bool sound = unpack_node(&out, root, 0);
    *bits = out.bits;
    return sound;
}

#endif
