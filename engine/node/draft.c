#include "node/draft.h"

#include "matching.h"
#include "node/join.h"

#include <assert.h>

dab_status dab_draft_of_stack(dab_scratch *scratch, const dab_node *node, const dab_stack *stack,
                              uint32_t unchanged, dab_draft *draft) {
    const uint32_t count = dab_less32(dab_words_of(node->memory_bits), unchanged);
    dab_change *const changes = dab_scratch_take(scratch, count * sizeof *changes);
    if (!changes)
        return DAB_FAIL_MEMORY();
    dab_list_words(node, stack, unchanged, changes);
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

const uint16_t *dab_adapter_beyond_table(dab_scratch *scratch, uint32_t first, uint32_t second) {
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
    const uint32_t words = dab_words_of(draft->node.memory_bits);
    assert(draft->change_count == words);
    uint8_t *const string = dab_scratch_take(scratch, words * DAB_WORD_BYTES + DAB_BITSTRING_SLACK);
    if (!string)
        return DAB_FAIL_MEMORY();
    for (uint32_t i = 0; i < words; i++)
        memcpy(string + (words - 1 - draft->changes[i].address) * DAB_WORD_BYTES,
               draft->changes[i].bytes, DAB_WORD_BYTES);
    dab_stack_push_string(stack, string, 0, words * DAB_WORD_BITS);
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

uint32_t dab_draft_store_head(const dab_draft *root, uint8_t *to) {
    const uint32_t bits = dab_head_of(root->node.memory_bits);
    dab_stack stack = {.at = 8 * dab_stored_bytes(bits)};
    stack.bytes = to;
    dab_stack_push_string(&stack, root->head, root->at, bits);
    return dab_stored_bytes(bits);
}

void dab_draft_store(const dab_draft *root, uint8_t *memory) {
    for (uint32_t i = 0; i < root->change_count; i++)
        memcpy(memory + root->changes[i].address * DAB_WORD_BYTES, root->changes[i].bytes,
               DAB_WORD_BYTES);
    uint8_t head[DAB_HEAD_BYTES + DAB_BITSTRING_SLACK];
    const uint32_t bytes = dab_draft_store_head(root, head);
    memcpy(memory + dab_words_of(root->node.memory_bits) * DAB_WORD_BYTES, head, bytes);
}
