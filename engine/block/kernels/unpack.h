/* Decoding a range of a subtree into strips.
 *
 * A walk goes through the adapters and relaxed forks from left to right. Relaxed leaves add their
 * strips at once. A static, succinct subtree gets a strip that is still empty, and is noted as a
 * *seed*. All seeds are then expanded together, so that even small ones fill the vector lanes. */
#ifndef DAB_BLOCK_KERNELS_UNPACK_H
#define DAB_BLOCK_KERNELS_UNPACK_H

#include "block/kernels/expand.h"
#include "code/ones.h"
#include "node/down.h"
#include "node/walker.h"

enum {
    STRING_BYTES = 8000,     /* a block's, and a few more for each static subtree */
    STRING_SLACK = 64,       /* a damaged fork is read this far past its end at most */
    WIDEST_WORDS_GAP = 64,   /* a subtree with fewer odd bits than one in so many lists them */
    MOST_OVERHANG_BITS = 128 /* a subtree this small is decoded whole, though part is not wanted */
};

_Static_assert(8 * STRING_BYTES <= UINT16_MAX && (int)MAX_LANE_LEVEL <= (int)DAB_MAX_STRIP_LEVEL,
               "a seed must fit a lane and a strip");

typedef struct seed {
    placed_node root;
    dab_strip *strip;
    struct seed *next;
} seed;

/* The seeds whose strips have one form and one usual bit. */
typedef struct seed_bed {
    seed *first;
    uint32_t size; /* their words or numbers */
} seed_bed;

typedef struct unpacker {
    dab_strips *strips;
    seed_bed beds[2][2]; /* by whether they list places, and by their usual bit */
    uint32_t string_bytes;
    uint8_t string[STRING_BYTES + STRING_SLACK]; /* of the static subtrees met so far */
} unpacker;

static dab_status no_valid_code(void) {
    return DAB_FAIL(DAB_DAMAGED, "a subtree of a block has no valid code");
}

DAB_HOT dab_status sow(unpacker *u, const placed_node *root, uint64_t start) {
    const uint64_t length = UINT64_C(1) << root->level;
    const uint64_t ones = root->node.ones;
    const uint64_t minority = dab_minority(length, ones);
    const bool lists = minority * WIDEST_WORDS_GAP < length;
    /* Evenly mixed subtrees share a bed, whichever bit they have more of. */
    const bool usual = ones > length - length / 4;
    const dab_strip wanted = {.begin = start,
                              .length = length,
                              .ones = ones,
                              .count = lists ? (uint32_t)minority : 0,
                              .form = lists ? DAB_STRIP_PLACES : DAB_STRIP_WORDS,
                              .bit = usual};
    dab_strip *const strip = dab_strips_add(u->strips, wanted, sizeof(seed));
    if (!strip)
        return DAB_FAIL_MEMORY();
    seed_bed *const bed = &u->beds[lists][usual];
    seed *const sown = (seed *)(strip + 1);
    *sown = (seed){*root, strip, bed->first};
    *bed = (seed_bed){sown, bed->size + (uint32_t)(lists ? minority : length / 64)};
    return DAB_OK;
}

/* A leaf that is too long for a strip, as the runs around its odd bits. */
static dab_status unpack_vast_leaf(unpacker *u, const placed_node *leaf, uint64_t start) {
    dab_few few;
    if (!dab_few_of_index(leaf->level, leaf->node.ones, dab_index_in(leaf->node, leaf->front),
                          &few))
        return no_valid_code();
    uint64_t done = 0;
    for (uint32_t i = 0; i < few.count; done = few.places[i++] + 1) {
        DAB_TRY(dab_strips_add_run(u->strips, !few.odd_bit, start + done, few.places[i] - done));
        DAB_TRY(dab_strips_add_run(u->strips, few.odd_bit, start + few.places[i], 1));
    }
    return dab_strips_add_run(u->strips, !few.odd_bit, start + done,
                              (UINT64_C(1) << leaf->level) - done);
}

static dab_status unpack_succinct(unpacker *u, const placed_node *node, uint64_t start) {
    const uint64_t length = UINT64_C(1) << node->level;
    const dab_shape *const shape = node->node.shape;
    if (!dab_strips_want(u->strips, start, length))
        return DAB_OK;
    if (!dab_minority(length, node->node.ones))
        return dab_strips_add_run(u->strips, node->node.ones, start, length);
    const bool overhangs = start < u->strips->begin || start + length > u->strips->end;
    if (node->level <= MAX_LANE_LEVEL && !(overhangs && shape->memory_bits > MOST_OVERHANG_BITS))
        return sow(u, node, start);
    if (!shape->window)
        return unpack_vast_leaf(u, node, start);
    placed_node left;
    placed_node right;
    if (!open_fork(u->string, *node, &left, &right))
        return no_valid_code();
    DAB_TRY(unpack_succinct(u, &left, start));
    return unpack_succinct(u, &right, start + length / 2);
}

static dab_status unpack_relaxed(unpacker *u, const dab_node *node, uint32_t at, uint64_t start,
                                 uint32_t depth);

/* A static node whose string starts at bit `at` of the unpacker's. */
DAB_HOT dab_status unpack_static(unpacker *u, const dab_node *node, uint32_t at, uint64_t start,
                                 uint32_t depth) {
    if (!dab_strips_want(u->strips, start, node->length))
        return DAB_OK;
    if (dab_is_constant(node) || dab_is_relaxed_leaf(node))
        return dab_leaf_decode(node, u->string, at, start, u->strips);
    if (dab_is_relaxed_fork(node))
        return unpack_relaxed(u, node, at, start, depth);
    const placed_node root = {dab_counted_of(node), read_front(u->string, at, 0, 0), at,
                              dab_lowest(node->length)};
    return unpack_succinct(u, &root, start);
}

static dab_status unpack_relaxed(unpacker *u, const dab_node *node, uint32_t at, uint64_t start,
                                 uint32_t depth) {
    dab_fork fork;
    if (depth + 1 == DAB_MAX_DEPTH || !dab_relaxed_split(node, u->string, at, &fork))
        return no_valid_code();
    const dab_node *const left = fork.children;
    at += fork.own_bits;
    DAB_TRY(unpack_static(u, left, at, start, depth + 1));
    return unpack_static(u, left + 1, at + left->memory_bits, start + left->length, depth + 1);
}

static dab_status unpack_here(unpacker *u, dab_walker *walker, uint64_t start) {
    dab_frame *const frame = dab_walker_here(walker);
    if (dab_is_relaxed_leaf(&frame->node)) /* it sows nothing, so its string need not last */
        return dab_leaf_decode(&frame->node, frame->string, frame->at, start, u->strips);
    if (!frame->is_split && frame->node.memory_bits <= walker->family->static_bits) {
        const uint32_t at = 8 * u->string_bytes + frame->at % 8;
        const uint32_t bytes = dab_stored_bytes(frame->at % 8 + frame->node.memory_bits);
        if (bytes > STRING_BYTES - u->string_bytes)
            return no_valid_code();
        memcpy(u->string + u->string_bytes, frame->string + frame->at / 8, bytes);
        u->string_bytes += bytes;
        memset(u->string + u->string_bytes, 0, STRING_SLACK);
        return unpack_static(u, &frame->node, at, start, walker->depth);
    }
    if (!frame->is_split)
        DAB_TRY(dab_frame_split(walker, frame, dab_ones_split));
    for (uint32_t side = 0; side < 2; start += frame->fork.children[side++].length) {
        if (!dab_strips_want(u->strips, start, frame->fork.children[side].length))
            continue;
        DAB_TRY(dab_frame_enter(walker, frame, side));
        DAB_TRY(unpack_here(u, walker, start));
        dab_walker_leave(walker);
    }
    return DAB_OK;
}

/* Gives each strip of a bed its part of one array, and fills that in. */
__attribute__((noinline)) static dab_status grow(const unpacker *u, bool lists, bool usual) {
    const seed_bed *const bed = &u->beds[lists][usual];
    assert(!lists || bed->size <= UINT16_MAX);
    const size_t bytes = bed->size * (lists ? sizeof(uint32_t) : sizeof(uint64_t));
    void *const all = dab_scratch_take(u->strips->scratch, bytes);
    if (!all)
        return DAB_FAIL_MEMORY();
    if (!lists)
        memset(all, usual ? UINT8_MAX : 0, bytes);
    expansion e;
    start_expansion(&e, u->string, (harvest){usual, lists ? NULL : all, all});
    uint32_t taken = 0;
    for (const seed *sown = bed->first; sown; sown = sown->next) {
        dab_strip *const strip = sown->strip;
        if (lists)
            strip->numbers = e.to.numbers + taken;
        else
            strip->words = e.to.words + taken;
        plant(&e, &sown->root, lists ? (uint32_t)strip->begin : 64 * taken, taken);
        taken += lists ? strip->count : (uint32_t)(strip->length / 64);
    }
    return finish_expansion(&e) ? DAB_OK : no_valid_code();
}

static dab_status unpack_strips(dab_walker *walker, uint64_t start, dab_strips *strips) {
    assert(start <= strips->begin && strips->begin < strips->end &&
           strips->end - start <= dab_walker_here(walker)->node.length);
    unpacker u;
    u.strips = strips;
    u.string_bytes = 0;
    memset(u.beds, 0, sizeof u.beds);
    DAB_TRY(unpack_here(&u, walker, start));
    for (uint32_t i = 0; i < 4; i++)
        if (u.beds[i / 2][i % 2].first)
            DAB_TRY(grow(&u, i / 2, i % 2));
    dab_strips_trim(strips);
    return DAB_OK;
}

#endif
