/* A set operation as a binary tree over its operands, evaluated from left to right in segments.
 *
 * A segment is constant, or a view of one term's bits. A view of an operand stays encoded until a
 * merge or the caller needs it, so what a constant decides or lets through is never decoded. All
 * decoded bits keep their absolute positions, which aligns the words of any two terms. */
#ifndef DAB_COMBINE_EXPRESSION_H
#define DAB_COMBINE_EXPRESSION_H

#include "vector/vector.h"

#include <dabdb/combine.h>

typedef struct dab_expression dab_expression;
typedef struct dab_term dab_term;

/* The result from a position up to `end`: the bits of `source`, or zeros without one, XOR `mask`.
 */
typedef struct dab_segment {
    uint64_t end;
    dab_term *source;
    uint64_t mask;
} dab_segment;

/* The n >= 1 operands are readable, and do not change while the expression lives. */
dab_status dab_expression_create(dab_set_operation operation, dab_fid *const *operands, size_t n,
                                 dab_expression **expression);
void dab_expression_free(dab_expression *expression);

uint64_t dab_expression_length(const dab_expression *expression);

/* `begin` is 0, then the end of the segment before, and is below the length. */
dab_status dab_expression_next(dab_expression *expression, uint64_t begin, dab_segment *segment);

/* The calls below take the latest segment and its `begin`. */

/* The operand of which the segment is one whole, unchanged block, or NULL. */
dab_vector *dab_segment_block_owner(const dab_segment *segment, uint64_t begin);

dab_status dab_segment_append(const dab_segment *segment, uint64_t begin, dab_bits *bits);
dab_status dab_segment_count(const dab_segment *segment, uint64_t begin, uint64_t *ones);

#endif
