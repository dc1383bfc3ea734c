/* The leaves that may have any length, and the one list of their kinds.
 *
 * A kind is a scheme, a file in code/leaves, and a row of DAB_EACH_LEAF. For each call
 * dab_leaf_X() below, its file has an inline function with the same parameters that is named after
 * the kind, such as dab_runs_window(). Only the planners know one kind from another.
 *
 * A kind never sees a constant node: those have no bits, and are answered here. A leaf's string
 * starts at bit `at`, is readable for DAB_TRAIL_BYTES past its end, and is no longer than
 * DAB_STATIC_BITS. It may hold any bits. A reader must then stay in bounds, and either return
 * false, which means damage, or give bits that agree with the leaf's length and ones. */
#ifndef DAB_CODE_RELAXED_LEAVES_H
#define DAB_CODE_RELAXED_LEAVES_H

#include "code/leaves/pairs.h"
#include "code/leaves/runs_decode.h"
#include "code/leaves/sparse.h"

/* The kinds are called directly, so that each kernel has them inline with its own instructions. */
#define DAB_EACH_LEAF(ROW, ...)                                                                    \
    ROW(DAB_RUNS, dab_runs_, __VA_ARGS__) DAB_EACH_CHEAP_LEAF(ROW, __VA_ARGS__)

/* Those that only a tuning for speed has. They also have a call dab_leaf_tweak(). */
#define DAB_EACH_CHEAP_LEAF(ROW, ...)                                                              \
    ROW(DAB_SPARSE, dab_sparse_, __VA_ARGS__)                                                      \
    ROW(DAB_PLAIN, dab_plain_, __VA_ARGS__) ROW(DAB_PAIRS, dab_pairs_, __VA_ARGS__)

#define DAB_LEAF_CASE(scheme_, prefix, leaf, call)                                                 \
    if ((leaf)->scheme == (scheme_))                                                               \
        return prefix##call;

/* Returns from the caller with what the leaf's kind gives for `call`. */
#define DAB_ASK_KIND(leaf, call)                                                                   \
    DAB_EACH_LEAF(DAB_LEAF_CASE, leaf, call)                                                       \
    assert(false && "the scheme is no kind of leaf");                                              \
    __builtin_unreachable()

static inline bool dab_is_constant(const dab_node *node) {
    return node->label == 0 || node->label == node->length;
}

static inline bool dab_is_relaxed_leaf(const dab_node *node) {
    return node->scheme >= DAB_RUNS && node->scheme < DAB_QUICK;
}

/* ---- Sizes ---- */

/* The bits that a parent spends on the spill, 16 at most. They may not depend on the spill. */
DAB_HOT uint32_t dab_leaf_spill_bits(const dab_node *leaf) {
    DAB_ASK_KIND(leaf, spill_bits(leaf));
}

/* Sets the memory bits from the length, ones and spill. False if there is no such leaf. */
DAB_HOT bool dab_leaf_complete(dab_node *leaf) {
    DAB_ASK_KIND(leaf, complete(leaf));
}

/* ---- Encoding ---- */

/* Completes a leaf that has only its scheme, for a stretch that is not constant, if its memory and
 * spill take fewer bits than `to_beat`. Planners ask this of every node, so it must be quick. */
DAB_HOT bool dab_leaf_bid(const dab_bits *bits, const dab_sums *sums, const dab_stretch *stretch,
                          uint32_t to_beat, dab_node *leaf) {
    DAB_ASK_KIND(leaf, bid(bits, sums, stretch, to_beat, leaf));
}

/* Writes the string of a leaf that was bid for these bits. `string` is zeros, as many as the leaf's
 * memory and DAB_BITSTRING_SLACK. */
static inline void dab_leaf_encode(const dab_node *leaf, const dab_bits *bits,
                                   const dab_stretch *stretch, uint8_t *string) {
    assert(dab_is_relaxed_leaf(leaf) && leaf->length == stretch->length &&
           leaf->label == stretch->ones);
#define DAB_LEAF_ENCODE(scheme_, prefix, unused)                                                   \
    if (leaf->scheme == (scheme_))                                                                 \
        prefix##encode(leaf, bits, stretch, string);
    DAB_EACH_LEAF(DAB_LEAF_ENCODE, 0)
#undef DAB_LEAF_ENCODE
}

/* ---- Reading a leaf or a constant node. Positions count from its start. ---- */

/* The window that holds a position. It starts at a multiple of 64. */
static inline bool dab_leaf_window(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                   uint64_t position, dab_window *window) {
    if (dab_is_constant(leaf)) {
        const uint64_t fill = dab_fill(leaf->label);
        const uint64_t start = position / 64 * 64;
        const uint32_t count = (uint32_t)dab_min(leaf->length - start, 64);
        *window = (dab_window){start, start & fill, dab_first(fill, count), count};
        return true;
    }
    DAB_ASK_KIND(leaf, window(leaf, string, at, position, window));
}

/* The bit at a position, and the ones before it. A kind may leave this to its window. */
static inline bool dab_leaf_access(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                   uint64_t position, bool *bit, uint64_t *ones) {
    if (leaf->scheme == DAB_SPARSE)
        return dab_sparse_access(leaf, string, at, position, bit, ones);
    if (leaf->scheme == DAB_PLAIN)
        return dab_plain_access(leaf, string, at, position, bit, ones);
    dab_window window;
    if (!dab_leaf_window(leaf, string, at, position, &window))
        return false;
    *bit = window.word >> position % 64 & 1;
    *ones = window.ones_before + dab_popcount(dab_low(window.word, position % 64));
    return true;
}

/* Turns *k into the position of the `bit` that has k others before it. */
static inline bool dab_leaf_select(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                   bool bit, uint64_t *k) {
    if (dab_is_constant(leaf))
        return bit == (leaf->label != 0) && *k < leaf->length;
    DAB_ASK_KIND(leaf, select(leaf, string, at, bit, k));
}

/* Adds the leaf, which starts at the position `start`, to the strips. It may leave out what lies
 * outside their range. */
static inline dab_status dab_leaf_decode(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                         uint64_t start, dab_strips *strips) {
    if (dab_is_constant(leaf))
        return dab_strips_add_run(strips, leaf->label, start, leaf->length);
    DAB_ASK_KIND(leaf, decode(leaf, string, at, start, strips));
}

/* ---- Changing ---- */

/* Pushes the string of the changed leaf, which keeps its scheme and may have become constant. The
 * stack has room for DAB_STATIC_BITS, and the string has DAB_STACK_LEAD_BYTES before it. False if
 * the leaf must be decoded for this. */
static inline bool dab_leaf_tweak(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                  const dab_tweak *tweak, dab_node *changed, dab_stack *stack) {
    DAB_EACH_CHEAP_LEAF(DAB_LEAF_CASE, leaf, tweak(leaf, string, at, tweak, changed, stack))
    return false;
}

#endif
