/* Blocks whose bytes are no code, each wrong in one chosen place. */
#include "block/encode.h"
#include "block/fixture.h"
#include "node/join.h"

TestSuite(block_damage, .timeout = 120);

/* A root whose string is all ones. */
static void forge_ones(const dab_node *root, test_block *forged) {
    memset(forged->image, UINT8_MAX, sizeof forged->image);
    dab_image_write_root(root, forged->image);
    dab_view_of_memory(&forged->view, forged->image, dab_image_bytes(root));
    forged->block = (dab_block){&forged->view, root->length, root->label};
}

/* With the greatest spill, that is past the code of its last split. */
static void forge_bad_fork(uint32_t level, uint64_t ones, test_block *forged) {
    const dab_node root =
        dab_node_of(level, (dab_counted){ones, dab_shape_of(level, ones), UINT16_MAX});
    forge_ones(&root, forged);
}

static void join(dab_scratch *scratch, dab_scheme scheme, dab_draft left, dab_draft right,
                 dab_edit *parent) {
    OK(dab_draft_join(&best_codec()->family, scratch, scheme, (const dab_draft[]){left, right},
                      &parent->root));
}

/* Asks for a full batch at random among the first `targets`, and expects the same at each level. */
static void expect_batch(rng *r, const dab_block *block, dab_question query, uint64_t targets,
                         bool is_answered) {
    for (dab_cpu_level level = DAB_CPU_PORTABLE; level <= dab_cpu(); level++) {
        const dab_codec *const codec = dab_codec_for(level);
        dab_probe probes[DAB_MAX_PROBES];
        for (size_t i = 0; i < DAB_MAX_PROBES; i++)
            probes[i] = (dab_probe){*block, rng_below(r, targets)};
        SAME(codec->probe(codec, query, probes, DAB_MAX_PROBES, (const dab_run[DAB_MAX_PROBES]){0}),
             is_answered);
    }
}

static void expect_batches_refused(rng *r, const dab_block *block) {
    expect_batch(r, block, DAB_ASK_GET, block->length, false);
    expect_batch(r, block, DAB_ASK_RANK, block->length, false);
    expect_batch(r, block, DAB_ASK_ACCESS, 1, false); /* these share one route */
    expect_batch(r, block, DAB_ASK_SELECT_ONE, block->ones, false);
    expect_batch(r, block, DAB_ASK_SELECT_ZERO, block->length - block->ones, false);
}

static void expect_walks_refused(const dab_block *block, uint64_t position, const char *cause) {
    for (dab_cpu_level level = DAB_CPU_PORTABLE; level <= dab_cpu(); level++) {
        dab_editor editor;
        dab_edit edit;
        dab_editor_start(&editor, dab_codec_for(level), DAB_MAX_TREE_BITS / 8);
        EXPECT_STATUS(dab_block_change(&editor, block, position, DAB_BIT_FLIP, &edit), DAB_DAMAGED);
        CHECK(strstr(dab_last_error(), cause), "the message is: %s", dab_last_error());
        dab_editor_free(&editor);
    }
    dab_bits bits = {0};
    EXPECT_STATUS(dab_block_decode(block, 0, block->length, &bits), DAB_DAMAGED);
    dab_bits_free(&bits);
}

Test(block_damage, a_fork_with_no_split_is_refused_by_batches_and_walks) {
    /* Static and short, static and long, with an adapter, and too high for a lane. */
    static const struct {
        uint32_t level;
        uint64_t ones;
    } forks[] = {{8, 100}, {12, 500}, {14, 4000}, {40, 36}};
    rng r = seeded(1);
    for (size_t i = 0; i < sizeof forks / sizeof *forks; i++) {
        test_block forged;
        forge_bad_fork(forks[i].level, forks[i].ones, &forged);
        expect_batches_refused(&r, &forged.block);
        expect_walks_refused(&forged.block, rng_below(&r, forged.block.length), "no valid code");
    }
}

Test(block_damage, a_batch_is_refused_if_it_reaches_a_leaf_whose_index_is_out_of_range) {
    enum { LEVEL = 8, ONES = 4, INDEXES = 174792640 /* C(256, 4) */ };
    rng r = seeded(2);
    dab_scratch scratch;
    dab_scratch_start(&scratch);
    dab_draft sound;
    dab_edit edit;
    test_block forged;
    OK(dab_encode_leaf(LEVEL, ONES, INDEXES - 1, &scratch, &sound));
    OK(dab_encode_leaf(LEVEL, ONES, INDEXES, &scratch, &edit.root));
    apply_edit(&forged, &edit);
    expect_batches_refused(&r, &forged.block);

    join(&scratch, DAB_SUCCINCT, sound, edit.root, &edit);
    apply_edit(&forged, &edit);
    expect_batch(&r, &forged.block, DAB_ASK_RANK, 1 << LEVEL, true);
    expect_batch(&r, &forged.block, DAB_ASK_RANK, 2 << LEVEL, false);
    expect_batch(&r, &forged.block, DAB_ASK_SELECT_ONE, ONES, true);
    expect_batch(&r, &forged.block, DAB_ASK_SELECT_ONE, 2 * ONES, false);
    dab_scratch_end(&scratch);
}

Test(block_damage, a_batch_is_refused_by_a_quick_fork_that_cuts_past_its_end) {
    rng r = seeded(3);
    const dab_node root = {.length = 5000, .label = 2000, .memory_bits = 5100, .scheme = DAB_QUICK};
    test_block forged;
    forge_ones(&root, &forged);
    expect_batches_refused(&r, &forged.block);
}

Test(block_damage, a_tree_that_is_too_deep_is_refused_by_walks) {
    dab_scratch scratch;
    dab_scratch_start(&scratch);
    dab_draft leaf;
    OK(dab_encode_leaf(DAB_WORD_LEVEL, 32, 0, &scratch, &leaf));
    dab_edit edit = {.root = leaf};
    for (int depth = 0; depth < DAB_MAX_DEPTH + 4; depth++)
        join(&scratch, DAB_RAGGED, edit.root, leaf, &edit);
    test_block forged;
    apply_edit(&forged, &edit);
    expect_walks_refused(&forged.block, 0, "too deep");
    dab_scratch_end(&scratch);
}
