/* Decoding many static, succinct subtrees at once, in vector lanes.
 *
 * Nodes wait in three piles: forks, word leaves and leaves of a few bits. A round opens the oldest
 * forks, and sorts the children onto the piles. Leaves are decoded whenever enough
 * have gathered. Each node knows where its bits go, so their order does not matter, and no node of
 * a round waits for another. Every index is checked, so what comes out agrees with the labels. */
#ifndef DAB_BLOCK_KERNELS_EXPAND_H
#define DAB_BLOCK_KERNELS_EXPAND_H

#include "block/kernels/leaf_lanes.h"

/* Where the bits go. An *odd* bit is one that differs from `usual`. */
typedef struct harvest {
    bool usual;
    uint64_t *words; /* filled with `usual`, for the odd bits to be flipped in; or else NULL, and */
    uint32_t *numbers; /* the places of the odd bits are listed here */
} harvest;

enum {
    /* One more field: the bit of `words` or the number at which a node starts. The high half of
     * SPILL has the node's *rank*, which is the index in `numbers` of its first odd bit. */
    PLACE = NODE_FIELDS,
    PILE_FIELDS,
    /* The forks that wait do not overlap, and each has over 30 bits of a block's entropy. */
    MAX_FORKS = (DAB_MAX_TREE_BITS + DAB_SPILL_BITS) / 30,
    FORK_STRIDE = (MAX_FORKS / 16 + 2) * 16 + 2 * MAX_FORKS_AT_ONCE,
    FEWEST_FORKS_IN_LANES = 4,
    LEAF_STRIDE = MAX_LEAVES_AT_ONCE + 2 * MAX_FORKS_AT_ONCE + 16
};

typedef enum pile_name { FORKS, WORD_LEAVES, FEW_LEAVES, PILES } pile_name;

typedef struct expansion {
    _Alignas(64) uint32_t forks[PILE_FIELDS * FORK_STRIDE];
    uint32_t leaves[2][PILE_FIELDS * LEAF_STRIDE];
    uint32_t heights[PILES];
    uint32_t opened; /* the forks at the bottom of their pile that are done with */
    const uint8_t *string;
    harvest to;
    bool is_damaged;
} expansion;

/* A pile from its node `first` on. */
DAB_HOT node_table pile(expansion *e, pile_name name, size_t first) {
    return name == FORKS ? (node_table){e->forks + first, FORK_STRIDE}
                         : (node_table){e->leaves[name - WORD_LEAVES] + first, LEAF_STRIDE};
}

DAB_HOT uint64_t odd_bits_in(const harvest *to, const placed_node *node) {
    return to->usual ? (UINT64_C(1) << node->level) - node->node.ones : node->node.ones;
}

DAB_HOT void pile_up(expansion *e, const placed_node *node, uint32_t place, uint32_t rank) {
    const pile_name name = node->node.shape->window        ? FORKS
                           : node->level == DAB_WORD_LEVEL ? WORD_LEAVES
                                                           : FEW_LEAVES;
    const node_table top = pile(e, name, e->heights[name]++);
    assert(e->heights[name] + WIDTH <= top.stride);
    put_node(top, 0, node, DAB_ABSORBED_BITS);
    *field_of(top, SPILL) |= rank << 16;
    *field_of(top, PLACE) = place;
}

/* ---- Leaves ---- */

static void harvest_words(expansion *e, uint32_t count) {
    const node_table leaves = pile(e, WORD_LEAVES, e->heights[WORD_LEAVES] -= count);
    const harvest to = e->to;
    _Alignas(64) uint32_t slots[MAX_LEAVES_AT_ONCE];
    uint64_t listed[MAX_LEAVES_AT_ONCE];
    for (uint32_t i = 0; i < count; i += WIDTH)
        store_lanes(slots + i,
                    to.words ? load_lanes(field_of(leaves, PLACE) + i) / 64 : lane_numbers() + i);
    if (!decode_words(leaves, count, e->string, slots, to.words ? to.words : listed)) {
        e->is_damaged = true;
        return;
    }
    for (size_t i = 0; !to.words && i < count; i++) {
        uint32_t *number = to.numbers + HIGH_HALF(field_of(leaves, SPILL)[i]);
        for (uint64_t odd = listed[i] ^ dab_fill(to.usual); odd; odd &= odd - 1)
            *number++ = field_of(leaves, PLACE)[i] + dab_lowest(odd);
    }
}

/* A leaf whose few bits are the usual ones, and all the others odd. */
static void harvest_contrary(expansion *e, node_table leaves, size_t i) {
    const placed_node leaf = get_node(leaves, i, e->string);
    const uint32_t place = field_of(leaves, PLACE)[i];
    const uint32_t length = UINT32_C(1) << leaf.level;
    dab_few few;
    if (!dab_few_of_index(leaf.level, leaf.node.ones, dab_index_in(leaf.node, leaf.front), &few)) {
        e->is_damaged = true;
    } else if (e->to.words) {
        uint64_t *const words = e->to.words + place / 64;
        memset(words, e->to.usual ? 0 : UINT8_MAX, length / 8);
        for (uint32_t k = 0; k < few.count; k++)
            words[few.places[k] / 64] ^= UINT64_C(1) << few.places[k] % 64;
    } else {
        uint32_t *number = e->to.numbers + HIGH_HALF(field_of(leaves, SPILL)[i]);
        for (uint32_t at = 0, k = 0; at < length; at++) {
            if (k < few.count && few.places[k] == at)
                k++;
            else
                *number++ = place + at;
        }
    }
}

/* Fills in `few`, with no odd bits for spare lanes and for contrary leaves, which it decodes. */
DAB_HOT void start_few(expansion *e, node_table table, uint32_t count, few_leaves *few) {
    _Alignas(64) uint64_t fetched[MAX_LEAVES_AT_ONCE];
    fetch_fronts(table, count, e->string, fetched);
    uint64_t contrary = 0;
    for (uint32_t i = 0; i < count; i += WIDTH) {
        const node_lanes leaves = load_nodes(table, i);
        const wide_lanes index = indexes_of(&leaves, fetched + i);
        const lanes length = all_lanes(1) << LEVEL_IN(leaves.of[FRONT]);
        const lanes odd =
            (e->to.usual ? length - leaves.of[ONES] : leaves.of[ONES]) & mask_in_use(count - i);
        const lanes is_contrary = is_below(all_lanes(DAB_MAX_FEW), odd);
        store_lanes(few->count + i, odd & ~is_contrary);
        store_lanes(few->index[0] + i, index.low);
        store_lanes(few->index[1] + i, index.high);
        store_lanes(few->place + i, length);
        contrary |= (uint64_t)lanes_set_in(is_contrary) << i;
    }
    few->unsound = all_lanes(0);
    for (; contrary; contrary &= contrary - 1)
        harvest_contrary(e, table, dab_lowest(contrary));
}

/* The odd bits that some leaves have, in no order. */
typedef struct odd_bits {
    uint32_t places[DAB_MAX_FEW * MAX_LEAVES_AT_ONCE + WIDTH];
    uint32_t ranks[DAB_MAX_FEW * MAX_LEAVES_AT_ONCE + WIDTH];
} odd_bits;

/* Lists the kth odd bit of each leaf that has one, from `found` on. Returns where the list ends. */
DAB_HOT uint32_t list_odd_bits(node_table table, uint32_t count, few_leaves *few, uint32_t k,
                               odd_bits *list, uint32_t found) {
    uint32_t sets[MAX_LEAVES_AT_ONCE / WIDTH];
    uint64_t busy = 0;
    for (uint32_t i = 0; i < count; i += WIDTH) {
        sets[i / WIDTH] = lanes_set_in(is_below(all_lanes(k - 1), load_lanes(few->count + i)));
        busy |= (uint64_t)(sets[i / WIDTH] != 0) << i;
    }
    find_places(few, busy, k);
    for (; busy; busy &= busy - 1) {
        const size_t i = dab_lowest(busy);
        const lanes places = load_lanes(field_of(table, PLACE) + i) + load_lanes(few->place + i);
        const lanes ranks = HIGH_HALF(load_lanes(field_of(table, SPILL) + i)) + (k - 1);
        store_some(list->places + found, places, sets[i / WIDTH]);
        store_some(list->ranks + found, ranks, sets[i / WIDTH]);
        found += dab_popcount(sets[i / WIDTH]);
    }
    return found;
}

static void harvest_few(expansion *e, uint32_t count) {
    const node_table table = pile(e, FEW_LEAVES, e->heights[FEW_LEAVES] -= count);
    few_leaves few;
    start_few(e, table, count, &few);
    odd_bits list;
    uint32_t found = 0;
#pragma GCC unroll 5
    for (uint32_t k = DAB_MAX_FEW; k; k--)
        found = list_odd_bits(table, count, &few, k, &list, found);
    e->is_damaged |= lanes_set_in(few.unsound) != 0;
    if (e->is_damaged) /* then a place may lie outside its leaf */
        return;
    const harvest to = e->to;
    if (to.words) {
        EACH_LANE (i, found)
            to.words[list.places[i] / 64] ^= UINT64_C(1) << list.places[i] % 64;
    } else {
        EACH_LANE (i, found)
            to.numbers[list.ranks[i]] = list.places[i];
    }
}

/* Decodes leaves until fewer than `least_left` are in each pile. */
DAB_HOT void harvest_leaves(expansion *e, uint32_t least_left) {
    while (e->heights[WORD_LEAVES] >= least_left)
        harvest_words(e, dab_min32(e->heights[WORD_LEAVES], MAX_LEAVES_AT_ONCE));
    while (e->heights[FEW_LEAVES] >= least_left)
        harvest_few(e, dab_min32(e->heights[FEW_LEAVES], MAX_LEAVES_AT_ONCE));
}

/* ---- Forks ---- */

DAB_HOT void pile_up_lanes(expansion *e, pile_name name, const node_lanes *nodes, lanes place,
                           uint32_t set) {
    if (!set)
        return;
    const node_table top = pile(e, name, e->heights[name]);
    e->heights[name] += dab_popcount(set);
    assert(e->heights[name] + WIDTH <= top.stride);
    for (size_t field = 0; field < NODE_FIELDS; field++)
        store_some(field_of(top, field), nodes->of[field], set);
    store_some(field_of(top, PLACE), place, set);
}

/* Sorts the children of a set of forks onto the piles, and drops those that have no odd bits. */
DAB_HOT void sort_children(expansion *e, const node_lanes *forks, node_lanes children[2],
                           lanes place, uint32_t set) {
    const lanes half = half_of(forks);
    const uint32_t words = lanes_set_in(is_same(half, all_lanes(64)));
    lanes rank = HIGH_HALF(forks->of[SPILL]);
#pragma GCC unroll 2
    for (size_t side = 0; side < 2; side++) {
        node_lanes *const child = &children[side];
        const lanes odd = e->to.usual ? half - child->of[ONES] : child->of[ONES];
        const uint32_t kept = set & ~lanes_set_in(is_same(odd, all_lanes(0)));
        const uint32_t leaves = lanes_set_in(is_same(WINDOW_IN(child->of[CODING]), all_lanes(0)));
        child->of[SPILL] |= rank << 16;
        pile_up_lanes(e, FORKS, child, place, kept & ~leaves);
        pile_up_lanes(e, WORD_LEAVES, child, place, kept & words);
        pile_up_lanes(e, FEW_LEAVES, child, place, kept & leaves & ~words);
        place += half;
        rank += odd;
    }
}

/* The scalar way: for a rare split, and where a round would be nearly empty. */
static void open_alone(expansion *e, node_table forks, size_t i) {
    placed_node left;
    placed_node right;
    if (!open_fork(e->string, get_node(forks, i, e->string), &left, &right)) {
        e->is_damaged = true;
        return;
    }
    const uint32_t place = field_of(forks, PLACE)[i];
    const uint32_t rank = HIGH_HALF(field_of(forks, SPILL)[i]);
    pile_up(e, &left, place, rank);
    pile_up(e, &right, place + (UINT32_C(1) << left.level),
            rank + (uint32_t)odd_bits_in(&e->to, &left));
}

/* Moves the waiting forks down over the opened ones, if a round's children might not fit above. */
DAB_HOT void make_room(expansion *e) {
    if (e->heights[FORKS] + 2 * MAX_FORKS_AT_ONCE + WIDTH <= FORK_STRIDE)
        return;
    e->heights[FORKS] -= e->opened;
    for (size_t field = 0; field < PILE_FIELDS; field++)
        memmove(field_of(pile(e, FORKS, 0), field), field_of(pile(e, FORKS, e->opened), field),
                e->heights[FORKS] * sizeof(uint32_t));
    e->opened = 0;
}

static void open_round(expansion *e) {
    make_room(e);
    const uint32_t count = dab_min32(e->heights[FORKS] - e->opened, MAX_FORKS_AT_ONCE);
    const node_table table = pile(e, FORKS, e->opened);
    e->opened += count;
    if (count < FEWEST_FORKS_IN_LANES) {
        for (size_t i = 0; i < count; i++)
            open_alone(e, table, i);
        return;
    }
    const uint8_t *const string = e->string;
    splits s;
    EACH_LANE (i, count)
        s.fetched[i] = fetch_front(table, i, string);
    read_choices(table, count, &s);
    EACH_LANE (i, count)
        find_step(i, &s);
    decode_splits(table, count, &s);
    uint64_t rare = 0;
    for (uint32_t i = 0; i < count; i += WIDTH) {
        const node_lanes forks = load_nodes(table, i);
        const uint32_t used = lanes_in_use(count - i);
        const uint32_t listed = lanes_set_in(is_listed(&forks, &s, i));
        node_lanes children[2];
        open_lanes(&forks, &s, i, bits_of_child(&s, 0, i), children);
        sort_children(e, &forks, children, load_lanes(field_of(table, PLACE) + i), used & listed);
        rare |= (uint64_t)(used & ~listed) << i;
    }
    for (; rare; rare &= rare - 1)
        open_alone(e, table, dab_lowest(rare));
}

/* ---- Use: start, plant each subtree, and finish ---- */

DAB_HOT void start_expansion(expansion *e, const uint8_t *string, harvest to) {
    memset(e->heights, 0, sizeof e->heights);
    e->opened = 0;
    e->string = string;
    e->to = to;
    e->is_damaged = false;
}

/* The subtrees of one expansion are parts of one block, and do not overlap. */
DAB_HOT void plant(expansion *e, const placed_node *root, uint32_t place, uint32_t rank) {
    pile_up(e, root, place, rank);
    harvest_leaves(e, MAX_LEAVES_AT_ONCE);
}

/* False means damage. */
DAB_HOT bool finish_expansion(expansion *e) {
    while (e->opened < e->heights[FORKS]) {
        open_round(e);
        harvest_leaves(e, MAX_LEAVES_AT_ONCE);
    }
    harvest_leaves(e, 1);
    return !e->is_damaged;
}

#endif
