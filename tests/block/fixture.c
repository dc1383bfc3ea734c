#include "block/fixture.h"

#include <math.h>

const dab_codec *best_codec(void) {
    return dab_codec_for(dab_cpu());
}

static void describe(test_block *target, uint32_t bytes, uint64_t length, uint64_t ones) {
    dab_view_of_memory(&target->view, target->image, bytes);
    target->block = (dab_block){&target->view, length, ones};
}

static dab_status keep_first(void *context, const dab_built *block) {
    test_block *const built = context;
    memcpy(built->image, block->image, block->image_bytes);
    describe(built, block->image_bytes, block->length, block->ones);
    return DAB_CANCELLED;
}

void build_tuned_block(const dab_codec *codec, const dab_bits *bits, dab_tuning tuning,
                       test_block *built) {
    dab_plan plan = {0};
    EXPECT_STATUS(dab_build_blocks(&codec->family, &plan, bits, tuning, DAB_MAX_BLOCK_BYTES,
                                   keep_first, built),
                  DAB_CANCELLED);
    dab_plan_free(&plan);
}

void build_from_model(bit_model *model, test_block *built) {
    dab_bits bits = bit_model_bits(model);
    build_block(best_codec(), &bits, built);
    dab_bits_free(&bits);
    model->length = built->block.length;
}

void apply_edit(test_block *target, const dab_edit *edit) {
    const dab_node *const root = &edit->root.node;
    dab_image_write(&edit->root, target->image);
    describe(target, dab_image_bytes(root), root->length, root->label);
}

uint32_t tree_bits(const test_block *built) {
    dab_node root;
    CHECK(dab_image_read_root(&built->block, &root), "no root");
    return dab_node_bits(&root);
}

double log_binomial(uint64_t n, uint64_t k) {
    double sum = 0;
    for (uint64_t i = 1; i <= dab_min(k, n - k); i++)
        sum += log2((double)(n - i + 1) / (double)i);
    return sum;
}

void expect_block(const test_block *built, const bit_model *model) {
    dab_bits bits = {0};
    OK(dab_block_check(&built->block, built->view.bytes, &bits));
    bit_model_expect(model, 0, model->length, &bits);
    dab_bits_free(&bits);
}
