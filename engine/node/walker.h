/* Walks a stored daB-tree of any family, and updates it along one path.
 *
 * The walker reads and never writes. An update gives the draft of the new root, whose changes are
 * the replaced subtree's words, the heads along the path, and the words that the adapters move. */
#ifndef DAB_NODE_WALKER_H
#define DAB_NODE_WALKER_H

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
    uint32_t words_read;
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
    const uint32_t left_words = dab_words_of(frame->fork.children[0].memory_bits);
    return (dab_nest){frame->adapter + (left_words & -side), frame->vm};
}

static inline uint32_t dab_frame_padding(const dab_frame *frame) {
    const dab_fork *const fork = &frame->fork;
    return frame->node.memory_bits + fork->absorbed_bits - fork->own_bits -
           fork->children[0].memory_bits - fork->children[1].memory_bits;
}

/* Starts at the root, whose memory is stored from byte `offset` of the view. Whatever the result,
 * dab_walker_end() must follow. */
dab_status dab_walker_start(dab_walker *walker, const dab_family *family, const dab_view *view,
                            uint32_t offset, const dab_node *root);

/* Frees the memory of its frames and drafts. */
void dab_walker_end(dab_walker *walker);

static inline dab_frame *dab_walker_here(dab_walker *walker) {
    return &walker->frames[walker->depth];
}

/* Fills in the fork of the inner node here, unless that is done. */
dab_status dab_walker_split(dab_walker *walker);

/* Goes to a child of the split node here. Each child may be entered once. */
dab_status dab_walker_enter(dab_walker *walker, uint32_t side);

static inline void dab_walker_leave(dab_walker *walker) {
    walker->depth--;
}

/* Replaces the subtree here with a whole draft, and encodes its ancestors again, each from the
 * scheme in its frame. DAB_LIMIT, with no message, if one of them has no code. */
dab_status dab_walker_update(dab_walker *walker, const dab_draft *subtree, dab_draft *root);

#endif
