/* The walker's way down. It is inline so that a caller can compile a family's code into it. */
#ifndef DAB_NODE_DOWN_H
#define DAB_NODE_DOWN_H

#include "node/join.h"
#include "node/path.h"

/* Gives the frame a buffer, with the bricks of its string but not yet the head. */
DAB_HOT dab_status dab_frame_gather(dab_walker *walker, dab_frame *frame) {
    const uint32_t bits = frame->node.memory_bits;
    const uint32_t count = dab_buffer_bricks(bits, walker->family->static_bits);
    frame->at = dab_buffer_start(bits);
    frame->string = dab_scratch_take(&walker->scratch,
                                     DAB_LEAD_BYTES + count * DAB_BRICK_BYTES + DAB_TRAIL_BYTES);
    if (!frame->string)
        return DAB_FAIL_MEMORY();
    const dab_nest *const vm = frame->vm;
    uint8_t *const bricks = frame->string + DAB_LEAD_BYTES;
    const dab_memory memory = walker->memory; /* a local copy stays in registers */
    for (uint32_t i = 0; i < count; i++)
        dab_memory_read_brick(&memory, dab_nest_translate(vm, dab_bricks_of(bits) - 1 - i),
                              bricks + i * DAB_BRICK_BYTES);
    walker->bricks_read += count;
    return DAB_OK;
}

/* dab_walker_split(), for the frame here, which is not split yet. */
DAB_HOT dab_status dab_frame_split(dab_walker *walker, dab_frame *frame, dab_split_fn *split) {
    assert(frame == dab_walker_here(walker) && !frame->is_split);
    dab_fork *const fork = &frame->fork;
    const dab_family *const family = walker->family;
    if (!split(family, &frame->node, frame->string, frame->at, fork) ||
        !dab_fork_fits(&frame->node, fork))
        return DAB_FAIL(DAB_DAMAGED, "a node of a block has no valid code");
    assert(fork->absorbed_bits <= dab_min32(fork->own_bits, DAB_MAX_FIELD_BITS));
    dab_set_field(frame->string, frame->at + fork->own_bits - fork->absorbed_bits,
                  fork->absorbed_bits, fork->absorbed);
    frame->adapter = NULL;
    if (frame->node.memory_bits > family->static_bits) {
        frame->adapter =
            dab_adapter_between(&walker->scratch, &fork->children[0], &fork->children[1]);
        if (!frame->adapter)
            return DAB_FAIL_MEMORY();
    }
    frame->is_split = true;
    return DAB_OK;
}

/* dab_walker_enter(), for the frame here. */
DAB_HOT dab_status dab_frame_enter(dab_walker *walker, dab_frame *parent, uint32_t side) {
    assert(parent == dab_walker_here(walker) && parent->is_split && side < 2);
    if (walker->depth + 1 == DAB_MAX_DEPTH)
        return DAB_FAIL(DAB_DAMAGED, "a block is too deep");
    dab_frame *const child = parent + 1;
    parent->side = side;
    walker->depth++;
    dab_node_copy(&child->node, &parent->fork.children[side]);
    child->is_split = false;
    const uint32_t at = dab_frame_child_at(parent, side);
    if (!parent->adapter) {
        child->string = parent->string;
        child->at = at;
        return DAB_OK;
    }
    child->nest = dab_frame_child_vm(parent, side);
    child->vm = &child->nest;
    DAB_TRY(dab_frame_gather(walker, child));
    dab_buffer_head(parent->string, at + dab_head_of(child->node.memory_bits), child->string);
    return DAB_OK;
}

#endif
