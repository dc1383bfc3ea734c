#include "blocks.h"

#include "block/build.h"
#include "block/edit.h"

#include <stdlib.h>

enum { LINE_BYTES = 64, ROOM_BYTES = 128 /* for a block to grow into */ };

typedef struct label {
    uint32_t ones;
    uint32_t image_bytes;
} label;

struct bare_blocks {
    dab_codec codec;
    dab_editor editor;
    uint64_t length;
    uint32_t level; /* of a block's length */
    uint32_t stride;
    uint8_t *images;
    label *labels;
    bare_costs costs;
};

uint32_t bare_default_static_bits(void) {
    return DAB_STATIC_BITS;
}

static dab_status keep(void *context, const dab_built *block) {
    bare_blocks *const all = context;
    if (!block->begin) {
        all->level = dab_lowest(block->length);
        all->stride = (block->image_bytes + 2 * ROOM_BYTES) / LINE_BYTES * LINE_BYTES;
        all->images = aligned_alloc(LINE_BYTES, (all->length >> all->level) * all->stride);
        all->labels = calloc(all->length >> all->level, sizeof *all->labels);
    }
    if (!all->images || !all->labels)
        return DAB_NO_MEMORY;
    if (block->length != bare_block_length(all) || block->image_bytes > all->stride)
        return DAB_LIMIT;
    const uint64_t number = block->begin >> all->level;
    memcpy(all->images + number * all->stride, block->image, block->image_bytes);
    all->labels[number] = (label){(uint32_t)block->ones, block->image_bytes};
    return DAB_OK;
}

bare_blocks *bare_build(const uint64_t *words, uint64_t length, uint32_t static_bits) {
    bare_blocks *const all = calloc(1, sizeof *all);
    if (!all)
        return NULL;
    all->length = length;
    all->codec = *dab_codec_for(dab_cpu());
    all->codec.family.static_bits = static_bits;
    dab_editor_start(&all->editor, &all->codec, DAB_DEFAULT_BLOCK_BYTES);
    dab_bits bits = {0};
    dab_plan plan = {0};
    const bool built = dab_bits_append_words(&bits, words, length) == DAB_OK &&
                       dab_build_blocks(&all->codec.family, &plan, &bits, DAB_TUNE_SIZE,
                                        DAB_DEFAULT_BLOCK_BYTES, keep, all) == DAB_OK;
    dab_plan_free(&plan);
    dab_bits_free(&bits);
    if (built)
        return all;
    bare_free(all);
    return NULL;
}

void bare_free(bare_blocks *all) {
    if (!all)
        return;
    dab_editor_free(&all->editor);
    free(all->images);
    free(all->labels);
    free(all);
}

uint64_t bare_block_length(const bare_blocks *all) {
    return UINT64_C(1) << all->level;
}

uint64_t bare_bytes(const bare_blocks *all) {
    uint64_t bytes = 0;
    for (uint64_t number = 0; number < all->length >> all->level; number++)
        bytes += all->labels[number].image_bytes;
    return bytes;
}

bare_costs bare_costs_of(const bare_blocks *all) {
    return all->costs;
}

/* Starts to fetch the whole block, as a query of a store does. */
static dab_block open_block(const bare_blocks *all, uint64_t number, dab_view *view) {
    const uint8_t *const image = all->images + number * all->stride;
    const label root = all->labels[number];
    for (uint32_t at = 0; at < root.image_bytes; at += LINE_BYTES)
        __builtin_prefetch(image + at);
    dab_view_of_memory(view, image, root.image_bytes);
    return (dab_block){view, bare_block_length(all), root.ones};
}

uint64_t bare_rank(const bare_blocks *all, uint64_t position) {
    dab_view view;
    const dab_block block = open_block(all, position >> all->level, &view);
    bool bit;
    uint64_t ones;
    return all->codec.access(&all->codec, &block, dab_low(position, all->level), &bit, &ones)
               ? ones
               : UINT64_MAX;
}

bool bare_set(bare_blocks *all, uint64_t position, bool bit) {
    const uint64_t number = position >> all->level;
    dab_view view;
    dab_edit edit;
    const dab_block block = open_block(all, number, &view);
    if (dab_block_set(&all->editor, &block, dab_low(position, all->level), bit, &edit) != DAB_OK ||
        edit.outcome != DAB_EDIT_DRAFTED || dab_image_bytes(&edit.root.node) > all->stride)
        return false;
    dab_image_write(&edit.root, all->images + number * all->stride);
    all->labels[number] = (label){(uint32_t)edit.root.node.label, dab_image_bytes(&edit.root.node)};
    all->costs.sets++;
    all->costs.bricks_read += all->editor.walker.bricks_read;
    all->costs.bricks_written += edit.root.change_count;
    all->costs.most_written = dab_max(all->costs.most_written, edit.root.change_count);
    return true;
}
