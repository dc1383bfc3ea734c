/* Checking a block: it is encoded again from its decoded leaves, in the schemes that it has. */
#include "base/error.h"
#include "block/decode.h"
#include "block/encode.h"
#include "node/join.h"

typedef struct checker {
    dab_walker walker;
    dab_plan plan;
    dab_bits unit;
    dab_bits *bits;
} checker;

static dab_status redraft_unit(checker *c, dab_draft *draft) {
    const dab_node node = dab_walker_here(&c->walker)->node;
    dab_bits_clear(&c->unit);
    DAB_TRY(dab_decode_here(&c->walker, 0, node.length, &c->unit));
    if (c->unit.ones != node.label)
        return DAB_FAIL(DAB_DAMAGED, "a label of a block differs from its leaves");
    DAB_TRY(dab_bits_append_slice(c->bits, &c->unit, 0, node.length, false));
    dab_stretch all;
    DAB_TRY(dab_plan_start(&c->plan, &c->unit, DAB_TUNE_SIZE, DAB_MAX_TREE_BITS, &all));
    const dab_sketch sketch =
        dab_is_relaxed_leaf(&node) ? (dab_sketch){node, all, 0} : dab_sketch_succinct(&all);
    return dab_encode(c->walker.family, &c->plan, &sketch, &c->walker.scratch, draft);
}

static dab_status redraft(checker *c, dab_draft *draft) {
    dab_walker *const walker = &c->walker;
    const dab_frame *const frame = dab_walker_here(walker);
    if (dab_is_unit(walker, frame))
        return redraft_unit(c, draft);
    DAB_TRY(dab_walker_split(walker));
    dab_draft children[2];
    for (uint32_t side = 0; side < 2; side++) {
        DAB_TRY(dab_walker_enter(walker, side));
        DAB_TRY(redraft(c, &children[side]));
        dab_walker_leave(walker);
    }
    const dab_status status =
        dab_draft_join(walker->family, &walker->scratch, frame->node.scheme, children, draft);
    return status == DAB_LIMIT ? DAB_FAIL(DAB_DAMAGED, "a node of a block has no code") : status;
}

static dab_status compare(checker *c, const dab_block *block, uint32_t image_bytes) {
    DAB_TRY(dab_block_walk(&c->walker, dab_codec_for(dab_cpu()), block));
    dab_draft root;
    DAB_TRY(redraft(c, &root));
    if (dab_image_bytes(&root.node) != image_bytes)
        return DAB_FAIL(DAB_DAMAGED, "a block has %u bytes where its tree needs %u", image_bytes,
                        dab_image_bytes(&root.node));
    uint8_t expected[DAB_MAX_IMAGE_BYTES];
    uint8_t stored[DAB_MAX_IMAGE_BYTES];
    dab_image_write(&root, expected);
    dab_view_read(block->image, 0, image_bytes, stored);
    if (memcmp(expected, stored, image_bytes) != 0)
        return DAB_FAIL(DAB_DAMAGED, "a block's spills and memory differ from those of its leaves");
    return DAB_OK;
}

dab_status dab_block_check(const dab_block *block, uint32_t image_bytes, dab_bits *bits) {
    checker c;
    c.plan = (dab_plan){0};
    c.unit = (dab_bits){0};
    c.bits = bits;
    const dab_status status = compare(&c, block, image_bytes);
    dab_walker_end(&c.walker);
    dab_plan_free(&c.plan);
    dab_bits_free(&c.unit);
    return status;
}
