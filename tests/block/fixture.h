/* Blocks in plain memory, with no store under them. */
#ifndef TESTS_BLOCK_FIXTURE_H
#define TESTS_BLOCK_FIXTURE_H

#include "block/build.h"
#include "block/edit.h"
#include "support/model.h"

typedef struct test_block {
    uint8_t image[DAB_MAX_IMAGE_BYTES];
    dab_view view;
    dab_block block;
} test_block;

const dab_codec *best_codec(void);

/* The first block of `bits`, which may not be all of them. */
void build_tuned_block(const dab_codec *codec, const dab_bits *bits, dab_tuning tuning,
                       test_block *built);

static inline void build_block(const dab_codec *codec, const dab_bits *bits, test_block *built) {
    build_tuned_block(codec, bits, test_tuning(), built);
}

/* The first block of the model, which is cut short to match it. */
void build_from_model(bit_model *model, test_block *built);

void apply_edit(test_block *target, const dab_edit *edit);

/* The bits of its tree: memory and spill. */
uint32_t tree_bits(const test_block *built);

/* log2 C(n, k), as a plain sum. */
double log_binomial(uint64_t n, uint64_t k);

/* Checks the block, and compares what it decodes to with the model. */
void expect_block(const test_block *built, const bit_model *model);

#endif
