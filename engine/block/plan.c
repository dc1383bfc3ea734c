#include "block/plan.h"

#include "base/error.h"
#include "block/codec.h"

#include <stdlib.h>

dab_status dab_plan_start(dab_plan *plan, const dab_bits *bits, dab_tuning tuning,
                          uint32_t max_bits, dab_stretch *all) {
    assert(bits->length && max_bits <= DAB_MAX_TREE_BITS);
    if (plan->sums_capacity <= bits->count) {
        const size_t capacity = bits->count + bits->count / 4 + 64;
        dab_sums *const sums = realloc(plan->sums, capacity * sizeof *sums);
        if (!sums)
            return DAB_FAIL_MEMORY();
        plan->sums = sums;
        plan->sums_capacity = capacity;
    }
    plan->bits = bits;
    plan->tuning = tuning;
    plan->max_bits = max_bits;
    plan->count = 0;
    const dab_bits local = *bits;
    dab_sums *const sums = plan->sums;
    dab_sums sum = sums[0] = (dab_sums){0};
    uint64_t gap = 0;
    for (size_t i = 0; i < local.count; i++) {
        const uint64_t start = local.words[i].index * 64;
        const uint64_t word = local.words[i].word;
        sum.ones += (start & gap) + dab_popcount(word);
        sum.edges += dab_popcount(dab_edges_of(word, gap));
        gap = dab_fill(word >> 63);
        sum.ones -= (start + 64) & gap;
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

dab_status dab_plan_grow(dab_plan *plan) {
    const size_t capacity = 2 * plan->capacity + 64;
    dab_sketch *const sketches = realloc(plan->sketches, capacity * sizeof *sketches);
    if (!sketches)
        return DAB_FAIL_MEMORY();
    plan->sketches = sketches;
    plan->capacity = capacity;
    return DAB_OK;
}

dab_status dab_plan_best(dab_plan *plan, const dab_stretch *stretch, dab_sketch *sketch) {
    sketch->stretch = *stretch;
    if (plan->tuning == DAB_TUNE_SPEED)
        return dab_plan_quick(plan, sketch);
    return dab_codec_for(dab_cpu())->choose(plan, sketch);
}
