/* Queries that start from a finger: the window at a position, and the search for an excess. */
#ifndef DAB_BLOCK_KERNELS_FINGER_H
#define DAB_BLOCK_KERNELS_FINGER_H

#include "bits/excess.h"
#include "block/kernels/queries.h"

/* The leaves of a wide tree are single words, so a finger stays at a small fork above several. */
enum { FINGERED_FORK_BITS = 256 };

DAB_FLAT bool point_finger(const dab_codec *codec, const dab_block *block, uint64_t position,
                           dab_finger *finger) {
    descent d = {.target = position};
    if (!follow_route(codec, block, position_goal, FINGERED_FORK_BITS, finger->string, &d,
                      &finger->node))
        return false;
    if (d.node.shape)
        finger->node = (dab_node){UINT64_C(1) << d.level, d.node.ones, .spill = d.node.spill};
    finger->start = position - d.target;
    finger->ones_before = d.passed;
    finger->shape = d.node.shape;
    finger->front = d.front;
    finger->at = d.at;
    return d.target < finger->node.length;
}

DAB_HOT descent descent_from(const dab_finger *finger, uint64_t position) {
    return (descent){{finger->node.label, finger->shape, finger->node.spill},
                     dab_lowest(finger->node.length),
                     finger->at,
                     finger->string,
                     finger->front,
                     position - finger->start,
                     finger->ones_before};
}

DAB_FLAT bool finger_window(const dab_finger *finger, uint64_t position, dab_window *window) {
    descent d = descent_from(finger, position);
    dab_window found;
    dab_node node = finger->node;
    if (!pass_relaxed_forks(&d, &node, position_goal, 0) ||
        (d.node.shape && !reach_leaf(&d, position_goal)) || !leaf_window(&d, &node, &found))
        return false;
    *window = (dab_window){found.start + position - d.target, found.ones_before + d.passed,
                           found.word, found.count};
    return true;
}

/* Within a stretch, the excess stays between minus its zeros and its ones. */
DAB_HOT bool is_out_of_reach(uint64_t missing, uint64_t length, uint64_t ones) {
    return ones - missing > length;
}

DAB_HOT void pass_over(dab_seek *seek, uint64_t length, uint64_t ones) {
    seek->passed += length;
    seek->missing -= 2 * ones - length;
}

/* Crosses what is `left` of a word, up to its far end. */
DAB_HOT void seek_in_word(dab_seek *seek, const placed_node *leaf, uint32_t left) {
    const dab_halves halves =
        dab_halves_of_64((uint32_t)leaf->node.ones, dab_index_in(leaf->node, leaf->front));
    const uint64_t nearer = seek->backward ? halves.ones[1] : halves.ones[0];
    if (left == 64 && is_out_of_reach(seek->missing, 32, nearer) &&
        is_out_of_reach(seek->missing - (2 * nearer - 32), 32, leaf->node.ones - nearer)) {
        pass_over(seek, 64, leaf->node.ones);
        return;
    }
    uint64_t word = dab_word_of_halves(halves);
    word = (seek->backward ? dab_reverse(word) : word) >> (64 - left);
    const uint32_t passed = dab_excess_find(word, left, (int64_t)seek->missing);
    seek->passed += passed;
    seek->missing -= 2 * (uint64_t)dab_popcount(word) - left;
    seek->found = passed < left;
}

/* A node whose label shows that it cannot reach the goal is passed without being decoded. */
DAB_FLAT void finger_seek(const dab_finger *finger, uint64_t position, dab_seek *seek) {
    if (!finger->shape)
        return;
    const descent d = descent_from(finger, position);
    placed_node stack[DAB_LEVELS]; /* the nodes yet to cross, the nearest on top */
    placed_node *top = stack;
    *top = (placed_node){d.node, d.front, d.at, d.level};
    for (uint64_t left = seek->backward ? d.target + 1 : finger->node.length - d.target;;) {
        const uint64_t length = UINT64_C(1) << top->level;
        if ((left == length) & is_out_of_reach(seek->missing, length, top->node.ones)) {
            pass_over(seek, length, top->node.ones);
        } else if (top->level == DAB_WORD_LEVEL) {
            seek_in_word(seek, top, (uint32_t)left);
        } else {
            if (!top->node.shape->window ||
                !open_fork(finger->string, *top, top + !seek->backward, top + seek->backward))
                return;
            const bool in_nearer = left > length / 2;
            top += in_nearer;
            left -= length / 2 & dab_fill(in_nearer);
            continue;
        }
        if (seek->found || seek->passed >= seek->limit || top == stack)
            return;
        left = UINT64_C(1) << (--top)->level;
    }
}

#endif
