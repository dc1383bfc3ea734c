#include "block/decode.h"

#include "base/error.h"

dab_status dab_block_walk(dab_walker *walker, const dab_codec *codec, const dab_block *block) {
    dab_node root;
    if (dab_image_read_root(block, &root))
        return dab_walker_start(walker, &codec->family, block->image, DAB_IMAGE_MEMORY, &root);
    dab_scratch_start(&walker->scratch);
    return DAB_FAIL(DAB_DAMAGED, "a block's root does not agree with its length and ones");
}

dab_status dab_decode_here(dab_walker *walker, uint64_t begin, uint64_t end, dab_bits *bits) {
    dab_strips strips = dab_strips_for(&walker->scratch, begin, end);
    strips.words_gap = 64; /* most words are then listed anyway */
    DAB_TRY(((const dab_codec *)walker->family)->unpack(walker, 0, &strips));
    return dab_strips_append_to(&strips, bits);
}

/* Blocks that were written together lie side by side, so whoever reads one to its end is likely to
 * want the bytes after it next. A prefetch never faults, wherever it points. */
static void prefetch_successor(const dab_view *image) {
    const dab_piece *const last = image->pieces + image->count - 1;
    const uint8_t *const end = last->at + (last->end - (image->count > 1 ? last[-1].end : 0));
    for (uint32_t at = 0; at < image->bytes; at += DAB_CACHE_LINE_BYTES)
        __builtin_prefetch(end + at, 0, 2);
}

dab_status dab_block_strips(const dab_block *block, uint64_t start, dab_strips *strips) {
    assert(!strips->first);
    const dab_codec *const codec = dab_codec_for(dab_cpu());
    if (strips->end - strips->begin == block->length)
        prefetch_successor(block->image);
    if (dab_image_is_quick(block) && strips->begin < strips->end)
        return codec->unpack_quick(block, start, strips);
    dab_walker walker;
    dab_status status = dab_block_walk(&walker, codec, block);
    if (status == DAB_OK && strips->begin < strips->end)
        status = codec->unpack(&walker, start, strips);
    dab_walker_end(&walker);
    return status;
}

dab_status dab_block_unpack(const dab_block *block, uint64_t begin, uint64_t end, uint64_t *words,
                            uint64_t at) {
    /* The words are written last, and can be fetched while the block is decoded. */
    for (uint64_t bit = 0; bit < dab_min(end - begin, 2 * DAB_MAX_TREE_BITS);
         bit += 8 * DAB_CACHE_LINE_BYTES)
        __builtin_prefetch(words + (at + bit) / 64, 1, 2);
    dab_scratch scratch;
    dab_scratch_start(&scratch);
    dab_strips strips = dab_strips_for(&scratch, begin, end);
    strips.words_gap = 64;
    const dab_status status = dab_block_strips(block, 0, &strips);
    if (status == DAB_OK)
        dab_strips_unpack(&strips, words, at);
    dab_scratch_end(&scratch);
    return status;
}

dab_status dab_block_decode(const dab_block *block, uint64_t begin, uint64_t end, dab_bits *bits) {
    dab_walker walker;
    dab_status status = dab_block_walk(&walker, dab_codec_for(dab_cpu()), block);
    if (status == DAB_OK && begin < end)
        status = dab_decode_here(&walker, begin, end, bits);
    dab_walker_end(&walker);
    return status;
}
