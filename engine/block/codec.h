/* The inner loops on blocks, in the form that suits this processor. All forms give the same answers
 * and write the same bytes. A call that returns false has met damage. */
#ifndef DAB_BLOCK_CODEC_H
#define DAB_BLOCK_CODEC_H

#include "base/cpu.h"
#include "block/block.h"
#include "node/node.h"

struct dab_finger;
struct dab_plan;
struct dab_sketch;
struct dab_stretch;
struct dab_walker;

enum { DAB_MAX_PROBES = 16 };

typedef enum dab_question {
    DAB_ASK_GET,
    DAB_ASK_RANK, /* of ones */
    DAB_ASK_SELECT_ZERO,
    DAB_ASK_SELECT_ONE,
    DAB_ASK_ACCESS /* twice the rank, plus the bit */
} dab_question;

/* One query of a batch, whose answer replaces its argument. Neighbours that share an image share
 * the way down to their static subtree. */
typedef struct dab_probe {
    dab_block block;
    uint64_t value;
} dab_probe;

/* A search for the first position, in its direction, at which the ones less the zeros that it has
 * crossed are `missing`. */
typedef struct dab_seek {
    bool backward;
    bool found;       /* just after the positions passed */
    uint64_t missing; /* wraps where it is negative */
    uint64_t passed;  /* starts at 0 */
    uint64_t limit;   /* on the positions to pass, which a codec may overshoot; at least 1 */
} dab_seek;

/* Arguments and answers count from the start of the block, and must lie within it. */
typedef struct dab_codec dab_codec;
struct dab_codec {
    dab_family family; /* first, so that a walker's family leads back here */

    bool (*access)(const dab_codec *codec, const dab_block *block, uint64_t position, bool *bit,
                   uint64_t *ones);
    bool (*select)(const dab_codec *codec, const dab_block *block, bool bit, uint64_t k,
                   uint64_t *position);
    /* Meanwhile it brings the runs `ahead` into the cache, for the next call. */
    bool (*probe)(const dab_codec *codec, dab_question query, dab_probe *probes, uint32_t count,
                  const dab_run ahead[DAB_MAX_PROBES]);

    /* Fills empty strips with their range of the node here, which starts at the position `start`,
     * and trims them. */
    dab_status (*unpack)(struct dab_walker *walker, uint64_t start, dab_strips *strips);
    /* Likewise for a block whose image dab_image_is_quick(). */
    dab_status (*unpack_quick)(const dab_block *block, uint64_t start, dab_strips *strips);

    /* Moves a finger to `position`. The other two take a position that the finger covers, and count
     * as its `start` does. A seek gives up at a leaf that is no word, and at damage. */
    bool (*point)(const dab_codec *codec, const dab_block *block, uint64_t position,
                  struct dab_finger *finger);
    bool (*window)(const struct dab_finger *finger, uint64_t position, dab_window *window);
    void (*seek)(const struct dab_finger *finger, uint64_t position, dab_seek *seek);

    /* Completes a sketch that has its stretch, for dab_plan_best(). */
    dab_status (*choose)(struct dab_plan *plan, struct dab_sketch *sketch);

    /* Encodes a stretch as a static, succinct node, and returns its spill. `string` is zeros, as
     * many as the node's memory and DAB_BITSTRING_SLACK. */
    uint32_t (*pack)(const struct dab_plan *plan, const struct dab_stretch *stretch,
                     uint8_t *string);

    /* As dab_leaf_encode(). */
    void (*pack_leaf)(const dab_node *leaf, const dab_bits *bits, const struct dab_stretch *stretch,
                      uint8_t *string);

    const struct dab_patcher *patcher;
};

/* The level is no more than dab_cpu(). */
const dab_codec *dab_codec_for(dab_cpu_level level);

#endif
