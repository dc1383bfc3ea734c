/* The descents of a batch take their legs and steps in turn, so that the processor overlaps them
 * and no one waits for memory. */
#ifndef DAB_BLOCK_KERNELS_BATCH_H
#define DAB_BLOCK_KERNELS_BATCH_H

#include "block/kernels/queries.h"

typedef struct batch {
    descent descents[DAB_MAX_PROBES];
    const dab_node *found[DAB_MAX_PROBES];
    route routes[DAB_MAX_PROBES];
} batch;

DAB_HOT bool follows(const dab_probe *probes, size_t i) {
    return i && probes[i].block.image == probes[i - 1].block.image;
}

/* Takes the first probe of each block along its route. */
DAB_HOT bool route_leaders(uint32_t static_bits, goal wanted, const dab_probe *probes, size_t count,
                           batch *all) {
    size_t going[DAB_MAX_PROBES];
    size_t left = 0;
    for (size_t i = 0; i < count; i++) {
        if (follows(probes, i))
            continue;
        descent d = {.target = probes[i].value};
        if (!start_route(static_bits, &probes[i].block, wanted, &all->routes[i], &d))
            return false;
        all->descents[i] = d;
        going[left++] = i;
    }
    while (left) {
        const size_t round = left;
        left = 0;
        for (size_t j = 0; j < round; j++) {
            route *const r = &all->routes[going[j]];
            if (!take_leg(static_bits, wanted, r, &all->descents[going[j]]))
                return false;
            if (r->has_arrived)
                continue;
            gather(r, false);
            going[left++] = going[j];
        }
    }
    return true;
}

/* The others start where the one before arrived, if their targets lie there too. */
DAB_HOT bool route_followers(const dab_codec *codec, goal wanted, const dab_probe *probes,
                             size_t count, batch *all) {
    for (size_t i = 0; i < count; i++) {
        all->found[i] = &all->routes[i].node;
        if (!follows(probes, i))
            continue;
        const dab_node *const found = all->found[i - 1];
        descent d = all->descents[i - 1];
        d.target += probes[i].value - probes[i - 1].value;
        if (d.target < (d.node.shape ? extent(wanted, UINT64_C(1) << d.level, d.node.ones)
                                     : extent(wanted, found->length, found->label))) {
            all->found[i] = found;
        } else {
            d.target = probes[i].value;
            if (!follow_route(codec, &probes[i].block, wanted, &all->routes[i], &d))
                return false;
        }
        all->descents[i] = d;
    }
    return true;
}

DAB_HOT bool reach_leaves(goal wanted, size_t count, batch *all) {
    descent *going[DAB_MAX_PROBES];
    size_t left = 0;
    for (descent *d = all->descents; d < all->descents + count; d++)
        if (d->node.shape && d->node.shape->window)
            going[left++] = d;
    while (left) {
        const size_t round = left;
        left = 0;
        for (size_t i = 0; i < round; i++) {
            descent *const d = going[i];
            if (!step_down(d, wanted))
                return false;
            going[left] = d;
            left += d->node.shape->window != 0;
        }
    }
    return true;
}

DAB_HOT bool answer_all(const dab_codec *codec, dab_query query, goal wanted, dab_probe *probes,
                        size_t count, batch *all) {
    if (!route_leaders(codec->family.static_bits, wanted, probes, count, all) ||
        !route_followers(codec, wanted, probes, count, all) || !reach_leaves(wanted, count, all))
        return false;
    for (size_t i = 0; i < count; i++) {
        descent d = all->descents[i];
        uint64_t *const answer = &probes[i].value;
        bool bit = false;
        if (!(wanted.selects ? leaf_select(&d, all->found[i], wanted, answer)
                             : leaf_access(&d, all->found[i], &bit, answer)))
            return false;
        if (query == DAB_QUERY_GET)
            *answer = bit;
    }
    return true;
}

static bool query_probes(const dab_codec *codec, dab_query query, dab_probe *probes,
                         uint32_t count) {
    batch all;
    if (query == DAB_QUERY_GET || query == DAB_QUERY_RANK)
        return answer_all(codec, query, position_goal, probes, count, &all);
    const goal wanted = {true, dab_fill(query == DAB_QUERY_SELECT_ZERO)};
    return answer_all(codec, query, wanted, probes, count, &all);
}

#endif
