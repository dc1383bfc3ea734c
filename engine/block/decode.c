#include "block/decode.h"

#include "base/error.h"

dab_status dab_block_walk(dab_walker *walker, const dab_codec *codec, const dab_block *block) {
    dab_node root;
    if (dab_image_read_root(block, &root))
        return dab_walker_start(walker, &codec->family, block->image, DAB_IMAGE_MEMORY, &root);
    dab_scratch_start(&walker->scratch);
    return DAB_FAIL(DAB_DAMAGED, "a block's root does not agree with its length and ones");
}

static dab_status decode_succinct(const dab_codec *codec, const dab_frame *frame, uint64_t begin,
                                  uint64_t end, dab_bits *bits) {
    const dab_node *const node = &frame->node;
    const uint64_t most_listed =
        dab_min((end - begin) / 64, 2 * dab_minority(node->length, node->label));
    DAB_TRY(dab_bits_reserve(bits, most_listed + 6));
    if (!codec->unpack(node, frame->string, frame->at, begin, end, bits))
        return DAB_FAIL(DAB_DAMAGED, "a subtree of a block has no valid code");
    return DAB_OK;
}

static dab_status decode_child(dab_walker *walker, uint32_t side, uint64_t begin, uint64_t end,
                               dab_bits *bits) {
    if (begin >= end)
        return DAB_OK;
    DAB_TRY(dab_walker_enter(walker, side));
    DAB_TRY(dab_decode_here(walker, begin, end, bits));
    dab_walker_leave(walker);
    return DAB_OK;
}

dab_status dab_decode_here(dab_walker *walker, uint64_t begin, uint64_t end, dab_bits *bits) {
    const dab_frame *const frame = dab_walker_here(walker);
    if (dab_is_relaxed_leaf(&frame->node) || dab_is_constant(&frame->node))
        return dab_leaf_decode(&frame->node, frame->string, frame->at, begin, end, bits);
    if (dab_is_unit(walker, frame))
        return decode_succinct((const dab_codec *)walker->family, frame, begin, end, bits);
    DAB_TRY(dab_walker_split(walker));
    const uint64_t cut = frame->fork.children[0].length;
    DAB_TRY(decode_child(walker, 0, begin, dab_min(end, cut), bits));
    return decode_child(walker, 1, dab_max(begin, cut) - cut, dab_max(end, cut) - cut, bits);
}

dab_status dab_block_decode(const dab_block *block, uint64_t begin, uint64_t end, dab_bits *bits) {
    dab_walker walker;
    dab_status status = dab_block_walk(&walker, dab_codec_for(dab_cpu()), block);
    if (status == DAB_OK && begin < end)
        status = dab_decode_here(&walker, begin, end, bits);
    dab_walker_end(&walker);
    return status;
}
