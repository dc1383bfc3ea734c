#include "node/draft.h"

dab_status dab_draft_of_stack(dab_scratch *scratch, const dab_node *node, const dab_stack *stack,
                              uint32_t unchanged, dab_draft *draft) {
    const uint32_t count = dab_less32(dab_bricks_of(node->memory_bits), unchanged);
    dab_change *const changes = dab_scratch_take(scratch, count * sizeof *changes);
    if (!changes)
        return DAB_FAIL_MEMORY();
    dab_list_bricks(node, stack, unchanged, changes);
    *draft = (dab_draft){*node, stack->bytes, stack->at, count, changes};
    return DAB_OK;
}

dab_status dab_draft_of_string(dab_scratch *scratch, const dab_node *node, const uint8_t *string,
                               uint32_t at, dab_draft *draft) {
    dab_stack stack;
    DAB_TRY(dab_stack_start(scratch, node->memory_bits, &stack));
    dab_stack_push_string(&stack, string, at, node->memory_bits);
    return dab_draft_of_stack(scratch, node, &stack, 0, draft);
}

uint32_t dab_draft_store_head(const dab_draft *root, uint8_t *to) {
    const uint32_t bits = dab_head_of(root->node.memory_bits);
    dab_stack stack = {.at = 8 * dab_stored_bytes(bits)};
    stack.bytes = to;
    dab_stack_push_string(&stack, root->head, root->at, bits);
    return dab_stored_bytes(bits);
}

void dab_draft_store(const dab_draft *root, uint8_t *memory) {
    for (uint32_t i = 0; i < root->change_count; i++) {
        assert(root->changes[i].address < dab_bricks_of(root->node.memory_bits));
        memcpy(memory + root->changes[i].address * DAB_BRICK_BYTES, root->changes[i].bytes,
               DAB_BRICK_BYTES);
    }
    uint8_t head[DAB_HEAD_BYTES + DAB_BITSTRING_SLACK];
    const uint32_t bytes = dab_draft_store_head(root, head);
    memcpy(memory + dab_bricks_of(root->node.memory_bits) * DAB_BRICK_BYTES, head, bytes);
}
