/* Choosing a stretch's scheme: the smallest of a succinct node, a leaf of runs, and a relaxed fork
 * whose children are chosen likewise. */
#ifndef DAB_BLOCK_KERNELS_CHOOSE_H
#define DAB_BLOCK_KERNELS_CHOOSE_H

#include "base/error.h"
#include "block/plan.h"

enum {
    SMALL_BITS = 96, /* a succinct node this small has too little to gain from a relaxed fork */
    OVERSIZED_BITS = 1 << 30 /* sizes stop growing here */
};

/* Of the best scheme so far. */
typedef struct price {
    uint32_t bits;    /* of memory and spill */
    uint32_t to_beat; /* what another scheme must stay below */
} price;

/* The succinct scheme is the quickest to query and update, so another must clearly win. */
DAB_HOT price price_of(const dab_shape *shape) {
    const uint32_t bits = shape->memory_bits + dab_width(shape->spill_max);
    return (price){bits, dab_less32(bits, 4 + shape->memory_bits / 128U)};
}

DAB_HOT bool is_worth_forking(const dab_stretch *stretch, price succinct) {
    return succinct.to_beat > SMALL_BITS && stretch->length > 64;
}

/* ---- A short cut for bits that look random, which makes no sketches ---- */

static bool has_plain_halves(const dab_plan *plan, const dab_stretch *stretch, uint32_t to_beat);

/* The bits of a stretch of 2^level that has a shape, if it is *plain*: it and each part of it that
 * would be tried are best left succinct, and are not constant. Otherwise 0. */
DAB_HOT uint32_t plain_bits(const dab_plan *plan, uint32_t level, const dab_stretch *stretch) {
    const price succinct = price_of(dab_shape_of(level, stretch->ones));
    dab_node leaf = {.scheme = DAB_RUNS};
    if (!succinct.bits || dab_leaf_bid(plan->bits, plan->sums, stretch, succinct.to_beat, &leaf))
        return 0;
    if (!is_worth_forking(stretch, succinct))
        return succinct.bits;
    const dab_stretch copy = *stretch; /* the caller's can stay in registers */
    return has_plain_halves(plan, &copy, succinct.to_beat) ? succinct.bits : 0;
}

/* Whether a fork would have plain halves, and lose. */
static bool has_plain_halves(const dab_plan *plan, const dab_stretch *stretch, uint32_t to_beat) {
    const uint64_t half = stretch->length / 2;
    if (stretch->stop - stretch->first <= stretch->length / (64 * DAB_NARROW_SHARE) &&
        dab_plan_choose_cut(plan, stretch) != half)
        return false;
    dab_stretch halves[2];
    dab_plan_cut(plan, stretch, half, halves);
    const uint32_t left = plain_bits(plan, dab_lowest(half), &halves[0]);
    const uint32_t right = left ? plain_bits(plan, dab_lowest(half), &halves[1]) : 0;
    const uint32_t ones_bits = dab_width(dab_minority(stretch->length, stretch->ones));
    return right && ones_bits + 2 * DAB_SCHEME_BITS + left + right >= to_beat;
}

/* ---- The general way ---- */

static dab_status try_fork(dab_plan *plan, dab_sketch *best, price *paid);

/* Completes a sketch that has its stretch. */
DAB_HOT dab_status try_schemes(dab_plan *plan, dab_sketch *best, price *paid) {
    const dab_stretch *const stretch = &best->stretch;
    best->node = (dab_node){.length = stretch->length, .label = stretch->ones};
    best->children = 0;
    *paid = (price){0};
    if (dab_is_constant(&best->node))
        return DAB_OK;
    paid->to_beat = UINT32_MAX;
    if (dab_can_be_succinct(stretch->length, stretch->ones)) {
        const dab_shape *const shape = dab_counted_of(&best->node).shape;
        best->node.memory_bits = shape->memory_bits;
        if (shape->memory_bits <= plan->max_bits)
            *paid = price_of(shape);
    }
    const bool forks = is_worth_forking(stretch, *paid);
    dab_node leaf = {.scheme = DAB_RUNS};
    if (dab_leaf_bid(plan->bits, plan->sums, stretch, paid->to_beat, &leaf)) {
        best->node = leaf;
        paid->bits = paid->to_beat = leaf.memory_bits + dab_leaf_spill_bits(&leaf);
    } else if (forks && paid->bits && has_plain_halves(plan, stretch, paid->to_beat)) {
        return DAB_OK;
    }
    return forks ? try_fork(plan, best, paid) : DAB_OK;
}

static dab_status try_fork(dab_plan *plan, dab_sketch *best, price *paid) {
    const dab_stretch *const stretch = &best->stretch;
    const size_t count = plan->count;
    const uint64_t cut = dab_plan_choose_cut(plan, stretch);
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
    best->node = fork;
    paid->bits = fork.memory_bits;
    return dab_plan_keep(plan, children, &best->children);
}

static dab_status choose_scheme(dab_plan *plan, dab_sketch *sketch) {
    price paid;
    return try_schemes(plan, sketch, &paid);
}

#endif
