/* The shape of a wavelet tree: a binary tree with a symbol at each leaf. A symbol's code is the
 * way to its leaf. Inner nodes are called forks, and a leaf's place is its number from the left.
 *
 * A shape has no leaves, or at least two; a leaf's symbol need not occur in the sequence. */
#ifndef DAB_SEQUENCE_SHAPE_H
#define DAB_SEQUENCE_SHAPE_H

#include <dabdb/sequence.h>

#include <assert.h>

enum { DAB_MAX_FORKS = DAB_SYMBOLS - 1, DAB_MAX_SHAPE_BYTES = DAB_SYMBOLS + DAB_MAX_FORKS };

/* All zeros is the empty shape. */
typedef struct dab_wavelet_shape {
    uint32_t leaves;
    uint8_t symbols[DAB_SYMBOLS];       /* by place */
    uint8_t zero_leaves[DAB_MAX_FORKS]; /* for each fork in preorder, the leaves on its zero side */
    uint8_t places[DAB_SYMBOLS];        /* by symbol; meaningless for one without a leaf */
} dab_wavelet_shape;

/* A fork with all that is below it, or a leaf. */
typedef struct dab_wavelet_branch {
    uint32_t fork;  /* the forks before it in preorder */
    uint32_t first; /* the place of its first leaf */
    uint32_t leaves;
} dab_wavelet_branch;

static inline bool dab_shape_has(const dab_wavelet_shape *shape, uint8_t symbol) {
    return shape->leaves && shape->symbols[shape->places[symbol]] == symbol;
}

static inline dab_wavelet_branch dab_shape_root(const dab_wavelet_shape *shape) {
    return (dab_wavelet_branch){.leaves = shape->leaves};
}

/* The place of the first leaf on a fork's one side. */
static inline uint32_t dab_shape_split(const dab_wavelet_shape *shape, dab_wavelet_branch fork) {
    return fork.first + shape->zero_leaves[fork.fork];
}

static inline dab_wavelet_branch dab_shape_side(const dab_wavelet_shape *shape,
                                                dab_wavelet_branch fork, bool bit) {
    assert(fork.leaves > 1);
    const uint32_t zeros = shape->zero_leaves[fork.fork];
    if (bit)
        return (dab_wavelet_branch){fork.fork + zeros, fork.first + zeros, fork.leaves - zeros};
    return (dab_wavelet_branch){fork.fork + 1, fork.first, zeros};
}

/* A fork's part is named after the first symbol of each side. A new leaf thus renames no fork, and
 * recovery can tell the shape from the parts. The number is never 0. */
static inline uint16_t dab_fork_number(uint8_t zero_symbol, uint8_t one_symbol) {
    return (uint16_t)(zero_symbol << 8 | one_symbol);
}

static inline uint8_t dab_fork_symbol(uint16_t number, bool bit) {
    return (uint8_t)(bit ? number : number >> 8);
}

static inline uint16_t dab_shape_part(const dab_wavelet_shape *shape, dab_wavelet_branch fork) {
    return dab_fork_number(shape->symbols[fork.first],
                           shape->symbols[dab_shape_split(shape, fork)]);
}

/* Lists the forks in preorder, and returns how many there are. */
uint32_t dab_shape_forks(const dab_wavelet_shape *shape, dab_wavelet_branch forks[DAB_MAX_FORKS]);

/* The Huffman tree of the symbols that occur. A lone symbol gets a neighbour that does not. */
void dab_shape_fit(dab_wavelet_shape *shape, const uint64_t counts[DAB_SYMBOLS]);

/* The bits that the forks hold in all, for those counts. It is also the work of reading it all. */
uint64_t dab_shape_cost(const dab_wavelet_shape *shape, const uint64_t counts[DAB_SYMBOLS]);

/* The symbol beside which a new one adds the least to the cost. */
uint8_t dab_shape_best_host(const dab_wavelet_shape *shape, const uint64_t counts[DAB_SYMBOLS],
                            uint8_t symbol);

/* A lone leaf, which becomes a shape with the first graft. */
static inline void dab_shape_start(dab_wavelet_shape *shape, uint8_t symbol) {
    *shape = (dab_wavelet_shape){.leaves = 1, .symbols = {symbol}};
}

/* Turns the leaf of `host` into a fork, with `host` on its zero side and the new `symbol` on the
 * other. */
void dab_shape_graft(dab_wavelet_shape *shape, uint8_t host, uint8_t symbol);

/* The record in part 0: the symbols by place, then `zero_leaves`. Returns its size. */
size_t dab_shape_write(const dab_wavelet_shape *shape, uint8_t record[DAB_MAX_SHAPE_BYTES]);

/* False unless the record, of at most DAB_MAX_SHAPE_BYTES, is a shape. */
bool dab_shape_read(dab_wavelet_shape *shape, const uint8_t *record, size_t size);

#endif
