/* A subtree that is encoded but not yet stored. */
#ifndef DAB_NODE_DRAFT_H
#define DAB_NODE_DRAFT_H

#include "base/error.h"
#include "node/memory.h"
#include "node/scratch.h"
#include "node/stack.h"

typedef struct dab_change {
    uint32_t address;
    const uint8_t *bytes;
} dab_change;

/* Its head, and those bricks of its VM that differ from the stored ones. A draft with all its
 * bricks is *whole*; the calls below make a static one as one string, which starts with its head.
 */
typedef struct dab_draft {
    dab_node node;
    const uint8_t *head; /* a stack's bytes, or a walker's buffer */
    uint32_t at;
    uint32_t change_count;
    const dab_change *changes;
} dab_draft;

/* An empty stack with room for `bits`, and for long pushes. */
static inline dab_status dab_stack_start(dab_scratch *scratch, uint32_t bits, dab_stack *stack) {
    const uint32_t bytes = DAB_STACK_LEAD_BYTES + bits / 8 + 1;
    *stack = (dab_stack){dab_scratch_take(scratch, bytes + DAB_BITSTRING_SLACK), 8 * bytes, 0};
    return stack->bytes ? DAB_OK : DAB_FAIL_MEMORY();
}

/* Lists the bricks of the string at the stack's front, from the last down to `lowest`. */
static inline void dab_list_bricks(const dab_node *node, const dab_stack *stack, uint32_t lowest,
                                   dab_change *changes) {
    assert((stack->at + node->memory_bits) % 8 == 0);
    const uint8_t *brick = stack->bytes + (stack->at + dab_head_of(node->memory_bits)) / 8;
    for (uint32_t address = dab_bricks_of(node->memory_bits); address > lowest; address--) {
        *changes++ = (dab_change){address - 1, brick};
        brick += DAB_BRICK_BYTES;
    }
}

/* The draft of the node whose string starts at the stack's front and ends with a byte. It leaves
 * out the bricks below the address `unchanged`. */
dab_status dab_draft_of_stack(dab_scratch *scratch, const dab_node *node, const dab_stack *stack,
                              uint32_t unchanged, dab_draft *draft);

/* The whole draft of a node whose string starts at any bit. */
dab_status dab_draft_of_string(dab_scratch *scratch, const dab_node *node, const uint8_t *string,
                               uint32_t at, dab_draft *draft);

/* Writes a root's head as it is stored after its bricks. Returns the bytes, at most DAB_HEAD_BYTES;
 * it overwrites DAB_BITSTRING_SLACK more. */
uint32_t dab_draft_store_head(const dab_draft *root, uint8_t *to);

/* Writes a root's changes and head into its dab_stored_bytes(), and nothing past them. */
void dab_draft_store(const dab_draft *root, uint8_t *memory);

#endif
