/* A query's way from the root of a block through the adapters and the relaxed nodes. It ends at a
 * node that is constant, a leaf of runs, or static and succinct.
 *
 * It goes in legs. Each starts by gathering the words that the one before asked for, so a batch can
 * have them fetched in between. */
#ifndef DAB_BLOCK_KERNELS_ROUTE_H
#define DAB_BLOCK_KERNELS_ROUTE_H

#include "block/codec.h"
#include "block/image.h"
#include "block/kernels/descent.h"
#include "table.h"

/* Of a static, succinct node with more words than this, only one child's are gathered. */
enum { WHOLE_WORDS = 4, NOT_HALVED = 64 };

typedef struct route {
    dab_memory memory;
    dab_node node;        /* while the descent has no shape */
    uint32_t memory_bits; /* of the node in the buffer */
    uint32_t first;       /* the words to gather, counted from the node's head */
    uint32_t count;
    uint32_t held; /* as in a turn, if the descent's front waits for those words; else NOT_HALVED */
    bool has_arrived;
    /* The node's word j is the root's word outer[inner[j]]. */
    const uint16_t *outer;
    const uint16_t *inner;
    uint16_t composed[2][DAB_ADAPTER_TABLE_WORDS];
    /* Only as much of it is touched as a static subtree is long. */
    _Alignas(32) uint8_t buffer[DAB_LEAD_BYTES + DAB_MAX_TREE_BITS / 8 + 2 * DAB_TRAIL_BYTES];
} route;

/* Goes from a VM of so many words to a sub-VM. */
DAB_HOT void nest(route *r, uint32_t words, const uint16_t *addresses) {
    if (r->outer != dab_adapter_identity) {
        uint16_t *const composed = r->composed[r->outer == r->composed[0]];
        for (uint32_t i = 0; i < words; i++)
            composed[i] = r->outer[r->inner[i]];
        r->inner = composed;
    }
    r->outer = r->inner;
    r->inner = addresses;
}

/* Copies the words that are asked for into the buffer, or only starts to fetch them. */
DAB_HOT void gather(route *r, bool copies) {
    const dab_memory memory = r->memory;
    const uint16_t *const outer = r->outer;
    const uint16_t *const inner = r->inner + (dab_words_of(r->memory_bits) - r->first - r->count);
    uint8_t *to = r->buffer + DAB_LEAD_BYTES + r->first * DAB_WORD_BYTES;
    for (size_t left = r->count; left--; to += DAB_WORD_BYTES) {
        if (copies)
            dab_memory_read_word(&memory, outer[inner[left]], to);
        else
            dab_memory_prefetch_word(&memory, outer[inner[left]]);
    }
}

/* Asks for the words of the node whose head is in the buffer. */
DAB_HOT bool ask_for_words(uint32_t static_bits, goal wanted, uint32_t memory_bits, route *r,
                           descent *d) {
    const uint32_t words = dab_buffer_words(memory_bits, static_bits);
    d->at = dab_buffer_start(memory_bits);
    r->memory_bits = memory_bits;
    r->first = 0;
    r->count = words;
    r->held = NOT_HALVED;
    if (words <= WHOLE_WORDS || !d->node.shape)
        return true;
    turn taken;
    if (!take_turn(d, wanted, false, &taken))
        return false;
    r->held = taken.held;
    r->count = dab_min32(words, d->node.shape->memory_bits / DAB_WORD_BITS + 2U);
    r->first = dab_min32(dab_less32(d->at, 8 * DAB_LEAD_BYTES) / DAB_WORD_BITS, words - r->count);
    return true;
}

DAB_HOT void stand_on(route *r, descent *d, const dab_node *node) {
    r->node = *node;
    d->level = dab_lowest(node->length);
    d->node = node->scheme == DAB_SUCCINCT && !dab_is_constant(node) ? dab_counted_of(node)
                                                                     : (dab_counted){0};
}

/* As take_turn(), from a relaxed fork. */
DAB_HOT bool take_relaxed_turn(route *r, descent *d, goal wanted, bool adapted, turn *taken) {
    dab_fork fork;
    if (!dab_relaxed_split(&r->node, r->buffer, d->at, &fork))
        return false;
    const dab_node *const left = fork.children;
    const uint64_t right = choose(d, wanted, left->length, left->label);
    *taken = (turn){0, left->memory_bits, fork.children[1].memory_bits, right};
    d->at += fork.own_bits +
             ((adapted ? dab_head_of(left->memory_bits) : left->memory_bits) & (uint32_t)right);
    d->front = 0;
    stand_on(r, d, &fork.children[right & 1]);
    return true;
}

DAB_HOT bool start_route(uint32_t static_bits, const dab_block *block, goal wanted, route *r,
                         descent *d) {
    dab_node root;
    if (!dab_image_read_root(block, &root))
        return false;
    r->memory = dab_memory_of(block->image, DAB_IMAGE_MEMORY);
    r->outer = r->inner = dab_adapter_identity;
    r->has_arrived = false;
    stand_on(r, d, &root);
    dab_buffer_root_head(&r->memory, root.memory_bits, r->buffer);
    d->string = r->buffer;
    d->front = read_front(r->buffer, dab_buffer_start(root.memory_bits), 0, 0);
    d->passed = 0;
    return ask_for_words(static_bits, wanted, root.memory_bits, r, d);
}

DAB_HOT bool cross_adapter(uint32_t static_bits, goal wanted, route *r, descent *d) {
    turn taken;
    if (!(__builtin_expect(d->node.shape != NULL, 1)
              ? take_turn(d, wanted, true, &taken)
              : take_relaxed_turn(r, d, wanted, true, &taken)))
        return false;
    const uint32_t memory_bits = (uint32_t)pick(taken.right, taken.left_bits, taken.right_bits);
    const uint32_t left_words = dab_words_of(taken.left_bits);
    nest(r, dab_words_of(r->memory_bits),
         dab_adapter_row(left_words, dab_words_of(taken.right_bits)) + (left_words & taken.right));
    d->front = read_front(r->buffer, d->at, d->front, taken.held);
    dab_buffer_head(r->buffer, d->at + dab_head_of(memory_bits), r->buffer);
    return ask_for_words(static_bits, wanted, memory_bits, r, d);
}

DAB_HOT bool take_leg(uint32_t static_bits, goal wanted, route *r, descent *d) {
    gather(r, true);
    if (r->memory_bits > static_bits)
        return cross_adapter(static_bits, wanted, r, d);
    r->has_arrived = true;
    if (r->held != NOT_HALVED)
        d->front = read_front(r->buffer, d->at, d->front, r->held);
    while (!d->node.shape && dab_is_relaxed_fork(&r->node)) {
        turn taken;
        if (!take_relaxed_turn(r, d, wanted, false, &taken))
            return false;
        d->front = read_front(r->buffer, d->at, 0, 0);
    }
    return true;
}

DAB_HOT bool follow_route(const dab_codec *codec, const dab_block *block, goal wanted, route *r,
                          descent *d) {
    const uint32_t static_bits = codec->family.static_bits;
    bool sound = start_route(static_bits, block, wanted, r, d);
    while (sound && !r->has_arrived)
        sound = take_leg(static_bits, wanted, r, d);
    return sound;
}

#endif
