/* Writes a string from its end to its start, which is the order a static subtree is encoded in:
 * the right child, the left child, then the node's own bits in place of those it absorbs. */
#ifndef DAB_NODE_STACK_H
#define DAB_NODE_STACK_H

#include "node/node.h"

/* A long push copies this many bytes at a time, and so overshoots the start of its string. */
enum { DAB_STRIDE_BYTES = 32, DAB_STACK_LEAD_BYTES = DAB_STRIDE_BYTES + 8 };

typedef struct dab_stack {
    uint8_t *bytes;
    uint32_t at;    /* the string's first bit */
    uint64_t front; /* the 64 bits from there, which each push writes again */
} dab_stack;

/* Up to DAB_MAX_FIELD_BITS, and no fewer than a drop just before has taken. */
static inline void dab_stack_push(dab_stack *stack, uint64_t value, uint32_t bits) {
    assert(bits <= DAB_MAX_FIELD_BITS && bits <= stack->at);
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

/* Fills a stride with the bits that start `shift` bits into `from`. */
DAB_HOT void dab_shift_stride(uint8_t *to, const uint8_t *from, uint32_t shift) {
#if __BYTE_ORDER == __LITTLE_ENDIAN
    typedef uint64_t stride __attribute__((vector_size(DAB_STRIDE_BYTES), aligned(1), may_alias));
    *(stride *)to = *(const stride *)from >> shift | *(const stride *)(from + 1) << (8 - shift);
#else
    for (size_t i = 0; i < DAB_STRIDE_BYTES; i++)
        to[i] = (uint8_t)(dab_load16(from + i) >> shift);
#endif
}

/* The same, with few branches, where DAB_STACK_LEAD_BYTES lie before both the string and the room
 * that it takes. It must not follow a drop. */
DAB_HOT void dab_stack_push_long(dab_stack *stack, const uint8_t *from, uint32_t at,
                                 uint32_t bits) {
    assert(bits + 8 * DAB_STRIDE_BYTES <= stack->at);
    const uint32_t shared = stack->at % 8; /* its last bits share a byte with the stack's first */
    const uint32_t edge = at + bits - shared;
    const uint8_t *source = from + edge / 8;
    const uint64_t last = dab_get_field(source, edge % 8, shared);
    const uint64_t first = dab_load64(from + at / 8) >> at % 8 | dab_load64(from + at / 8 + 1)
                                                                     << (8 - at % 8);
    uint8_t *to = stack->bytes + stack->at / 8;
    dab_store64(to, stack->front << shared | last);
    stack->at -= bits;
    const uint64_t short_string = dab_fill(bits < 64);
    stack->front =
        (first & ~(short_string << bits % 64)) | (stack->front << bits % 64 & short_string);
    const uint8_t *const start = stack->bytes + stack->at / 8;
    do
        dab_shift_stride(to -= DAB_STRIDE_BYTES, source -= DAB_STRIDE_BYTES, edge % 8);
    while (to > start);
}

/* Completes a node whose children are on the stack. */
static inline void dab_stack_push_joint(dab_stack *stack, const dab_joint *joint) {
    dab_stack_drop(stack, joint->absorbed_bits);
    dab_stack_push_string(stack, joint->own, 0, joint->own_bits);
}

#endif
