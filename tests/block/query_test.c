/* Building blocks and querying them, with every kernel that this processor has. */
#include "bits/script.h"
#include "block/decode.h"
#include "block/finger.h"
#include "block/fixture.h"

#include <stdlib.h>

TestSuite(block_queries, .timeout = 240);

/* Cuts the view in up to three pieces, each in memory of its own. */
static void scatter_view(rng *r, const test_block *built, dab_view *view) {
    *view = (dab_view){.bytes = built->view.bytes};
    for (uint32_t start = 0; start < view->bytes; start = view->pieces[view->count++].end) {
        const uint32_t left = view->bytes - start;
        const uint32_t bytes =
            view->count == 2 ? left : dab_min32(1 + rng_below(r, 2 * left), left);
        uint8_t *const copy = malloc(bytes);
        CHECK(copy, "out of memory");
        view->pieces[view->count] =
            (dab_piece){memcpy(copy, built->image + start, bytes), start + bytes};
    }
}

static void free_view(dab_view *view) {
    for (uint32_t i = 0; i < view->count; i++)
        free((void *)view->pieces[i].at);
}

static void expect_answers(const dab_codec *codec, const dab_block *block, const bit_model *model,
                           uint64_t position, uint64_t rank) {
    bool bit;
    uint64_t answer;
    CHECK(codec->access(codec, block, position, &bit, &answer), "access failed");
    SAME(bit, model->bits[position]);
    SAME(answer, rank);
    CHECK(codec->select(codec, block, bit, bit ? rank : position - rank, &answer), "select failed");
    SAME(answer, position);
    dab_window window;
    dab_finger finger;
    CHECK(codec->point(codec, block, position, &finger), "pointing failed");
    CHECK(dab_finger_covers(&finger, position), "the finger misses its position");
    CHECK(codec->window(&finger, position, &window), "window failed");
    CHECK(position - window.start < window.count, "the window misses its position");
    SAME(window.ones_before + dab_popcount(dab_low(window.word, position - window.start)), rank);
    for (uint32_t i = 0; i < 64; i++)
        SAME(window.word >> i & 1, i < window.count && model->bits[window.start + i]);
}

static void expect_batch(rng *r, const dab_codec *codec, const dab_block *block,
                         const bit_model *model) {
    uint64_t positions[DAB_MAX_PROBES];
    uint64_t ranks[DAB_MAX_PROBES];
    CHECK(model->length, "a block is never empty");
    for (uint32_t i = 0; i < DAB_MAX_PROBES; i++) {
        const uint64_t near = i ? positions[i - 1] + rng_below(r, 200) : 0;
        positions[i] = (rng_chance(r, 0.5) ? near : rng_next(r)) % model->length;
        ranks[i] = bit_model_rank(model, positions[i]);
    }
    for (dab_question query = DAB_ASK_GET; query <= DAB_ASK_ACCESS; query++) {
        dab_probe probes[DAB_MAX_PROBES];
        uint64_t expected[DAB_MAX_PROBES];
        uint32_t count = 0;
        for (uint32_t i = 0; i < DAB_MAX_PROBES; i++) {
            const bool bit = model->bits[positions[i]];
            const uint64_t values[] = {positions[i], positions[i], positions[i] - ranks[i],
                                       ranks[i], positions[i]};
            const uint64_t answers[] = {bit, ranks[i], positions[i], positions[i],
                                        2 * ranks[i] + bit};
            probes[count] = (dab_probe){*block, values[query]};
            expected[count] = answers[query];
            count += query != (bit ? DAB_ASK_SELECT_ZERO : DAB_ASK_SELECT_ONE);
        }
        CHECK(codec->probe(codec, query, probes, count, (const dab_run[DAB_MAX_PROBES]){0}),
              "the batch failed");
        for (uint32_t i = 0; i < count; i++)
            SAME(probes[i].value, expected[i]);
    }
}

Test(block_queries, match_the_model_on_every_texture_and_kernel) {
    rng r = seeded(1);
    for (int round = 0; round < 240; round++) {
        const uint64_t power = UINT64_C(1) << rng_below(&r, 19);
        const uint64_t length = round % 3 ? power : 1 + rng_below(&r, power);
        bit_model model = bit_model_make(&r, round % TEXTURE_COUNT, length);
        test_block built;
        build_from_model(&model, &built);
        expect_block(&built, &model);
        if (test_tuning() == DAB_TUNE_SIZE && dab_is_power_of_two(model.length) &&
            model.length >= 64)
            CHECK(tree_bits(&built) + 1 <= log_binomial(model.length, built.block.ones) + 3,
                  "the block is too large");

        dab_view view;
        scatter_view(&r, &built, &view);
        const dab_block block = {&view, built.block.length, built.block.ones};
        for (dab_cpu_level level = DAB_CPU_PORTABLE; level <= dab_cpu(); level++) {
            const uint64_t stride = 1 + rng_below(&r, 1 + model.length / 100);
            for (uint64_t i = 0, rank = 0; i < model.length; rank += model.bits[i++])
                if (i % stride == 0 || i + 1 == model.length ||
                    (model.bits[i] != model.bits[i + 1] && rng_chance(&r, 0.05)))
                    expect_answers(dab_codec_for(level), &block, &model, i, rank);
            expect_batch(&r, dab_codec_for(level), &block, &model);
        }
        for (int i = 0; i < 5; i++) {
            const uint64_t end = rng_below(&r, model.length + 1);
            const uint64_t begin = end - rng_below(&r, dab_min(end, 5000) + 1);
            dab_bits bits = {0};
            OK(dab_block_decode(&block, begin, end, &bits));
            bit_model_expect(&model, begin, end, &bits);
            dab_bits_free(&bits);
        }
        free_view(&view);
        bit_model_free(&model);
    }
}

Test(block_queries, every_kernel_writes_and_reads_the_same_bytes) {
    rng r = seeded(5);
    for (int round = 0; round < 120; round++) {
        bit_model model = bit_model_make(&r, round % TEXTURE_COUNT, 64 << rng_below(&r, 12));
        dab_bits bits = bit_model_bits(&model);
        test_block best;
        build_block(best_codec(), &bits, &best);
        for (dab_cpu_level level = DAB_CPU_PORTABLE; level <= dab_cpu(); level++) {
            test_block built;
            build_block(dab_codec_for(level), &bits, &built);
            SAME(built.view.bytes, best.view.bytes);
            CHECK(memcmp(built.image, best.image, best.view.bytes) == 0, "the bytes differ");
            dab_walker walker;
            dab_bits decoded = {0};
            OK(dab_block_walk(&walker, dab_codec_for(level), &built.block));
            OK(dab_decode_here(&walker, 0, built.block.length, &decoded));
            dab_walker_end(&walker);
            bit_model_expect(&model, 0, built.block.length, &decoded);
            dab_bits_free(&decoded);
        }
        dab_bits_free(&bits);
        bit_model_free(&model);
    }
}

Test(block_queries, reach_across_any_length) {
    rng r = seeded(2);
    for (int round = 0; round < 300; round++) {
        enum { MAX_RUNS = 200 };
        const uint64_t length = round % 2 ? UINT64_C(1) << 63 : UINT64_MAX - rng_below(&r, 100);
        const uint32_t runs = 1 + rng_below(&r, MAX_RUNS);
        const bool usual = round / 2 % 2;
        const uint32_t gap_bits = round / 4 % 2 ? 55 : 1 + rng_below(&r, 55);
        uint64_t starts[MAX_RUNS];
        uint64_t ranks[MAX_RUNS];
        dab_bits bits = {0};
        for (uint32_t i = 0; i < runs; i++) {
            OK(dab_bits_append_run(&bits, usual, 1 + dab_low(rng_next(&r), i ? gap_bits : 59)));
            starts[i] = bits.length;
            ranks[i] = bits.ones;
            OK(dab_bits_append_run(&bits, !usual, round / 8 % 2 ? 1 : 1 + rng_below(&r, 1000)));
        }
        OK(dab_bits_append_run(&bits, usual, length - bits.length));
        test_block built;
        build_block(best_codec(), &bits, &built);
        SAME(built.block.length, length);
        dab_bits decoded = {0};
        OK(dab_block_check(&built.block, built.view.bytes, &decoded));
        const dab_codec *const codec = dab_codec_for(round % (dab_cpu() + 1));
        for (uint32_t i = 0; i < runs; i++) {
            bool bit;
            uint64_t answer;
            CHECK(codec->access(codec, &built.block, starts[i], &bit, &answer), "access failed");
            SAME(bit, !usual);
            SAME(answer, ranks[i]);
            SAME(dab_bits_rank(&decoded, starts[i]), ranks[i]);
            const uint64_t before = usual ? ranks[i] : starts[i] - ranks[i];
            CHECK(codec->select(codec, &built.block, usual, before - 1, &answer), "select failed");
            SAME(answer, starts[i] - 1);
        }
        dab_bits_free(&bits);
        dab_bits_free(&decoded);
    }
}

static void use_damaged(rng *r, dab_editor *editor, const dab_block *block) {
    const dab_codec *const codec = editor->codec;
    const uint64_t position = rng_below(r, block->length);
    bool bit;
    uint64_t answer;
    dab_window window;
    dab_edit edit;
    (void)codec->access(codec, block, position, &bit, &answer);
    dab_finger finger;
    if (codec->point(codec, block, position, &finger)) {
        (void)codec->window(&finger, position, &window);
        for (int backward = 0; backward < 2; backward++)
            codec->seek(&finger, position,
                        &(dab_seek){.backward = backward,
                                    .missing = rng_below(r, 200),
                                    .limit = UINT64_MAX});
    }
    if (block->ones && codec->select(codec, block, true, rng_below(r, block->ones), &answer))
        CHECK(answer < block->length, "a select left its block");
    (void)dab_block_set(editor, block, position, rng_chance(r, 0.5), &edit);
    (void)dab_block_splice(editor, block, position, position, &(dab_bits){.length = 1}, &edit);
    (void)dab_block_splice(editor, block, position, position + 1, &(dab_bits){0}, &edit);
    const uint64_t steps[] = {dab_step_at(position, DAB_STEP_REPLACES | DAB_BIT_FLIP),
                              dab_step_at(position + 1, DAB_STEP_ADDS | DAB_BIT_SET),
                              dab_step_at(position + 2, DAB_STEP_REMOVES)};
    if (editor->tuning == DAB_TUNE_SPEED)
        (void)dab_block_take_steps(editor, block, 0, steps, 1, &(size_t){3}, &edit);
}

static uint64_t hash_cuts_here(dab_walker *walker, uint64_t hash) {
    const dab_node node = dab_walker_here(walker)->node;
    if (!dab_is_relaxed_fork(&node))
        return hash * 1000003 + node.length;
    OK(dab_walker_split(walker));
    for (uint32_t side = 0; side < 2; side++) {
        OK(dab_walker_enter(walker, side));
        hash = hash_cuts_here(walker, hash);
        dab_walker_leave(walker);
    }
    return hash;
}

/* A fork that states its cut may have it anywhere in a run, and each such tree is sound. */
static uint64_t hash_of_cuts(const dab_block *block) {
    dab_walker walker;
    OK(dab_block_walk(&walker, best_codec(), block));
    const uint64_t hash = hash_cuts_here(&walker, 0);
    dab_walker_end(&walker);
    return hash;
}

Test(block_queries, damage_is_refused_or_gives_another_sound_block) {
    rng r = seeded(3);
    dab_editor *const editor = malloc(sizeof *editor);
    dab_editor_start(editor, best_codec(), DAB_MAX_BLOCK_BYTES);
    editor->tuning = test_tuning();
    uint32_t refused = 0;
    for (int round = 0; round < 120; round++) {
        bit_model model = bit_model_make(&r, round % TEXTURE_COUNT, 64 << rng_below(&r, 10));
        test_block built;
        build_from_model(&model, &built);
        dab_bits original = bit_model_bits(&model);
        for (int i = 0; i < 40; i++) {
            test_block damaged = built;
            dab_view_of_memory(&damaged.view, damaged.image, built.view.bytes);
            damaged.block.image = &damaged.view;
            const uint32_t near_end =
                built.view.bytes - 1 - rng_below(&r, dab_min32(built.view.bytes, 40));
            const uint32_t places[] = {rng_below(&r, 3), near_end, rng_below(&r, built.view.bytes)};
            damaged.image[places[i % 3]] ^= 1 << rng_below(&r, 8);
            for (int use = 0; use < 5; use++)
                use_damaged(&r, editor, &damaged.block);
            dab_bits bits = {0};
            const dab_status status = dab_block_check(&damaged.block, damaged.view.bytes, &bits);
            refused += status != DAB_OK;
            CHECK(status == DAB_DAMAGED ||
                      (bits.ones == original.ones &&
                       (bits.count != original.count ||
                        memcmp(bits.words, original.words, bits.count * sizeof *bits.words) != 0 ||
                        hash_of_cuts(&damaged.block) != hash_of_cuts(&built.block))),
                  "two images with the same cuts gave the same bits");
            dab_bits_free(&bits);
        }
        dab_bits_free(&original);
        bit_model_free(&model);
    }
    CHECK(refused, "no damage was noticed");
    dab_editor_free(editor);
    free(editor);
}
