/* A query's way from the root of a block to a leaf. It is the walker's way down without the frames:
 * it remembers only where it is, and branches on no label. */
#ifndef DAB_BLOCK_KERNELS_DESCENT_H
#define DAB_BLOCK_KERNELS_DESCENT_H

#include "block/codec.h"
#include "block/image.h"
#include "table.h"

#define DAB_HOT __attribute__((always_inline)) static inline

/* What a descent looks for: a position, or the kth of a bit. */
typedef struct goal {
    bool selects;
    uint64_t invert; /* all ones when it selects zeros */
} goal;

typedef struct descent {
    dab_counted node; /* while it is succinct */
    uint32_t level;
    uint32_t at;
    const uint8_t *string;
    uint64_t front;  /* the first bits of the node's string, the absorbed ones among them */
    uint64_t target; /* within the node */
    uint64_t passed; /* before the node: the ones if the target is a position, else the positions */
} descent;

/* For one descent. Only as much of it is touched as a static subtree is long. */
typedef struct buffers {
    _Alignas(32) uint8_t of[2][DAB_LEAD_BYTES + DAB_MAX_TREE_BITS / 8 + 2 * DAB_TRAIL_BYTES];
} buffers;

/* How many of the targets a stretch holds. */
DAB_HOT uint64_t extent(goal wanted, uint64_t length, uint64_t ones) {
    return wanted.selects ? (ones ^ wanted.invert) + ((length + 1) & wanted.invert) : length;
}

/* Passes the left side if the target is not in it. Returns all ones if so, else zero. */
DAB_HOT uint64_t choose(descent *d, goal wanted, uint64_t left_length, uint64_t left_ones) {
    const uint64_t held = extent(wanted, left_length, left_ones);
    const uint64_t right = dab_fill(d->target >= held);
    d->target -= held & right;
    d->passed += (wanted.selects ? left_length : left_ones) & right;
    return right;
}

DAB_HOT uint64_t pick(uint64_t right, uint64_t if_left, uint64_t if_right) {
    return if_left ^ ((if_left ^ if_right) & right);
}

/* The front of a child that starts `skip` bits into what follows its parent's own bits. A node's
 * own bits outnumber those that its parent absorbs, so no grandchild needs them. */
DAB_HOT uint64_t front_of_child(const uint8_t *string, uint32_t at, uint32_t skip,
                                uint64_t absorbed, uint32_t absorbed_bits) {
    const uint32_t held = dab_less32(absorbed_bits, skip);
    return dab_load64(string + at / 8) >> at % 8 >> held << held |
           absorbed >> (absorbed_bits - held);
}

/* From a static, succinct node to one of its children. */
DAB_HOT bool step_down(descent *d, goal wanted) {
    dab_split split;
    if (!dab_spillover_split(d->level, d->node, d->front, &split))
        return false;
    d->level--;
    const uint64_t right = choose(d, wanted, UINT64_C(1) << d->level, split.left.ones);
    const uint32_t skip = split.left.shape->memory_bits & (uint32_t)right;
    d->at += d->node.shape->own_bits - split.absorbed_bits + skip;
    d->front = front_of_child(d->string, d->at, skip, split.absorbed, split.absorbed_bits);
    d->node.ones = pick(right, split.left.ones, split.right.ones);
    d->node.spill = (uint32_t)pick(right, split.left.spill, split.right.spill);
    d->node.shape = split.left.shape + ((split.right.shape - split.left.shape) & (int64_t)right);
    return true;
}

/* A node's word j is the root's word outer[inner[j]]; either table is NULL where it changes
 * nothing.
 */
typedef struct translation {
    const uint16_t *outer;
    const uint16_t *inner;
    uint16_t composed[2][DAB_ADAPTER_TABLE_WORDS];
} translation;

/* Goes from a VM of so many words to a sub-VM. */
DAB_HOT void nest(translation *t, uint32_t words, const uint16_t *addresses) {
    if (t->outer) {
        uint16_t *const composed = t->composed[t->outer == t->composed[0]];
        for (uint32_t i = 0; i < words; i++)
            composed[i] = t->outer[t->inner[i]];
        t->inner = composed;
    }
    t->outer = t->inner;
    t->inner = addresses;
}

DAB_HOT void gather(const dab_memory *memory, const uint16_t *outer, const uint16_t *inner,
                    uint32_t memory_bits, uint32_t static_bits, uint8_t *buffer) {
    const uint32_t last = dab_words_of(memory_bits) - 1;
    const uint32_t count = dab_buffer_words(memory_bits, static_bits);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t word = inner ? inner[last - i] : last - i;
        dab_memory_read_word(memory, outer ? outer[word] : word,
                             buffer + DAB_LEAD_BYTES + i * DAB_WORD_BYTES);
    }
}

DAB_HOT bool split_any(const dab_node *node, const descent *d, dab_fork *fork) {
    if (node->scheme == DAB_SUCCINCT)
        return dab_succinct_fork(node, d->front, fork);
    /* Copies, so that the succinct case keeps its nodes in registers. */
    const dab_node parent = *node;
    dab_fork relaxed;
    if (!dab_relaxed_split(&parent, d->string, d->at, &relaxed))
        return false;
    *fork = relaxed;
    return true;
}

DAB_HOT dab_node child_of(const dab_fork *fork, uint64_t right) {
    const dab_node *const a = &fork->children[0];
    const dab_node *const b = &fork->children[1];
    return (dab_node){pick(right, a->length, b->length), pick(right, a->label, b->label),
                      (uint32_t)pick(right, a->memory_bits, b->memory_bits),
                      (uint32_t)pick(right, a->spill, b->spill),
                      (dab_scheme)pick(right, a->scheme, b->scheme)};
}

/* Goes through the adapters and the relaxed nodes, to *found: a node that is constant, a leaf of
 * runs, or static and succinct. Only the last kind leaves `d` with a node. */
DAB_HOT bool approach(const dab_codec *codec, const dab_block *block, goal wanted, buffers *room,
                      descent *d, dab_node *found) {
    const uint32_t static_bits = codec->family.static_bits;
    const dab_memory memory = dab_memory_of(block->image, DAB_IMAGE_MEMORY);
    dab_node node;
    if (!dab_image_read_root(block, &node))
        return false;
    uint8_t *buffer = room->of[0];
    dab_buffer_root_head(&memory, node.memory_bits, buffer);
    gather(&memory, NULL, NULL, node.memory_bits, static_bits, buffer);
    d->string = buffer;
    d->at = dab_buffer_start(node.memory_bits);
    d->front = dab_get_field(buffer, d->at, DAB_MAX_FIELD_BITS);
    d->passed = 0;
    translation t;
    t.outer = t.inner = NULL;
    while (node.memory_bits > static_bits || dab_is_relaxed_fork(&node)) {
        dab_fork fork;
        if (!split_any(&node, d, &fork))
            return false;
        const uint32_t bits = node.memory_bits;
        const uint32_t left_bits = fork.children[0].memory_bits;
        const uint64_t right = choose(d, wanted, fork.children[0].length, fork.children[0].label);
        const uint32_t skip =
            (bits > static_bits ? dab_head_of(left_bits) : left_bits) & (uint32_t)right;
        node = child_of(&fork, right);
        d->at += fork.own_bits - fork.absorbed_bits + skip;
        d->front = front_of_child(buffer, d->at, skip, fork.absorbed, fork.absorbed_bits);
        if (bits <= static_bits)
            continue;
        const uint32_t left_words = dab_words_of(left_bits);
        nest(&t, dab_words_of(bits),
             dab_adapter_row(left_words, dab_words_of(fork.children[1].memory_bits)) +
                 (left_words & right));
        buffer = room->of[buffer == room->of[0]];
        dab_buffer_head(d->string, d->at + dab_head_of(node.memory_bits), buffer);
        gather(&memory, t.outer, t.inner, node.memory_bits, static_bits, buffer);
        d->string = buffer;
        d->at = dab_buffer_start(node.memory_bits);
    }
    *found = node;
    d->level = dab_lowest(node.length);
    d->node = node.scheme == DAB_SUCCINCT && !dab_is_constant(&node) ? dab_counted_of(&node)
                                                                     : (dab_counted){0};
    return true;
}

DAB_HOT bool reach_leaf(descent *d, goal wanted) {
    while (d->node.shape->window)
        if (!step_down(d, wanted))
            return false;
    return true;
}

#endif
