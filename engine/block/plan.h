/* Choosing the scheme of every node, from sizes alone, before anything is encoded. */
#ifndef DAB_BLOCK_PLAN_H
#define DAB_BLOCK_PLAN_H

#include "code/ones.h"
#include "code/stretch.h"

/* A node to be. A succinct one lacks its spill, and one too large for a block is a relaxed fork. */
typedef struct dab_sketch {
    dab_node node;
    dab_stretch stretch;
    size_t children; /* of a relaxed fork: the left one's place in the plan; the right is next */
} dab_sketch;

/* It starts as zeros, and keeps its memory from one use to the next. */
typedef struct dab_plan {
    const dab_bits *bits;
    uint32_t max_bits; /* of a succinct node */
    dab_sums *sums;    /* [i] is for the gap before the listed word i */
    size_t sums_capacity;
    dab_sketch *sketches;
    size_t count;
    size_t capacity;
} dab_plan;

/* Takes on bits that are not empty and stay as they are, and gives the stretch of them all. */
dab_status dab_plan_start(dab_plan *plan, const dab_bits *bits, uint32_t max_bits,
                          dab_stretch *all);
void dab_plan_free(dab_plan *plan);

/* Makes room for more sketches. */
dab_status dab_plan_grow(dab_plan *plan);

/* The smallest encoding, or near it. */
dab_status dab_plan_best(dab_plan *plan, const dab_stretch *stretch, dab_sketch *sketch);

/* Of a stretch that is constant or can be succinct. */
dab_sketch dab_sketch_succinct(const dab_stretch *stretch);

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
