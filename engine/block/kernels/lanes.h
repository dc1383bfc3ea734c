/* The step through a succinct fork in vector lanes: what dab_spillover_split() and child_start()
 * do, for many forks at once. Batches of queries and the decoding of whole subtrees both use it.
 *
 * Vectors compute well and look things up badly. So the step has stages that take turns, and each
 * goes over all the forks before the next starts:
 *
 *   find_step()      one by one   reads the own bits, and searches the row for the split's step
 *   find_children()  in lanes     works out the children's ones, and where their shapes are
 *   fetch_shapes()   one by one   loads those shapes
 *   open_lanes()     in lanes     works out the children's spills, places and absorbed bits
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

/* A shape as two numbers, each of which is one load. */
DAB_HOT uint32_t sizes_of(const dab_shape *shape) {
    return (uint32_t)shape->spill_max << 16 | shape->memory_bits;
}

DAB_HOT uint32_t coding_of(const dab_shape *shape) {
    return (uint32_t)shape->window << 24 | (uint32_t)shape->own_bits << 16 | shape->row;
}

/* Of the node's front, the first `held` bits are kept. The rest will be read from its string. */
DAB_HOT void put_node(node_table table, size_t i, const placed_node *node, uint32_t held) {
    assert(node->level <= MAX_LANE_LEVEL && held <= DAB_ABSORBED_BITS);
    assert(node->at + node->node.shape->memory_bits <= UINT16_MAX);
    field_of(table, ONES)[i] = (uint32_t)node->node.ones;
    field_of(table, CODING)[i] = coding_of(node->node.shape);
    field_of(table, EXTENT)[i] = (uint32_t)node->node.shape->memory_bits << 16 | node->at;
    field_of(table, FRONT)[i] =
        FRONT_FIELD((uint32_t)dab_low(node->front, held), node->level, held);
    field_of(table, SPILL)[i] = node->node.spill;
}

DAB_HOT uint64_t front_of_node(node_table table, size_t i, const uint8_t *string) {
    const uint32_t front = field_of(table, FRONT)[i];
    return read_front(string, LOW_HALF(field_of(table, EXTENT)[i]), ABSORBED_IN(front),
                      HELD_IN(front));
}

DAB_HOT placed_node get_node(node_table table, size_t i, const uint8_t *string) {
    const uint32_t level = LEVEL_IN(field_of(table, FRONT)[i]);
    const uint32_t ones = field_of(table, ONES)[i];
    return (placed_node){{ones, dab_shape_of(level, ones), LOW_HALF(field_of(table, SPILL)[i])},
                         front_of_node(table, i, string),
                         LOW_HALF(field_of(table, EXTENT)[i]),
                         level};
}

/* What the stages hand on, by fork. Pairs are for the left child and the right. */
typedef struct splits {
    _Alignas(64) uint32_t choice[MAX_FORKS_AT_ONCE]; /* the front from bit 0 */
    uint32_t beyond[MAX_FORKS_AT_ONCE];              /* and from bit DAB_CHOICE_BITS */
    uint32_t step[MAX_FORKS_AT_ONCE];
    uint32_t bounds[MAX_FORKS_AT_ONCE];      /* row[step] and row[step + 1], in either order */
    uint32_t first_shape[MAX_FORKS_AT_ONCE]; /* of the children's level */
    uint32_t left_ones[MAX_FORKS_AT_ONCE];
    uint32_t shapes[2][MAX_FORKS_AT_ONCE];
    uint32_t sizes[2][MAX_FORKS_AT_ONCE];
    uint32_t codings[2][MAX_FORKS_AT_ONCE];
} splits;

/* For the fork i, whose string is in `string`. A leaf may go through all the stages too: it counts
 * as rare, and the children that it gets mean nothing. */
DAB_HOT void find_step(node_table forks, size_t i, const uint8_t *string, splits *restrict s) {
    const uint64_t front = front_of_node(forks, i, string);
    const uint32_t coding = field_of(forks, CODING)[i];
    const uint32_t level = LEVEL_IN(field_of(forks, FRONT)[i]);
    const uint16_t *const row = dab_split_rows + (size_t)LOW_HALF(coding) * DAB_ROW_LINE;
    const size_t step = dab_search_row(row, WINDOW_IN(coding), (uint16_t)front / 2U);
    s->choice[i] = (uint32_t)front;
    s->beyond[i] = (uint32_t)(front >> DAB_CHOICE_BITS);
    s->step[i] = (uint32_t)step;
    memcpy(&s->bounds[i], row + step, sizeof s->bounds[i]);
    s->first_shape[i] = dab_levels[(size_t)level - 1].first;
}

DAB_HOT lanes is_listed(const node_lanes *forks, const splits *s, size_t first) {
    return is_below(load_lanes(s->step + first), WINDOW_IN(forks->of[CODING]));
}

/* The length of a child. */
DAB_HOT lanes half_of(const node_lanes *forks) {
    return all_lanes(1) << LEVEL_IN(forks->of[FRONT]) >> 1;
}

DAB_HOT void find_children(node_table table, size_t count, splits *restrict s) {
    for (size_t i = 0; i < count; i += WIDTH) {
        const node_lanes forks = load_nodes(table, i);
        const lanes ones = forks.of[ONES];
        /* A rare fork goes on as if it split evenly, which keeps its look-ups in bounds. */
        const lanes fewer = ones / 2 - (load_lanes(s->step + i) & is_listed(&forks, s, i));
        const lanes left = choose_lanes(-(load_lanes(s->choice + i) & 1), ones - fewer, fewer);
        const lanes right = ones - left;
        /* A shape is listed under the smaller of its ones and zeros. */
        const lanes half = half_of(&forks);
        const lanes first_shape = load_lanes(s->first_shape + i);
        store_lanes(s->left_ones + i, left);
        store_lanes(s->shapes[0] + i, first_shape + least(left, half - left));
        store_lanes(s->shapes[1] + i, first_shape + least(right, half - right));
    }
}

DAB_HOT void fetch_shapes(size_t count, splits *restrict s) {
    for (size_t i = 0; i < count; i++) {
        for (size_t side = 0; side < 2; side++) {
            const dab_shape *const shape = dab_shapes + s->shapes[side][i];
            s->sizes[side][i] = sizes_of(shape);
            s->codings[side][i] = coding_of(shape);
        }
    }
}

/* A fork's code is x * scale + offset, where x is its spill followed by the `bits` of `beyond`. Its
 * low `absorbed_bits` are the rest, and those above are the quotient. The code has up to 54 bits,
 * so every other lane is widened to 64, and then the lanes between. */
DAB_HOT divided cut_code(lanes spill, lanes beyond, lanes bits, lanes scale, lanes offset,
                         lanes absorbed_bits) {
    lane_pairs above = {0};
    lane_pairs below = {0};
    for (uint32_t shift = 0; shift < 64; shift += 32) {
#define WIDENED(values) ((lane_pairs)(values) >> shift & UINT32_MAX)
        const lane_pairs x = WIDENED(spill) << WIDENED(bits) | WIDENED(beyond);
        const lane_pairs code = x * WIDENED(scale) + WIDENED(offset);
        above |= (code >> WIDENED(absorbed_bits) & UINT32_MAX) << shift;
        below |= (code & UINT32_MAX) << shift;
#undef WIDENED
    }
    return (divided){(lanes)above, low_bits((lanes)below, absorbed_bits)};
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
    const lanes offset = (LOW_HALF(choice) / 2 - start) << even | (choice & even);
    const lanes bits = (OWN_BITS_IN(forks->of[CODING]) - DAB_CHOICE_BITS) & 31;
    return cut_code(LOW_HALF(forks->of[SPILL]), low_bits(load_lanes(s->beyond + first), bits), bits,
                    quantiles << even, offset, absorbed_bits);
}

/* The children of a vector of forks. The right one starts `skip` bits after the left: that is the
 * left one's memory bits in a static fork, and those of its head in a fork with an adapter. */
DAB_HOT void open_lanes(const node_lanes *forks, const splits *s, size_t first, lanes skip,
                        node_lanes children[2]) {
    const lanes sizes[2] = {load_lanes(s->sizes[0] + first), load_lanes(s->sizes[1] + first)};
    const lanes own_bits = OWN_BITS_IN(forks->of[CODING]);
    /* The fork absorbs those of its children's bits that it has no room for after its own. */
    const lanes absorbed_bits =
        excess(LOW_HALF(sizes[0]) + LOW_HALF(sizes[1]), HIGH_HALF(forks->of[EXTENT]) - own_bits) &
        31;
    const divided code = decode_lanes(forks, s, first, absorbed_bits);
    const divided spills = divide_narrow(code.quotient, HIGH_HALF(sizes[1]) + 1);
    const lanes at = LOW_HALF(forks->of[EXTENT]) + own_bits - absorbed_bits;
    const lanes level = LEVEL_IN(forks->of[FRONT]) - 1;
    const lanes left_ones = load_lanes(s->left_ones + first);
    children[0] =
        (node_lanes){{left_ones, load_lanes(s->codings[0] + first), sizes[0] << 16 | at,
                      FRONT_FIELD(code.rest, level, absorbed_bits), LOW_HALF(spills.quotient)}};
    /* A short left child leaves some of the absorbed bits to the right one. */
    const lanes passed = least(absorbed_bits, skip);
    children[1] = (node_lanes){{forks->of[ONES] - left_ones, load_lanes(s->codings[1] + first),
                                sizes[1] << 16 | (at + skip),
                                FRONT_FIELD(code.rest >> passed, level, absorbed_bits - passed),
                                LOW_HALF(spills.rest)}};
}

#endif
