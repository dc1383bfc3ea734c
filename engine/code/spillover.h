/* The succinct scheme's inner node, for labels that count ones: the paper's spillover lemma.
 *
 * The node's first DAB_CHOICE_BITS alone choose its split: a quantile says how many steps it is
 * from the even one, and a mirror bit which child has more. Its spill and other own bits are a
 * number x, and x * (the split's quantiles) + (the quantile's place among them) holds the
 * children's spills and the absorbed bits. So a decoder knows the children's ones before it has
 * divided anything, and an encoder needs no search. Splits too rare for a quantile each share some,
 * and are found by a running sum.
 */
#ifndef DAB_CODE_SPILLOVER_H
#define DAB_CODE_SPILLOVER_H

#include "code/search.h"

/* A succinct node. */
typedef struct dab_counted {
    uint64_t ones;
    const dab_shape *shape;
    uint32_t spill;
} dab_counted;

typedef struct dab_split {
    dab_counted left;
    dab_counted right;
    uint64_t absorbed;
    uint32_t absorbed_bits;
} dab_split;

/* The step and the code within it, of a code past the window; a step of UINT32_MAX if none. */
typedef struct dab_rare_split {
    uint64_t code;
    uint32_t step;
} dab_rare_split;

dab_rare_split dab_find_rare_split(uint32_t level, uint64_t ones, uint64_t code);
uint64_t dab_codes_before_rare_split(uint32_t level, uint64_t ones, uint32_t step);

static inline const uint16_t *dab_row_of(const dab_shape *shape) {
    return dab_split_rows + (size_t)shape->row * DAB_ROW_LINE;
}

/* The step that a node's choice bits name, and the code within it, from its spill and from the own
 * bits that start `front`. */
DAB_HOT size_t dab_find_split(const dab_shape *shape, uint64_t spill, uint64_t front,
                              uint64_t *code) {
    const uint16_t *const row = dab_row_of(shape);
    const uint32_t quantile = (uint16_t)front / 2U;
    const size_t step = dab_search_row(row, shape->window, quantile);
    const uint64_t x =
        (spill << shape->own_bits | dab_low(front, shape->own_bits)) >> DAB_CHOICE_BITS;
    *code = x * (uint32_t)(row[step + 1] - row[step]) + (quantile - row[step]);
    return step;
}

/* Even from damaged bits, the children that come out lie within the node, and have spills of
 * DAB_SPILL_BITS. */
DAB_HOT bool dab_spillover_split(uint32_t level, dab_counted node, uint64_t front,
                                 dab_split *split) {
    const dab_shape *const shape = node.shape;
    assert(level > DAB_WORD_LEVEL && shape->window);
    const uint64_t mirrored = front & 1;
    uint64_t code;
    size_t step = dab_find_split(shape, node.spill, front, &code);
    if (__builtin_expect(step == shape->window, 0)) {
        const dab_rare_split rare = dab_find_rare_split(level, node.ones, code);
        if (rare.step == UINT32_MAX)
            return false;
        step = rare.step;
        code = rare.code;
    }
    const uint64_t even = (step | (node.ones & 1)) == 0;
    code = code << even | (mirrored & even);

    const uint64_t fewer = node.ones / 2 - step;
    const uint64_t left = fewer + ((node.ones - 2 * fewer) & -mirrored);
    split->left.ones = left;
    split->right.ones = node.ones - left;

    /* The shapes follow from the step alone, so their loads do not wait for the sides. */
    const uint64_t half = UINT64_C(1) << (level - 1);
    const uint64_t odd_bits = dab_minority(2 * half, node.ones);
    const dab_shape *const sparser = dab_shape_of(level - 1, odd_bits / 2 - step);
    const dab_shape *const denser = dab_shape_of(level - 1, odd_bits - odd_bits / 2 + step);
    const ptrdiff_t swap = (denser - sparser) & -(ptrdiff_t)(mirrored ^ (node.ones > half));
    split->left.shape = sparser + swap;
    split->right.shape = denser - swap;
    split->absorbed_bits = dab_absorbed_bits(shape, sparser, denser);
    split->absorbed = dab_low(code, split->absorbed_bits);
    const uint32_t spills = (uint32_t)(code >> split->absorbed_bits);
    split->left.spill = (uint16_t)(spills / (split->right.shape->spill_max + 1U));
    split->right.spill = spills % (split->right.shape->spill_max + 1U);
    return true;
}

/* Sets the node's spill, and returns its own bits. */
static inline uint64_t dab_spillover_join(uint32_t level, dab_counted *node,
                                          const dab_split *split) {
    const dab_shape *const shape = node->shape;
    assert(shape->window && split->left.ones + split->right.ones == node->ones);
    const uint64_t spills =
        split->left.spill * (split->right.shape->spill_max + UINT64_C(1)) + split->right.spill;
    uint64_t code = spills << split->absorbed_bits | split->absorbed;
    const uint64_t even = split->left.ones == split->right.ones;
    const uint64_t mirrored = (split->left.ones > split->right.ones) | (code & even);
    code >>= even;

    uint32_t step = (uint32_t)(node->ones / 2 - dab_min(split->left.ones, split->right.ones));
    if (__builtin_expect(step >= shape->window, 0)) {
        code += dab_codes_before_rare_split(level, node->ones, step);
        step = shape->window;
    }
    const uint16_t *const row = dab_row_of(shape) + step;
    const uint32_t quantiles = (uint32_t)(row[1] - row[0]);
    const uint64_t all =
        code / quantiles << DAB_CHOICE_BITS | (row[0] + code % quantiles) << 1 | mirrored;
    node->spill = (uint32_t)(all >> shape->own_bits);
    assert(node->spill <= shape->spill_max);
    return dab_low(all, shape->own_bits);
}

#endif
