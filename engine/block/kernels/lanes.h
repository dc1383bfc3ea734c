/* The step through a succinct fork in vector lanes: what dab_spillover_split() and child_start()
 * do, for many forks at once. Batches of queries and the decoding of whole subtrees both use it.
 *
 * Vectors compute well and look things up badly, and the processor overlaps the turns of a loop
 * only if they are short. So the step has stages, and each goes over all the forks before the next:
 *
 *   fetch_front()    one by one   loads the bytes where each fork's string starts
 *   read_choices()   in lanes     makes the own bits of those and of the absorbed ones
 *   find_step()      one by one   searches the row for the split's step
 *   find_children()  in lanes     works out the children's ones, and where their shapes are
 *   fetch_shapes()   one by one   loads those shapes, and the step's quantiles
 *   read_codes()     in lanes     works out the absorbed bits, and both spills as one number
 *   part_spills()    in lanes     divides that number
 *   open_lanes()     in lanes     puts the children together
 *
 * A split past the row's window is *rare*. The caller must take such a fork the scalar way. On any
 * bits at all, the children of the others have shapes and lie within their parent. */
#ifndef DAB_BLOCK_KERNELS_LANES_H
#define DAB_BLOCK_KERNELS_LANES_H

#include "block/kernels/descent.h"
#include "block/kernels/simd.h"

enum { MAX_LANE_LEVEL = 30, MAX_FORKS_AT_ONCE = 64 };

/* A node in a lane is these numbers. They are packed, as each costs a move when nodes are sorted.
 * A *table* of nodes is an array for each field, `stride` numbers apart. */
typedef enum node_field {
    ONES,
    CODING, /* of its shape: window << 24 | own_bits << 16 | row */
    EXTENT, /* memory_bits << 16 | where its string starts */
    FRONT,  /* the first bits of its string << 10 | level << 5 | how many bits those are */
    SPILL,  /* in the low 16 bits. The others are the caller's, and a child has zeros there */
    NODE_FIELDS
} node_field;

typedef struct node_table {
    uint32_t *numbers;
    size_t stride;
} node_table;

typedef struct node_lanes {
    lanes of[NODE_FIELDS];
} node_lanes;

/* These unpack a number or a vector alike. */
#define LOW_HALF(field) ((field)&UINT16_MAX)
#define HIGH_HALF(field) ((field) >> 16)
#define WINDOW_IN(coding) ((coding) >> 24)
#define OWN_BITS_IN(coding) ((coding) >> 16 & UINT8_MAX)
#define HELD_IN(front) ((front)&31)
#define LEVEL_IN(front) ((front) >> 5 & 31)
#define ABSORBED_IN(front) ((front) >> 10)
#define FRONT_FIELD(absorbed, level, held) ((absorbed) << 10 | (level) << 5 | (held))

_Static_assert(DAB_ABSORBED_BITS <= 22, "the absorbed bits must fit FRONT");

DAB_HOT uint32_t *field_of(node_table table, size_t field) {
    return table.numbers + field * table.stride;
}

DAB_HOT node_lanes load_nodes(node_table table, size_t first) {
    node_lanes nodes;
    for (size_t field = 0; field < NODE_FIELDS; field++)
        nodes.of[field] = load_lanes(field_of(table, field) + first);
    return nodes;
}

/* A shape as one number, which is one load. The low half is its *sizes*, the high its coding. */
DAB_HOT uint64_t number_of(const dab_shape *shape) {
    return (uint64_t)shape->window << 56 | (uint64_t)shape->own_bits << 48 |
           (uint64_t)shape->row << 32 | (uint64_t)shape->spill_max << 16 | shape->memory_bits;
}

/* Of the node's front, the first `held` bits are kept. The rest will be read from its string. */
DAB_HOT void put_node(node_table table, size_t i, const placed_node *node, uint32_t held) {
    assert(node->level <= MAX_LANE_LEVEL && held <= DAB_ABSORBED_BITS);
    assert(node->at + node->node.shape->memory_bits <= UINT16_MAX);
    field_of(table, ONES)[i] = (uint32_t)node->node.ones;
    field_of(table, CODING)[i] = (uint32_t)(number_of(node->node.shape) >> 32);
    field_of(table, EXTENT)[i] = (uint32_t)node->node.shape->memory_bits << 16 | node->at;
    field_of(table, FRONT)[i] =
        FRONT_FIELD((uint32_t)dab_low(node->front, held), node->level, held);
    field_of(table, SPILL)[i] = node->node.spill;
}

DAB_HOT placed_node get_node(node_table table, size_t i, const uint8_t *string) {
    const uint32_t front = field_of(table, FRONT)[i];
    const uint32_t level = LEVEL_IN(front);
    const uint32_t at = LOW_HALF(field_of(table, EXTENT)[i]);
    const uint32_t ones = field_of(table, ONES)[i];
    return (placed_node){{ones, dab_shape_of(level, ones), LOW_HALF(field_of(table, SPILL)[i])},
                         read_front(string, at, ABSORBED_IN(front), HELD_IN(front)),
                         at,
                         level};
}

/* The eight bytes in which the string of the node i starts. */
DAB_HOT uint64_t fetch_front(node_table table, size_t i, const uint8_t *string) {
    return dab_load64(string + LOW_HALF(field_of(table, EXTENT)[i]) / 8);
}

/* As read_front(), from what fetch_front() gave. */
DAB_HOT wide_lanes fronts_of(const node_lanes *nodes, const uint64_t *fetched) {
    const wide_lanes bytes = load_wide(fetched);
    const lanes shift = nodes->of[EXTENT] % 8;
    const lanes held = HELD_IN(nodes->of[FRONT]);
    const lanes stored = bytes.low >> shift | bytes.high << 1 << (31 - shift);
    return (wide_lanes){stored >> held << held | ABSORBED_IN(nodes->of[FRONT]),
                        bytes.high >> shift};
}

/* What the stages hand on, by fork. Pairs are for the left child and the right. A leaf may go
 * through them too: it counts as rare, and the children that it gets mean nothing. */
typedef struct splits {
    _Alignas(64) uint64_t fetched[MAX_FORKS_AT_ONCE];
    uint32_t choice[MAX_FORKS_AT_ONCE]; /* the quantile, and the mirror bit as bit 16 */
    uint32_t beyond[MAX_FORKS_AT_ONCE]; /* the front from bit DAB_CHOICE_BITS */
    uint32_t row[MAX_FORKS_AT_ONCE];    /* where it starts in dab_split_rows */
    uint32_t step[MAX_FORKS_AT_ONCE];
    uint32_t bounds[MAX_FORKS_AT_ONCE]; /* row[step] and row[step + 1], in either order */
    uint32_t level[MAX_FORKS_AT_ONCE];  /* the children's */
    uint32_t left_ones[MAX_FORKS_AT_ONCE];
    uint32_t places[2][MAX_FORKS_AT_ONCE]; /* in dab_shapes */
    uint64_t shapes[2][MAX_FORKS_AT_ONCE];
    uint32_t absorbed_bits[MAX_FORKS_AT_ONCE];
    uint32_t absorbed[MAX_FORKS_AT_ONCE];
    uint32_t spills[2]
                   [MAX_FORKS_AT_ONCE]; /* at first both as one number, and what to divide it by */
} splits;

DAB_HOT void read_choices(node_table table, size_t count, splits *restrict s) {
    for (size_t i = 0; i < count; i += WIDTH) {
        const node_lanes forks = load_nodes(table, i);
        const wide_lanes front = fronts_of(&forks, s->fetched + i);
        store_lanes(s->choice + i, LOW_HALF(front.low) / 2 | (front.low & 1) << 16);
        store_lanes(s->beyond + i, HIGH_HALF(front.low) | front.high << 16);
        store_lanes(s->row + i, LOW_HALF(forks.of[CODING]) * DAB_ROW_LINE);
        store_lanes(s->level + i, LEVEL_IN(forks.of[FRONT]) - 1);
    }
}

/* Unlike dab_search_row(), it stops at the first line that has an entry above the quantile, which
 * every row has. That is nearly always the first, and a wrong guess holds up no other fork. */
DAB_HOT void find_step(size_t i, splits *restrict s) {
    const uint16_t *const row = dab_split_rows + s->row[i];
    const uint16_t quantile = (uint16_t)s->choice[i];
    size_t last = DAB_ROW_LINE - 1;
    size_t above = dab_count_above(row, quantile);
    for (; __builtin_expect(!above, 0); last += DAB_ROW_LINE)
        above = dab_count_above(row + last + 1, quantile);
    s->step[i] = (uint32_t)(last - above);
}

DAB_HOT lanes is_listed(const node_lanes *forks, const splits *s, size_t first) {
    return is_below(load_lanes(s->step + first), WINDOW_IN(forks->of[CODING]));
}

/* The length of a child. */
DAB_HOT lanes half_of(const node_lanes *forks) {
    return all_lanes(1) << LEVEL_IN(forks->of[FRONT]) >> 1;
}

/* Where the shapes of each level start. Neighbours nearly always have the same level. */
DAB_HOT lanes first_shapes(const uint32_t *levels, uint32_t left) {
    lanes firsts = {0};
    for (uint32_t set = lanes_in_use(left); set;) {
        const uint32_t level = levels[dab_lowest(set)];
        const lanes same = is_same(load_lanes(levels), all_lanes(level));
        firsts |= same & dab_levels[level].first;
        set &= ~lanes_set_in(same);
    }
    return firsts;
}

DAB_HOT void find_children(node_table table, size_t count, splits *restrict s) {
    for (size_t i = 0; i < count; i += WIDTH) {
        const node_lanes forks = load_nodes(table, i);
        const lanes ones = forks.of[ONES];
        /* A rare fork goes on as if it split evenly, which keeps its look-ups in bounds. */
        const lanes fewer = ones / 2 - (load_lanes(s->step + i) & is_listed(&forks, s, i));
        const lanes left = choose_lanes(-HIGH_HALF(load_lanes(s->choice + i)), ones - fewer, fewer);
        const lanes right = ones - left;
        /* A shape is listed under the smaller of its ones and zeros. */
        const lanes half = half_of(&forks);
        const lanes first_shape = first_shapes(s->level + i, (uint32_t)(count - i));
        store_lanes(s->left_ones + i, left);
        store_lanes(s->places[0] + i, first_shape + least(left, half - left));
        store_lanes(s->places[1] + i, first_shape + least(right, half - right));
    }
}

DAB_HOT void fetch_shapes(size_t count, splits *restrict s) {
    EACH_LANE (i, count)
        memcpy(&s->bounds[i], dab_split_rows + s->row[i] + s->step[i], sizeof s->bounds[i]);
    EACH_LANE (i, count) {
        s->shapes[0][i] = number_of(dab_shapes + s->places[0][i]);
        s->shapes[1][i] = number_of(dab_shapes + s->places[1][i]);
    }
}

/* The memory bits of a child. */
DAB_HOT lanes bits_of_child(const splits *s, size_t side, size_t first) {
    return LOW_HALF(load_wide(s->shapes[side] + first).low);
}

/* A fork's code is x * scale + offset, where x is its spill followed by the `bits` of `beyond`, and
 * offset < scale <= 2^16. Gives its low `absorbed_bits` as the rest, and the 32 above those as the
 * quotient. The code has up to 54 bits, so this is long multiplication, with x as three digits. */
DAB_HOT divided cut_code(lanes spill, lanes beyond, lanes bits, lanes scale, lanes offset,
                         lanes absorbed_bits) {
    const lanes first_bits = bits / 2;
    const lanes first = low_bits(beyond, first_bits) * scale + offset;
    const lanes second = (beyond >> first_bits) * scale + (first >> first_bits);
    /* The code from bit `bits` on, and the bits below that. */
    const lanes upper = spill * scale + (second >> (bits - first_bits));
    const lanes lower = low_bits(second << first_bits | low_bits(first, first_bits), bits);
    const lanes shared = least(bits, absorbed_bits);
    return (divided){upper << (bits - shared) >> (absorbed_bits - shared) | lower >> absorbed_bits,
                     low_bits(upper << bits | lower, absorbed_bits)};
}

/* As dab_find_split(): the children's spills as one number, and the absorbed bits as the rest. */
DAB_HOT divided decode_lanes(const node_lanes *forks, const splits *s, size_t first,
                             lanes absorbed_bits) {
    const lanes choice = load_lanes(s->choice + first);
    const lanes bounds = load_lanes(s->bounds + first);
    const lanes start = least(LOW_HALF(bounds), HIGH_HALF(bounds));
    const lanes quantiles = LOW_HALF(bounds) + HIGH_HALF(bounds) - 2 * start;
    /* An even split has no use for the mirror bit, which then is the lowest bit of its code. */
    const lanes even = is_same(2 * load_lanes(s->left_ones + first), forks->of[ONES]) & 1;
    const lanes offset = (LOW_HALF(choice) - start) << even | (HIGH_HALF(choice) & even);
    const lanes bits = (OWN_BITS_IN(forks->of[CODING]) - DAB_CHOICE_BITS) & 31;
    return cut_code(LOW_HALF(forks->of[SPILL]), low_bits(load_lanes(s->beyond + first), bits), bits,
                    quantiles << even, offset, absorbed_bits);
}

DAB_HOT void read_codes(node_table table, size_t count, splits *restrict s) {
    for (size_t i = 0; i < count; i += WIDTH) {
        const node_lanes forks = load_nodes(table, i);
        const lanes right_sizes = load_wide(s->shapes[1] + i).low;
        /* The fork absorbs those of its children's bits that it has no room for after its own. */
        const lanes space = HIGH_HALF(forks.of[EXTENT]) - OWN_BITS_IN(forks.of[CODING]);
        const lanes absorbed_bits =
            excess(bits_of_child(s, 0, i) + LOW_HALF(right_sizes), space) & 31;
        const divided code = decode_lanes(&forks, s, i, absorbed_bits);
        store_lanes(s->absorbed_bits + i, absorbed_bits);
        store_lanes(s->absorbed + i, code.rest);
        store_lanes(s->spills[0] + i, code.quotient);
        store_lanes(s->spills[1] + i, HIGH_HALF(right_sizes) + 1);
    }
}

DAB_HOT void part_spills(size_t count, splits *restrict s) {
    for (size_t i = 0; i < count; i += WIDTH) {
        const divided spills =
            divide_narrow(load_lanes(s->spills[0] + i), load_lanes(s->spills[1] + i));
        store_lanes(s->spills[0] + i, LOW_HALF(spills.quotient));
        store_lanes(s->spills[1] + i, LOW_HALF(spills.rest));
    }
}

/* All the stages between find_step() and open_lanes(). */
DAB_HOT void decode_splits(node_table forks, size_t count, splits *s) {
    find_children(forks, count, s);
    fetch_shapes(count, s);
    read_codes(forks, count, s);
    part_spills(count, s);
}

/* The children of a vector of forks. The right one starts `skip` bits after the left: that is the
 * left one's memory bits in a static fork, and those of its head in a fork with an adapter. */
DAB_HOT void open_lanes(const node_lanes *forks, const splits *s, size_t first, lanes skip,
                        node_lanes children[2]) {
    const wide_lanes left = load_wide(s->shapes[0] + first);
    const wide_lanes right = load_wide(s->shapes[1] + first);
    const lanes own_bits = OWN_BITS_IN(forks->of[CODING]);
    const lanes absorbed_bits = load_lanes(s->absorbed_bits + first);
    const lanes absorbed = load_lanes(s->absorbed + first);
    const lanes at = LOW_HALF(forks->of[EXTENT]) + own_bits - absorbed_bits;
    const lanes level = load_lanes(s->level + first);
    const lanes left_ones = load_lanes(s->left_ones + first);
    children[0] = (node_lanes){{left_ones, left.high, left.low << 16 | at,
                                FRONT_FIELD(absorbed, level, absorbed_bits),
                                load_lanes(s->spills[0] + first)}};
    /* A short left child leaves some of the absorbed bits to the right one. */
    const lanes passed = least(absorbed_bits, skip);
    children[1] =
        (node_lanes){{forks->of[ONES] - left_ones, right.high, right.low << 16 | (at + skip),
                      FRONT_FIELD(absorbed >> passed, level, absorbed_bits - passed),
                      load_lanes(s->spills[1] + first)}};
}

#endif
