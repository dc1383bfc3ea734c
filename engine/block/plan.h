/* Choosing the scheme of every node, from sizes alone, before anything is encoded. */
#ifndef DAB_BLOCK_PLAN_H
#define DAB_BLOCK_PLAN_H

#include "code/ones.h"
#include "code/stretch.h"

#include <dabdb/tuning.h>

/* A node to be. A succinct one lacks its spill, and one too large for a block is a relaxed fork. */
typedef struct dab_sketch {
    dab_node node;
    dab_stretch stretch;
    size_t children; /* of a relaxed fork: the left one's place in the plan; the right is next */
} dab_sketch;

/* It starts as zeros, and keeps its memory from one use to the next. */
typedef struct dab_plan {
    const dab_bits *bits;
    dab_tuning tuning;
    uint32_t max_bits; /* of a succinct node or a leaf */
    dab_sums *sums;    /* [i] is for the gap before the listed word i */
    size_t sums_capacity;
    dab_sketch *sketches;
    size_t count;
    size_t capacity;
} dab_plan;

/* Takes on bits that are not empty and stay as they are, and gives the stretch of them all. */
dab_status dab_plan_start(dab_plan *plan, const dab_bits *bits, dab_tuning tuning,
                          uint32_t max_bits, dab_stretch *all);
void dab_plan_free(dab_plan *plan);

/* Makes room for more sketches. */
dab_status dab_plan_grow(dab_plan *plan);

/* Adds the children of a fork, and gives the left one's place. */
static inline dab_status dab_plan_keep(dab_plan *plan, const dab_sketch children[2],
                                       size_t *place) {
    if (plan->capacity - plan->count < 2)
        DAB_TRY(dab_plan_grow(plan));
    *place = plan->count;
    plan->sketches[plan->count++] = children[0];
    plan->sketches[plan->count++] = children[1];
    return DAB_OK;
}

/* The best encoding for the plan's tuning, or near it. */
dab_status dab_plan_best(dab_plan *plan, const dab_stretch *stretch, dab_sketch *sketch);

/* That of a plan for speed. It completes a sketch that has its stretch. */
dab_status dab_plan_quick(dab_plan *plan, dab_sketch *sketch);

/* Of a stretch that is constant or can be succinct. */
dab_sketch dab_sketch_succinct(const dab_stretch *stretch);

/* Content within this share of a stretch is cut out, not halved down to. */
enum { DAB_NARROW_SHARE = 16 };

/* Where a fork cuts a stretch that is longer than a word, and not constant. */
DAB_HOT uint64_t dab_plan_choose_cut(const dab_plan *plan, const dab_stretch *stretch) {
    const uint64_t lead = plan->bits->words[stretch->first].index * 64 - stretch->begin;
    const uint64_t last = plan->bits->words[stretch->stop - 1].index * 64 - stretch->begin;
    const uint64_t end = last + dab_min(64, stretch->length - last);
    if (end - lead > stretch->length / DAB_NARROW_SHARE)
        return dab_even_cut(stretch->length);
    return lead >= stretch->length - end ? lead : end;
}

/* Cuts a stretch at a multiple of 64. */
DAB_HOT void dab_plan_cut(const dab_plan *plan, const dab_stretch *stretch, uint64_t length,
                          dab_stretch halves[2]) {
    assert(length % 64 == 0 && length <= stretch->length);
    const uint64_t cut = stretch->begin + length;
    const bool lists_all = stretch->stop - stretch->first > (stretch->length - 1) / 64;
    const size_t at =
        lists_all ? stretch->first + length / 64
                  : dab_bits_find_between(plan->bits, cut / 64, stretch->first, stretch->stop);
    const uint64_t ones_before = plan->sums[at].ones + (cut & dab_fill(plan->sums[at].edges & 1));
    const uint64_t ones = ones_before - stretch->ones_before;
    halves[0] =
        (dab_stretch){stretch->begin, length, stretch->ones_before, ones, stretch->first, at};
    halves[1] = (dab_stretch){
        cut, stretch->length - length, ones_before, stretch->ones - ones, at, stretch->stop};
}

#endif
