/* Decoding a range of a block that is tuned for speed. As with a single query, the way to its few
 * leaves is much of the work, so this one needs no walker and reads the image as one piece. */
#ifndef DAB_BLOCK_KERNELS_QUICK_UNPACK_H
#define DAB_BLOCK_KERNELS_QUICK_UNPACK_H

#include "block/kernels/quick.h"
#include "block/kernels/unpack.h"

/* A node's VM: where the root's bricks lie, and which of them are the node's. */
typedef struct quick_vm {
    const uint8_t *memory;
    const uint16_t *addresses;
} quick_vm;

DAB_FLAT bool split_quick(const dab_node *node, const uint8_t *string, uint32_t at, uint32_t depth,
                          dab_fork *fork) {
    const dab_node quick = {node->length, node->label, node->memory_bits, 0, DAB_QUICK};
    return depth + 1 < DAB_MAX_DEPTH && dab_relaxed_split(&quick, string, at, fork);
}

static dab_status unpack_quick_string(const dab_node *node, const uint8_t *string, uint32_t at,
                                      uint64_t start, uint32_t depth, dab_strips *strips) {
    if (node->scheme != DAB_QUICK)
        return dab_leaf_decode(node, string, at, start, strips);
    dab_fork fork;
    if (!split_quick(node, string, at, depth, &fork))
        return no_valid_code();
    at += fork.own_bits;
    for (const dab_node *child = fork.children; child < fork.children + 2; child++) {
        if (child->label && dab_strips_want(strips, start, child->length))
            DAB_TRY(unpack_quick_string(child, string, at, start, depth + 1, strips));
        at += child->memory_bits;
        start += child->length;
    }
    return DAB_OK;
}

/* The buffer has the node's head, and is used for its children in turn. */
static dab_status unpack_quick_vm(const dab_node *node, quick_vm vm, uint8_t *buffer,
                                  uint64_t start, uint32_t depth, dab_strips *strips) {
    const uint32_t bricks = dab_bricks_of(node->memory_bits);
    uint32_t at = dab_buffer_start(node->memory_bits);
    if (node->memory_bits <= DAB_STATIC_BITS) {
        copy_bricks(vm.memory, vm.addresses + bricks, bricks, buffer);
        return unpack_quick_string(node, buffer, at, start, depth, strips);
    }
    _Alignas(32) uint8_t top[DAB_LEAD_BYTES + DAB_TOP_BRICKS * DAB_BRICK_BYTES + DAB_TRAIL_BYTES];
    memcpy(top + DAB_LEAD_BYTES - DAB_HEAD_BYTES, buffer + DAB_LEAD_BYTES - DAB_HEAD_BYTES,
           DAB_HEAD_BYTES);
    copy_bricks(vm.memory, vm.addresses + bricks, DAB_TOP_BRICKS, top);
    dab_fork fork;
    if (!split_quick(node, top, at, depth, &fork))
        return no_valid_code();
    at += fork.own_bits;
    for (uint32_t side = 0; side < 2; start += fork.children[side++].length) {
        const dab_node *const child = &fork.children[side];
        const crossing to =
            crossing_to(fork.children[0].memory_bits, fork.children[1].memory_bits, -side);
        at += to.head_bits;
        if (!child->label || !dab_strips_want(strips, start, child->length))
            continue;
        uint16_t composed[DAB_ADAPTER_TABLE_BRICKS];
        const uint16_t *addresses = dab_adapter_rows + to.addresses;
        if (depth) {
            for (uint32_t i = 0; i < dab_bricks_of(to.memory_bits); i++)
                composed[i] = vm.addresses[addresses[i]];
            addresses = composed;
        }
        dab_buffer_head(top, at, buffer);
        DAB_TRY(unpack_quick_vm(child, (quick_vm){vm.memory, addresses}, buffer, start, depth + 1,
                                strips));
    }
    return DAB_OK;
}

static dab_status unpack_quick(const dab_block *block, uint64_t start, dab_strips *strips) {
    dab_node root;
    if (!dab_image_read_any_root(block, &root))
        return no_valid_code();
    quick_room space;
    const uint32_t bytes = dab_image_bytes(&root);
    const uint8_t *const image = whole_image(block->image, bytes, &space);
    memcpy(space.buffer + DAB_LEAD_BYTES - DAB_HEAD_BYTES, image + bytes - DAB_HEAD_BYTES,
           DAB_HEAD_BYTES);
    DAB_TRY(unpack_quick_vm(&root, (quick_vm){image + DAB_IMAGE_MEMORY, dab_adapter_identity},
                            space.buffer, start, 0, strips));
    dab_strips_trim(strips);
    return DAB_OK;
}

#endif
