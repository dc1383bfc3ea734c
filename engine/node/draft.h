/* A subtree that is encoded but not yet stored, and the paper's four steps that join two of them:
 * adapter, cut, compress, concatenate. */
#ifndef DAB_NODE_DRAFT_H
#define DAB_NODE_DRAFT_H

#include "node/memory.h"
#include "node/scratch.h"
#include "node/stack.h"

#include <dabdb/status.h>

typedef struct dab_change {
    uint32_t address;
    const uint8_t *bytes;
} dab_change;

/* Its head, and those words of its VM that differ from the stored ones. A draft with all its words
 * is *whole*; the calls below make a static one as one string, which starts with its head. */
typedef struct dab_draft {
    dab_node node;
    const uint8_t *head;
    uint32_t at;
    uint32_t change_count;
    const dab_change *changes;
} dab_draft;

/* An empty stack with room for `bits`. */
dab_status dab_stack_start(dab_scratch *scratch, uint32_t bits, dab_stack *stack);

/* The draft of the node whose string starts at the stack's front and ends with a byte. It leaves
 * out the words below the address `unchanged`. */
dab_status dab_draft_of_stack(dab_scratch *scratch, const dab_node *node, const dab_stack *stack,
                              uint32_t unchanged, dab_draft *draft);

/* The whole draft of a node whose string starts at any bit. */
dab_status dab_draft_of_string(dab_scratch *scratch, const dab_node *node, const uint8_t *string,
                               uint32_t at, dab_draft *draft);

/* Asks the family for the children's parent: DAB_LIMIT, with no message, if it has no code. */
dab_status dab_draft_joint(const dab_family *family, dab_scheme scheme, const dab_draft children[2],
                           dab_joint *joint);

/* Lays the parent out. A static one needs whole children; for another, each word that the adapter
 * moves must be among their changes. */
dab_status dab_draft_lay_out(const dab_family *family, dab_scratch *scratch, const dab_joint *joint,
                             const dab_draft children[2], dab_draft *parent);

/* Both steps, for whole children. */
dab_status dab_draft_join(const dab_family *family, dab_scratch *scratch, dab_scheme scheme,
                          const dab_draft children[2], dab_draft *parent);

/* The adapter between the children's VMs, from the table if it is there; NULL for lack of memory.
 */
const uint16_t *dab_adapter_between(dab_scratch *scratch, const dab_node children[2]);

/* Writes a root's head as it is stored after its words. Returns the bytes, at most DAB_HEAD_BYTES;
 * it overwrites DAB_BITSTRING_SLACK more. */
uint32_t dab_draft_store_head(const dab_draft *root, uint8_t *to);

/* Writes a root's changes and head into its dab_stored_bytes(), and nothing past them. */
void dab_draft_store(const dab_draft *root, uint8_t *memory);

#endif
