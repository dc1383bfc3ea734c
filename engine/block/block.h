/* A block of a bit vector: one daB-tree whose labels count ones.
 *
 * Its image starts a VM, or lies in a catalog entry. The root's label, which is the length and the
 * ones, is kept outside. On any bytes at all, these calls stay in bounds and end. */
#ifndef DAB_BLOCK_BLOCK_H
#define DAB_BLOCK_BLOCK_H

#include "bits/bits.h"
#include "chunks/view.h"
#include "code/strips.h"

/* 1 <= length, and ones <= length. */
typedef struct dab_block {
    const dab_view *image;
    uint64_t length;
    uint64_t ones;
} dab_block;

/* Fills empty strips with their range of a block that starts at the position `start`. It decodes
 * only the subtrees that the range meets. */
dab_status dab_block_strips(const dab_block *block, uint64_t start, dab_strips *strips);

/* Copies [begin, end) to bit `at` of `words`, as dab_bits_unpack() does. */
dab_status dab_block_unpack(const dab_block *block, uint64_t begin, uint64_t end, uint64_t *words,
                            uint64_t at);

/* Appends [begin, end) to `bits`. */
dab_status dab_block_decode(const dab_block *block, uint64_t begin, uint64_t end, dab_bits *bits);

/* Decodes the block to its leaves into the empty `bits`, and recomputes every label, spill and
 * memory bit from them. DAB_DAMAGED, with the cause, unless they are the `image_bytes` stored. */
dab_status dab_block_check(const dab_block *block, uint32_t image_bytes, dab_bits *bits);

#endif
