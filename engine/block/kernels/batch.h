/* Batches of queries. They descend side by side in lanes. One whose route is not all succinct
 * follows it alone, and takes a lane after. */
#ifndef DAB_BLOCK_KERNELS_BATCH_H
#define DAB_BLOCK_KERNELS_BATCH_H

#include "block/kernels/lanes.h"
#include "block/kernels/queries.h"

/* Only as much of the buffer is touched as a static subtree is long. */
typedef struct room {
    _Alignas(32) uint8_t buffer[DAB_ROUTE_BYTES];
    uint16_t composed[2][DAB_ADAPTER_TABLE_BRICKS];
} room;

typedef struct batch {
    lanes lanes;
    size_t lane_count;
    dab_probe *probes[LANES];
    uint64_t passed[LANES]; /* before each took its lane */
    uint32_t routed;        /* a bit for each lane that has yet to get the last of its bricks */
    route routes[LANES];
    room rooms[LANES];
} batch;

DAB_HOT uint32_t bit_of_buffer(const batch *all, const uint8_t *buffer) {
    return 8 * (uint32_t)(buffer - (const uint8_t *)all->rooms);
}

DAB_HOT void take_lane(batch *all, dab_probe *probe, const descent *d, uint32_t held) {
    enter_lane(&all->lanes, all->lane_count, d, bit_of_buffer(all, d->string) + d->at, held);
    all->passed[all->lane_count] = d->passed;
    all->probes[all->lane_count++] = probe;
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

/* Takes probes along their routes one by one, from where the last ended if the target is there. */
DAB_HOT bool route_alone(const dab_codec *codec, dab_question query, goal wanted, batch *all,
                         const dab_probe *first, dab_probe *const *probes, size_t count) {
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
            if (!follow_route(codec, &probe->block, wanted, all->rooms[probe - first].buffer, &end,
                              &found))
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

/* After a turn: crosses adapters, and gives those who are past the last one their bricks. */
DAB_HOT void advance_routes(batch *all, uint32_t static_bits) {
    lanes *const l = &all->lanes;
    uint32_t addresses[LANES];
    uint32_t head_bits[LANES];
    EACH_LANE (i) {
        const crossing to =
            crossing_to(l->sizes[0][i] & UINT16_MAX, l->sizes[1][i] & UINT16_MAX, l->right[i]);
        addresses[i] = to.addresses;
        head_bits[i] = to.head_bits;
    }
    for (uint32_t routed = all->routed; routed; routed &= routed - 1) {
        const size_t i = dab_lowest(routed);
        route *const r = &all->routes[i];
        const uint32_t origin = bit_of_buffer(all, r->buffer);
        const uint32_t bits = l->memory_bits[i];
        bool has_arrived = true;
        if (r->memory_bits <= static_bits) {
            gather(r, bricks_around(r, l->at[i] - origin, bits));
        } else {
            gather(r, top_bricks);
            l->at[i] = origin + cross_adapter(r, l->at[i] - origin,
                                              (crossing){addresses[i], bits, head_bits[i]});
            has_arrived = head_bits[i] == bits; /* it may be a leaf, which takes no turn */
        }
        all->routed ^= (uint32_t)has_arrived << i;
    }
}

DAB_HOT bool run_lanes(const dab_codec *codec, dab_question query, goal wanted, batch *all,
                       const dab_run *ahead) {
    const uint8_t *const strings = (const uint8_t *)all->rooms;
    const descent idle = {.node.shape = dab_shape_of(DAB_WORD_LEVEL, 0), .level = DAB_WORD_LEVEL};
    for (size_t i = all->lane_count; i < LANES; i++)
        enter_lane(&all->lanes, i, &idle, 0, 0);
    for (size_t fetched = 0; !lanes_have_ended(&all->lanes); fetched += DAB_PREFETCH_BYTES) {
        turn_lanes(&all->lanes, strings, wanted, codec->family.static_bits, ahead, fetched);
        if (all->routed)
            advance_routes(all, codec->family.static_bits);
    }
    for (size_t i = 0; i < all->lane_count; i++) {
        dab_probe *const probe = all->probes[i];
        descent d = leave_lane(&all->lanes, i, strings);
        d.passed += all->passed[i];
        if (!(all->lanes.is_lost[i] ? answer_alone(codec, query, probe)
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
        if (!i || probes[i].block.image != probes[i - 1].block.image)
            dab_view_prefetch(probes[i].block.image);
        alone[alone_count++] = &probes[i];
    }
    return route_alone(codec, query, wanted, all, probes, alone, alone_count) &&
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
