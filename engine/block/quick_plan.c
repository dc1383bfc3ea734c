/* Planning for speed: the cheapest of a leaf and a quick fork whose children are chosen likewise.
 * A node's price is its bits, and some more for the time that it takes to read. */
#include "base/error.h"
#include "block/plan.h"

enum {
    FORK_PRICE = 256,
    RUN_PRICE = 4,
    PLAIN_DISCOUNT = 20, /* a plain leaf is the quickest, and is let off this share of its bits */
    NO_PRICE = 1 << 30   /* prices and sizes stop growing here */
};

#define NO_LIMIT UINT32_MAX

static uint32_t price_of_leaf(const dab_node *leaf) {
    if (leaf->scheme == DAB_PLAIN)
        return leaf->memory_bits - leaf->memory_bits / PLAIN_DISCOUNT;
    return dab_node_bits(leaf) + (leaf->scheme == DAB_RUNS ? RUN_PRICE * dab_runs_count(leaf) : 0);
}

static uint32_t choose_leaf(const dab_plan *plan, dab_sketch *best) {
    static const dab_scheme kinds[] = {DAB_PLAIN, DAB_SPARSE, DAB_RUNS, DAB_PAIRS};
    uint32_t price = NO_PRICE;
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        dab_node leaf = {.scheme = kinds[i]};
        const uint32_t to_beat = dab_min32(plan->max_bits, price);
        if (dab_leaf_bid(plan->bits, plan->sums, &best->stretch, to_beat, &leaf) &&
            price_of_leaf(&leaf) < price) {
            best->node = leaf;
            price = price_of_leaf(&leaf);
        }
    }
    return price;
}

/* A price of `limit` or more is of no use to the caller, and may then not be the best. */
static dab_status choose(dab_plan *plan, dab_sketch *best, uint32_t limit, uint32_t *price) {
    const dab_stretch *const stretch = &best->stretch;
    best->node = (dab_node){.length = stretch->length, .label = stretch->ones};
    best->children = 0;
    *price = dab_is_constant(&best->node) ? 0 : choose_leaf(plan, best);
    limit = dab_min32(limit, *price < NO_PRICE ? *price : NO_LIMIT);
    if (limit <= FORK_PRICE)
        return DAB_OK;
    const size_t count = plan->count;
    dab_stretch halves[2];
    dab_plan_cut(plan, stretch, dab_plan_choose_cut(plan, stretch), halves);
    dab_sketch children[2] = {{.stretch = halves[0]}, {.stretch = halves[1]}};
    uint32_t prices[2];
    uint32_t left = limit - FORK_PRICE;
    for (size_t side = 0; side < 2; side++) {
        DAB_TRY(choose(plan, &children[side], limit < NO_PRICE ? left : NO_LIMIT, &prices[side]));
        if (prices[side] >= left) {
            plan->count = count;
            return DAB_OK;
        }
        left -= prices[side];
    }

    dab_node fork = {stretch->length, stretch->ones, .scheme = DAB_QUICK};
    const uint32_t overhead = dab_relaxed_overhead(&fork, &children[0].node, &children[1].node);
    const uint32_t forked = dab_min32(FORK_PRICE + overhead + prices[0] + prices[1], NO_PRICE - 1);
    if (forked >= *price) {
        plan->count = count;
        return DAB_OK;
    }
    fork.memory_bits = dab_min32(
        overhead + dab_node_bits(&children[0].node) + dab_node_bits(&children[1].node), NO_PRICE);
    best->node = fork;
    *price = forked;
    return dab_plan_keep(plan, children, &best->children);
}

dab_status dab_plan_quick(dab_plan *plan, dab_sketch *sketch) {
    uint32_t price;
    return choose(plan, sketch, NO_LIMIT, &price);
}
