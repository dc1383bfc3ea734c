/* A query's way from the root of a block through the adapters and the relaxed nodes. It ends at a
 * node that is constant, a relaxed leaf, or static and succinct. */
#ifndef DAB_BLOCK_KERNELS_ROUTE_H
#define DAB_BLOCK_KERNELS_ROUTE_H

#include "block/codec.h"
#include "block/finger.h"
#include "block/image.h"
#include "block/kernels/descent.h"
#include "table.h"

/* Of a static, succinct node with more bricks than this, only one child's are gathered. */
enum { WHOLE_BRICKS = 4 };

/* The VM of the lowest node that has one, whose string is gathered into a buffer as it is needed.
 */
typedef struct route {
    dab_memory memory;
    uint32_t memory_bits;
    /* The node's brick j is the root's brick outer[inner[j]]. */
    const uint16_t *outer;
    const uint16_t *inner;
    uint16_t (*composed)[DAB_ADAPTER_TABLE_BRICKS];
    uint8_t *buffer;
} route;

/* Bricks of a route's node, counted from its head. */
typedef struct brick_range {
    uint32_t first;
    uint32_t count;
} brick_range;

static const brick_range top_bricks = {0, DAB_TOP_BRICKS};

DAB_HOT brick_range all_bricks(const route *r) {
    return (brick_range){0, dab_bricks_of(r->memory_bits)};
}

/* Those that hold `bits` from `at` in the buffer. Their number hardly varies, so the loops over
 * them are well predicted. */
DAB_HOT brick_range bricks_around(const route *r, uint32_t at, uint32_t bits) {
    const uint32_t all = dab_bricks_of(r->memory_bits);
    const uint32_t count = dab_min32(all, bits / DAB_BRICK_BITS + 2);
    return (brick_range){
        dab_min32(dab_less32(at, 8 * DAB_LEAD_BYTES) / DAB_BRICK_BITS, all - count), count};
}

DAB_HOT void gather(const route *r, brick_range wanted) {
    const dab_memory memory = r->memory;
    const uint16_t *const outer = r->outer;
    const uint16_t *const inner = r->inner + (dab_bricks_of(r->memory_bits) - wanted.first);
    uint8_t *to = r->buffer + DAB_LEAD_BYTES + wanted.first * DAB_BRICK_BYTES;
    for (const uint16_t *brick = inner; brick != inner - wanted.count; to += DAB_BRICK_BYTES)
        dab_memory_read_brick(&memory, outer[*--brick], to);
}

/* Puts the root's head into the buffer, and returns where it starts. */
DAB_HOT uint32_t start_route(route *r, const dab_block *block, uint32_t memory_bits,
                             uint16_t composed[2][DAB_ADAPTER_TABLE_BRICKS], uint8_t *buffer) {
    *r = (route){dab_memory_of(block->image, DAB_IMAGE_MEMORY),
                 memory_bits,
                 dab_adapter_identity,
                 dab_adapter_identity,
                 composed,
                 buffer};
    dab_buffer_root_head(&r->memory, memory_bits, buffer);
    return dab_buffer_start(memory_bits);
}

/* A way from a node with an adapter to a child. */
typedef struct crossing {
    uint32_t addresses; /* of the child's bricks, in dab_adapter_rows */
    uint32_t memory_bits;
    uint32_t head_bits;
} crossing;

DAB_HOT crossing crossing_to(uint32_t left_bits, uint32_t right_bits, uint32_t right) {
    const uint32_t left_bricks = dab_bricks_of(left_bits);
    const uint32_t bits = pick32(right, left_bits, right_bits);
    return (crossing){dab_adapter_place(left_bricks, dab_bricks_of(right_bits)) +
                          (left_bricks & right),
                      bits, dab_head_of(bits)};
}

/* Puts the child's head, which is at `at` among the top bricks, in the place of its parent's.
 * Returns where it starts. */
DAB_HOT uint32_t cross_adapter(route *r, uint32_t at, crossing to) {
    if (__builtin_expect(r->outer != dab_adapter_identity, 0)) {
        uint16_t *const composed = r->composed[r->outer == r->composed[0]];
        for (uint32_t i = 0; i < dab_bricks_of(r->memory_bits); i++)
            composed[i] = r->outer[r->inner[i]];
        r->inner = composed;
    }
    r->outer = r->inner;
    r->inner = dab_adapter_rows + to.addresses;
    r->memory_bits = to.memory_bits;
    dab_buffer_head(r->buffer, at + to.head_bits, r->buffer);
    return 8 * DAB_LEAD_BYTES - to.head_bits;
}

DAB_HOT void stand_on(descent *d, const dab_node *node) {
    d->level = dab_lowest(node->length);
    d->node = node->scheme == DAB_SUCCINCT && !dab_is_constant(node) ? dab_counted_of(node)
                                                                     : (dab_counted){0};
}

/* As take_turn(), from the relaxed fork *node, which becomes the child. */
DAB_HOT bool take_relaxed_turn(descent *d, dab_node *node, goal wanted, bool adapted, turn *taken) {
    dab_fork fork;
    if (!dab_relaxed_split(node, d->string, d->at, &fork))
        return false;
    const dab_node *const left = fork.children;
    const uint64_t right = choose(d, wanted, left->length, left->label);
    *taken = (turn){0, left->memory_bits, fork.children[1].memory_bits, right};
    d->at += fork.own_bits +
             ((adapted ? dab_head_of(left->memory_bits) : left->memory_bits) & (uint32_t)right);
    d->front = 0;
    /* Field by field, so that both children stay in registers. */
    const dab_node *const other = left + 1;
    *node =
        (dab_node){pick(right, left->length, other->length), pick(right, left->label, other->label),
                   pick32((uint32_t)right, left->memory_bits, other->memory_bits),
                   pick32((uint32_t)right, left->spill, other->spill),
                   pick32((uint32_t)right, left->scheme, other->scheme)};
    stand_on(d, node);
    return true;
}

/* Goes down through static relaxed forks, for as long as they are longer than `length`. */
DAB_HOT bool pass_relaxed_forks(descent *d, dab_node *node, goal wanted, uint64_t length) {
    turn taken;
    while (!d->node.shape && dab_is_relaxed_fork(node) && (!length || node->length > length)) {
        if (!take_relaxed_turn(d, node, wanted, false, &taken))
            return false;
        d->front = read_front(d->string, d->at, 0, 0);
    }
    return true;
}

/* *found is the node where it ends, unless that leaves the descent with a shape. It may also end at
 * a static relaxed fork of `fork_length` or less. */
DAB_HOT bool follow_route(const dab_codec *codec, const dab_block *block, goal wanted,
                          uint64_t fork_length, uint8_t *buffer, descent *d, dab_node *found) {
    route r;
    uint16_t composed[2][DAB_ADAPTER_TABLE_BRICKS];
    turn taken = {0};
    if (!dab_image_read_root(block, found))
        return false;
    stand_on(d, found);
    d->string = buffer;
    d->at = start_route(&r, block, found->memory_bits, composed, buffer);
    d->front = read_front(d->string, d->at, 0, 0);
    d->passed = 0;
    while (r.memory_bits > codec->family.static_bits) {
        gather(&r, top_bricks);
        if (!(__builtin_expect(d->node.shape != NULL, 1)
                  ? take_turn(d, wanted, true, &taken)
                  : take_relaxed_turn(d, found, wanted, true, &taken)))
            return false;
        d->front = read_front(d->string, d->at, d->front, taken.held);
        d->at = cross_adapter(
            &r, d->at, crossing_to(taken.left_bits, taken.right_bits, (uint32_t)taken.right));
    }
    if (d->node.shape && dab_bricks_of(r.memory_bits) > WHOLE_BRICKS) {
        if (!take_turn(d, wanted, false, &taken))
            return false;
        gather(&r, bricks_around(&r, d->at, d->node.shape->memory_bits));
        d->front = read_front(d->string, d->at, d->front, taken.held);
        return true;
    }
    gather(&r, all_bricks(&r));
    return pass_relaxed_forks(d, found, wanted, fork_length);
}

#endif
