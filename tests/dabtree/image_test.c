/* The two theorems, on images in memory. */
#include "images.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

TestSuite(image, .timeout = 120);

static void expect_symbols(image_tree *t, const uint32_t *symbols, uint32_t begin, uint32_t count) {
    static uint32_t got[DAB_DABTREE_MAX_LENGTH];
    const dab_array array = array_of(t);
    OK(dab_array_read(&array, begin, begin + count, got));
    for (uint32_t i = 0; i < count; i++)
        SAME(got[i], symbols[begin + i]);
}

static void expect_within_bound(image_tree *t, const double *log_counts) {
    const dab_node root = root_of(t);
    const double bound = log_counts[dab_label_shape_of(&t->tables, &root)->value] + 3;
    const uint32_t bits = dab_array_bits(&t->tables, &root);
    CHECK(bits <= bound, "%u bits exceed the bound of %.3f", bits, bound);
    CHECK(t->bytes <= DAB_ARRAY_HEADER_BYTES + (bits + 7) / 8, "the image exceeds its bits");
}

static void expect_same_as_fresh(image_tree *t, const uint32_t *symbols) {
    uint8_t *fresh;
    uint32_t bytes;
    OK(dab_array_encode(&t->tables, symbols, &fresh, &bytes));
    SAME(t->bytes, bytes);
    CHECK(memcmp(t->image, fresh, bytes) == 0, "the bits depend on the history");
    free(fresh);
}

static void expect_labels_within_bound(const tree_spec *s) {
    image_tree t;
    double log_counts[DAB_DABTREE_MAX_LABELS];
    image_start(&t, s);
    count_arrays(s, log_counts);
    const dab_label_level *const top = &t.tables.levels[t.tables.height];
    uint32_t label = 0;
    for (uint32_t value = 0; value < s->labels; value++) {
        if (log_counts[value] < 0)
            continue;
        dab_node root;
        CHECK(dab_node_of_descriptor(&t.tables, s->length, label, &root), "a label is missing");
        SAME(top->shapes[label++].value, value);
        const double spare = dab_array_bits(&t.tables, &root) - log_counts[value];
        CHECK(spare > 0.999 && spare <= 3, "label %u has %.3f bits to spare", value, spare);
    }
    SAME(label, top->count);
    image_end(&t);
}

Test(image, every_root_label_takes_at_most_three_bits_over_its_count) {
    for (size_t i = 0; i < spec_count; i++)
        expect_labels_within_bound(&specs[i]);
    expect_labels_within_bound(&(tree_spec){FAMILY_MAXIMUM, 1024, 1024, 64});
    expect_labels_within_bound(&(tree_spec){FAMILY_MAXIMUM, 128, 128, 65536});
    expect_labels_within_bound(&(tree_spec){FAMILY_SCRAMBLE, 32768, 100, 32768});
}

/* These trees are all spill, so nothing is rounded. It also proves the counts of the other tests.
 */
Test(image, the_arrays_of_a_small_tree_take_exactly_their_labels_codes) {
    enum { LENGTH = 8, ARRAYS = 6561, LABELS = 17 };
    for (family_kind kind = FAMILY_MAXIMUM; kind <= FAMILY_SCRAMBLE; kind++) {
        const tree_spec s = {kind, 3, LABELS, LENGTH};
        bool taken[LABELS][ARRAYS] = {{false}};
        uint32_t counts[LABELS] = {0}, universes[LABELS] = {0};
        image_tree t;
        image_start(&t, &s);
        for (uint32_t number = 0; number < ARRAYS; number++) {
            uint32_t symbols[LENGTH];
            for (uint32_t i = 0, rest = number; i < LENGTH; i++, rest /= 3)
                symbols[i] = rest % 3;
            image_encode(&t, symbols);
            const dab_node root = root_of(&t);
            const dab_label_shape *const shape = dab_label_shape_of(&t.tables, &root);
            SAME(shape->value, naive_label(&s, symbols, LENGTH));
            CHECK(!taken[shape->value][root.spill], "two arrays have one code");
            taken[shape->value][root.spill] = true;
            counts[shape->value]++;
            universes[shape->value] = shape->spill_universe;
        }
        double log_counts[DAB_DABTREE_MAX_LABELS];
        count_arrays(&s, log_counts);
        for (uint32_t label = 0; label < LABELS; label++) {
            SAME(universes[label], counts[label]);
            SAME(lround(exp2(log_counts[label])), counts[label]);
        }
        image_end(&t);
    }
}

Test(image, updates_keep_the_bound_and_give_the_bits_of_a_fresh_encoding) {
    rng r = seeded(1);
    uint32_t schemes_seen[2] = {0};
    for (const tree_spec *s = specs; s < specs + spec_count; s++) {
        image_tree t;
        double log_counts[DAB_DABTREE_MAX_LABELS];
        image_start(&t, s);
        count_arrays(s, log_counts);
        for (int round = 0; round < 6; round++) {
            uint32_t *const symbols = any_array(&r, s);
            uint32_t *const goal = any_array(&r, s);
            if (round < 2) /* from here, the first large symbols call for the relaxed scheme */
                memset(symbols, 0, s->length * sizeof *symbols);
            image_encode(&t, symbols);
            const uint32_t first = (uint32_t)rng_below(&r, s->length);
            for (uint32_t step = 0; step < 600; step++) {
                const uint32_t at = (round % 2 ? first + step : (uint32_t)rng_next(&r)) % s->length;
                symbols[at] = step < s->length ? goal[at] : any_symbol(&r, s);
                OK(image_set(&t, at, symbols[at]));
                expect_symbols(&t, symbols, at, dab_min32(s->length - at, step % 5));
                expect_within_bound(&t, log_counts);
                schemes_seen[root_of(&t).scheme == DAB_RELAXED]++;
                if (step % 150 == 149)
                    expect_same_as_fresh(&t, symbols);
            }
            expect_symbols(&t, symbols, 0, s->length);
            free(symbols);
            free(goal);
        }
        image_end(&t);
    }
    CHECK(schemes_seen[0] > 1000 && schemes_seen[1] > 1000, "a scheme was hardly tried");
}

/* Stretches of noise come and go, so that nodes of every size change their scheme both ways. */
Test(image, changes_of_scheme_leave_no_trace) {
    enum { LENGTH = 2048 };
    rng r = seeded(3);
    const tree_spec s = {FAMILY_TOP_BITS, 4096, 128, LENGTH};
    uint32_t symbols[LENGTH] = {0}, changes = 0;
    image_tree t;
    image_start(&t, &s);
    image_encode(&t, symbols);
    for (int round = 0; round < 60; round++) {
        const uint32_t count = LENGTH >> rng_below(&r, 5);
        const uint32_t first = (uint32_t)rng_below(&r, LENGTH - count + 1);
        for (uint32_t at = first; at < first + count; at++) {
            const dab_scheme before = root_of(&t).scheme;
            symbols[at] = (uint32_t)rng_below(&r, round % 3 ? s.alphabet : 2);
            OK(image_set(&t, at, symbols[at]));
            changes += root_of(&t).scheme != before;
            if (root_of(&t).scheme != before || rng_chance(&r, 0.005))
                expect_same_as_fresh(&t, symbols);
        }
    }
    CHECK(changes >= 4, "the root changed its scheme only %u times", changes);
    expect_symbols(&t, symbols, 0, LENGTH);
    image_end(&t);
}

/* The paper's example, with its symbols 1 to 100 as 0 to 99. The succinct scheme would need
 * 6.6 bits a symbol after the update, and so a number of allocations linear in the length. By the
 * rule, a succinct node pads 61 bits a level at most, which may be half its size, and each relaxed
 * one adds 60. So no VM on the path gains as many bricks as there are levels. */
Test(image, one_large_maximum_takes_the_relaxed_scheme_at_few_allocations) {
    for (uint32_t height = 10; height <= 16; height += 2) {
        image_tree t;
        image_start(&t, &(tree_spec){FAMILY_MAXIMUM, 100, 100, 1U << height});
        image_encode(&t, NULL);
        SAME(root_of(&t).memory_bits, 0);
        OK(image_set(&t, 777, 99));
        const dab_node root = root_of(&t);
        SAME(root.scheme, DAB_RELAXED);
        CHECK(dab_label_shape_of(&t.tables, &root)->kept_bits > 6U << height, "nothing was saved");
        CHECK(root.memory_bits <= 3 * 61 * height, "%u bits", root.memory_bits);
        CHECK(t.last.allocations && t.last.allocations <= height * height, "%u allocations",
              t.last.allocations);
        const uint32_t allocations = t.last.allocations;
        OK(image_set(&t, 777, 0));
        SAME(t.last.allocations, allocations);
        SAME(t.bytes, DAB_ARRAY_HEADER_BYTES);
        image_end(&t);
    }
}

/* At the greatest length, the image has about 1,500 bricks. */
Test(image, an_update_touches_polylogarithmically_many_bricks) {
    rng r = seeded(2);
    for (uint32_t height = 10; height <= 16; height += 3) {
        const tree_spec s = {FAMILY_MAXIMUM, 100, 100, 1U << height};
        uint32_t *const symbols = calloc(s.length, sizeof *symbols);
        CHECK(symbols, "out of memory");
        for (uint32_t i = 0; i < s.length; i++)
            symbols[i] = (uint32_t)rng_below(&r, 50);
        image_tree t;
        image_start(&t, &s);
        image_encode(&t, symbols);
        for (int step = 0; step < 200; step++) {
            const uint32_t at = (uint32_t)rng_below(&r, s.length);
            symbols[at] = any_symbol(&r, &s);
            OK(image_set(&t, at, symbols[at]));
            const uint32_t bricks = t.last.bricks_read + t.last.patch_count;
            CHECK(bricks <= 2 * height * height, "%u bricks at height %u", bricks, height);
        }
        expect_same_as_fresh(&t, symbols);
        free(symbols);
        image_end(&t);
    }
}
