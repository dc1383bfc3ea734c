/* The path from a root to the node that a walker stands on: the state that its way down, its way up
 * and its moves all work on. Invariants:
 * 1. frames[0] is the root, and frames[depth] is the node *here*, with depth < DAB_MAX_DEPTH.
 * 2. Every frame above it is split, and the next frame is its child on `side`. */
#ifndef DAB_NODE_PATH_H
#define DAB_NODE_PATH_H

#include "nest.h"
#include "node/draft.h"

/* A node on the path. */
typedef struct dab_frame {
    dab_node node;
    /* Its string starts at bit `at`: all of a static one, else the start. Splitting writes the
     * absorbed bits back over the end of its own. */
    uint8_t *string;
    uint32_t at;
    bool is_split;
    uint32_t side; /* of the child that the path goes on to */
    dab_fork fork;
    const uint16_t *adapter; /* once split, unless it is static */
    const dab_nest *vm;
    dab_nest nest;
    /* After an update. */
    dab_joint updated; /* of the replaced subtree, only the node */
    uint32_t updated_padding;
} dab_frame;

typedef struct dab_walker {
    const dab_family *family;
    dab_memory memory;
    uint32_t depth;
    uint32_t bricks_read;
    dab_frame frames[DAB_MAX_DEPTH];
    dab_scratch scratch;
} dab_walker;

/* Where a split frame's child has its string, or its head if the frame has an adapter. */
static inline uint32_t dab_frame_child_at(const dab_frame *frame, uint32_t side) {
    const uint32_t left_bits = frame->fork.children[0].memory_bits;
    const uint32_t skipped = frame->adapter ? dab_head_of(left_bits) : left_bits;
    return frame->at + frame->fork.own_bits - frame->fork.absorbed_bits + (skipped & -side);
}

static inline dab_nest dab_frame_child_vm(const dab_frame *frame, uint32_t side) {
    const uint32_t left_bricks = dab_bricks_of(frame->fork.children[0].memory_bits);
    return (dab_nest){frame->adapter + (left_bricks & -side), frame->vm};
}

static inline uint32_t dab_frame_padding(const dab_frame *frame) {
    const dab_fork *const fork = &frame->fork;
    return frame->node.memory_bits + fork->absorbed_bits - fork->own_bits -
           fork->children[0].memory_bits - fork->children[1].memory_bits;
}

static inline dab_frame *dab_walker_here(dab_walker *walker) {
    return &walker->frames[walker->depth];
}

#endif
