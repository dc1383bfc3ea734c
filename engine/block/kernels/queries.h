/* Queries on a block: a descent, and then the answer from its leaf. */
#ifndef DAB_BLOCK_KERNELS_QUERIES_H
#define DAB_BLOCK_KERNELS_QUERIES_H

#include "block/kernels/quick.h"
#include "code/leaf.h"

static const goal position_goal = {false, 0};

/* The 16 bits of a word leaf that hold the target. */
DAB_HOT uint64_t narrow_word(descent *d, goal wanted) {
    const dab_halves of64 =
        dab_halves_of_64((uint32_t)d->node.ones, dab_index_in(d->node, d->front));
    uint64_t right = choose(d, wanted, 32, of64.ones[0]);
    const dab_halves of32 = dab_halves_of_32((uint32_t)pick(right, of64.ones[0], of64.ones[1]),
                                             (uint32_t)pick(right, of64.index[0], of64.index[1]));
    right = choose(d, wanted, 16, of32.ones[0]);
    return dab_word_of_16((uint32_t)pick(right, of32.ones[0], of32.ones[1]),
                          (uint32_t)pick(right, of32.index[0], of32.index[1]));
}

DAB_HOT bool few_of(const descent *d, dab_few *few) {
    return dab_few_of_index(d->level, d->node.ones, dab_index_in(d->node, d->front), few);
}

/* The window within the leaf that the descent has reached. */
DAB_HOT bool leaf_window(const descent *d, const dab_node *found, dab_window *window) {
    if (!d->node.shape)
        return dab_leaf_window(found, d->string, d->at, d->target, window);
    *window = (dab_window){.start = d->target / 64 * 64, .count = 64};
    if (d->level == DAB_WORD_LEVEL) {
        window->word = dab_word_of_64((uint32_t)d->node.ones, dab_index_in(d->node, d->front));
        return true;
    }
    dab_few few;
    if (!few_of(d, &few))
        return false;
    for (uint32_t i = 0; i < few.count; i++) {
        window->ones_before += few.places[i] < window->start;
        window->word |= (uint64_t)(few.places[i] - window->start < 64) << few.places[i] % 64;
    }
    window->word ^= dab_fill(!few.odd_bit);
    window->ones_before = few.odd_bit ? window->ones_before : window->start - window->ones_before;
    return true;
}

DAB_HOT bool leaf_access(descent *d, const dab_node *found, bool *bit, uint64_t *ones) {
    dab_window window = {0};
    if (d->node.shape && d->level == DAB_WORD_LEVEL)
        window.word = narrow_word(d, position_goal);
    else if (!leaf_window(d, found, &window))
        return false;
    *bit = window.word >> d->target % 64 & 1;
    *ones = d->passed + window.ones_before + dab_popcount(dab_low(window.word, d->target % 64));
    return true;
}

DAB_HOT bool leaf_select(descent *d, const dab_node *found, goal wanted, uint64_t *position) {
    uint64_t place = d->target;
    if (!d->node.shape) {
        if (!dab_leaf_select(found, d->string, d->at, !wanted.invert, &place))
            return false;
    } else if (d->level == DAB_WORD_LEVEL) {
        const uint64_t word = narrow_word(d, wanted) ^ wanted.invert;
        place = dab_select_in_word(word, (uint32_t)d->target) % 16;
    } else {
        dab_few few;
        if (!few_of(d, &few))
            return false;
        if (few.odd_bit == !wanted.invert)
            place = few.places[place];
        else
            for (uint32_t i = 0; i < few.count; i++)
                place += few.places[i] <= place;
    }
    *position = d->passed + place;
    return true;
}

DAB_HOT bool descend(const dab_codec *codec, const dab_block *block, goal wanted, uint8_t *buffer,
                     descent *d, dab_node *found) {
    return follow_route(codec, block, wanted, 0, buffer, d, found) &&
           (!d->node.shape || reach_leaf(d, wanted));
}

DAB_APART bool any_access(const dab_codec *codec, const dab_block *block, uint64_t position,
                          bool *bit, uint64_t *ones) {
    _Alignas(32) uint8_t buffer[DAB_ROUTE_BYTES];
    dab_node found;
    descent d = {.target = position};
    return descend(codec, block, position_goal, buffer, &d, &found) &&
           leaf_access(&d, &found, bit, ones);
}

DAB_APART bool any_select(const dab_codec *codec, const dab_block *block, bool bit, uint64_t k,
                          uint64_t *position) {
    const goal wanted = {true, dab_fill(!bit)};
    _Alignas(32) uint8_t buffer[DAB_ROUTE_BYTES];
    dab_node found;
    descent d = {.target = k};
    return descend(codec, block, wanted, buffer, &d, &found) &&
           leaf_select(&d, &found, wanted, position);
}

DAB_APART bool quick_access(const dab_block *block, uint64_t position, bool *bit, uint64_t *ones) {
    quick_room room;
    dab_node leaf;
    descent d = {.target = position};
    uint64_t within;
    if (!follow_quick_route(block, position_goal, &room, &d, &leaf) ||
        !dab_leaf_access(&leaf, d.string, d.at, d.target, bit, &within))
        return false;
    *ones = d.passed + within;
    return true;
}

DAB_HOT bool quick_select(const dab_block *block, bool bit, uint64_t k, uint64_t *position) {
    quick_room room;
    dab_node leaf;
    descent d = {.target = k};
    if (!follow_quick_route(block, (goal){true, dab_fill(!bit)}, &room, &d, &leaf) ||
        !dab_leaf_select(&leaf, d.string, d.at, bit, &d.target))
        return false;
    *position = d.passed + d.target;
    return true;
}

DAB_APART bool quick_select_one(const dab_block *block, uint64_t k, uint64_t *position) {
    return quick_select(block, true, k, position);
}

DAB_APART bool quick_select_zero(const dab_block *block, uint64_t k, uint64_t *position) {
    return quick_select(block, false, k, position);
}

static bool query_access(const dab_codec *codec, const dab_block *block, uint64_t position,
                         bool *bit, uint64_t *ones) {
    return dab_image_is_quick(block) ? quick_access(block, position, bit, ones)
                                     : any_access(codec, block, position, bit, ones);
}

static bool query_select(const dab_codec *codec, const dab_block *block, bool bit, uint64_t k,
                         uint64_t *position) {
    if (!dab_image_is_quick(block))
        return any_select(codec, block, bit, k, position);
    return bit ? quick_select_one(block, k, position) : quick_select_zero(block, k, position);
}

#endif
