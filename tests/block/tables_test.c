/* The code's tables, and single nodes and leaves. */
#include "block/fixture.h"
#include "code/leaf.h"
#include "table.h"

#include <math.h>
#include <xxhash.h>

TestSuite(tables, .timeout = 120);

Test(tables, every_count_is_within_three_bits_of_its_binomial) {
    for (uint32_t level = DAB_WORD_LEVEL; level < DAB_LEVELS; level++) {
        const uint64_t length = UINT64_C(1) << level;
        double entropy = 0;
        for (uint64_t ones = 0; ones < dab_levels[level].count; ones++) {
            entropy += ones ? log2((double)(length - ones + 1) / (double)ones) : 0;
            const dab_shape *const shape = dab_shape_of(level, ones);
            const double exact = shape->memory_bits + log2(shape->spill_max + 1.0);
            const uint32_t whole = shape->memory_bits + dab_width(shape->spill_max);
            /* The paper's third bit is the root's scheme. */
            CHECK(exact >= entropy - 1e-6 && whole + 1 <= entropy + 3,
                  "level %u, %" PRIu64 " ones: %u bits for %f", level, ones, whole, entropy);
        }
        CHECK(dab_levels[level].count == length / 2 + 1 || entropy > DAB_MAX_TREE_BITS - 64,
              "level %u ends before a block is full", level);
    }
}

static void hash_value(XXH3_state_t *state, uint64_t value) {
    uint8_t bytes[8];
    dab_store64(bytes, value);
    XXH3_64bits_update(state, bytes, sizeof bytes);
}

/* If this fails, stored blocks no longer mean what they did. */
Test(tables, are_those_of_format_version_1) {
    XXH3_state_t *const state = XXH3_createState();
    XXH3_64bits_reset(state);
    for (uint32_t level = DAB_WORD_LEVEL; level < DAB_LEVELS; level++) {
        for (uint64_t ones = 0; ones < dab_levels[level].count; ones++) {
            const dab_shape *const shape = dab_shape_of(level, ones);
            hash_value(state, (uint64_t)shape->memory_bits << 32 | shape->spill_max);
            hash_value(state, (uint64_t)shape->own_bits << 32 | shape->window);
            for (uint32_t step = 0; shape->window && step <= shape->window + 1U; step++)
                hash_value(state, dab_row_of(shape)[step]);
        }
    }
    for (uint32_t first = 0; first <= DAB_ADAPTER_TABLE_BRICKS; first++)
        for (uint32_t second = 0; first + second <= DAB_ADAPTER_TABLE_BRICKS; second++)
            for (uint32_t brick = 0; brick < first + second; brick++)
                hash_value(state, dab_adapter_row(first, second)[brick]);
    SAME(XXH3_64bits_digest(state), UINT64_C(4701478799710526947));
    XXH3_freeState(state);
}

static uint32_t edge_or_any(rng *r, uint32_t max) {
    return rng_chance(r, 0.5) ? max : (uint32_t)rng_below(r, max + UINT64_C(1));
}

static void expect_round_trip(rng *r, uint32_t level, uint64_t ones, uint64_t left) {
    dab_counted node = {ones, dab_shape_of(level, ones), 0};
    dab_split split = {.left = {left, dab_shape_of(level - 1, left), 0},
                       .right = {ones - left, dab_shape_of(level - 1, ones - left), 0}};
    split.left.spill = edge_or_any(r, split.left.shape->spill_max);
    split.right.spill = edge_or_any(r, split.right.shape->spill_max);
    split.absorbed_bits = dab_absorbed_bits(node.shape, split.left.shape, split.right.shape);
    split.absorbed = edge_or_any(r, (1U << split.absorbed_bits) - 1);
    const uint64_t own = dab_spillover_join(level, &node, &split);
    CHECK(node.spill <= node.shape->spill_max, "the spill is out of range");
    dab_split back;
    CHECK(dab_spillover_split(level, node, own | UINT64_MAX << node.shape->own_bits, &back),
          "no split");
    SAME(back.left.ones, left);
    SAME(back.left.spill, split.left.spill);
    SAME(back.right.spill, split.right.spill);
    SAME(back.absorbed, split.absorbed);
}

Test(tables, every_inner_node_encodes_common_and_rare_splits) {
    rng r = seeded(1);
    for (uint32_t level = DAB_WORD_LEVEL + 1; level < DAB_LEVELS; level++) {
        for (uint64_t minority = 0; minority < dab_levels[level].count; minority++) {
            const uint64_t ones =
                rng_chance(&r, 0.5) ? minority : (UINT64_C(1) << level) - minority;
            const uint32_t window = dab_shape_of(level, ones)->window;
            const uint64_t steps[] = {0, rng_below(&r, window + 1), window - 1, window,
                                      minority % 64 ? window + 9 : minority};
            for (size_t i = 0; window && i < sizeof steps / sizeof *steps; i++) {
                const uint64_t fewer = ones / 2 - dab_min(steps[i], minority / 2);
                expect_round_trip(&r, level, ones, rng_chance(&r, 0.5) ? fewer : ones - fewer);
            }
        }
    }
}

Test(tables, words_have_exact_indexes) {
    rng r = seeded(2);
    for (uint32_t ones = 0; ones <= 64; ones++) {
        for (int i = 0; i < 2000; i++) {
            const uint64_t any = rng_below(&r, dab_words64[ones]);
            const uint64_t index = i > 1 ? any : (dab_words64[ones] - 1) * i;
            const uint64_t word = dab_word_of_64(ones, index);
            SAME(dab_popcount(word), ones);
            SAME(dab_index_of_64(word, ones), index);
        }
    }
}

Test(tables, leaves_of_few_odd_bits_have_exact_indexes) {
    rng r = seeded(3);
    for (uint32_t count = 1; count <= DAB_MAX_FEW; count++) {
        for (uint32_t level = 7; level < DAB_LEVELS && dab_is_leaf(level, count); level++) {
            uint64_t leaves = 1;
            for (uint64_t i = 1; i <= count; i++)
                leaves = leaves * ((UINT64_C(1) << level) - count + i) / i;
            dab_few few;
            for (int i = 0; i < 500; i++) {
                const uint64_t index = i > 1 ? rng_below(&r, leaves) : (leaves - 1) * i;
                CHECK(dab_few_of_index(level, count, index, &few), "no leaf");
                for (uint32_t k = 1; k < count; k++)
                    CHECK(few.places[k - 1] < few.places[k], "the places do not ascend");
                SAME(dab_index_of_few(&few), index);
            }
            CHECK(!dab_few_of_index(level, count, leaves, &few), "an index past the last passed");
        }
    }
}
