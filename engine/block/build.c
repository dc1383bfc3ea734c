/* The *pieces* are the highest nodes of the best plan that fit a block. A small piece would not pay
 * for a block's header, so it joins its neighbours if there is room. */
#include "block/build.h"

#include "base/error.h"
#include "block/encode.h"

enum { MAX_GROUP = 128, JOINING_BITS = 64 };

typedef struct builder {
    const dab_family *family;
    dab_plan *plan;
    dab_built_fn *take;
    void *context;
    size_t group[MAX_GROUP]; /* the pieces of the next block, by their places in the plan */
    uint32_t group_count;
    uint32_t group_bits;
} builder;

static dab_status emit(const builder *b, const dab_sketch *sketch) {
    assert(sketch->node.memory_bits <= b->plan->max_bits);
    uint8_t image[DAB_MAX_IMAGE_BYTES + DAB_MAX_IDENTITY_BYTES];
    dab_scratch scratch;
    dab_draft root;
    dab_scratch_start(&scratch);
    const dab_status status = dab_encode(b->family, b->plan, sketch, &scratch, &root);
    if (status == DAB_OK)
        dab_image_write(&root, image);
    dab_scratch_end(&scratch);
    DAB_TRY(status);
    const dab_stretch *const stretch = &sketch->stretch;
    return b->take(b->context, &(dab_built){image, dab_image_bytes(&root.node), stretch->begin,
                                            stretch->length, stretch->ones});
}

static dab_status emit_group(builder *b) {
    dab_plan *const plan = b->plan;
    const uint32_t count = b->group_count;
    b->group_count = b->group_bits = 0;
    if (count > 1) {
        dab_stretch all = plan->sketches[b->group[0]].stretch;
        const dab_stretch last = plan->sketches[b->group[count - 1]].stretch;
        all.length = last.begin + last.length - all.begin;
        all.ones = last.ones_before + last.ones - all.ones_before;
        all.stop = last.stop;
        dab_sketch joined;
        DAB_TRY(dab_plan_best(plan, &all, &joined));
        if (joined.node.memory_bits <= plan->max_bits)
            return emit(b, &joined);
    }
    for (uint32_t i = 0; i < count; i++)
        DAB_TRY(emit(b, &plan->sketches[b->group[i]]));
    return DAB_OK;
}

static dab_status add_pieces(builder *b, size_t place) {
    const uint32_t max_bits = b->plan->max_bits;
    const uint32_t bits = b->plan->sketches[place].node.memory_bits;
    if (bits > max_bits) {
        const size_t children = b->plan->sketches[place].children;
        DAB_TRY(add_pieces(b, children));
        return add_pieces(b, children + 1);
    }
    if (b->group_count == MAX_GROUP || b->group_bits + bits > max_bits ||
        dab_min32(b->group_bits, bits) >= max_bits / 4)
        DAB_TRY(emit_group(b));
    b->group[b->group_count++] = place;
    b->group_bits += bits + JOINING_BITS;
    return DAB_OK;
}

/* A block that has only just outgrown its left child would shed a sliver, and soon be full again.
 * Then the cut goes through the middle of that child, if both sides fit. */
static dab_status halve_instead(const builder *b, const dab_sketch *root, bool *done) {
    dab_plan *const plan = b->plan;
    const dab_sketch *const children = &plan->sketches[root->children];
    const uint64_t cut = children[0].node.length / 128 * 64;
    *done = false;
    if (children[0].node.memory_bits > plan->max_bits ||
        children[1].node.memory_bits >= plan->max_bits / 4)
        return DAB_OK;
    dab_stretch halves[2];
    dab_sketch sides[2];
    dab_plan_cut(plan, &root->stretch, cut, halves);
    DAB_TRY(dab_plan_best(plan, &halves[0], &sides[0]));
    DAB_TRY(dab_plan_best(plan, &halves[1], &sides[1]));
    if (dab_max(sides[0].node.memory_bits, sides[1].node.memory_bits) > plan->max_bits)
        return DAB_OK;
    *done = true;
    DAB_TRY(emit(b, &sides[0]));
    return emit(b, &sides[1]);
}

dab_status dab_build_blocks(const dab_family *family, dab_plan *plan, const dab_bits *bits,
                            dab_tuning tuning, uint32_t block_bytes, dab_built_fn *take,
                            void *context) {
    builder b = {.family = family, .plan = plan, .take = take, .context = context};
    dab_stretch all;
    dab_sketch root;
    DAB_TRY(dab_plan_start(plan, bits, tuning, 8 * block_bytes, &all));
    DAB_TRY(dab_plan_best(plan, &all, &root));
    if (root.node.memory_bits <= plan->max_bits)
        return emit(&b, &root);
    bool done;
    DAB_TRY(halve_instead(&b, &root, &done));
    if (done)
        return DAB_OK;
    DAB_TRY(add_pieces(&b, root.children));
    DAB_TRY(add_pieces(&b, root.children + 1));
    return emit_group(&b);
}
