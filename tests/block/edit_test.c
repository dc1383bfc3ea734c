/* Edits along one path. */
#include "block/fixture.h"

#include <stdlib.h>

TestSuite(block_edits, .timeout = 240);

static dab_editor *new_editor(dab_cpu_level level) {
    dab_editor *const editor = malloc(sizeof *editor);
    CHECK(editor, "out of memory");
    dab_editor_start(editor, dab_codec_for(level), DAB_MAX_BLOCK_BYTES);
    return editor;
}

static void free_editor(dab_editor *editor) {
    dab_editor_free(editor);
    free(editor);
}

/* Follows an edit that the model has had already. Returns whether it was made in place. */
static bool follow(test_block *built, bit_model *model, const dab_edit *edit) {
    if (edit->outcome == DAB_EDIT_DRAFTED)
        apply_edit(built, edit);
    if (edit->outcome == DAB_EDIT_TOO_FAR)
        build_from_model(model, built);
    return edit->outcome != DAB_EDIT_TOO_FAR;
}

static bool set(dab_editor *editor, test_block *built, bit_model *model, uint64_t position,
                bool bit) {
    dab_edit edit;
    const bool flips = model->bits[position] != bit && position % 3 == 0;
    OK(dab_block_change(editor, &built->block, position, flips ? DAB_BIT_FLIP : dab_change_to(bit),
                        &edit));
    SAME(edit.outcome == DAB_EDIT_NEEDLESS, model->bits[position] == bit);
    model->bits[position] = bit;
    return follow(built, model, &edit);
}

Test(block_edits, sets_match_the_model_and_keep_the_three_bit_bound) {
    rng r = seeded(1);
    uint32_t rebuilt = 0;
    for (int round = 0; round < 96; round++) {
        dab_editor *const editor = new_editor(round % (dab_cpu() + 1));
        bit_model model = bit_model_make(&r, round % TEXTURE_COUNT, 64 << round / TEXTURE_COUNT);
        test_block built;
        build_from_model(&model, &built);
        const double chance_of_one = (double)rng_below(&r, 5) / 4;
        for (uint64_t i = 0, position = 0; i < 600; i++) {
            position =
                (rng_chance(&r, round % 3 ? 0.02 : 1) ? rng_next(&r) : position + 1) % model.length;
            rebuilt += !set(editor, &built, &model, position, rng_chance(&r, chance_of_one));
            if (i % 40 == 39)
                expect_block(&built, &model);
            if (i % 10 == 0 && dab_is_power_of_two(model.length))
                CHECK(tree_bits(&built) + 1 <= log_binomial(model.length, built.block.ones) + 3,
                      "the block is too large");
        }
        bit_model_free(&model);
        free_editor(editor);
    }
    CHECK(rebuilt && rebuilt < 96 * 600 / 50, "%u sets built their block anew", rebuilt);
}

Test(block_edits, a_succinct_block_has_the_same_bytes_whatever_its_history_and_kernel) {
    rng r = seeded(2);
    for (dab_cpu_level level = DAB_CPU_PORTABLE; level <= dab_cpu(); level++) {
        dab_editor *const editor = new_editor(level);
        bit_model model = bit_model_make(&r, TEXTURE_SPARSE, 1 << 15);
        test_block built;
        test_block fresh;
        build_from_model(&model, &built);
        /* Up and down again, so that nodes gain their adapters and lose them. */
        for (int i = 0; i < 8000; i++) {
            uint64_t position = rng_below(&r, model.length);
            while (i >= 4200 && !model.bits[position])
                position = rng_below(&r, model.length);
            set(editor, &built, &model, position, i < 4200);
            if (i % 100)
                continue;
            build_from_model(&model, &fresh);
            SAME(built.view.bytes, fresh.view.bytes);
            CHECK(memcmp(built.image, fresh.image, fresh.view.bytes) == 0, "the bytes differ");
        }
        bit_model_free(&model);
        free_editor(editor);
    }
}

Test(block_edits, splices_match_the_model_and_stay_near_the_entropy) {
    rng r = seeded(3);
    uint32_t in_place = 0;
    for (int round = 0; round < 64; round++) {
        dab_editor *const editor = new_editor(round % (dab_cpu() + 1));
        const bit_texture texture = round % TEXTURE_COUNT;
        bit_model model =
            bit_model_make(&r, texture, 1 + rng_below(&r, 256 << round / TEXTURE_COUNT));
        test_block built;
        build_from_model(&model, &built);
        for (int i = 0; i < 300; i++) {
            const uint64_t most = rng_chance(&r, 0.9) ? 2 : 200;
            const uint64_t begin = i % 5 ? rng_below(&r, model.length + 1) : i % 2 * model.length;
            const uint64_t end =
                begin +
                rng_below(&r, dab_min(most, dab_min(model.length - begin + 1, model.length)));
            bit_model with = bit_model_make(&r, texture, rng_below(&r, most) + (begin == end));
            dab_bits bits = bit_model_bits(&with);
            dab_edit edit;
            OK(dab_block_splice(editor, &built.block, begin, end, &bits, &edit));
            bit_model_splice(&model, begin, end, &with);
            in_place += follow(&built, &model, &edit);
            set(editor, &built, &model, rng_below(&r, model.length), texture >= TEXTURE_ONES);
            if (i % 20 == 19)
                expect_block(&built, &model);
            dab_bits_free(&bits);
            bit_model_free(&with);
        }
        CHECK(model.length < 4096 ||
                  tree_bits(&built) <= 1.1 * log_binomial(model.length, built.block.ones) + 256,
              "the block has drifted");
        bit_model_free(&model);
        free_editor(editor);
    }
    CHECK(in_place > 64 * 300 * 9 / 10, "only %u splices were made in place", in_place);
}

typedef struct cost {
    uint32_t bricks;
    uint32_t most;
    double mean;
} cost;

static cost cost_of_sets(rng *r, uint32_t static_bits, uint64_t length) {
    enum { SETS = 2000 };
    dab_codec codec = *best_codec();
    codec.family.static_bits = static_bits;
    dab_editor *const editor = new_editor(dab_cpu());
    editor->codec = &codec;
    bit_model model = bit_model_make(r, TEXTURE_TENTH, length);
    dab_bits bits = bit_model_bits(&model);
    test_block built;
    build_block(&codec, &bits, &built);
    cost result = {.bricks = built.view.bytes / DAB_BRICK_BYTES};
    for (int i = 0; i < SETS; i++) {
        const uint64_t position = rng_below(r, length);
        for (int turn = 0; turn < 2; turn++) {
            dab_edit edit;
            OK(dab_block_set(editor, &built.block, position, model.bits[position] ^= 1, &edit));
            SAME(edit.outcome, DAB_EDIT_DRAFTED);
            apply_edit(&built, &edit);
            const uint32_t accesses = editor->walker.bricks_read + edit.root.change_count;
            result.most = dab_max(result.most, accesses);
            result.mean += accesses / (2.0 * SETS);
        }
    }
    dab_bits_free(&bits);
    bit_model_free(&model);
    free_editor(editor);
    return result;
}

/* With small static subtrees, a block spans enough levels of adapters to show the growth. */
Test(block_edits, each_doubling_of_a_block_adds_only_a_few_brick_accesses_to_a_set) {
    rng r = seeded(4);
    const uint32_t thresholds[] = {1024, DAB_STATIC_BITS};
    for (size_t i = 0; i < 2; i++) {
        cost smaller = cost_of_sets(&r, thresholds[i], 2 * thresholds[i] > 4096 ? 8192 : 2048);
        for (uint64_t length = i ? 16384 : 4096; length <= 32768; length *= 2) {
            const cost larger = cost_of_sets(&r, thresholds[i], length);
            const uint32_t log_bricks = dab_width(larger.bricks);
            CHECK(larger.mean <= smaller.mean + 2 * DAB_TOP_BRICKS, "%f accesses after %f",
                  larger.mean, smaller.mean);
            CHECK(larger.most <= 2 * thresholds[i] / DAB_BRICK_BITS + 2 * log_bricks * log_bricks,
                  "%u accesses in %u bricks", larger.most, larger.bricks);
            smaller = larger;
        }
    }
    const cost concatenated = cost_of_sets(&r, DAB_MAX_TREE_BITS, 32768);
    CHECK(concatenated.mean > concatenated.bricks, "without adapters, a set touches every brick");
}
