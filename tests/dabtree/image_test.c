/* The two theorems, on images in memory. */
#include "families.h"
#include "general/array.h"
#include "general/recipe.h"

#include <stdlib.h>
#include <string.h>

TestSuite(image, .timeout = 120);

typedef struct tree {
    dab_tables tables;
    uint8_t *image;
    uint32_t bytes;
    dab_view view;
    dab_array_update last; /* its patches are gone */
} tree;

static dab_status tabulate(void *context, const dab_tables *tables, uint32_t at, uint16_t *values) {
    const dab_label_family *const family = context;
    const dab_label_level *const level = &tables->levels[at];
    for (uint32_t i = 0; i < level->rows * level->columns; i++)
        values[i] = (uint16_t)(at ? family->combine(
                                        family->context, level[-1].shapes[i / level->columns].value,
                                        level[-1].shapes[i % level->columns].value, 1U << at)
                                  : family->leaf(family->context, i));
    return DAB_OK;
}

static void start(tree *t, const tree_spec *s) {
    dab_label_family family = family_of(s);
    *t = (tree){0};
    OK(dab_tables_build(&(dab_dimensions){s->alphabet, s->labels, s->length}, tabulate, &family,
                        &t->tables));
}

static void encode(tree *t, const uint32_t *symbols) {
    free(t->image);
    OK(dab_array_encode(&t->tables, symbols, &t->image, &t->bytes));
}

static void end(tree *t) {
    free(t->image);
    dab_tables_free(&t->tables);
}

static dab_array array_of(tree *t) {
    dab_view_of_memory(&t->view, t->image, t->bytes);
    return (dab_array){&t->tables, &t->view, t->bytes};
}

static dab_node root_of(tree *t) {
    const dab_array array = array_of(t);
    dab_node root;
    OK(dab_array_root(&array, &root));
    return root;
}

static dab_status apply(void *context, const dab_array_update *update) {
    tree *const t = context;
    uint8_t *const image = malloc(update->image_bytes);
    CHECK(image, "out of memory");
    memset(image, 0xa5, update->image_bytes);
    memcpy(image, t->image, dab_min32(t->bytes, update->image_bytes));
    for (const dab_patch *p = update->patches; p < update->patches + update->patch_count; p++) {
        CHECK(p->offset + p->count <= update->image_bytes, "a patch lies outside the image");
        memcpy(image + p->offset, p->bytes, p->count);
    }
    free(t->image);
    t->image = image;
    t->bytes = update->image_bytes;
    t->last = *update;
    return DAB_OK;
}

static dab_status set(tree *t, uint32_t position, uint32_t symbol) {
    const dab_array array = array_of(t);
    t->last = (dab_array_update){0};
    return dab_array_set(&array, position, symbol, apply, t);
}

static void expect_symbols(tree *t, const uint32_t *symbols, uint32_t begin, uint32_t count) {
    static uint32_t got[DAB_DABTREE_MAX_LENGTH];
    const dab_array array = array_of(t);
    OK(dab_array_read(&array, begin, begin + count, got));
    for (uint32_t i = 0; i < count; i++)
        SAME(got[i], symbols[begin + i]);
}

static void expect_within_bound(tree *t, const double *log_counts) {
    const dab_node root = root_of(t);
    const double bound = log_counts[dab_label_shape_of(&t->tables, &root)->value] + 3;
    const uint32_t bits = dab_array_bits(&t->tables, &root);
    CHECK(bits <= bound, "%u bits exceed the bound of %.3f", bits, bound);
    CHECK(t->bytes <= DAB_ARRAY_HEADER_BYTES + (bits + 7) / 8, "the image exceeds its bits");
}

static void expect_same_as_fresh(tree *t, const uint32_t *symbols) {
    uint8_t *fresh;
    uint32_t bytes;
    OK(dab_array_encode(&t->tables, symbols, &fresh, &bytes));
    SAME(t->bytes, bytes);
    CHECK(memcmp(t->image, fresh, bytes) == 0, "the bits depend on the history");
    free(fresh);
}

static void expect_labels_within_bound(const tree_spec *s) {
    tree t;
    double log_counts[DAB_DABTREE_MAX_LABELS];
    start(&t, s);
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
    end(&t);
}

Test(image, every_root_label_takes_at_most_three_bits_over_its_count) {
    for (size_t i = 0; i < spec_count; i++)
        expect_labels_within_bound(&specs[i]);
    expect_labels_within_bound(&(tree_spec){FAMILY_MAXIMUM, 128, 128, 65536});
    expect_labels_within_bound(&(tree_spec){FAMILY_SCRAMBLE, 32768, 100, 32768});
}

Test(image, updates_keep_the_bound_and_give_the_bits_of_a_fresh_encoding) {
    rng r = seeded(1);
    uint32_t schemes_seen[2] = {0};
    for (const tree_spec *s = specs; s < specs + spec_count; s++) {
        tree t;
        double log_counts[DAB_DABTREE_MAX_LABELS];
        start(&t, s);
        count_arrays(s, log_counts);
        for (int round = 0; round < 4; round++) {
            uint32_t *const symbols = any_array(&r, s);
            uint32_t *const goal = any_array(&r, s);
            encode(&t, symbols);
            const uint32_t first = (uint32_t)rng_below(&r, s->length);
            for (uint32_t step = 0; step < 600; step++) {
                const uint32_t at = (round % 2 ? first + step : (uint32_t)rng_next(&r)) % s->length;
                symbols[at] = step < s->length ? goal[at] : any_symbol(&r, s);
                OK(set(&t, at, symbols[at]));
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
        end(&t);
    }
    CHECK(schemes_seen[0] > 1000 && schemes_seen[1] > 1000, "a scheme was hardly tried");
}

/* The paper's example, with its symbols 1 to 100 as 0 to 99. The succinct scheme would need
 * 6.6 bits a symbol after the update, and so a number of allocations linear in the length. By the
 * rule, a succinct node pads 61 bits a level at most, which may be half its size, and each relaxed
 * one adds 60. So no VM on the path gains as many words as there are levels. */
Test(image, one_large_maximum_takes_the_relaxed_scheme_at_few_allocations) {
    for (uint32_t height = 10; height <= 16; height += 2) {
        tree t;
        start(&t, &(tree_spec){FAMILY_MAXIMUM, 100, 100, 1U << height});
        encode(&t, NULL);
        SAME(root_of(&t).memory_bits, 0);
        OK(set(&t, 777, 99));
        SAME(root_of(&t).scheme, DAB_RELAXED);
        CHECK(root_of(&t).memory_bits <= 3 * 61 * height, "%u bits", root_of(&t).memory_bits);
        CHECK(t.last.allocations && t.last.allocations <= height * height, "%u allocations",
              t.last.allocations);
        const uint32_t allocations = t.last.allocations;
        OK(set(&t, 777, 0));
        SAME(t.last.allocations, allocations);
        SAME(t.bytes, DAB_ARRAY_HEADER_BYTES);
        end(&t);
    }
}

/* At the greatest length, the image has about 1,500 words. */
Test(image, an_update_touches_polylogarithmically_many_words) {
    rng r = seeded(2);
    for (uint32_t height = 10; height <= 16; height += 3) {
        const tree_spec s = {FAMILY_MAXIMUM, 100, 100, 1U << height};
        uint32_t *const symbols = calloc(s.length, sizeof *symbols);
        CHECK(symbols, "out of memory");
        for (uint32_t i = 0; i < s.length; i++)
            symbols[i] = (uint32_t)rng_below(&r, 50);
        tree t;
        start(&t, &s);
        encode(&t, symbols);
        for (int step = 0; step < 200; step++) {
            const uint32_t at = (uint32_t)rng_below(&r, s.length);
            symbols[at] = any_symbol(&r, &s);
            OK(set(&t, at, symbols[at]));
            const uint32_t words = t.last.words_read + t.last.patch_count;
            CHECK(words <= 2 * height * height, "%u words at height %u", words, height);
        }
        expect_same_as_fresh(&t, symbols);
        free(symbols);
        end(&t);
    }
}

static void expect_same_tables(const dab_tables *a, const dab_tables *b) {
    SAME(a->height, b->height);
    for (uint32_t at = 0; at <= a->height; at++) {
        const dab_label_level *const level = &a->levels[at];
        SAME(level->columns, b->levels[at].columns);
        for (uint32_t i = 0; i < level->rows * level->columns; i++)
            SAME(level->shapes[level->matrix[i]].value,
                 b->levels[at].shapes[b->levels[at].matrix[i]].value);
    }
}

Test(image, a_recipe_gives_the_same_tables_and_is_short_for_regular_families) {
    for (const tree_spec *s = specs; s < specs + spec_count; s++) {
        tree t;
        dab_tables again;
        uint8_t *recipe;
        size_t bytes;
        start(&t, s);
        OK(dab_recipe_write(&t.tables, &recipe, &bytes));
        OK(dab_recipe_read(recipe, bytes, &again));
        expect_same_tables(&t.tables, &again);
        CHECK(s->kind == FAMILY_SCRAMBLE || bytes < 400, "the recipe has %zu bytes", bytes);
        dab_tables_free(&again);
        free(recipe);
        end(&t);
    }
}

Test(image, a_damaged_recipe_is_refused_or_is_another_family) {
    tree t;
    dab_tables tables;
    uint8_t *recipe;
    size_t bytes;
    start(&t, &(tree_spec){FAMILY_SCRAMBLE, 6, 5, 8});
    OK(dab_recipe_write(&t.tables, &recipe, &bytes));
    for (size_t at = 0; at < bytes; at++) {
        EXPECT_STATUS(dab_recipe_read(recipe, at, &tables), DAB_DAMAGED);
        dab_tables_free(&tables);
        for (int bit = 0; bit < 8; bit++) {
            recipe[at] ^= (uint8_t)(1 << bit);
            const dab_status status = dab_recipe_read(recipe, bytes, &tables);
            CHECK(status == DAB_OK || status == DAB_DAMAGED, "%s", dab_last_error());
            dab_tables_free(&tables);
            recipe[at] ^= (uint8_t)(1 << bit);
        }
    }
    free(recipe);
    end(&t);
}

/* Nearly every string of bits encodes some array, so a flipped bit need not show. */
Test(image, a_damaged_image_is_refused_or_is_exactly_another_array) {
    rng r = seeded(3);
    const tree_spec s = {FAMILY_MAXIMUM, 200, 200, 256};
    uint32_t refused = 0, symbols[256];
    tree t;
    start(&t, &s);
    for (int round = 0; round < 1000; round++) {
        uint32_t *const original = any_array(&r, &s);
        encode(&t, original);
        t.image[rng_below(&r, round % 4 ? t.bytes : 4)] ^= (uint8_t)(1 << rng_below(&r, 8));
        const dab_array array = array_of(&t);
        if (dab_array_check(&array) == DAB_OK) {
            OK(dab_array_read(&array, 0, s.length, symbols));
            CHECK(memcmp(symbols, original, sizeof symbols) != 0, "two images give one array");
        } else {
            refused++;
        }
        const dab_status status = set(&t, (uint32_t)rng_below(&r, s.length), any_symbol(&r, &s));
        CHECK(status == DAB_OK || status == DAB_DAMAGED, "%s", dab_last_error());
        free(original);
    }
    CHECK(refused > 100, "only %u damaged images were refused", refused);
    end(&t);
}
