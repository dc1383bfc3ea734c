/* Reading recipes and images, sound or not. */
#include "general/recipe.h"
#include "images.h"

#include <stdlib.h>
#include <string.h>

TestSuite(decoders, .timeout = 120);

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

Test(decoders, a_recipe_gives_the_same_tables_and_is_short_for_regular_families) {
    for (const tree_spec *s = specs; s < specs + spec_count; s++) {
        image_tree t;
        dab_tables again;
        uint8_t *recipe;
        size_t bytes;
        image_start(&t, s);
        OK(dab_recipe_write(&t.tables, &recipe, &bytes));
        OK(dab_recipe_read(recipe, bytes, &again));
        expect_same_tables(&t.tables, &again);
        CHECK(s->kind == FAMILY_SCRAMBLE || bytes < 400, "the recipe has %zu bytes", bytes);
        dab_tables_free(&again);
        free(recipe);
        image_end(&t);
    }
}

Test(decoders, a_damaged_recipe_is_refused_or_is_another_family) {
    image_tree t;
    dab_tables tables;
    uint8_t *recipe;
    size_t bytes;
    image_start(&t, &(tree_spec){FAMILY_SCRAMBLE, 6, 5, 8});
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
    image_end(&t);
}

/* Nearly every string of bits encodes some array, so a flipped bit need not show. */
Test(decoders, a_damaged_image_is_refused_or_is_exactly_another_array) {
    rng r = seeded(3);
    const tree_spec s = {FAMILY_MAXIMUM, 200, 200, 256};
    uint32_t refused = 0, symbols[256];
    image_tree t;
    image_start(&t, &s);
    for (int round = 0; round < 1000; round++) {
        uint32_t *const original = any_array(&r, &s);
        image_encode(&t, original);
        t.image[rng_below(&r, t.bytes)] ^= (uint8_t)(1 << rng_below(&r, 8));
        const dab_array array = array_of(&t);
        if (dab_array_check(&array) == DAB_OK) {
            OK(dab_array_read(&array, 0, s.length, symbols));
            CHECK(memcmp(symbols, original, sizeof symbols) != 0, "two images give one array");
        } else {
            refused++;
        }
        const dab_status status =
            image_set(&t, (uint32_t)rng_below(&r, s.length), any_symbol(&r, &s));
        CHECK(status == DAB_OK || status == DAB_DAMAGED, "%s", dab_last_error());
        free(original);
    }
    CHECK(refused > 100, "only %u damaged images were refused", refused);
    image_end(&t);
}

Test(decoders, every_flipped_bit_of_the_header_is_refused) {
    rng r = seeded(5);
    for (const tree_spec *s = specs; s < specs + spec_count; s++) {
        image_tree t;
        uint32_t *const symbols = any_array(&r, s);
        image_start(&t, s);
        image_encode(&t, symbols);
        const dab_array array = array_of(&t);
        for (uint32_t bit = 0; bit < 8 * DAB_ARRAY_HEADER_BYTES; bit++) {
            t.image[bit / 8] ^= (uint8_t)(1 << bit % 8);
            EXPECT_STATUS(dab_array_read(&array, 0, 1, symbols), DAB_DAMAGED);
            t.image[bit / 8] ^= (uint8_t)(1 << bit % 8);
        }
        OK(dab_array_check(&array));
        free(symbols);
        image_end(&t);
    }
}

static void expect_ok_or_damaged(dab_status status) {
    CHECK(status == DAB_OK || status == DAB_DAMAGED, "%s", dab_last_error());
}

/* Overwrites a stretch with noise, zeros or ones. Half of them lie at the end, among the heads. */
static void garble(rng *r, image_tree *t) {
    const uint32_t count = 1 + (uint32_t)rng_below(r, dab_min32(t->bytes, 1U << rng_below(r, 12)));
    const uint32_t room = t->bytes - count + 1;
    const uint64_t back = rng_below(r, rng_chance(r, 0.5) ? dab_min32(room, 100) : room);
    const uint64_t style = rng_below(r, 4);
    for (uint32_t i = 0; i < count; i++)
        t->image[room - 1 - back + i] = (uint8_t)(style < 2 ? 0 - style : rng_next(r));
}

/* Any root that can be, over noise of the size that it calls for. */
static void invent(rng *r, image_tree *t) {
    const dab_label_level *const top = &t->tables.levels[t->tables.height];
    dab_node root = {.length = t->tables.dimensions.length, .label = rng_below(r, top->count)};
    root.spill = (uint32_t)rng_below(r, top->shapes[root.label].spill_universe);
    t->bytes =
        DAB_ARRAY_HEADER_BYTES + dab_stored_bytes(dab_shape_memory_bits(&top->shapes[root.label]));
    free(t->image);
    t->image = malloc(t->bytes);
    CHECK(t->image, "out of memory");
    for (uint32_t i = 0; i < t->bytes; i++)
        t->image[i] = (uint8_t)rng_next(r);
    dab_array_write_header(&root, t->image);
}

/* Returns whether it could all be read. */
static bool exercise(rng *r, image_tree *t, const tree_spec *s, uint32_t *symbols) {
    const dab_array array = array_of(t);
    const dab_status status = dab_array_read(&array, 0, s->length, symbols);
    expect_ok_or_damaged(status);
    for (uint32_t i = 0; status == DAB_OK && i < s->length; i++)
        CHECK(symbols[i] < s->alphabet, "symbol %u is outside the alphabet", symbols[i]);
    for (int step = 0; step < 8; step++)
        expect_ok_or_damaged(
            image_set(t, (uint32_t)rng_next(r) & (s->length - 1), any_symbol(r, s)));
    return status == DAB_OK;
}

Test(decoders, any_bytes_are_read_and_updated_in_bounds) {
    rng r = seeded(4);
    uint32_t outcomes[2] = {0};
    for (const tree_spec *s = specs; s < specs + spec_count; s++) {
        image_tree t;
        image_start(&t, s);
        for (int round = 0; round < 150; round++) {
            uint32_t *const symbols = any_array(&r, s);
            if (round % 3) {
                image_encode(&t, symbols);
                garble(&r, &t);
            } else {
                invent(&r, &t);
            }
            outcomes[exercise(&r, &t, s, symbols)]++;
            free(symbols);
        }
        image_end(&t);
    }
    CHECK(outcomes[0] > 200 && outcomes[1] > 200, "%u refused, %u read", outcomes[0], outcomes[1]);
}
