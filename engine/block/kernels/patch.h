/* The functions of a dab_patcher. */
#ifndef DAB_BLOCK_KERNELS_PATCH_H
#define DAB_BLOCK_KERNELS_PATCH_H

#include "block/encode.h"
#include "block/patcher.h"
#include "code/leaf.h"
#include "node/down.h"
#include "node/up.h"

enum { REPLANNED_BITS = 128 }; /* a set plans a relaxed subtree this small afresh */

/* Whether a set goes on below a node. A flip may add a one or take one, so it allows for both. */
DAB_HOT bool set_passes(const dab_node *node, dab_bit_change change) {
    if (node->scheme != DAB_SUCCINCT)
        return !dab_is_relaxed_leaf(node) && node->memory_bits > REPLANNED_BITS;
    const uint64_t minority = dab_minority(node->length, node->label);
    if (minority > DAB_MAX_FEW + 1)
        return node->length > 64;
    const uint64_t ones = change == DAB_BIT_SET ? node->label + 1 : node->label - 1;
    const uint64_t fewest =
        change == DAB_BIT_FLIP ? minority - 1 : dab_min(minority, dab_minority(node->length, ones));
    return minority && !dab_is_leaf(dab_lowest(node->length), fewest);
}

/* The way up will need the rows for one more or one fewer, which are seldom in the first cache. */
DAB_HOT void prefetch_next_rows(const dab_node *node) {
    const dab_shape *const shape = dab_counted_of(node).shape;
    const uint32_t level = dab_lowest(node->length);
    const bool is_last =
        shape + 1 == dab_shapes + dab_levels[level].first + dab_levels[level].count;
    __builtin_prefetch(dab_row_of(shape - 1));
    __builtin_prefetch(dab_row_of(shape + !is_last));
}

static dab_status patch_approach(dab_walker *walker, uint64_t *position, dab_bit_change change) {
    uint64_t within = *position;
    for (dab_frame *frame = walker->frames; set_passes(&frame->node, change); frame++) {
        const uint64_t length = frame->node.length;
        const bool halved = frame->node.scheme == DAB_SUCCINCT; /* known before it is decoded */
        if (halved)
            prefetch_next_rows(&frame->node);
        DAB_TRY(dab_frame_split(walker, frame, dab_ones_split));
        const uint64_t cut = halved ? length / 2 : frame->fork.children[0].length;
        DAB_TRY(dab_frame_enter(walker, frame, within >= cut));
        within -= cut & dab_fill(within >= cut);
    }
    *position = within;
    return DAB_OK;
}

static dab_status patch_flip(dab_walker *walker, uint64_t position, bool *bit, dab_draft *leaf) {
    const dab_frame *const frame = dab_walker_here(walker);
    const dab_counted old = dab_counted_of(&frame->node);
    const uint64_t index =
        dab_index_in(old, dab_get_field(frame->string, frame->at, DAB_MAX_FIELD_BITS));
    if (index >= dab_words64[old.ones])
        return DAB_FAIL(DAB_DAMAGED, "a leaf of a block has no valid code");
    const uint64_t word = dab_word_of_64((uint32_t)old.ones, index) ^ UINT64_C(1) << position;
    const uint32_t ones = dab_popcount(word);
    *bit = word >> position & 1;
    return dab_encode_leaf(DAB_WORD_LEVEL, ones, dab_index_of_64(word, ones), &walker->scratch,
                           leaf);
}

DAB_FLAT dab_status patch_tweak(dab_walker *walker, const dab_tweak *tweaks, size_t *count,
                                bool *differs, dab_draft *leaf) {
    const dab_frame *const frame = dab_walker_here(walker);
    dab_stack empty[2]; /* each tweak reads from one and writes to the other */
    DAB_TRY(dab_stack_start(&walker->scratch, DAB_STATIC_BITS, &empty[0]));
    DAB_TRY(dab_stack_start(&walker->scratch, DAB_STATIC_BITS, &empty[1]));
    dab_node node = frame->node;
    dab_stack string = {frame->string, frame->at, 0};
    size_t done = 0;
    *differs = false;
    for (; done < *count; done++) {
        dab_node changed;
        dab_stack stack = empty[done % 2];
        if (!dab_leaf_tweak(&node, string.bytes, string.at, &tweaks[done], &changed, &stack) ||
            changed.label > changed.length || dab_is_constant(&changed))
            break;
        *differs |= changed.length != node.length || changed.label != node.label;
        node = changed;
        string = stack;
    }
    *count = done;
    return done ? dab_draft_of_stack(&walker->scratch, &node, &string, 0, leaf) : DAB_LIMIT;
}

static dab_status patch_update(dab_walker *walker, const dab_draft *subtree, dab_draft *root) {
    return dab_climb(walker, dab_ones_join, subtree, root);
}

static const dab_patcher patcher = {patch_approach, patch_flip, patch_tweak, patch_update};

#endif
