/* Writes a string from its end to its start, which is the order a static subtree is encoded in:
 * the right child, the left child, then the node's own bits in place of those it absorbs. */
#ifndef DAB_NODE_STACK_H
#define DAB_NODE_STACK_H

#include "node/node.h"

typedef struct dab_stack {
    uint8_t *bytes;
    uint32_t at;    /* the string's first bit */
    uint64_t front; /* the 64 bits from there, which each push writes again */
} dab_stack;

/* Up to DAB_MAX_FIELD_BITS, and no fewer than a drop just before has taken. */
static inline void dab_stack_push(dab_stack *stack, uint64_t value, uint32_t bits) {
    stack->front = stack->front << bits | value;
    stack->at -= bits;
    dab_store64(stack->bytes + stack->at / 8, stack->front << stack->at % 8);
}

static inline void dab_stack_drop(dab_stack *stack, uint32_t bits) {
    stack->front >>= bits;
    stack->at += bits;
}

static inline void dab_stack_push_zeros(dab_stack *stack, uint32_t bits) {
    for (; bits; bits = dab_less32(bits, DAB_MAX_FIELD_BITS))
        dab_stack_push(stack, 0, dab_min32(bits, DAB_MAX_FIELD_BITS));
}

static inline void dab_stack_push_string(dab_stack *stack, const uint8_t *from, uint32_t at,
                                         uint32_t bits) {
    dab_stack local = *stack; /* stays in registers while bytes are stored */
    while (bits > DAB_MAX_FIELD_BITS) {
        bits -= DAB_MAX_FIELD_BITS;
        dab_stack_push(&local, dab_get_field(from, at + bits, DAB_MAX_FIELD_BITS),
                       DAB_MAX_FIELD_BITS);
    }
    dab_stack_push(&local, dab_get_field(from, at, bits), bits);
    *stack = local;
}

/* Completes a node whose children are on the stack. */
static inline void dab_stack_push_joint(dab_stack *stack, const dab_joint *joint) {
    dab_stack_drop(stack, joint->absorbed_bits);
    dab_stack_push_string(stack, joint->own, 0, joint->own_bits);
}

#endif
