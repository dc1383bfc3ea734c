/* A sequence is a wavelet tree. Part 0 holds its shape. Each fork has a part with one bit for each
 * position whose symbol lies below the fork: the side on which it lies.
 *
 * The forks' binomial bounds multiply to the multinomial bound of the sequence whatever the shape,
 * so the shape decides only the speed. Invariants:
 * 1. A fork is as long as its parent has bits of that side.
 * 2. A fork is opened on first use, and 1 is checked then. So an edit opens a fork's sides before
 *    it changes the fork. */
#ifndef DAB_SEQUENCE_HANDLE_H
#define DAB_SEQUENCE_HANDLE_H

#include "base/error.h"
#include "sequence/shape.h"
#include "vector/vector.h"

#include <assert.h>

#define DAB_MAX_SEQUENCE_LENGTH ((UINT64_C(1) << 56) - 1)

struct dab_sequence {
    dab_vector *first;
    dab_wavelet_shape shape;
    dab_vector *forks[DAB_SYMBOLS]; /* those opened, by the first symbol of their one side */
    uint64_t recounted; /* the bits that have changed in any symbol's count since the last review */
};

/* A branch with its bits. Only the root of an empty shape is neither a fork nor a leaf. */
typedef struct dab_wavelet_node {
    dab_wavelet_branch branch;
    dab_vector *vector; /* NULL unless it is a fork */
} dab_wavelet_node;

/* The handle of the sequence whose part 0 is `first`. */
dab_status dab_sequence_of(dab_vector *first, dab_sequence **sequence);

/* Reads the shape in part 0, or gives DAB_DAMAGED. */
dab_status dab_sequence_load_shape(dab_vector *first, dab_wavelet_shape *shape);
dab_status dab_sequence_save_shape(dab_vector *first, const dab_wavelet_shape *shape);

/* The checks that public calls start with. Both give the root. */
dab_status dab_sequence_readable(dab_sequence *sequence, dab_wavelet_node *root);
dab_status dab_sequence_writable(dab_sequence *sequence, dab_wavelet_node *root);

static inline uint64_t dab_root_length(const dab_wavelet_node *root) {
    return root->vector ? dab_vector_length(root->vector) : 0;
}

/* Refuse a position that holds no symbol, and `count` positions that do not all. */
dab_status dab_sequence_check_position(const dab_sequence *sequence, const dab_wavelet_node *root,
                                       uint64_t position);
dab_status dab_sequence_check_span(const dab_sequence *sequence, const dab_wavelet_node *root,
                                   uint64_t begin, uint64_t count);

/* How many of a fork's bits are `bit`. */
static inline uint64_t dab_side_length(const dab_vector *fork, bool bit) {
    return bit ? dab_vector_ones(fork) : dab_vector_length(fork) - dab_vector_ones(fork);
}

/* Where the handle keeps a fork's vector. */
static inline dab_vector **dab_sequence_slot(dab_sequence *sequence, dab_wavelet_branch fork) {
    return &sequence->forks[sequence->shape.symbols[dab_shape_split(&sequence->shape, fork)]];
}

/* Opens a fork that has not been opened. `parent` is NULL for the root. */
dab_status dab_sequence_open_fork(dab_sequence *sequence, dab_wavelet_branch fork,
                                  const dab_vector *parent, bool bit);

/* One side of a fork. `side` may be `fork`. */
static inline dab_status dab_sequence_side(dab_sequence *sequence, const dab_wavelet_node *fork,
                                           bool bit, dab_wavelet_node *side) {
    const dab_wavelet_branch branch = dab_shape_side(&sequence->shape, fork->branch, bit);
    dab_vector *vector = NULL;
    if (branch.leaves > 1) {
        if (!*dab_sequence_slot(sequence, branch))
            DAB_TRY(dab_sequence_open_fork(sequence, branch, fork->vector, bit));
        vector = *dab_sequence_slot(sequence, branch);
    }
    *side = (dab_wavelet_node){branch, vector};
    return DAB_OK;
}

/* The side of a fork on which a symbol lies, which must be below it. */
static inline bool dab_sequence_bit(const dab_sequence *sequence, const dab_wavelet_node *fork,
                                    uint8_t symbol) {
    assert(dab_shape_has(&sequence->shape, symbol));
    return sequence->shape.places[symbol] >= dab_shape_split(&sequence->shape, fork->branch);
}

/* One side of a fork, whose length is about to have `change` added to it. The sum wraps. */
static inline dab_status dab_sequence_side_to_change(dab_sequence *sequence,
                                                     const dab_wavelet_node *fork, bool bit,
                                                     uint64_t change, dab_wavelet_node *side) {
    const uint64_t length = dab_side_length(fork->vector, bit);
    DAB_TRY(dab_sequence_side(sequence, fork, bit, side));
    if (!side->vector)
        sequence->recounted |= length ^ (length + change);
    return DAB_OK;
}

#endif
