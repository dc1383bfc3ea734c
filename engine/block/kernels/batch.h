/* Batches of queries. They descend side by side in lanes. One whose route is not all succinct
 * follows it alone, and takes a lane after. */
#ifndef DAB_BLOCK_KERNELS_BATCH_H
#define DAB_BLOCK_KERNELS_BATCH_H

#include "block/kernels/lanes.h"
#include "block/kernels/queries.h"

enum { LANES = DAB_MAX_PROBES };

_Static_assert(LANES % WIDTH == 0, "a batch is whole vectors");

/* Only as much of the buffer is touched as a static subtree is long. */
typedef struct room {
    _Alignas(32) uint8_t buffer[DAB_ROUTE_BYTES];
    uint16_t composed[2][DAB_ADAPTER_TABLE_BRICKS];
} room;

typedef struct batch {
    /* A descent in each lane. One that is at a leaf stays there. */
    _Alignas(64) uint32_t nodes[NODE_FIELDS * LANES];
    uint32_t targets[LANES];
    uint32_t passed_in_lane[LANES];
    uint32_t went_right[LANES]; /* a mask, of the last turn */
    const uint8_t *strings[LANES];
    uint32_t lost; /* a bit for each lane that met a rare split, and whose answer is wrong */
    size_t lane_count;
    dab_probe *probes[LANES];
    uint64_t passed[LANES]; /* before each took its lane */
    uint32_t routed;        /* a bit for each lane that has yet to get the last of its bricks */
    route routes[LANES];
    room rooms[LANES];
} batch;

DAB_HOT node_table nodes_of(batch *all) {
    return (node_table){all->nodes, LANES};
}

DAB_HOT void take_lane(batch *all, dab_probe *probe, const descent *d, uint32_t held) {
    const size_t i = all->lane_count++;
    put_node(nodes_of(all), i, &(placed_node){d->node, d->front, d->at, d->level}, held);
    all->targets[i] = (uint32_t)d->target;
    all->passed_in_lane[i] = 0;
    all->strings[i] = d->string;
    all->passed[i] = d->passed;
    all->probes[i] = probe;
}

DAB_HOT descent leave_lane(batch *all, size_t i) {
    const placed_node leaf = get_node(nodes_of(all), i, all->strings[i]);
    return (descent){leaf.node, leaf.level, .front = leaf.front, .target = all->targets[i],
                     .passed = all->passed[i] + all->passed_in_lane[i]};
}

/* Takes a lane at the root, if that is succinct and worth more than one turn. */
DAB_HOT bool start_in_lane(batch *all, dab_probe *probe, room *space) {
    dab_node root;
    if (!dab_image_read_succinct_root(&probe->block, &root) || root.length >> MAX_LANE_LEVEL > 1 ||
        dab_bricks_of(root.memory_bits) <= WHOLE_BRICKS)
        return false;
    descent d = {dab_counted_of(&root), dab_lowest(root.length), .string = space->buffer,
                 .target = probe->value};
    d.at = start_route(&all->routes[all->lane_count], &probe->block, root.memory_bits,
                       space->composed, space->buffer);
    all->routed |= UINT32_C(1) << all->lane_count;
    take_lane(all, probe, &d, 0);
    return true;
}

DAB_HOT bool answer_at_leaf(dab_question query, goal wanted, descent *d, const dab_node *found,
                            dab_probe *probe) {
    bool bit = false;
    if (!(wanted.selects ? leaf_select(d, found, wanted, &probe->value)
                         : leaf_access(d, found, &bit, &probe->value)))
        return false;
    if (query == DAB_ASK_GET)
        probe->value = bit;
    if (query == DAB_ASK_ACCESS)
        probe->value = 2 * probe->value + bit;
    return true;
}

static bool answer_alone(const dab_codec *codec, dab_question query, dab_probe *probe) {
    if (query == DAB_ASK_SELECT_ZERO || query == DAB_ASK_SELECT_ONE)
        return codec->select(codec, &probe->block, query == DAB_ASK_SELECT_ONE, probe->value,
                             &probe->value);
    bool bit = false;
    const bool sound = codec->access(codec, &probe->block, probe->value, &bit, &probe->value);
    probe->value = query == DAB_ASK_GET ? bit : probe->value;
    probe->value = query == DAB_ASK_ACCESS ? 2 * probe->value + bit : probe->value;
    return sound;
}

/* Whether most probes lie so near the one before that they will share its route. */
DAB_HOT bool are_crowded(goal wanted, const dab_probe *probes, size_t count) {
    enum { NEAR_SHARE = 16 };
    size_t near = 0;
    for (const dab_probe *probe = probes + 1; probe < probes + count; probe++)
        near += probe->block.image == probe[-1].block.image &&
                probe->value - probe[-1].value <=
                    extent(wanted, probe->block.length, probe->block.ones) / NEAR_SHARE;
    return 3 * near >= 2 * count;
}

/* Takes probes along their routes one by one, from where the last ended if the target is there.
 * It is large and gains little from knowing the goal, so it is compiled only once. */
__attribute__((noinline)) DAB_FLAT bool route_alone(const dab_codec *codec, dab_question query,
                                                    goal wanted, batch *all, const dab_probe *first,
                                                    dab_probe *const *probes, size_t count) {
    descent end = {0};
    dab_node found = {0};
    const dab_view *image = NULL;
    uint64_t begin = 0;
    for (size_t i = 0; i < count; i++) {
        dab_probe *const probe = probes[i];
        const uint64_t targets = end.node.shape
                                     ? extent(wanted, UINT64_C(1) << end.level, end.node.ones)
                                     : extent(wanted, found.length, found.label);
        if (probe->block.image != image || probe->value - begin >= targets) {
            end.target = probe->value;
            if (!follow_route(codec, &probe->block, wanted, 0, all->rooms[probe - first].buffer,
                              &end, &found))
                return false;
            image = probe->block.image;
            begin = probe->value - end.target;
        }
        descent d = end;
        d.target = probe->value - begin;
        while (d.node.shape && d.node.shape->window && d.level > MAX_LANE_LEVEL)
            if (!step_down(&d, wanted))
                return false;
        if (d.node.shape && d.node.shape->window)
            take_lane(all, probe, &d, DAB_ABSORBED_BITS);
        else if (!answer_at_leaf(query, wanted, &d, &found, probe))
            return false;
    }
    return true;
}

/* As choose() and take_turn(): moves a vector of lanes on to the children that hold their targets.
 * Returns the set of those that are then at a fork. */
DAB_HOT uint32_t choose_children(batch *all, const splits *s, size_t first, goal wanted,
                                 uint32_t static_bits) {
    const node_lanes forks = load_nodes(nodes_of(all), first);
    const lanes moves = is_below(all_lanes(0), WINDOW_IN(forks.of[CODING]));
    all->lost |= lanes_set_in(moves & ~is_listed(&forks, s, first)) << first;

    /* Under an adapter, only the left child's head comes before the right one's. */
    const lanes left_bits = bits_of_child(s, 0, first);
    const lanes in_bricks =
        excess(left_bits, all_lanes(DAB_MIN_HEAD_BITS)) / DAB_BRICK_BITS * DAB_BRICK_BITS;
    const lanes adapted = is_below(all_lanes(static_bits), HIGH_HALF(forks.of[EXTENT]));
    node_lanes children[2];
    open_lanes(&forks, s, first, left_bits - (in_bricks & adapted), children);

    const lanes half = half_of(&forks);
    const lanes left_ones = children[0].of[ONES];
    const lanes in_left = !wanted.selects ? half : wanted.invert ? half - left_ones : left_ones;
    const lanes target = load_lanes(all->targets + first);
    const lanes right = ~is_below(target, in_left) & moves;
    store_lanes(all->went_right + first, right);
    store_lanes(all->targets + first, target - (in_left & right));
    store_lanes(all->passed_in_lane + first, load_lanes(all->passed_in_lane + first) +
                                                 ((wanted.selects ? half : left_ones) & right));
    for (size_t field = 0; field < NODE_FIELDS; field++) {
        const lanes child = choose_lanes(right, children[1].of[field], children[0].of[field]);
        store_lanes(field_of(nodes_of(all), field) + first,
                    choose_lanes(moves, child, forks.of[field]));
    }
    return lanes_set_in(
        is_below(all_lanes(0), WINDOW_IN(load_lanes(field_of(nodes_of(all), CODING) + first))));
}

/* After a turn: crosses adapters, and gives those who are past the last one their bricks. */
DAB_HOT void advance_routes(batch *all, const splits *s, uint32_t static_bits) {
    uint32_t addresses[LANES];
    uint32_t head_bits[LANES];
    EACH_LANE (i, LANES) {
        const crossing to =
            crossing_to((uint16_t)s->shapes[0][i], (uint16_t)s->shapes[1][i], all->went_right[i]);
        addresses[i] = to.addresses;
        head_bits[i] = to.head_bits;
    }
    for (uint32_t routed = all->routed; routed; routed &= routed - 1) {
        const size_t i = dab_lowest(routed);
        route *const r = &all->routes[i];
        uint32_t *const child = field_of(nodes_of(all), EXTENT) + i;
        const uint32_t bits = HIGH_HALF(*child);
        bool has_arrived = true;
        if (r->memory_bits <= static_bits) {
            gather(r, bricks_around(r, LOW_HALF(*child), bits));
        } else {
            gather(r, top_bricks);
            *child = bits << 16 | cross_adapter(r, LOW_HALF(*child),
                                                (crossing){addresses[i], bits, head_bits[i]});
            has_arrived = head_bits[i] == bits; /* it may be a leaf, which takes no turn */
        }
        all->routed ^= (uint32_t)has_arrived << i;
    }
}

/* Takes every lane one level down, and returns whether any is still at a fork. Meanwhile it fetches
 * a little more of each run ahead: memory keeps up only if the requests are spread out like this.
 */
DAB_HOT bool turn_lanes(batch *all, goal wanted, uint32_t static_bits, const dab_run *ahead,
                        size_t fetched) {
    splits s;
    EACH_LANE (i, LANES)
        s.fetched[i] = fetch_front(nodes_of(all), i, all->strings[i]);
    read_choices(nodes_of(all), LANES, &s);
    EACH_LANE (i, LANES) {
        find_step(i, &s);
        if (fetched < ahead[i].bytes)
            dab_run_prefetch(&ahead[i], fetched);
    }
    decode_splits(nodes_of(all), LANES, &s);
    uint32_t at_forks = 0;
    for (size_t i = 0; i < LANES; i += WIDTH)
        at_forks |= choose_children(all, &s, i, wanted, static_bits);
    if (all->routed)
        advance_routes(all, &s, static_bits);
    return at_forks;
}

DAB_HOT bool run_lanes(const dab_codec *codec, dab_question query, goal wanted, batch *all,
                       const dab_run *ahead) {
    const size_t count = all->lane_count;
    const descent idle = {.node.shape = dab_shape_of(DAB_WORD_LEVEL, 0),
                          .level = DAB_WORD_LEVEL,
                          .string = all->rooms->buffer};
    while (all->lane_count < LANES)
        take_lane(all, NULL, &idle, 0);
    all->lost = 0;
    bool at_forks = count;
    for (size_t fetched = 0; at_forks; fetched += DAB_PREFETCH_BYTES)
        at_forks = turn_lanes(all, wanted, codec->family.static_bits, ahead, fetched);
    for (size_t i = 0; i < count; i++) {
        dab_probe *const probe = all->probes[i];
        descent d = leave_lane(all, i);
        if (!(all->lost >> i & 1 ? answer_alone(codec, query, probe)
                                 : answer_at_leaf(query, wanted, &d, NULL, probe)))
            return false;
    }
    return true;
}

DAB_HOT bool answer_all(const dab_codec *codec, dab_question query, goal wanted, dab_probe *probes,
                        size_t count, const dab_run *ahead, batch *all) {
    dab_probe *alone[LANES];
    size_t alone_count = 0;
    const bool crowded = are_crowded(wanted, probes, count);
    all->lane_count = all->routed = 0;
    for (size_t i = 0; i < count; i++) {
        if (!crowded && start_in_lane(all, &probes[i], &all->rooms[i]))
            continue;
        if (!crowded && dab_image_is_quick(&probes[i].block)) {
            /* It takes no turn in a lane, during which the run ahead would be fetched. */
            for (size_t fetched = 0; fetched < ahead[i].bytes; fetched += DAB_PREFETCH_BYTES)
                dab_run_prefetch(&ahead[i], fetched);
            if (!answer_alone(codec, query, &probes[i]))
                return false;
            continue;
        }
        if (!i || probes[i].block.image != probes[i - 1].block.image)
            dab_view_prefetch(probes[i].block.image);
        alone[alone_count++] = &probes[i];
    }
    return (!alone_count || route_alone(codec, query, wanted, all, probes, alone, alone_count)) &&
           run_lanes(codec, query, wanted, all, ahead);
}

DAB_FLAT bool query_probes(const dab_codec *codec, dab_question query, dab_probe *probes,
                           uint32_t count, const dab_run ahead[DAB_MAX_PROBES]) {
    batch all;
    if (query != DAB_ASK_SELECT_ZERO && query != DAB_ASK_SELECT_ONE)
        return answer_all(codec, query, position_goal, probes, count, ahead, &all);
    const goal wanted = {true, dab_fill(query == DAB_ASK_SELECT_ZERO)};
    return answer_all(codec, query, wanted, probes, count, ahead, &all);
}

#endif
