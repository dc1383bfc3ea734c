#include "node/draft.h"

#include "base/error.h"
#include "matching.h"
#include "table.h"

#include <assert.h>

dab_status dab_stack_start(dab_scratch *scratch, uint32_t bits, dab_stack *stack) {
    const uint32_t bytes = bits / 8 + 1;
    *stack = (dab_stack){dab_scratch_take(scratch, bytes + DAB_BITSTRING_SLACK), 8 * bytes, 0};
    return stack->bytes ? DAB_OK : DAB_FAIL_MEMORY();
}

/* Lists the words of the string at the stack's front, from the last down to `lowest`. */
static dab_change *list_words(const dab_node *node, const dab_stack *stack, uint32_t lowest,
                              dab_change *changes) {
    const uint8_t *word = stack->bytes + (stack->at + dab_head_of(node->memory_bits)) / 8;
    for (uint32_t address = dab_words_of(node->memory_bits); address > lowest; address--) {
        *changes++ = (dab_change){address - 1, word};
        word += DAB_WORD_BYTES;
    }
    return changes;
}

dab_status dab_draft_of_stack(dab_scratch *scratch, const dab_node *node, const dab_stack *stack,
                              uint32_t unchanged, dab_draft *draft) {
    const uint32_t count = dab_less32(dab_words_of(node->memory_bits), unchanged);
    dab_change *const changes = dab_scratch_take(scratch, count * sizeof *changes);
    if (!changes)
        return DAB_FAIL_MEMORY();
    list_words(node, stack, unchanged, changes);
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

const uint16_t *dab_adapter_between(dab_scratch *scratch, const dab_node children[2]) {
    const uint32_t first = dab_words_of(children[0].memory_bits);
    const uint32_t second = dab_words_of(children[1].memory_bits);
    if (first + second <= DAB_ADAPTER_TABLE_WORDS)
        return dab_adapter_row(first, second);
    uint32_t *const wide = dab_scratch_take(scratch, (first + second) * sizeof *wide);
    uint16_t *const row = dab_scratch_take(scratch, (first + second) * sizeof *row);
    if (!wide || !row)
        return NULL;
    dab_adapter_match(first, second, wide);
    for (uint32_t i = 0; i < first + second; i++)
        row[i] = (uint16_t)wide[i];
    return row;
}

static uint64_t front_of(const dab_draft *draft) {
    const uint32_t bits = dab_min32(draft->node.memory_bits, DAB_MAX_FIELD_BITS);
    return dab_get_field(draft->head, draft->at, bits);
}

dab_status dab_draft_joint(const dab_family *family, dab_scheme scheme, const dab_draft children[2],
                           dab_joint *joint) {
    const dab_node nodes[2] = {children[0].node, children[1].node};
    const uint32_t left_bits = dab_min32(nodes[0].memory_bits, DAB_MAX_FIELD_BITS);
    const uint64_t front = front_of(&children[0]) | front_of(&children[1]) << left_bits;
    return family->join(family, scheme, nodes, front, joint) ? DAB_OK : DAB_LIMIT;
}

static void push_head(dab_stack *stack, const dab_draft *draft) {
    dab_stack_push_string(stack, draft->head, draft->at, dab_head_of(draft->node.memory_bits));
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
    push_head(stack, draft);
    return DAB_OK;
}

static dab_status concatenate(dab_scratch *scratch, const dab_joint *joint,
                              const dab_draft children[2], uint32_t padding, dab_draft *parent) {
    dab_stack stack;
    DAB_TRY(dab_stack_start(scratch, joint->node.memory_bits, &stack));
    dab_stack_push_zeros(&stack, padding);
    DAB_TRY(push_whole(scratch, &stack, &children[1]));
    DAB_TRY(push_whole(scratch, &stack, &children[0]));
    dab_stack_push_joint(&stack, joint);
    return dab_draft_of_stack(scratch, &joint->node, &stack, 0, parent);
}

static dab_change *translate(const dab_draft *child, const uint16_t *addresses, dab_change *to) {
    for (uint32_t i = 0; i < child->change_count; i++)
        *to++ = (dab_change){addresses[child->changes[i].address], child->changes[i].bytes};
    return to;
}

dab_status dab_draft_lay_out(const dab_family *family, dab_scratch *scratch, const dab_joint *joint,
                             const dab_draft children[2], dab_draft *parent) {
    const dab_node *const node = &joint->node;
    const dab_node nodes[2] = {children[0].node, children[1].node};
    const uint32_t padding = dab_padding_of(node, nodes, joint->own_bits, joint->absorbed_bits);
    if (node->memory_bits <= family->static_bits)
        return concatenate(scratch, joint, children, padding, parent);

    const uint32_t first = dab_words_of(nodes[0].memory_bits);
    const uint32_t shared = first + dab_words_of(nodes[1].memory_bits);
    dab_stack top;
    DAB_TRY(dab_stack_start(scratch, node->memory_bits - shared * DAB_WORD_BITS, &top));
    dab_stack_push_zeros(&top, padding);
    push_head(&top, &children[1]);
    push_head(&top, &children[0]);
    dab_stack_push_joint(&top, joint);

    const uint32_t count = children[0].change_count + children[1].change_count +
                           dab_words_of(node->memory_bits) - shared;
    dab_change *const changes = dab_scratch_take(scratch, count * sizeof *changes);
    const uint16_t *const adapter = dab_adapter_between(scratch, nodes);
    if (!changes || !adapter)
        return DAB_FAIL_MEMORY();
    dab_change *next = translate(&children[0], adapter, changes);
    next = translate(&children[1], adapter + first, next);
    list_words(node, &top, shared, next);
    *parent = (dab_draft){*node, top.bytes, top.at, count, changes};
    return DAB_OK;
}

dab_status dab_draft_join(const dab_family *family, dab_scratch *scratch, dab_scheme scheme,
                          const dab_draft children[2], dab_draft *parent) {
    dab_joint joint;
    DAB_TRY(dab_draft_joint(family, scheme, children, &joint));
    return dab_draft_lay_out(family, scratch, &joint, children, parent);
}

uint32_t dab_draft_store_head(const dab_draft *root, uint8_t *to) {
    const uint32_t bits = dab_head_of(root->node.memory_bits);
    dab_stack stack = {.at = 8 * dab_stored_bytes(bits)};
    stack.bytes = to;
    push_head(&stack, root);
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
