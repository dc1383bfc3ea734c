/* The scalar steps through succinct nodes. dab_spillover_split() decodes a fork, and child_start()
 * finds a child's string. A query follows one child with take_turn(), and whatever needs both has
 * open_fork(). Unlike the walker, they keep no path, write nothing and branch on no label. */
#ifndef DAB_BLOCK_KERNELS_DESCENT_H
#define DAB_BLOCK_KERNELS_DESCENT_H

#include "code/spillover.h"
#include "node/node.h"

/* What a descent looks for: a position, or the kth of a bit. */
typedef struct goal {
    bool selects;
    uint64_t invert; /* all ones when it selects zeros */
} goal;

typedef struct descent {
    dab_counted node; /* without a shape while it is relaxed or constant */
    uint32_t level;
    uint32_t at;
    const uint8_t *string;
    uint64_t front;  /* the first bits of the node's string, the absorbed ones among them */
    uint64_t target; /* within the node */
    uint64_t passed; /* before the node: the ones if the target is a position, else the positions */
} descent;

/* How many of the targets a stretch holds. */
DAB_HOT uint64_t extent(goal wanted, uint64_t length, uint64_t ones) {
    return wanted.selects ? (ones ^ wanted.invert) + ((length + 1) & wanted.invert) : length;
}

/* Passes the left side if the target is not in it. Returns all ones if so, else zero. */
DAB_HOT uint64_t choose(descent *d, goal wanted, uint64_t left_length, uint64_t left_ones) {
    const uint64_t held = extent(wanted, left_length, left_ones);
    const uint64_t right = dab_fill(d->target >= held);
    d->target -= held & right;
    d->passed += (wanted.selects ? left_length : left_ones) & right;
    return right;
}

DAB_HOT uint64_t pick(uint64_t right, uint64_t if_left, uint64_t if_right) {
    return if_left ^ ((if_left ^ if_right) & right);
}

DAB_HOT uint32_t pick32(uint32_t right, uint32_t if_left, uint32_t if_right) {
    return if_left ^ ((if_left ^ if_right) & right);
}

DAB_HOT const dab_shape *pick_shape(uint64_t right, const dab_split *split) {
    const uintptr_t left = (uintptr_t)split->left.shape;
    // NOLINTNEXTLINE(performance-no-int-to-ptr): a conditional may become a branch.
    return (const dab_shape *)pick(right, left, (uintptr_t)split->right.shape);
}

/* A node's front, from the first `held` bits of it that its parent absorbed and from the string. A
 * node's own bits outnumber those, so no grandchild needs them. */
DAB_HOT uint64_t read_front(const uint8_t *string, uint32_t at, uint64_t absorbed, uint32_t held) {
    return dab_load64(string + at / 8) >> at % 8 >> held << held | absorbed;
}

/* Where a child's string starts, and those of its first bits that only the parent's code has. */
typedef struct child_place {
    uint32_t at;
    uint32_t held;
    uint64_t absorbed; /* the `held` bits */
} child_place;

/* Of the child that starts `skip` bits into what follows the own bits of the fork at `at`. */
DAB_HOT child_place child_start(const dab_shape *fork, uint32_t at, const dab_split *split,
                                uint32_t skip) {
    const uint32_t held = dab_less32(split->absorbed_bits, skip);
    return (child_place){at + fork->own_bits - split->absorbed_bits + skip, held,
                         split->absorbed >> (split->absorbed_bits - held)};
}

/* A static, succinct node in a string. */
typedef struct placed_node {
    dab_counted node;
    uint64_t front;
    uint32_t at;
    uint32_t level;
} placed_node;

/* Decodes a fork into both its children. Either may be stored over the fork. */
DAB_HOT bool open_fork(const uint8_t *string, placed_node fork, placed_node *left,
                       placed_node *right) {
    dab_split split;
    if (!dab_spillover_split(fork.level, fork.node, fork.front, &split))
        return false;
    const child_place l = child_start(fork.node.shape, fork.at, &split, 0);
    const child_place r =
        child_start(fork.node.shape, fork.at, &split, split.left.shape->memory_bits);
    *left = (placed_node){split.left, read_front(string, l.at, l.absorbed, l.held), l.at,
                          fork.level - 1};
    *right = (placed_node){split.right, read_front(string, r.at, r.absorbed, r.held), r.at,
                           fork.level - 1};
    return true;
}

/* What a step leaves to its caller. */
typedef struct turn {
    uint32_t held;      /* the descent's front has just these, the absorbed bits */
    uint32_t left_bits; /* of memory */
    uint32_t right_bits;
    uint64_t right; /* all ones if it went there */
} turn;

/* From a succinct node to a child, whose string or, if the node is `adapted`, head is not read. */
DAB_HOT bool take_turn(descent *d, goal wanted, bool adapted, turn *taken) {
    dab_split split;
    if (!dab_spillover_split(d->level, d->node, d->front, &split))
        return false;
    d->level--;
    const uint64_t right = choose(d, wanted, UINT64_C(1) << d->level, split.left.ones);
    const uint32_t left_bits = split.left.shape->memory_bits;
    const uint32_t skip = (adapted ? dab_head_of(left_bits) : left_bits) & (uint32_t)right;
    const child_place child = child_start(d->node.shape, d->at, &split, skip);
    *taken = (turn){child.held, left_bits, split.right.shape->memory_bits, right};
    d->at = child.at;
    d->front = child.absorbed;
    d->node.ones = pick(right, split.left.ones, split.right.ones);
    d->node.spill = (uint32_t)pick(right, split.left.spill, split.right.spill);
    d->node.shape = pick_shape(right, &split);
    return true;
}

/* From a static, succinct node to a child. */
DAB_HOT bool step_down(descent *d, goal wanted) {
    turn taken;
    if (!take_turn(d, wanted, false, &taken))
        return false;
    d->front = read_front(d->string, d->at, d->front, taken.held);
    return true;
}

DAB_HOT bool reach_leaf(descent *d, goal wanted) {
    while (d->node.shape->window)
        if (!step_down(d, wanted))
            return false;
    return true;
}

#endif
