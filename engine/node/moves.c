#include "node/moves.h"

#include "node/join.h"

/* Adds to a child's changes the stored bricks that must move: all of them if there is no `after`,
 * else those to which it gives another address. */
static dab_status add_moves(dab_walker *walker, const dab_frame *parent, uint32_t side,
                            const uint16_t *after, dab_draft *child) {
    const uint32_t bricks = dab_bricks_of(child->node.memory_bits);
    dab_change *const changes = dab_scratch_take(&walker->scratch, bricks * sizeof *changes);
    bool *const changed = dab_scratch_take(&walker->scratch, bricks);
    if (!changes || !changed)
        return DAB_FAIL_MEMORY();
    memset(changed, false, bricks);
    for (uint32_t i = 0; i < child->change_count; i++) {
        changes[i] = child->changes[i];
        assert(changes[i].address < bricks && !changed[changes[i].address]);
        changed[changes[i].address] = true;
    }
    const dab_nest before = dab_frame_child_vm(parent, side);
    for (uint32_t brick = 0; brick < bricks; brick++) {
        if (changed[brick] || (after && after[brick] == before.addresses[brick]))
            continue;
        uint8_t *const bytes = dab_scratch_take(&walker->scratch, DAB_BRICK_BYTES);
        if (!bytes)
            return DAB_FAIL_MEMORY();
        dab_memory_read_brick(&walker->memory, dab_nest_translate(&before, brick), bytes);
        walker->bricks_read++;
        changes[child->change_count++] = (dab_change){brick, bytes};
    }
    child->changes = changes;
    return DAB_OK;
}

dab_status dab_frame_readapt(dab_walker *walker, const dab_frame *frame, dab_draft *left,
                             dab_draft *right) {
    assert(frame->is_split && frame->adapter);
    if (frame->updated.node.memory_bits <= walker->family->static_bits) {
        DAB_TRY(add_moves(walker, frame, 0, NULL, left));
        return add_moves(walker, frame, 1, NULL, right);
    }
    const uint16_t *const after = dab_adapter_between(&walker->scratch, &left->node, &right->node);
    if (!after)
        return DAB_FAIL_MEMORY();
    DAB_TRY(add_moves(walker, frame, 0, after, left));
    return add_moves(walker, frame, 1, after + dab_bricks_of(left->node.memory_bits), right);
}
