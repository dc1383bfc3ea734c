#include "index/directory.h"
#include "index/kernels.h"
#include "index/lanes.h"
#include "index/model.h"

#include <stdlib.h>

TestSuite(index, .timeout = 120);

enum { BATCH = 3 };

static void expect_place(const dab_place *place, const dab_entry *before, const dab_entry *entry) {
    SAME(place->start, before->length);
    SAME(place->ones_before, before->ones);
    SAME(place->length, entry->length);
    SAME(place->ones, entry->ones);
    SAME(place->block, entry->block);
}

/* Looks for the first, the last and a random value of an entry, by one key. */
static void expect_found(index_model *model, const dab_directory *directory, dab_key key,
                         const dab_entry *before, const dab_entry *entry) {
    const uint64_t first = dab_key_sum(key, before->length, before->ones);
    const uint64_t count = dab_key_sum(key, entry->length, entry->ones);
    if (!count)
        return;
    const uint64_t values[BATCH] = {first, first + count - 1,
                                    first + rng_below(&model->random, count)};
    dab_place places[BATCH];
    OK(dab_index_find_many(&model->index, key, values, BATCH, places));
    for (size_t i = 0; i < BATCH; i++) {
        expect_place(&places[i], before, entry);
        dab_place place;
        OK(dab_index_find(&model->index, key, values[i], &place, NULL));
        expect_place(&place, before, entry);
        place = dab_directory_find(directory, key, values[i]);
        expect_place(&place, before, entry);
    }
}

static void expect_all_found_by_every_kernel(index_model *model) {
    dab_directory *const directory = dab_directory_make(&model->index, SIZE_MAX);
    CHECK(directory || !model->count, "the index has no directory");
    CHECK(dab_index_most_blocks(&model->index) >= model->count, "the index has more blocks");
    for (dab_cpu_level cpu = DAB_CPU_PORTABLE; cpu <= dab_cpu(); cpu++) {
        model->index.kernels = dab_index_kernels_for(cpu);
        dab_entry before = {0};
        for (size_t i = 0; i < model->count; i++) {
            for (dab_key key = DAB_KEY_POSITION; key <= DAB_KEY_ONE; key++)
                expect_found(model, directory, key, &before, &model->entries[i]);
            before.length += model->entries[i].length;
            before.ones += model->entries[i].ones;
        }
    }
    free(directory);
}

static dab_index_path path_to(index_model *model, size_t i) {
    dab_place place;
    dab_index_path path;
    OK(dab_index_find(&model->index, DAB_KEY_POSITION, index_model_sum(model, 0, i).length, &place,
                      &path));
    return path;
}

static void update(index_model *model, size_t i, const dab_index_path *path, uint64_t longest) {
    model->index.kernels = dab_index_kernels_for(rng_below(&model->random, dab_cpu() + 1));
    model->entries[i] = index_model_entry(model, longest);
    OK(dab_index_update(&model->index, path, &model->entries[i]));
}

Test(index, every_kernel_finds_every_entry_at_every_node_size) {
    for (uint32_t wide = 0; wide < 2; wide++) {
        index_model model;
        index_model_open(&model, false, 1 + wide);
        while (model.count < DAB_INDEX_FANOUT + 2) {
            index_model_replace(&model, model.count, model.count, 1,
                                wide ? UINT64_MAX / 150 : UINT32_MAX / 150);
            expect_all_found_by_every_kernel(&model);
        }
        index_model_close(&model);
    }
}

Test(index, a_directory_finds_short_blocks_among_long_ones_and_keeps_to_its_memory) {
    index_model model;
    index_model_open(&model, false, 11);
    for (int round = 0; round < 12; round++) {
        const size_t at = rng_below(&model.random, model.count + 1);
        index_model_replace(&model, at, at, round % 2 ? 3 : 90, round % 2 ? UINT64_C(1) << 40 : 3);
        expect_all_found_by_every_kernel(&model);
    }
    dab_directory *const directory = dab_directory_make(&model.index, 48 * model.count + 128);
    CHECK(directory, "a block takes more than 48 bytes");
    CHECK(!dab_directory_make(&model.index, directory->bytes - 1), "it has passed its limit");
    free(directory);
    index_model_close(&model);
}

Test(index, sums_reach_the_top_of_both_widths) {
    index_model model;
    index_model_open(&model, false, 3);
    index_model_replace(&model, 0, 0, 40, 1000);
    const uint64_t totals[] = {UINT32_MAX, UINT64_C(1) << 32, UINT64_C(1) << 63, UINT64_MAX};
    for (size_t i = 0; i < sizeof totals / sizeof *totals; i++) {
        const dab_index_path path = path_to(&model, 7 * i);
        dab_entry *const entry = &model.entries[7 * i];
        entry->length += totals[i] - model.index.length;
        entry->ones = i % 2 ? entry->length : 0;
        OK(dab_index_update(&model.index, &path, entry));
        SAME(model.index.length, totals[i]);
        expect_all_found_by_every_kernel(&model);
    }
    index_model_close(&model);
}

static void edit_at_random(index_model *model, size_t target) {
    rng *const r = &model->random;
    const uint64_t longest = rng_chance(r, 0.02) ? UINT64_C(1) << 40 : 1 << 16;
    const size_t scale = rng_chance(r, 0.1) ? target : 4;
    size_t first = rng_below(r, model->count + 1);
    if (rng_chance(r, 0.2))
        first = rng_chance(r, 0.5) ? 0 : model->count - rng_below(r, dab_min(model->count, 2) + 1);
    const size_t last = dab_min(first + rng_below(r, scale), model->count);
    const size_t count = rng_below(r, model->count < target ? 2 * scale : scale / 2);
    index_model_replace(model, first, last, count, longest);
    if (model->count) {
        const size_t i = rng_below(r, model->count);
        const dab_index_path path = path_to(model, i);
        update(model, i, &path, longest);
    }
}

static void follow_random_edits(bool summarised, size_t target, uint32_t edits) {
    index_model model;
    index_model_open(&model, summarised, 2 * target + summarised);
    for (uint32_t i = 0; i < edits; i++) {
        edit_at_random(&model, target);
        index_model_check(&model);
    }
    expect_all_found_by_every_kernel(&model);
    index_model_replace(&model, 0, model.count, 0, 1);
    index_model_close(&model);
}

Test(index, nodes_split_and_merge_under_random_edits) {
    follow_random_edits(false, 200, 1500);
    follow_random_edits(false, 25000, 120);
}

Test(index, summaries_follow_random_edits) {
    follow_random_edits(true, 30, 2000);
    follow_random_edits(true, 400, 1500);
    follow_random_edits(true, 5000, 150);
}

Test(index, removing_entries_one_by_one_lowers_the_tree) {
    index_model model;
    index_model_open(&model, true, 4);
    index_model_replace(&model, 0, 0, 700, 100);
    SAME(model.index.height, 3);
    while (model.count > 1) {
        const size_t i = rng_below(&model.random, model.count);
        index_model_replace(&model, i, i + 1, 0, 1);
        index_model_check(&model);
    }
    SAME(model.index.height, 1);
    index_model_close(&model);
}

Test(index, paths_stay_good_while_other_updates_widen_their_nodes) {
    enum { ENTRIES = 500 };
    static dab_index_path paths[ENTRIES];
    for (uint32_t summarised = 0; summarised < 2; summarised++) {
        index_model model;
        index_model_open(&model, summarised, 5 + summarised);
        index_model_replace(&model, 0, 0, ENTRIES, 1000);
        for (size_t i = 0; i < ENTRIES; i++)
            paths[i] = path_to(&model, i);
        for (uint32_t round = 0; round < 2000; round++) {
            const size_t i = rng_below(&model.random, ENTRIES);
            update(&model, i, &paths[i], UINT64_C(1) << round / 50);
        }
        expect_all_found_by_every_kernel(&model);
        index_model_close(&model);
    }
}

Test(index, appending_fills_nodes_and_pages) {
    enum { ENTRIES = 8192 };
    index_model model;
    index_model_open(&model, false, 7);
    while (model.count < ENTRIES)
        index_model_replace(&model, model.count - (model.count > 0), model.count, 2, 1 << 15);
    SAME(model.index.height, 2);
    const uint64_t bytes = index_model_check(&model);
    CHECK(bytes < 15 * ENTRIES, "the nodes take %" PRIu64 " bytes", bytes);
    const uint32_t pages = dab_chunks_pages(&model.chunks, DAB_ARENA_INDEX);
    CHECK(pages * DAB_PAGE_BYTES < 16 * ENTRIES, "the nodes take %u pages", pages);
    index_model_close(&model);
}

typedef struct visitor {
    index_model *model;
    bool backward;
    size_t next; /* the edge between the entries passed and those to come */
    size_t stop; /* the entry to stop at */
    bool stopped;
} visitor;

static dab_status visit_span(void *context, const dab_span *span, dab_walk *next) {
    visitor *const seen = context;
    index_model *const model = seen->model;
    CHECK(!seen->stopped, "the walk went on after it was stopped");
    size_t first = 0;
    for (uint64_t start = 0; start < span->start; first++)
        start += model->entries[first].length;
    size_t last = first;
    for (uint64_t length = 0; length < span->length; last++)
        length += model->entries[last].length;
    const dab_entry sum = index_model_sum(model, first, last);
    SAME(span->length, sum.length);
    SAME(span->ones, sum.ones);
    SAME(span->ones_before, index_model_sum(model, 0, first).ones);
    expect_same_excess(&span->excess, &sum.excess);

    const size_t expected = seen->next - seen->backward;
    CHECK(first <= expected && expected < last, "entry %zu was passed over", expected);
    const bool holds_stop = first <= seen->stop && seen->stop < last;
    if (span->is_block)
        SAME(span->ref, model->entries[first].block);
    if (span->is_block && holds_stop) {
        seen->stopped = true;
        *next = DAB_WALK_STOP;
    } else if (!span->is_block && (holds_stop || rng_chance(&model->random, 0.3))) {
        *next = DAB_WALK_ENTER;
    } else {
        seen->next = seen->backward ? first : last;
    }
    return DAB_OK;
}

static void walk_at_random(index_model *model) {
    rng *const r = &model->random;
    const size_t first = rng_below(r, model->count);
    const size_t last = first + 1 + rng_below(r, model->count - first);
    const uint64_t begin = index_model_sum(model, 0, first + 1).length - 1;
    const uint64_t end = dab_max(index_model_sum(model, 0, last - 1).length, begin) + 1;
    const bool backward = rng_chance(r, 0.5);
    const bool stops = rng_chance(r, 0.5);
    visitor seen = {model, backward, backward ? last : first,
                    stops ? first + rng_below(r, last - first) : SIZE_MAX, false};
    OK(dab_index_walk(&model->index, begin, end, backward, visit_span, &seen));
    SAME(seen.stopped, stops);
    CHECK(stops || (backward ? seen.next <= first : seen.next >= last), "the walk ended early");
}

Test(index, walks_cover_their_range_in_order_in_both_directions) {
    for (uint32_t summarised = 0; summarised < 2; summarised++) {
        index_model model;
        index_model_open(&model, summarised, 8 + summarised);
        index_model_replace(&model, 0, 0, 600, 1 << 23);
        for (uint32_t i = 0; i < 200; i++)
            walk_at_random(&model);
        index_model_close(&model);
    }
}

/* Returns whether the kernels, which must agree, all report damage. */
static bool find_in_damaged(index_model *model, dab_key key) {
    dab_index *const index = &model->index;
    const uint64_t value = rng_below(&model->random, dab_key_sum(key, index->length, index->ones));
    dab_place first;
    const dab_status status =
        dab_index_kernels_for(DAB_CPU_PORTABLE)->find(index, key, value, &first, NULL);
    for (dab_cpu_level cpu = DAB_CPU_AVX2; cpu <= dab_cpu(); cpu++) {
        dab_place place;
        EXPECT_STATUS(dab_index_kernels_for(cpu)->find(index, key, value, &place, NULL), status);
        CHECK(status != DAB_OK || memcmp(&place, &first, sizeof place) == 0, "the kernels differ");
    }
    if (status == DAB_DAMAGED)
        return true;
    OK(status);
    CHECK(value - dab_key_sum(key, first.start, first.ones_before) <
                  dab_key_sum(key, first.length, first.ones) &&
              first.ones <= first.length && first.start + first.length <= index->length &&
              first.ones_before + first.ones <= index->ones,
          "the place does not hold the value, or leaves the totals");
    return false;
}

Test(index, a_search_in_a_damaged_node_is_consistent_or_reports_damage) {
    for (uint32_t wide = 0; wide < 2; wide++) {
        index_model model;
        index_model_open(&model, false, 10 + wide);
        index_model_replace(&model, 0, 0, 40, wide ? UINT64_C(1) << 58 : 1 << 26);
        uint8_t *bytes;
        uint32_t size;
        uint32_t reports = 0;
        OK(dab_vm_edit_node(&model.chunks, model.index.root, &bytes, &size));
        for (uint32_t bit = 0; bit < 8 * size; bit++) {
            bytes[bit / 8] ^= 1 << bit % 8;
            for (uint32_t i = 0; i < 30; i++)
                reports += find_in_damaged(&model, (dab_key)(i % 3));
            bytes[bit / 8] ^= 1 << bit % 8;
        }
        CHECK(reports > 0, "no damage was noticed");
        index_model_close(&model);
    }
}
