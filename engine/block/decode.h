/* Decoding the subtrees that a walker stands on. */
#ifndef DAB_BLOCK_DECODE_H
#define DAB_BLOCK_DECODE_H

#include "block/codec.h"
#include "block/image.h"

/* Whatever the result, dab_walker_end() must follow. */
dab_status dab_block_walk(dab_walker *walker, const dab_codec *codec, const dab_block *block);

/* Whether the walker's node is decoded in one go, rather than child by child. */
static inline bool dab_is_unit(const dab_walker *walker, const dab_frame *frame) {
    return !dab_is_relaxed_fork(&frame->node) && !frame->is_split &&
           frame->node.memory_bits <= walker->family->static_bits;
}

/* Appends [begin, end) of the node here, for begin < end. Its children cannot be entered after. */
dab_status dab_decode_here(dab_walker *walker, uint64_t begin, uint64_t end, dab_bits *bits);

#endif
