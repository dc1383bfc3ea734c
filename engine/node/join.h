/* The paper's four steps that join two drafts: adapter, cut, compress, concatenate. They are inline
 * so that an update can compile a family's code into them. */
#ifndef DAB_NODE_JOIN_H
#define DAB_NODE_JOIN_H

#include "node/draft.h"
#include "table.h"

const uint16_t *dab_adapter_beyond_table(dab_scratch *scratch, uint32_t first, uint32_t second);

/* The adapter between the children's VMs; NULL for lack of memory. */
static inline const uint16_t *dab_adapter_between(dab_scratch *scratch, const dab_node *left,
                                                  const dab_node *right) {
    const uint32_t first = dab_bricks_of(left->memory_bits);
    const uint32_t second = dab_bricks_of(right->memory_bits);
    return first + second <= DAB_ADAPTER_TABLE_BRICKS
               ? dab_adapter_row(first, second)
               : dab_adapter_beyond_table(scratch, first, second);
}

/* The first bits of two drafts, one after the other. */
static inline uint64_t dab_front_of(const dab_draft *left, const dab_draft *right) {
    const uint32_t left_bits = dab_min32(left->node.memory_bits, DAB_MAX_FIELD_BITS);
    const uint32_t right_bits = dab_min32(right->node.memory_bits, DAB_MAX_FIELD_BITS);
    return dab_get_field(left->head, left->at, left_bits) |
           dab_get_field(right->head, right->at, right_bits) << left_bits;
}

static inline dab_change *dab_translate_changes(const dab_draft *child, const uint16_t *addresses,
                                                dab_change *to) {
    const dab_change *const from = child->changes;
    for (uint32_t i = 0, count = child->change_count; i < count; i++)
        *to++ = (dab_change){addresses[from[i].address], from[i].bytes};
    return to;
}

DAB_HOT void dab_stack_push_head(dab_stack *stack, const dab_draft *draft) {
    dab_stack_push_long(stack, draft->head, draft->at, dab_head_of(draft->node.memory_bits));
}

/* Joins whole children: DAB_LIMIT, with no message, if their parent has no code. */
dab_status dab_draft_join(const dab_family *family, dab_scratch *scratch, dab_scheme scheme,
                          const dab_draft children[2], dab_draft *parent);

/* Lays out a static parent of whole children. In both calls, it may take the place of a child. */
dab_status dab_concatenate(dab_scratch *scratch, const dab_joint *joint, const dab_draft *left,
                           const dab_draft *right, dab_draft *parent);

/* Lays out a parent with an adapter. Each brick that it moves is among the children's changes. */
DAB_HOT dab_status dab_adapt(dab_scratch *scratch, const dab_joint *joint, const dab_draft *left,
                             const dab_draft *right, dab_draft *parent) {
    const dab_node *const node = &joint->node;
    const uint32_t first = dab_bricks_of(left->node.memory_bits);
    const uint32_t shared = first + dab_bricks_of(right->node.memory_bits);
    assert(shared <= dab_bricks_of(node->memory_bits));
    dab_stack top;
    DAB_TRY(dab_stack_start(scratch, node->memory_bits - shared * DAB_BRICK_BITS, &top));
    dab_stack_push_zeros(&top, dab_padding_of(joint, &left->node, &right->node));
    dab_stack_push_head(&top, right);
    dab_stack_push_head(&top, left);
    dab_stack_push_joint(&top, joint);

    const uint32_t count =
        left->change_count + right->change_count + dab_bricks_of(node->memory_bits) - shared;
    dab_change *const changes = dab_scratch_take(scratch, count * sizeof *changes);
    const uint16_t *const adapter = dab_adapter_between(scratch, &left->node, &right->node);
    if (!changes || !adapter)
        return DAB_FAIL_MEMORY();
    dab_change *const next = dab_translate_changes(left, adapter, changes);
    dab_list_bricks(node, &top, shared, dab_translate_changes(right, adapter + first, next));
    *parent = (dab_draft){*node, top.bytes, top.at, count, changes};
    return DAB_OK;
}

#endif
