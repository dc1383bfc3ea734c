#include "index/model.h"

#include "chunks/inspect.h"
#include "index/node.h"

#include <stdio.h>
#include <stdlib.h>

void index_model_open(index_model *model, bool summarised, uint64_t seed) {
    static const uint8_t empty_root[DAB_ROOT_BYTES];
    dab_options options = test_options();
    options.write_budget_mib = 64;
    char name[32];
    (void)snprintf(name, sizeof name, "index-%" PRIu64, seed);
    *model = (index_model){.random = seeded(seed)};
    OK(dab_pager_open(scratch_path(name), &options, empty_root, &model->pager));
    OK(dab_pages_begin(model->pager, true, &model->chunks.pages));
    model->index = (dab_index){.chunks = &model->chunks, .summarised = summarised};
}

void index_model_close(index_model *model) {
    index_model_check(model);
    dab_pages_abort(model->chunks.pages);
    dab_pager_close(model->pager);
    free(model->entries);
}

dab_entry index_model_entry(index_model *model, uint64_t longest) {
    rng *const r = &model->random;
    dab_entry entry = {.length = 1 + rng_below(r, longest), .block = 1 | rng_next(r) >> 16};
    entry.ones = rng_chance(r, 0.3) ? entry.length * rng_below(r, 2) : rng_below(r, entry.length);
    if (!model->index.summarised)
        return entry;
    const bool first = entry.ones == entry.length || (entry.ones && rng_chance(r, 0.5));
    const uint64_t leading = first ? entry.ones : entry.length - entry.ones;
    entry.excess = dab_excess_of_run(first, leading);
    if (leading < entry.length) {
        const dab_excess rest = dab_excess_of_run(!first, entry.length - leading);
        entry.excess = dab_excess_join(&entry.excess, &rest);
    }
    return entry;
}

dab_entry index_model_sum(const index_model *model, size_t first, size_t last) {
    dab_entry sum = {0};
    for (size_t i = first; i < last; i++) {
        const dab_entry *const entry = &model->entries[i];
        sum.length += entry->length;
        sum.ones += entry->ones;
        if (model->index.summarised)
            sum.excess = i == first ? entry->excess : dab_excess_join(&sum.excess, &entry->excess);
    }
    return sum;
}

void index_model_replace(index_model *model, size_t first, size_t last, size_t count,
                         uint64_t longest) {
    const uint64_t begin = index_model_sum(model, 0, first).length;
    const uint64_t end = begin + index_model_sum(model, first, last).length;
    dab_entry *const entries =
        realloc(model->entries, (model->count + count + 1) * sizeof *entries);
    CHECK(entries, "out of memory");
    memmove(entries + first + count, entries + last, (model->count - last) * sizeof *entries);
    model->entries = entries;
    model->count += count - (last - first);
    for (size_t i = 0; i < count; i++)
        entries[first + i] = index_model_entry(model, longest);
    OK(dab_index_replace(&model->index, begin, end, entries + first, count));
}

void expect_same_excess(const dab_excess *actual, const dab_excess *expected) {
    SAME(actual->total, expected->total);
    SAME(actual->min, expected->min);
    SAME(actual->max, expected->max);
    SAME(actual->min_count, expected->min_count);
    SAME(actual->leaves, expected->leaves);
    SAME(actual->first, expected->first);
    SAME(actual->last, expected->last);
}

typedef struct comparison {
    index_model *model;
    dab_audit *audit;
    size_t next;
    uint64_t bytes;
} comparison;

static void check_node(comparison *work, uint32_t level, const dab_entry *parent, bool last) {
    const index_model *const model = work->model;
    dab_vm vm;
    uint32_t page;
    OK(dab_audit_claim(work->audit, parent->block, DAB_ARENA_INDEX, &vm, &page));
    work->bytes += dab_vm_footprint(&vm);
    dab_index_node node;
    dab_entry entries[DAB_INDEX_FANOUT];
    OK(dab_index_open(&model->index, parent->block, level, &node));
    OK(dab_index_decode(&node, parent->length, parent->ones, entries));
    CHECK(last || 3 * node.count >= dab_index_fanout(node.summarised), "a node has %u entries",
          node.count);
    CHECK(!level || level + 1 < model->index.height || node.count > 1, "the root has one child");
    for (uint32_t i = 0; i < node.count; i++) {
        const size_t first = work->next;
        if (level) {
            check_node(work, level - 1, &entries[i], last && i + 1 == node.count);
        } else {
            CHECK(first < model->count, "the index has too many entries");
            SAME(entries[i].block, model->entries[work->next++].block);
        }
        const dab_entry expected = index_model_sum(model, first, work->next);
        SAME(entries[i].length, expected.length);
        SAME(entries[i].ones, expected.ones);
        expect_same_excess(&entries[i].excess, &expected.excess);
    }
}

static dab_status refuse_fault(void *context, dab_slot_fault fault, uint32_t page) {
    (void)context;
    (void)fault;
    (void)page;
    return DAB_DAMAGED;
}

uint64_t index_model_check(index_model *model) {
    const dab_index *const index = &model->index;
    comparison work = {.model = model};
    OK(dab_audit_begin(&model->chunks, &work.audit));
    const dab_entry root = {.length = index->length, .ones = index->ones, .block = index->root};
    if (model->count)
        check_node(&work, index->height - 1, &root, true);
    else
        SAME(index->root | index->height | index->length | index->ones, 0);
    SAME(work.next, model->count);
    OK(dab_audit_finish(work.audit, refuse_fault, NULL));
    dab_audit_free(work.audit);
    return work.bytes;
}
