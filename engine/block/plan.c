#include "block/plan.h"

#include "base/error.h"
#include "code/runs.h"

#include <stdlib.h>

enum {
    SMALL_BITS = 96,   /* a succinct node this small has too little to gain from a relaxed fork */
    NARROW_SHARE = 16, /* content within this share of a stretch is cut out, not halved down to */
    OVERSIZED_BITS = 1 << 30 /* sizes stop growing here */
};

dab_status dab_plan_start(dab_plan *plan, const dab_bits *bits, uint32_t max_bits,
                          dab_stretch *all) {
    if (plan->sums_capacity <= bits->count) {
        const size_t capacity = bits->count + bits->count / 4 + 64;
        dab_sums *const sums = realloc(plan->sums, capacity * sizeof *sums);
        if (!sums)
            return DAB_FAIL_MEMORY();
        plan->sums = sums;
        plan->sums_capacity = capacity;
    }
    plan->bits = bits;
    plan->max_bits = max_bits;
    plan->count = 0;
    const dab_bits local = *bits;
    dab_sums *const sums = plan->sums;
    dab_sums sum = sums[0] = (dab_sums){0};
    uint64_t position = 0;
    for (size_t i = 0; i < local.count; i++) {
        const uint64_t start = local.words[i].index * 64;
        sum.ones +=
            ((start - position) & dab_bits_gap(&local, i)) + dab_popcount(local.words[i].word);
        sum.edges += dab_popcount(dab_edges_of(&local, i));
        position = start + 64;
        sums[i + 1] = sum;
    }
    *all = (dab_stretch){.length = bits->length, .ones = bits->ones, .stop = bits->count};
    return DAB_OK;
}

void dab_plan_free(dab_plan *plan) {
    free(plan->sums);
    free(plan->sketches);
    *plan = (dab_plan){0};
}

dab_sketch dab_sketch_succinct(const dab_stretch *stretch) {
    dab_sketch sketch = {{.length = stretch->length, .label = stretch->ones}, *stretch, 0};
    if (!dab_is_constant(&sketch.node))
        sketch.node.memory_bits = dab_counted_of(&sketch.node).shape->memory_bits;
    return sketch;
}

/* Takes a leaf of runs if that beats *bits. */
static void try_runs(const dab_plan *plan, dab_sketch *best, uint32_t *bits) {
    const dab_stretch *const stretch = &best->stretch;
    uint64_t edges = plan->sums[stretch->stop].edges - plan->sums[stretch->first].edges;
    if (edges > DAB_MAX_RUNS)
        return;
    const bool first_bit = dab_first_bit_of(plan->bits, stretch);
    edges -= first_bit != (dab_bits_gap(plan->bits, stretch->first) & 1);
    const uint32_t spill = dab_runs_spill((uint32_t)edges + 1, first_bit);
    const uint32_t memory_bits = dab_runs_memory_bits(stretch->length, stretch->ones, spill);
    if (edges < DAB_MAX_RUNS && memory_bits <= DAB_MAX_RUNS_BITS &&
        memory_bits + DAB_RUNS_SPILL_BITS < *bits) {
        best->node = (dab_node){stretch->length, stretch->ones, memory_bits, spill, DAB_RUNS};
        *bits = memory_bits + DAB_RUNS_SPILL_BITS;
    }
}

static uint64_t choose_cut(const dab_plan *plan, const dab_stretch *stretch) {
    const uint64_t lead = plan->bits->words[stretch->first].index * 64 - stretch->begin;
    const uint64_t last = plan->bits->words[stretch->stop - 1].index * 64 - stretch->begin;
    const uint64_t end = last + dab_min(64, stretch->length - last);
    if (end - lead > stretch->length / NARROW_SHARE)
        return dab_even_cut(stretch->length);
    return lead >= stretch->length - end ? lead : end;
}

static dab_status add_children(dab_plan *plan, const dab_sketch children[2]) {
    if (plan->capacity - plan->count < 2) {
        const size_t capacity = 2 * plan->capacity + 64;
        dab_sketch *const sketches = realloc(plan->sketches, capacity * sizeof *sketches);
        if (!sketches)
            return DAB_FAIL_MEMORY();
        plan->sketches = sketches;
        plan->capacity = capacity;
    }
    plan->sketches[plan->count++] = children[0];
    plan->sketches[plan->count++] = children[1];
    return DAB_OK;
}

/* Takes a relaxed fork if that beats `bits`. */
static dab_status try_fork(dab_plan *plan, dab_sketch *best, uint32_t bits) {
    const size_t count = plan->count;
    const uint64_t cut = choose_cut(plan, &best->stretch);
    dab_stretch halves[2];
    dab_sketch children[2];
    dab_plan_cut(plan, &best->stretch, cut, halves);
    DAB_TRY(dab_plan_best(plan, &halves[0], &children[0]));
    DAB_TRY(dab_plan_best(plan, &halves[1], &children[1]));
    const dab_scheme scheme = cut == dab_even_cut(best->stretch.length) ? DAB_RELAXED : DAB_RAGGED;
    dab_node fork = dab_relaxed_parent(scheme, &children[0].node, &children[1].node);
    fork.memory_bits = dab_min32(fork.memory_bits, OVERSIZED_BITS);
    if (fork.memory_bits >= bits) {
        plan->count = count;
        return DAB_OK;
    }
    best->node = fork;
    best->children = plan->count;
    return add_children(plan, children);
}

dab_status dab_plan_best(dab_plan *plan, const dab_stretch *stretch, dab_sketch *sketch) {
    *sketch = (dab_sketch){{.length = stretch->length, .label = stretch->ones}, *stretch, 0};
    if (dab_is_constant(&sketch->node))
        return DAB_OK;
    uint32_t bits = UINT32_MAX;
    if (dab_can_be_succinct(stretch->length, stretch->ones)) {
        const dab_shape *const shape = dab_counted_of(&sketch->node).shape;
        sketch->node.memory_bits = shape->memory_bits;
        /* The succinct scheme is the quickest to query and update, so another must clearly win. */
        if (shape->memory_bits <= plan->max_bits)
            bits = dab_less32(shape->memory_bits + dab_width(shape->spill_max),
                              4 + shape->memory_bits / 128U);
    }
    const bool small = bits <= SMALL_BITS || stretch->length <= 64;
    try_runs(plan, sketch, &bits);
    return small ? DAB_OK : try_fork(plan, sketch, bits);
}
