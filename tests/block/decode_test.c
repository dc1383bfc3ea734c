/* The decoder in lanes against the scalar code, where its guesses are most likely to be off. */
#include "block/decode.h"
#include "block/encode.h"
#include "block/fixture.h"
#include "code/leaf.h"

#include <stdlib.h>

TestSuite(block_decoding, .timeout = 240);

/* A block that is one succinct leaf. False if the index does not fit its spill and memory. */
static bool forge_leaf(uint32_t level, uint64_t ones, uint64_t index, test_block *leaf) {
    const dab_shape *const shape = dab_shape_of(level, ones);
    if (index >> shape->own_bits > UINT16_MAX)
        return false;
    const dab_node root =
        dab_node_of(level, (dab_counted){ones, shape, (uint32_t)(index >> shape->own_bits)});
    dab_image_write_root(&root, leaf->image);
    dab_store64(leaf->image + DAB_IMAGE_MEMORY, index << -root.memory_bits % 8);
    dab_view_of_memory(&leaf->view, leaf->image, dab_image_bytes(&root));
    leaf->block = (dab_block){&leaf->view, root.length, ones};
    return true;
}

static dab_status decode_with(dab_cpu_level kernel, const dab_block *block, dab_bits *bits) {
    dab_walker walker;
    OK(dab_block_walk(&walker, dab_codec_for(kernel), block));
    dab_bits_clear(bits);
    const dab_status status = dab_decode_here(&walker, 0, block->length, bits);
    dab_walker_end(&walker);
    return status;
}

static void expect_word(uint32_t ones, uint64_t index, dab_bits *bits) {
    test_block leaf;
    if (!forge_leaf(DAB_WORD_LEVEL, ones, index, &leaf))
        return;
    for (dab_cpu_level kernel = DAB_CPU_PORTABLE; kernel <= dab_cpu(); kernel++) {
        const bool sound = index < dab_words64[ones];
        EXPECT_STATUS(decode_with(kernel, &leaf.block, bits), sound ? DAB_OK : DAB_DAMAGED);
        if (sound)
            SAME(dab_index_of_64(dab_bits_word(bits, 0), ones), index);
    }
}

Test(block_decoding, words_are_exact_at_the_ends_of_every_case) {
    rng r = seeded(1);
    dab_bits bits = {0};
    for (uint32_t ones = 1; ones < 64; ones++) {
        uint64_t start = 0;
        for (uint32_t low = dab_less32(ones, 32); low <= dab_min32(ones, 32); low++) {
            const uint64_t highs = dab_words32[ones - low];
            const uint64_t multiple = start + rng_below(&r, dab_words32[low]) * highs;
            const uint64_t indexes[] = {start, multiple, multiple + highs - 1,
                                        start + dab_words32[low] * highs - 1};
            for (size_t i = 0; i < 4; i++)
                expect_word(ones, indexes[i], &bits);
            start = indexes[3] + 1;
        }
        SAME(start, dab_words64[ones]);
        expect_word(ones, start, &bits);
        expect_word(ones, 2 * start - 1, &bits);
    }
    dab_bits_free(&bits);
}

static void expect_few(uint32_t level, uint64_t ones, uint64_t index, dab_bits *bits) {
    test_block leaf;
    dab_few few;
    if (!forge_leaf(level, ones, index, &leaf))
        return;
    const bool sound = dab_few_of_index(level, ones, index, &few);
    for (dab_cpu_level kernel = DAB_CPU_PORTABLE; kernel <= dab_cpu(); kernel++) {
        EXPECT_STATUS(decode_with(kernel, &leaf.block, bits), sound ? DAB_OK : DAB_DAMAGED);
        for (uint32_t i = 0; sound && i < few.count; i++)
            SAME(dab_bits_select(bits, few.odd_bit, i), few.places[i]);
    }
}

/* The index at which the highest of `count` odd bits reaches a place. */
static uint64_t first_index_at(uint64_t place, uint32_t count) {
    uint64_t index = 1;
    for (uint32_t i = 1; i <= count; i++)
        index = index * (place - count + i) / i;
    return index;
}

Test(block_decoding, few_odd_bits_are_exact_wherever_the_highest_moves_on) {
    rng r = seeded(2);
    dab_bits bits = {0};
    for (uint32_t count = 1; count <= DAB_MAX_FEW; count++) {
        for (uint32_t level = DAB_WORD_LEVEL + 1; level < 40 && dab_is_leaf(level, count);
             level++) {
            const uint64_t length = UINT64_C(1) << level;
            for (uint64_t step = 0; step <= dab_min(length - count, 1024); step++) {
                const uint64_t place =
                    length > 1024 && step ? count + rng_below(&r, length - count) : length - step;
                const uint64_t ones = rng_chance(&r, 0.5) ? count : length - count;
                expect_few(level, ones, first_index_at(place, count) - 1, &bits);
                expect_few(level, ones, first_index_at(place, count), &bits);
            }
        }
    }
    dab_bits_free(&bits);
}

/* Succinct, whatever a plan would choose: so with rare splits, and with leaves of the other bit. */
static void build_succinct(const dab_bits *bits, test_block *built) {
    dab_plan plan = {0};
    dab_stretch all;
    OK(dab_plan_start(&plan, bits, DAB_TUNE_SIZE, DAB_MAX_TREE_BITS, &all));
    const dab_sketch sketch = dab_sketch_succinct(&all);
    dab_scratch scratch;
    dab_scratch_start(&scratch);
    dab_edit edit;
    OK(dab_encode(&best_codec()->family, &plan, &sketch, &scratch, &edit.root));
    apply_edit(built, &edit);
    dab_scratch_end(&scratch);
    dab_plan_free(&plan);
}

static void expect_unpacked(rng *r, const dab_block *block, const bit_model *model) {
    const uint64_t begin = rng_chance(r, 0.3) ? 0 : rng_below(r, model->length);
    const uint64_t count = 1 + rng_below(r, model->length - begin);
    const uint64_t at = rng_chance(r, 0.3) ? 0 : rng_below(r, 200);
    const size_t total = (at + count + 63) / 64;
    uint64_t *const words = malloc(total * sizeof *words);
    CHECK(words, "out of memory");
    memset(words, UINT8_MAX, total * sizeof *words);
    OK(dab_block_unpack(block, begin, begin + count, words, at));
    for (uint64_t i = 0; i < 64 * total; i++)
        SAME(words[i / 64] >> i % 64 & 1,
             i < at || (i - at < count && model->bits[begin + i - at]));
    free(words);
}

Test(block_decoding, uneven_bits_in_a_succinct_tree_match_the_model) {
    rng r = seeded(3);
    dab_bits decoded = {0};
    for (uint32_t round = 0; round < 120; round++) {
        const bool sparse = round % 2;
        bit_model model = bit_model_make(&r, sparse ? TEXTURE_SPARSE : round / 2 % TEXTURE_COUNT,
                                         sparse ? 1 << 16 : 128 << rng_below(&r, 8));
        const uint64_t full = rng_below(&r, model.length);
        for (uint64_t at = full; at < dab_min(full + 300, model.length); at++)
            model.bits[at] = rng_chance(&r, 0.98);
        for (uint64_t at = 0; at < model.length; at++)
            model.bits[at] ^= round % 3 == 0;
        dab_bits bits = bit_model_bits(&model);
        test_block built;
        build_succinct(&bits, &built);
        for (dab_cpu_level kernel = DAB_CPU_PORTABLE; kernel <= dab_cpu(); kernel++) {
            OK(decode_with(kernel, &built.block, &decoded));
            bit_model_expect(&model, 0, model.length, &decoded);
        }
        expect_unpacked(&r, &built.block, &model);
        build_from_model(&model, &built);
        expect_unpacked(&r, &built.block, &model);
        dab_bits_free(&bits);
        bit_model_free(&model);
    }
    dab_bits_free(&decoded);
}

/* 512 forks of the smallest kind wait at once, so the opened ones must make room for them. */
Test(block_decoding, a_block_that_is_all_small_forks_fits_the_piles) {
    rng r = seeded(4);
    bit_model model = bit_model_make(&r, TEXTURE_ZEROS, 1 << 20);
    for (uint64_t start = 0; start < model.length; start += 2048)
        for (uint64_t i = 0; i < 3; i++)
            model.bits[start + 600 * i + rng_below(&r, 600)] = 1;
    dab_bits bits = bit_model_bits(&model);
    test_block built;
    build_succinct(&bits, &built);
    for (dab_cpu_level kernel = DAB_CPU_PORTABLE; kernel <= dab_cpu(); kernel++) {
        OK(decode_with(kernel, &built.block, &bits));
        bit_model_expect(&model, 0, model.length, &bits);
    }
    dab_bits_free(&bits);
    bit_model_free(&model);
}

/* A block that is one leaf of runs, of which each bit value's are up to 2^its width long. False if
 * no leaf holds them. */
static bool build_runs(rng *r, uint32_t count, const uint32_t widths[2], dab_bits *bits,
                       test_block *built) {
    dab_bits_clear(bits);
    for (uint32_t i = rng_chance(r, 0.5), stop = i + count; i < stop; i++)
        OK(dab_bits_append_run(bits, i % 2, 1 + rng_below(r, UINT64_C(1) << widths[i % 2])));
    dab_plan plan = {0};
    dab_sketch sketch = {.node.scheme = DAB_RUNS};
    OK(dab_plan_start(&plan, bits, DAB_TUNE_SIZE, DAB_MAX_TREE_BITS, &sketch.stretch));
    CHECK(bits->words, "no word is listed");
    const bool fits = dab_runs_bid(bits, plan.sums, &sketch.stretch, UINT32_MAX, &sketch.node);
    dab_scratch scratch;
    dab_scratch_start(&scratch);
    dab_edit edit;
    if (fits) {
        OK(dab_encode(&best_codec()->family, &plan, &sketch, &scratch, &edit.root));
        apply_edit(built, &edit);
    }
    dab_scratch_end(&scratch);
    dab_plan_free(&plan);
    return fits;
}

/* Equal bits have their runs end at the same places. */
static void expect_same_runs(const dab_bits *found, const dab_bits *expected) {
    SAME(found->length, expected->length);
    size_t hints[2] = {0};
    for (uint64_t at = 0; at < found->length;) {
        const bool bit = dab_bits_get(expected, at);
        const uint64_t end = dab_bits_next(expected, !bit, at, &hints[0]);
        SAME(dab_bits_next(found, !bit, at, &hints[1]), end);
        at = end;
    }
}

Test(block_decoding, runs_of_any_number_and_width_decode_alike_at_all_levels_even_if_damaged) {
    rng r = seeded(5);
    dab_bits bits = {0};
    dab_bits decoded = {0};
    uint32_t outcomes[2] = {0};
    for (uint32_t round = 0; round < 40 * (DAB_MAX_RUNS - 1); round++) {
        const uint32_t widths[2] = {(uint32_t)rng_below(&r, rng_chance(&r, 0.5) ? 4 : 30),
                                    (uint32_t)rng_below(&r, rng_chance(&r, 0.5) ? 4 : 30)};
        test_block built;
        if (!build_runs(&r, 2 + round % (DAB_MAX_RUNS - 1), widths, &bits, &built))
            continue;
        for (dab_cpu_level kernel = DAB_CPU_PORTABLE; kernel <= dab_cpu(); kernel++) {
            OK(decode_with(kernel, &built.block, &decoded));
            expect_same_runs(&decoded, &bits);
        }
        if (built.view.bytes == DAB_IMAGE_MEMORY)
            continue;
        /* Two neighbours, so that a one of a unary part may move. */
        built.image[DAB_IMAGE_MEMORY + rng_below(&r, built.view.bytes - DAB_IMAGE_MEMORY)] ^=
            (uint8_t)(3 << rng_below(&r, 7));
        const dab_status status = decode_with(DAB_CPU_PORTABLE, &built.block, &bits);
        outcomes[status == DAB_OK]++;
        for (dab_cpu_level kernel = DAB_CPU_AVX2; kernel <= dab_cpu(); kernel++) {
            EXPECT_STATUS(decode_with(kernel, &built.block, &decoded), status);
            if (status == DAB_OK)
                expect_same_runs(&decoded, &bits);
        }
    }
    CHECK(outcomes[0] > 200 && outcomes[1] > 200, "%u were refused and %u decoded", outcomes[0],
          outcomes[1]);
    dab_bits_free(&bits);
    dab_bits_free(&decoded);
}
