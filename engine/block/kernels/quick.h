/* The way of a single query through a block that is tuned for speed. Its few forks and its leaf are
 * so cheap that the way itself is most of the work, so it has one that knows of no succinct node,
 * and reads the image as one piece. */
#ifndef DAB_BLOCK_KERNELS_QUICK_H
#define DAB_BLOCK_KERNELS_QUICK_H

#include "block/kernels/route.h"

enum { LOAD_BYTES = sizeof(uint64_t) };

typedef struct quick_room {
    _Alignas(64) uint8_t buffer[DAB_LEAD_BYTES + DAB_STATIC_BITS / 8 + 2 * DAB_TRAIL_BYTES];
    uint8_t image[DAB_HEAD_BYTES + DAB_MAX_IMAGE_BYTES + LOAD_BYTES];
    uint16_t composed[2][DAB_ADAPTER_TABLE_BRICKS];
} quick_room;

/* An image of so many `bytes` in one piece. A head's bytes are readable before its end, and a
 * load's after it if the view has as many. */
DAB_HOT const uint8_t *whole_image(const dab_view *view, uint32_t bytes, quick_room *room) {
    const uint32_t wanted = dab_min32(bytes + LOAD_BYTES, view->bytes);
    if (__builtin_expect(wanted <= view->pieces[0].end && bytes >= DAB_HEAD_BYTES, 1))
        return view->pieces[0].at;
    dab_memory_read_slowly(view, 0, wanted, room->image + DAB_HEAD_BYTES);
    return room->image + DAB_HEAD_BYTES;
}

/* Puts the last `count` of a node's bricks behind its head. `end` is the end of their addresses. */
DAB_HOT void copy_bricks(const uint8_t *memory, const uint16_t *end, uint32_t count,
                         uint8_t *buffer) {
    const dab_brick *const from = (const dab_brick *)memory;
    dab_brick *to = (dab_brick *)(buffer + DAB_LEAD_BYTES);
    const uint16_t *const first = end - count;
    if (count < 4) {
        while (end > first)
            *to++ = from[*--end];
        return;
    }
    dab_brick *const last = to + count - 4;
    for (; to < last; to += 4, end -= 4)
        for (ptrdiff_t i = 0; i < 4; i++)
            to[i] = from[end[-1 - i]];
    for (ptrdiff_t i = 0; i < 4; i++)
        last[i] = from[first[3 - i]];
}

DAB_HOT bool take_quick_turn(descent *d, dab_node *node, goal wanted, bool adapted, turn *taken) {
    assert(node->scheme == DAB_QUICK);
    node->scheme = DAB_QUICK; /* so that the compiler leaves out the other forks */
    return take_relaxed_turn(d, node, wanted, adapted, taken);
}

/* Whether a root's own bits surely lie in its head, and can be loaded where that is stored. */
DAB_HOT bool has_fields_in_head(const dab_block *block, const dab_node *root) {
    return dab_most_own_bits(root) <= dab_head_of(root->memory_bits) &&
           dab_image_bytes(root) + LOAD_BYTES <= block->image->bytes;
}

/* The root's addresses for a child's bricks, from those for its parent's. */
DAB_HOT const uint16_t *compose(const uint16_t *outer, const uint16_t *inner, uint32_t count,
                                quick_room *room) {
    if (__builtin_expect(outer == dab_adapter_identity, 1))
        return inner;
    uint16_t *const composed = room->composed[outer == room->composed[0]];
    for (uint32_t i = 0; i < count; i++)
        composed[i] = outer[inner[i]];
    return composed;
}

/* Goes down an image that dab_image_is_quick(). *node becomes the leaf or constant node there. */
DAB_HOT bool follow_quick_route(const dab_block *block, goal wanted, quick_room *room, descent *d,
                                dab_node *node) {
    if (!dab_image_read_any_root(block, node))
        return false;
    const uint32_t bytes = dab_image_bytes(node);
    const uint8_t *const image = whole_image(block->image, bytes, room);
    const uint8_t *const memory = image + DAB_IMAGE_MEMORY;
    uint8_t *const buffer = room->buffer;
    memcpy(buffer + DAB_LEAD_BYTES - DAB_HEAD_BYTES, image + bytes - DAB_HEAD_BYTES,
           DAB_HEAD_BYTES);
    d->string = buffer;
    d->at = dab_buffer_start(node->memory_bits);
    const uint16_t *addresses = dab_adapter_identity;
    turn taken;
    while (node->memory_bits > DAB_STATIC_BITS) {
        copy_bricks(memory, addresses + dab_bricks_of(node->memory_bits), DAB_TOP_BRICKS, buffer);
        if (addresses == dab_adapter_identity && has_fields_in_head(block, node))
            d->string = image + bytes - DAB_LEAD_BYTES; /* so as not to wait for the copy */
        if (!take_quick_turn(d, node, wanted, true, &taken))
            return false;
        d->string = buffer;
        const crossing to = crossing_to(taken.left_bits, taken.right_bits, (uint32_t)taken.right);
        dab_buffer_head(buffer, d->at + to.head_bits, buffer);
        d->at = 8 * DAB_LEAD_BYTES - to.head_bits;
        addresses = compose(addresses, dab_adapter_rows + to.addresses,
                            dab_bricks_of(to.memory_bits), room);
    }
    const uint32_t bricks = dab_bricks_of(node->memory_bits);
    copy_bricks(memory, addresses + bricks, bricks, buffer);
    while (node->scheme == DAB_QUICK)
        if (!take_quick_turn(d, node, wanted, false, &taken))
            return false;
    return true;
}

#endif
