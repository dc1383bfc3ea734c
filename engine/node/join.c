#include "node/join.h"

#include "matching.h"

const uint16_t *dab_adapter_beyond_table(dab_scratch *scratch, uint32_t first, uint32_t second) {
    assert(first + second <= UINT16_MAX + 1);
    uint32_t *const wide = dab_scratch_take(scratch, (first + second) * sizeof *wide);
    uint16_t *const row = dab_scratch_take(scratch, (first + second) * sizeof *row);
    if (!wide || !row)
        return NULL;
    dab_adapter_match(first, second, wide);
    for (uint32_t i = 0; i < first + second; i++)
        row[i] = (uint16_t)wide[i];
    return row;
}

static dab_status push_whole(dab_scratch *scratch, dab_stack *stack, const dab_draft *draft) {
    const uint32_t bricks = dab_bricks_of(draft->node.memory_bits);
    assert(draft->change_count == bricks);
    uint8_t *const string =
        dab_scratch_take(scratch, bricks * DAB_BRICK_BYTES + DAB_BITSTRING_SLACK);
    if (!string)
        return DAB_FAIL_MEMORY();
    for (uint32_t i = 0; i < bricks; i++)
        memcpy(string + (bricks - 1 - draft->changes[i].address) * DAB_BRICK_BYTES,
               draft->changes[i].bytes, DAB_BRICK_BYTES);
    dab_stack_push_string(stack, string, 0, bricks * DAB_BRICK_BITS);
    dab_stack_push_head(stack, draft);
    return DAB_OK;
}

dab_status dab_concatenate(dab_scratch *scratch, const dab_joint *joint, const dab_draft *left,
                           const dab_draft *right, dab_draft *parent) {
    dab_stack stack;
    DAB_TRY(dab_stack_start(scratch, joint->node.memory_bits, &stack));
    dab_stack_push_zeros(&stack, dab_padding_of(joint, &left->node, &right->node));
    DAB_TRY(push_whole(scratch, &stack, right));
    DAB_TRY(push_whole(scratch, &stack, left));
    dab_stack_push_joint(&stack, joint);
    return dab_draft_of_stack(scratch, &joint->node, &stack, 0, parent);
}

dab_status dab_draft_join(const dab_family *family, dab_scratch *scratch, dab_scheme scheme,
                          const dab_draft children[2], dab_draft *parent) {
    const dab_draft *const left = &children[0];
    const dab_draft *const right = &children[1];
    dab_joint joint;
    if (!family->join(family, scheme, &left->node, &right->node, dab_front_of(left, right), &joint))
        return DAB_LIMIT;
    return joint.node.memory_bits <= family->static_bits
               ? dab_concatenate(scratch, &joint, left, right, parent)
               : dab_adapt(scratch, &joint, left, right, parent);
}
