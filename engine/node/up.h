/* The walker's way up: the paper's update algorithm. It is inline so that a caller can compile a
 * family's code into it. */
#ifndef DAB_NODE_UP_H
#define DAB_NODE_UP_H

#include "node/join.h"
#include "node/moves.h"

/* Encodes a frame again from its children, on the path and beside it. */
DAB_HOT bool dab_frame_join(const dab_family *family, dab_join_fn *join, dab_frame *frame,
                            uint64_t front) {
    assert(frame->is_split);
    const dab_node *const nodes[2] = {&frame[1].updated.node,
                                      &frame->fork.children[1 - frame->side]};
    const dab_node *const left = nodes[frame->side];
    const dab_node *const right = nodes[1 - frame->side];
    if (!join(family, frame->node.scheme, left, right, front, &frame->updated))
        return false;
    frame->updated_padding = dab_padding_of(&frame->updated, left, right);
    return true;
}

/* Turns the draft of the frame's child on the path into the frame's own. */
DAB_HOT dab_status dab_climb_frame(dab_walker *walker, dab_join_fn *join, dab_frame *frame,
                                   dab_draft *draft) {
    const uint32_t side = frame->side;
    dab_draft sibling = {frame->fork.children[1 - side], frame->string,
                         dab_frame_child_at(frame, 1 - side), 0, NULL};
    if (!frame->adapter)
        DAB_TRY(dab_draft_of_string(&walker->scratch, &frame->fork.children[1 - side],
                                    frame->string, sibling.at, &sibling));
    dab_draft *const drafts[2] = {draft, &sibling};
    dab_draft *const left = drafts[side];
    dab_draft *const right = drafts[1 - side];
    if (!dab_frame_join(walker->family, join, frame, dab_front_of(left, right)))
        return DAB_LIMIT;
    const bool is_static = frame->updated.node.memory_bits <= walker->family->static_bits;
    if (frame->adapter && (is_static || dab_bricks_of(draft->node.memory_bits) !=
                                            dab_bricks_of(frame[1].node.memory_bits)))
        DAB_TRY(dab_frame_readapt(walker, frame, left, right));
    return is_static ? dab_concatenate(&walker->scratch, &frame->updated, left, right, draft)
                     : dab_adapt(&walker->scratch, &frame->updated, left, right, draft);
}

/* Pushes a static frame around the child on the stack. False if the frame stops being static, or
 * if what lies behind the child would have to move. */
DAB_HOT bool dab_push_frame(const dab_family *family, dab_join_fn *join, dab_frame *frame,
                            dab_stack *stack) {
    dab_stack_push_long(stack, frame->string, dab_frame_child_at(frame, 0),
                        frame->fork.children[0].memory_bits & -frame->side);
    if (!dab_frame_join(family, join, frame, stack->front) ||
        frame->updated.node.memory_bits > family->static_bits ||
        frame->updated_padding != dab_frame_padding(frame))
        return false;
    dab_stack_push_joint(stack, &frame->updated);
    return true;
}

/* The short way through the static frames up to `top`: what follows the subtree keeps its place, so
 * only what precedes it is written again. Where that works, it sets *depth to the top's. */
DAB_HOT dab_status dab_climb_static(dab_walker *walker, dab_join_fn *join, dab_frame *top,
                                    dab_draft *draft, uint32_t *depth) {
    dab_frame *frame = dab_walker_here(walker);
    const uint32_t end = frame->at + frame->node.memory_bits;
    const uint32_t behind = top->at + top->node.memory_bits - end;
    const uint32_t kept = behind + 7; /* the stack ends with a byte, as the old string does */
    dab_stack stack;
    DAB_TRY(dab_stack_start(&walker->scratch, 2 * walker->family->static_bits + DAB_BRICK_BITS * 2,
                            &stack));
    memcpy(stack.bytes + stack.at / 8 - kept / 8, top->string + end / 8, kept / 8);
    stack.at -= behind;
    stack.front = dab_get_wide_field(top->string, end, 64);
    dab_stack_push_long(&stack, draft->head, draft->at, draft->node.memory_bits);
    while (frame-- > top)
        if (!dab_push_frame(walker->family, join, frame, &stack))
            return DAB_OK;
    *depth = (uint32_t)(top - walker->frames);
    /* A parent may absorb the first bits behind the subtree. */
    const uint32_t intact = dab_min32(dab_less32(behind, DAB_MAX_FIELD_BITS) / DAB_BRICK_BITS,
                                      dab_bricks_of(top->node.memory_bits));
    const dab_stack full = stack; /* so that the other stays in registers */
    return dab_draft_of_stack(&walker->scratch, &top->updated.node, &full, intact, draft);
}

/* dab_walker_update(). */
DAB_HOT dab_status dab_climb(dab_walker *walker, dab_join_fn *join, const dab_draft *subtree,
                             dab_draft *root) {
    dab_frame *const here = dab_walker_here(walker);
    assert(subtree->change_count == dab_bricks_of(subtree->node.memory_bits));
    dab_frame *top = here;
    while (top > walker->frames && !top[-1].adapter)
        top--;
    here->updated.node = subtree->node;
    here->updated_padding = 0;
    uint32_t depth = walker->depth;
    *root = *subtree;
    if (top < here && subtree->node.memory_bits <= walker->family->static_bits)
        DAB_TRY(dab_climb_static(walker, join, top, root, &depth));
    while (depth--)
        DAB_TRY(dab_climb_frame(walker, join, &walker->frames[depth], root));
    return DAB_OK;
}

#endif
