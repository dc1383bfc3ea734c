/* The way up: the paper's update algorithm. */
#include "base/error.h"
#include "node/walker.h"

static void record(dab_frame *frame, const dab_joint *joint, const dab_node children[2]) {
    frame->updated = joint->node;
    frame->updated_padding =
        dab_padding_of(&joint->node, children, joint->own_bits, joint->absorbed_bits);
}

/* Adds to a child's changes the stored words that must move: all of them if there is no `after`,
 * else those to which it gives another address. */
static dab_status add_moves(dab_walker *walker, const dab_frame *parent, uint32_t side,
                            const uint16_t *after, dab_draft *child) {
    const uint32_t words = dab_words_of(child->node.memory_bits);
    dab_change *const changes = dab_scratch_take(&walker->scratch, words * sizeof *changes);
    bool *const changed = dab_scratch_take(&walker->scratch, words);
    if (!changes || !changed)
        return DAB_FAIL_MEMORY();
    memset(changed, false, words);
    for (uint32_t i = 0; i < child->change_count; i++) {
        changes[i] = child->changes[i];
        changed[changes[i].address] = true;
    }
    const dab_nest before = dab_frame_child_vm(parent, side);
    for (uint32_t word = 0; word < words; word++) {
        if (changed[word] || (after && after[word] == before.addresses[word]))
            continue;
        uint8_t *const bytes = dab_scratch_take(&walker->scratch, DAB_WORD_BYTES);
        if (!bytes)
            return DAB_FAIL_MEMORY();
        dab_memory_read_word(&walker->memory, dab_nest_translate(&before, word), bytes);
        walker->words_read++;
        changes[child->change_count++] = (dab_change){word, bytes};
    }
    child->changes = changes;
    return DAB_OK;
}

/* Allocates or releases in the adapter of a frame, or empties it into a node that is now static. */
static dab_status readapt(dab_walker *walker, const dab_frame *frame, dab_draft children[2]) {
    const dab_node nodes[2] = {children[0].node, children[1].node};
    if (frame->updated.memory_bits <= walker->family->static_bits) {
        DAB_TRY(add_moves(walker, frame, 0, NULL, &children[0]));
        return add_moves(walker, frame, 1, NULL, &children[1]);
    }
    if (dab_words_of(nodes[frame->side].memory_bits) ==
        dab_words_of(frame->fork.children[frame->side].memory_bits))
        return DAB_OK;
    const uint16_t *const after = dab_adapter_between(&walker->scratch, nodes);
    if (!after)
        return DAB_FAIL_MEMORY();
    DAB_TRY(add_moves(walker, frame, 0, after, &children[0]));
    return add_moves(walker, frame, 1, after + dab_words_of(nodes[0].memory_bits), &children[1]);
}

/* Turns the draft of the frame's child on the path into the frame's own. */
static dab_status climb(dab_walker *walker, dab_frame *frame, dab_draft *draft) {
    const uint32_t other = 1 - frame->side;
    const dab_node *const sibling = &frame->fork.children[other];
    const uint32_t at = dab_frame_child_at(frame, other);
    dab_draft children[2];
    children[frame->side] = *draft;
    if (frame->adapter)
        children[other] = (dab_draft){*sibling, frame->string, at, 0, NULL};
    else
        DAB_TRY(
            dab_draft_of_string(&walker->scratch, sibling, frame->string, at, &children[other]));
    dab_joint joint;
    DAB_TRY(dab_draft_joint(walker->family, frame->node.scheme, children, &joint));
    record(frame, &joint, (const dab_node[]){children[0].node, children[1].node});
    if (frame->adapter)
        DAB_TRY(readapt(walker, frame, children));
    return dab_draft_lay_out(walker->family, &walker->scratch, &joint, children, draft);
}

/* Pushes a static frame around the child on the stack. False if the frame stops being static, or
 * if what lies behind the child would have to move. */
static bool push_frame(const dab_family *family, dab_frame *frame, dab_stack *stack) {
    dab_node children[2] = {frame->fork.children[0], frame->fork.children[1]};
    children[frame->side] = frame[1].updated;
    dab_stack_push_string(stack, frame->string, dab_frame_child_at(frame, 0),
                          children[0].memory_bits & -frame->side);
    dab_joint joint;
    if (!family->join(family, frame->node.scheme, children, stack->front, &joint))
        return false;
    record(frame, &joint, children);
    if (joint.node.memory_bits > family->static_bits ||
        frame->updated_padding != dab_frame_padding(frame))
        return false;
    dab_stack_push_joint(stack, &joint);
    return true;
}

/* The short way through the static frames up to `top`: what follows the subtree keeps its place, so
 * only what precedes it is written again. Where that works, it sets *depth to the top's. */
static dab_status climb_static(dab_walker *walker, dab_frame *top, dab_draft *draft,
                               uint32_t *depth) {
    dab_frame *frame = dab_walker_here(walker);
    const uint32_t end = frame->at + frame->node.memory_bits;
    const uint32_t behind = top->at + top->node.memory_bits - end;
    const uint32_t kept = behind + 7; /* the stack ends with a byte, as the old string does */
    dab_stack stack;
    DAB_TRY(dab_stack_start(&walker->scratch, 2 * walker->family->static_bits + DAB_WORD_BITS * 2,
                            &stack));
    memcpy(stack.bytes + stack.at / 8 - kept / 8, top->string + end / 8, kept / 8);
    stack.at -= behind;
    stack.front = dab_get_wide_field(top->string, end, 64);
    dab_stack_push_string(&stack, draft->head, draft->at, draft->node.memory_bits);
    while (frame-- > top)
        if (!push_frame(walker->family, frame, &stack))
            return DAB_OK;
    *depth = (uint32_t)(top - walker->frames);
    /* A parent may absorb the first bits behind the subtree. */
    const uint32_t intact = dab_min32(dab_less32(behind, DAB_MAX_FIELD_BITS) / DAB_WORD_BITS,
                                      dab_words_of(top->node.memory_bits));
    return dab_draft_of_stack(&walker->scratch, &top->updated, &stack, intact, draft);
}

dab_status dab_walker_update(dab_walker *walker, const dab_draft *subtree, dab_draft *root) {
    dab_frame *const here = dab_walker_here(walker);
    dab_frame *top = here;
    while (top > walker->frames && !top[-1].adapter)
        top--;
    here->updated = subtree->node;
    here->updated_padding = 0;
    uint32_t depth = walker->depth;
    *root = *subtree;
    if (top < here && subtree->node.memory_bits <= walker->family->static_bits)
        DAB_TRY(climb_static(walker, top, root, &depth));
    while (depth--)
        DAB_TRY(climb(walker, &walker->frames[depth], root));
    return DAB_OK;
}
