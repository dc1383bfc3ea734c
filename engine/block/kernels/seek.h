/* Looking for an excess in a static, succinct subtree, from a position outward. A node whose label
 * shows that it cannot reach the goal is passed without being decoded. */
#ifndef DAB_BLOCK_KERNELS_SEEK_H
#define DAB_BLOCK_KERNELS_SEEK_H

#include "bits/excess.h"
#include "block/kernels/queries.h"

/* These two cross what is `left` of a node, up to its far end, and return whether to go on. */

DAB_HOT bool seek_in_word(dab_seek *seek, uint64_t word, uint32_t left) {
    word = (seek->backward ? dab_reverse(word) : word) >> (64 - left);
    const uint32_t passed = dab_excess_find(word, left, (int64_t)seek->missing);
    seek->passed += passed;
    seek->missing -= 2 * (uint64_t)dab_popcount(word) - left;
    seek->found = passed < left;
    return !seek->found && seek->passed < seek->limit;
}

static bool seek_in_node(dab_seek *seek, const uint8_t *string, uint32_t level, dab_counted node,
                         uint32_t at, uint64_t front, uint64_t left) {
    const uint64_t length = UINT64_C(1) << level;
    /* Within the node, the excess stays between minus its zeros and its ones. */
    if (left == length && node.ones - seek->missing > length) {
        seek->passed += length;
        seek->missing -= 2 * node.ones - length;
        return seek->passed < seek->limit;
    }
    if (level == DAB_WORD_LEVEL)
        return seek_in_word(seek, dab_word_of_64((uint32_t)node.ones, dab_leaf_index(node, front)),
                            (uint32_t)left);
    dab_split split;
    if (!node.shape->window || !dab_spillover_split(level, node, front, &split))
        return false;
    at += node.shape->own_bits - split.absorbed_bits;
    const uint64_t half = length / 2;
    for (bool far = left <= half;; far = true) {
        const bool right = far != seek->backward;
        const uint32_t skip = right ? split.left.shape->memory_bits : 0;
        front = front_of_child(string, at + skip, skip, &split);
        const bool goes_on =
            seek_in_node(seek, string, level - 1, right ? split.right : split.left, at + skip,
                         front, far ? dab_min(left, half) : left - half);
        if (far || !goes_on)
            return goes_on;
    }
}

static void query_seek(const dab_codec *codec, const dab_block *block, uint64_t position,
                       dab_seek *seek) {
    room space;
    dab_node found;
    descent d;
    do {
        d.target = seek->backward ? position - seek->passed : position + seek->passed;
        if (!follow_route(codec, block, position_goal, &space, &d, &found) || !d.node.shape ||
            d.target >> d.level)
            return;
    } while (seek_in_node(seek, d.string, d.level, d.node, d.at, d.front,
                          seek->backward ? d.target + 1 : (UINT64_C(1) << d.level) - d.target));
}

#endif
