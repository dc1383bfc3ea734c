/* A block's image: the root's scheme, its spill (or its memory bits, if it is a relaxed fork), and
 * then its memory. Most wrong spills are the code of some other bits, so the scheme's byte also has
 * the spill modulo a prime, for the verifier. The schemes after DAB_RUNS have bytes of their own.
 */
#ifndef DAB_BLOCK_IMAGE_H
#define DAB_BLOCK_IMAGE_H

#include "block/block.h"
#include "code/ones.h"
#include "node/walker.h"

#include <dabdb/tuning.h>

enum { DAB_IMAGE_SCHEME = 0, DAB_IMAGE_SPILL = 1, DAB_IMAGE_MEMORY = 3 };
enum { DAB_SPILL_WITNESS = 59 };

/* A scheme after DAB_RUNS has this byte plus its number, which never looks like a succinct root. */
enum { DAB_LATER_SCHEMES = (DAB_SPILL_WITNESS << DAB_SCHEME_BITS) - (DAB_RUNS + 1) };

enum { DAB_MAX_IMAGE_BYTES = DAB_IMAGE_MEMORY + DAB_MAX_TREE_BITS / 8 };

static inline uint32_t dab_image_bytes(const dab_node *root) {
    return DAB_IMAGE_MEMORY + dab_stored_bytes(root->memory_bits);
}

static inline void dab_image_write_root(const dab_node *root, uint8_t prefix[DAB_IMAGE_MEMORY]) {
    prefix[DAB_IMAGE_SCHEME] =
        (uint8_t)(root->scheme > DAB_RUNS
                      ? DAB_LATER_SCHEMES + root->scheme
                      : root->spill % DAB_SPILL_WITNESS << DAB_SCHEME_BITS | root->scheme);
    dab_store16(prefix + DAB_IMAGE_SPILL,
                (uint16_t)(dab_is_relaxed_fork(root) ? root->memory_bits : root->spill));
}

static inline bool dab_is_later_scheme(uint32_t byte) {
    return byte > DAB_LATER_SCHEMES + DAB_RUNS && byte <= DAB_LATER_SCHEMES + DAB_QUICK;
}

/* Whether the root has a scheme that only a tuning for speed has, and its prefix is in one piece.
 */
DAB_HOT bool dab_image_is_quick(const dab_block *block) {
    const dab_piece *const first = block->image->pieces;
    return first->end >= DAB_IMAGE_MEMORY && dab_is_later_scheme(first->at[DAB_IMAGE_SCHEME]);
}

/* Reads what the prefix says of the root, and returns its scheme. */
DAB_HOT dab_scheme dab_image_read_prefix(const dab_block *block, dab_node *root) {
    uint8_t short_prefix[DAB_IMAGE_MEMORY];
    const uint8_t *prefix = block->image->pieces[0].at;
    if (__builtin_expect(block->image->pieces[0].end < DAB_IMAGE_MEMORY, 0)) {
        dab_memory_read_slowly(block->image, 0, DAB_IMAGE_MEMORY, short_prefix);
        prefix = short_prefix;
    }
    *root = (dab_node){.length = block->length,
                       .label = block->ones,
                       .spill = dab_load16(prefix + DAB_IMAGE_SPILL)};
    const uint32_t byte = prefix[DAB_IMAGE_SCHEME];
    return (dab_scheme)(dab_is_later_scheme(byte) ? byte - DAB_LATER_SCHEMES
                                                  : dab_low(byte, DAB_SCHEME_BITS));
}

/* The usual case, in which what to read next does not wait for the image to arrive. */
DAB_HOT bool dab_image_read_succinct_root(const dab_block *block, dab_node *root) {
    if (dab_image_read_prefix(block, root) != DAB_SUCCINCT ||
        !dab_can_be_succinct(root->length, root->label))
        return false;
    root->memory_bits = dab_counted_of(root).shape->memory_bits;
    return dab_image_bytes(root) <= block->image->bytes;
}

/* Reads a root of any scheme. False if the image has no valid one, or is too short for it. */
DAB_HOT bool dab_image_read_any_root(const dab_block *block, dab_node *root) {
    const dab_scheme scheme = dab_image_read_prefix(block, root);
    root->scheme = scheme;
    if (dab_is_relaxed_fork(root)) {
        root->memory_bits = root->spill;
        root->spill = 0;
    }
    return dab_node_complete(root) && dab_image_bytes(root) <= block->image->bytes;
}

static inline bool dab_image_read_root(const dab_block *block, dab_node *root) {
    return __builtin_expect(dab_image_read_succinct_root(block, root), 1) ||
           dab_image_read_any_root(block, root);
}

/* Whether a vector with that tuning may have a block with this root. */
static inline bool dab_root_suits(const dab_node *root, dab_tuning tuning) {
    return dab_is_constant(root) || root->scheme == DAB_RUNS ||
           (root->scheme > DAB_RUNS) == (tuning == DAB_TUNE_SPEED);
}

static inline bool dab_block_suits(const dab_block *block, dab_tuning tuning) {
    dab_node root;
    return dab_image_read_root(block, &root) && dab_root_suits(&root, tuning);
}

/* Writes the dab_image_bytes() of a whole draft. */
static inline void dab_image_write(const dab_draft *root, uint8_t *image) {
    dab_image_write_root(&root->node, image);
    dab_draft_store(root, image + DAB_IMAGE_MEMORY);
}

#endif
