/* A copy of the small subtree in which a query's way through a block ended. Further queries within
 * it start there. It points to no page, so it stays good for as long as the bits stay the same. */
#ifndef DAB_BLOCK_FINGER_H
#define DAB_BLOCK_FINGER_H

#include "code/tables.h"
#include "node/memory.h"

/* Of the buffer that a query gathers a string into. */
enum { DAB_ROUTE_BYTES = DAB_LEAD_BYTES + DAB_MAX_TREE_BITS / 8 + 2 * DAB_TRAIL_BYTES };

typedef struct dab_finger {
    uint64_t start;
    uint64_t ones_before;
    dab_node node;          /* constant, a relaxed leaf or short fork, or static and succinct */
    const dab_shape *shape; /* of the last of those; else NULL */
    uint64_t front;
    uint32_t at; /* where the node starts in `string`, in bits */
    _Alignas(16) uint8_t string[DAB_ROUTE_BYTES];
} dab_finger;

static inline bool dab_finger_covers(const dab_finger *finger, uint64_t position) {
    return position - finger->start < finger->node.length;
}

#endif
