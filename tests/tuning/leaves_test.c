/* The cheap leaves, at every density and with every kernel. */
#include "bits/script.h"
#include "block/fixture.h"

#include <stdlib.h>

TestSuite(leaves, .timeout = 240);

static const double densities[] = {0.5, 0.3, 0.2, 0.14, 0.1, 0.05, 0.02, 0.004, 0.0002};

enum { DENSITIES = sizeof densities / sizeof *densities };

/* Odd rounds have as few zeros. */
static double density_of(int round) {
    const double density = densities[round / 2 % DENSITIES];
    return round % 2 ? 1 - density : density;
}

static bit_model random_model(rng *r, double density, uint64_t length) {
    bit_model model = bit_model_make(r, TEXTURE_ZEROS, length);
    for (uint64_t i = 0; i < length; i++)
        model.bits[i] = rng_chance(r, density);
    return model;
}

static void build_tuned(bit_model *model, test_block *built) {
    dab_bits bits = bit_model_bits(model);
    build_tuned_block(best_codec(), &bits, DAB_TUNE_SPEED, built);
    dab_bits_free(&bits);
    model->length = built->block.length;
}

static void expect_queries(const dab_codec *codec, const test_block *built, const bit_model *model,
                           uint64_t stride) {
    for (uint64_t i = 0, rank = 0; i < model->length; rank += model->bits[i++]) {
        if (i % stride && i + 1 < model->length && model->bits[i] == model->bits[i + 1] &&
            model->bits[i] == model->bits[i - 1])
            continue;
        bool bit;
        uint64_t answer;
        CHECK(codec->access(codec, &built->block, i, &bit, &answer), "access failed");
        SAME(bit, model->bits[i]);
        SAME(answer, rank);
        CHECK(codec->select(codec, &built->block, bit, bit ? rank : i - rank, &answer),
              "select failed");
        SAME(answer, i);
    }
}

/* Decodes a block to words, through the form that `words_gap` asks for, and with a gap by the quick
 * way. The caller frees them. */
static dab_status decode(const dab_codec *codec, const dab_block *block, uint32_t words_gap,
                         uint64_t **words) {
    dab_walker walker;
    dab_strips strips = dab_strips_for(&walker.scratch, 0, block->length);
    strips.words_gap = words_gap;
    *words = calloc(block->length / 64 + 1, sizeof **words);
    dab_status status = dab_block_walk(&walker, codec, block);
    if (status == DAB_OK)
        status = words_gap && dab_image_is_quick(block) ? codec->unpack_quick(block, 0, &strips)
                                                        : codec->unpack(&walker, 0, &strips);
    if (status == DAB_OK)
        dab_strips_unpack(&strips, *words, 0);
    dab_walker_end(&walker);
    return status;
}

static void expect_decoding(const dab_codec *codec, const test_block *built,
                            const bit_model *model) {
    for (uint32_t words_gap = 0; words_gap <= 64; words_gap += 64) {
        uint64_t *words;
        OK(decode(codec, &built->block, words_gap, &words));
        for (uint64_t i = 0; i < model->length; i++)
            SAME(words[i / 64] >> i % 64 & 1, model->bits[i]);
        free(words);
    }
}

Test(leaves, answer_and_decode_as_the_model_does_near_the_entropy) {
    rng r = seeded(1);
    for (int round = 0; round < 6 * DENSITIES; round++) {
        const uint64_t length = round < 2 * DENSITIES ? 1 << 17 : 1 + rng_below(&r, 20000);
        bit_model model = random_model(&r, density_of(round), length);
        test_block built;
        build_tuned(&model, &built);
        expect_block(&built, &model);
        CHECK(tree_bits(&built) <= 1.18 * log_binomial(model.length, built.block.ones) + 64,
              "the block is too large at density %g", density_of(round));
        for (dab_cpu_level level = DAB_CPU_PORTABLE; level <= dab_cpu(); level++) {
            expect_queries(dab_codec_for(level), &built, &model, 1 + rng_below(&r, 200));
            expect_decoding(dab_codec_for(level), &built, &model);
        }
        bit_model_free(&model);
    }
}

Test(leaves, are_refused_after_damage_or_keep_their_ones) {
    rng r = seeded(4);
    uint32_t refused = 0;
    for (int round = 0; round < 2 * DENSITIES; round++) {
        bit_model model = random_model(&r, density_of(round), 4000 + rng_below(&r, 20000));
        test_block built;
        build_tuned(&model, &built);
        for (int i = 0; i < 120; i++) {
            /* Two flips in a byte often keep the ones of the string. */
            const uint64_t place = rng_below(&r, built.view.bytes);
            const uint8_t flips = (uint8_t)((i % 2 ? 3 : 1) << rng_below(&r, 7));
            built.image[place] ^= flips;
            uint64_t *words;
            const dab_status status = decode(dab_codec_for(rng_below(&r, dab_cpu() + 1)),
                                             &built.block, i % 3 ? 64 : 0, &words);
            uint64_t ones = 0;
            for (uint64_t at = 0; at <= model.length / 64; at++)
                ones += dab_popcount(words[at]);
            CHECK(status == DAB_DAMAGED || ones == built.block.ones, "the ones have changed");
            refused += status == DAB_DAMAGED;
            built.image[place] ^= flips;
            free(words);
        }
        bit_model_free(&model);
    }
    CHECK(refused, "no damage was noticed");
}

/* Flips, inserts or deletes one bit of both. */
static void tweak(rng *r, dab_editor *editor, const test_block *built, bit_model *model, bool bit,
                  dab_edit *edit) {
    const uint64_t near_end = model->length - 1 - rng_below(r, dab_min(model->length, 8));
    const uint64_t position = rng_chance(r, 0.1) ? near_end : rng_below(r, model->length);
    const uint64_t choice = rng_below(r, model->length > 1 ? 3 : 2);
    if (!choice) {
        OK(dab_block_set(editor, &built->block, position, bit, edit));
        SAME(edit->outcome == DAB_EDIT_NEEDLESS, model->bits[position] == bit);
        model->bits[position] = bit;
        return;
    }
    bit_model with = bit_model_make(r, bit ? TEXTURE_ONES : TEXTURE_ZEROS, choice == 1);
    dab_bits bits = bit_model_bits(&with);
    OK(dab_block_splice(editor, &built->block, position, position + (choice == 2), &bits, edit));
    bit_model_splice(model, position, position + (choice == 2), &with);
    dab_bits_free(&bits);
    bit_model_free(&with);
}

Test(leaves, take_single_edits_in_place_and_follow_a_changing_density) {
    enum { ROUNDS = 6 * DENSITIES, EDITS = 400 };
    rng r = seeded(2);
    dab_editor *const editor = malloc(sizeof *editor);
    uint32_t rebuilt = 0;
    for (int round = 0; round < ROUNDS; round++) {
        dab_editor_start(editor, dab_codec_for(round / (2 * DENSITIES) % (dab_cpu() + 1)),
                         DAB_MAX_BLOCK_BYTES);
        editor->tuning = DAB_TUNE_SPEED;
        bit_model model =
            random_model(&r, density_of(round), 1 + rng_below(&r, 64 << rng_below(&r, 10)));
        test_block built;
        build_tuned(&model, &built);
        const double chance_of_one = round % 5 ? density_of(round) : 1 - density_of(round);
        for (int i = 0; i < EDITS; i++) {
            dab_edit edit;
            tweak(&r, editor, &built, &model, rng_chance(&r, chance_of_one), &edit);
            if (edit.outcome == DAB_EDIT_DRAFTED)
                apply_edit(&built, &edit);
            if (edit.outcome == DAB_EDIT_TOO_FAR)
                build_tuned(&model, &built);
            rebuilt += edit.outcome == DAB_EDIT_TOO_FAR;
            if (i % 8 == 7)
                expect_block(&built, &model);
        }
        CHECK(tree_bits(&built) <= 1.4 * log_binomial(model.length, built.block.ones) + 256,
              "the block has drifted");
        bit_model_free(&model);
        dab_editor_free(editor);
    }
    CHECK(rebuilt < ROUNDS * EDITS / 50, "%u edits built their block anew", rebuilt);
    free(editor);
}

/* A script of random steps in [begin, end). Returns how many it has. */
static size_t random_script(rng *r, uint64_t begin, uint64_t end, double density, uint64_t *steps) {
    size_t count = 0;
    for (uint64_t at = begin; at < end && count < DAB_MAX_TWEAKS; at += rng_below(r, 40)) {
        const uint32_t change = dab_change_to(rng_chance(r, density));
        const uint32_t actions[] = {DAB_STEP_ADDS | change, DAB_STEP_REMOVES,
                                    DAB_STEP_REPLACES | change, DAB_STEP_REPLACES | DAB_BIT_FLIP};
        const uint32_t action = actions[rng_below(r, 4)];
        steps[count++] = dab_step_at(at, action);
        at += (action & DAB_STEP_REMOVES) != 0;
    }
    return count;
}

/* From the last step to the first, so that none moves the position of another. */
static void run_on_model(rng *r, bit_model *model, const uint64_t *steps, size_t count) {
    while (count--) {
        const uint64_t at = dab_step_position(steps[count]);
        const dab_bit_change change = dab_step_change(steps[count]);
        const bool bit = change == DAB_BIT_FLIP ? !model->bits[at] : change == DAB_BIT_SET;
        bit_model with = bit_model_make(r, bit ? TEXTURE_ONES : TEXTURE_ZEROS,
                                        (steps[count] & DAB_STEP_ADDS) != 0);
        bit_model_splice(model, at, at + ((steps[count] & DAB_STEP_REMOVES) != 0), &with);
        bit_model_free(&with);
    }
}

Test(leaves, take_the_steps_of_a_script_as_one_edit) {
    rng r = seeded(5);
    dab_editor *const editor = malloc(sizeof *editor);
    size_t taken = 0;
    size_t edits = 0;
    for (int round = 0; round < 6 * DENSITIES; round++) {
        dab_editor_start(editor, dab_codec_for(round / (2 * DENSITIES) % (dab_cpu() + 1)),
                         DAB_MAX_BLOCK_BYTES);
        editor->tuning = DAB_TUNE_SPEED;
        bit_model model = random_model(&r, density_of(round), 2000 + rng_below(&r, 30000));
        test_block built;
        build_tuned(&model, &built);
        for (int i = 0; i < 12; i++) {
            uint64_t steps[DAB_MAX_TWEAKS];
            const uint64_t begin = rng_below(&r, model.length);
            size_t count = random_script(&r, begin, model.length, density_of(round), steps);
            dab_edit edit;
            OK(dab_block_take_steps(editor, &built.block, 0, steps, 1, &count, &edit));
            if (edit.outcome == DAB_EDIT_TOO_FAR)
                continue;
            if (edit.outcome == DAB_EDIT_DRAFTED)
                apply_edit(&built, &edit);
            run_on_model(&r, &model, steps, count);
            expect_block(&built, &model);
            taken += count;
            edits++;
        }
        bit_model_free(&model);
        dab_editor_free(editor);
    }
    CHECK(edits > 300 && taken > 20 * edits, "%zu edits took %zu steps", edits, taken);
    free(editor);
}

Test(leaves, hold_a_few_places_of_any_width) {
    rng r = seeded(3);
    for (uint32_t level = 8; level < 34; level++) {
        dab_bits bits = {0};
        const uint32_t count = 1 + (uint32_t)rng_below(&r, 20);
        uint64_t places[20];
        for (uint32_t i = 0; i < count; i++) {
            OK(dab_bits_append_run(&bits, false, rng_below(&r, (UINT64_C(1) << level) / count)));
            places[i] = bits.length;
            OK(dab_bits_append_run(&bits, true, 1));
        }
        test_block built;
        build_tuned_block(best_codec(), &bits, DAB_TUNE_SPEED, &built);
        dab_bits decoded = {0};
        OK(dab_block_check(&built.block, built.view.bytes, &decoded));
        SAME(decoded.ones, count);
        for (uint32_t i = 0; i < count; i++)
            SAME(dab_bits_select(&decoded, true, i), places[i]);
        dab_bits_free(&bits);
        dab_bits_free(&decoded);
    }
}
