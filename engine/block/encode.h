/* Encoding a planned subtree. */
#ifndef DAB_BLOCK_ENCODE_H
#define DAB_BLOCK_ENCODE_H

#include "block/plan.h"
#include "node/draft.h"

/* Gives the whole draft of a sketch that fits a block. */
dab_status dab_encode(const dab_family *family, const dab_plan *plan, const dab_sketch *sketch,
                      dab_scratch *scratch, dab_draft *draft);

/* The draft of a succinct leaf with that index. */
dab_status dab_encode_leaf(uint32_t level, uint64_t ones, uint64_t index, dab_scratch *scratch,
                           dab_draft *draft);

#endif
