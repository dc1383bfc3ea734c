/* Choosing a stretch's scheme: the smallest of a succinct node, a leaf of runs, and a relaxed fork
 * whose children are chosen likewise. */
#ifndef DAB_BLOCK_KERNELS_CHOOSE_H
#define DAB_BLOCK_KERNELS_CHOOSE_H

#include "base/error.h"
#include "block/plan.h"

enum {
    SMALL_BITS = 96,   /* a succinct node this small has too little to gain from a relaxed fork */
    NARROW_SHARE = 16, /* content within this share of a stretch is cut out, not halved down to */
    OVERSIZED_BITS = 1 << 30 /* sizes stop growing here */
};

/* Of the best scheme so far. */
typedef struct price {
    uint32_t bits;    /* of memory and spill */
    uint32_t to_beat; /* what another scheme must stay below */
} price;

DAB_HOT price try_succinct(const dab_plan *plan, dab_node *node) {
    if (!dab_can_be_succinct(node->length, node->label))
        return (price){UINT32_MAX, UINT32_MAX};
    const dab_shape *const shape = dab_counted_of(node).shape;
    const uint32_t bits = shape->memory_bits + dab_width(shape->spill_max);
    node->memory_bits = shape->memory_bits;
    if (shape->memory_bits > plan->max_bits)
        return (price){bits, UINT32_MAX};
    /* The succinct scheme is the quickest to query and update, so another must clearly win. */
    return (price){bits, dab_less32(bits, 4 + shape->memory_bits / 128U)};
}

DAB_HOT void try_runs(const dab_plan *plan, dab_sketch *best, price *paid) {
    const dab_stretch *const stretch = &best->stretch;
    uint64_t edges = plan->sums[stretch->stop].edges - plan->sums[stretch->first].edges;
    if (edges > DAB_MAX_RUNS)
        return;
    const bool first_bit = dab_first_bit_of(plan->bits, stretch);
    edges -= first_bit != (dab_bits_gap(plan->bits, stretch->first) & 1);
    const uint32_t spill = dab_runs_spill((uint32_t)edges + 1, first_bit);
    const uint32_t memory_bits = dab_runs_memory_bits(stretch->length, stretch->ones, spill);
    const uint32_t bits = memory_bits + DAB_RUNS_SPILL_BITS;
    if (bits < paid->to_beat && edges < DAB_MAX_RUNS && memory_bits <= DAB_MAX_RUNS_BITS) {
        best->node = (dab_node){stretch->length, stretch->ones, memory_bits, spill, DAB_RUNS};
        *paid = (price){bits, bits};
    }
}

DAB_HOT uint64_t choose_cut(const dab_plan *plan, const dab_stretch *stretch) {
    const uint64_t lead = plan->bits->words[stretch->first].index * 64 - stretch->begin;
    const uint64_t last = plan->bits->words[stretch->stop - 1].index * 64 - stretch->begin;
    const uint64_t end = last + dab_min(64, stretch->length - last);
    if (end - lead > stretch->length / NARROW_SHARE)
        return dab_even_cut(stretch->length);
    return lead >= stretch->length - end ? lead : end;
}

static dab_status try_fork(dab_plan *plan, dab_sketch *best, price *paid);

/* Completes a sketch that has its stretch. */
DAB_HOT dab_status try_schemes(dab_plan *plan, dab_sketch *best, price *paid) {
    best->node = (dab_node){.length = best->stretch.length, .label = best->stretch.ones};
    best->children = 0;
    *paid = (price){0};
    if (dab_is_constant(&best->node))
        return DAB_OK;
    *paid = try_succinct(plan, &best->node);
    const bool small = paid->to_beat <= SMALL_BITS || best->stretch.length <= 64;
    try_runs(plan, best, paid);
    return small ? DAB_OK : try_fork(plan, best, paid);
}

static dab_status try_fork(dab_plan *plan, dab_sketch *best, price *paid) {
    const dab_stretch *const stretch = &best->stretch;
    const size_t count = plan->count;
    const uint64_t cut = choose_cut(plan, stretch);
    dab_stretch halves[2];
    dab_plan_cut(plan, stretch, cut, halves);
    dab_sketch children[2];
    price prices[2];
    children[0].stretch = halves[0];
    children[1].stretch = halves[1];
    DAB_TRY(try_schemes(plan, &children[0], &prices[0]));
    DAB_TRY(try_schemes(plan, &children[1], &prices[1]));

    dab_node fork = {stretch->length, stretch->ones,
                     .scheme = cut == dab_even_cut(stretch->length) ? DAB_RELAXED : DAB_RAGGED};
    const uint32_t children_bits = prices[0].bits + prices[1].bits;
    fork.memory_bits =
        dab_min32(dab_relaxed_overhead(&fork, &children[0].node, &children[1].node) + children_bits,
                  OVERSIZED_BITS);
    if (fork.memory_bits >= paid->to_beat) {
        plan->count = count;
        return DAB_OK;
    }
    if (plan->capacity - plan->count < 2)
        DAB_TRY(dab_plan_grow(plan));
    best->node = fork;
    best->children = plan->count;
    plan->sketches[plan->count++] = children[0];
    plan->sketches[plan->count++] = children[1];
    paid->bits = fork.memory_bits;
    return DAB_OK;
}

static dab_status choose_scheme(dab_plan *plan, dab_sketch *sketch) {
    price paid;
    return try_schemes(plan, sketch, &paid);
}

#endif
