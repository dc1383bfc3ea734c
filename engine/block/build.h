/* Cutting decoded bits into blocks by their encoded size. */
#ifndef DAB_BLOCK_BUILD_H
#define DAB_BLOCK_BUILD_H

#include "block/image.h"
#include "block/plan.h"
#include "block/record.h"

/* A finished block. There is room for an identity after its image. */
typedef struct dab_built {
    uint8_t *image;
    uint32_t image_bytes;
    uint64_t begin;
    uint64_t length;
    uint64_t ones;
} dab_built;

typedef dab_status dab_built_fn(void *context, const dab_built *block);

/* Hands over, in order, blocks of `bits` whose memory is `block_bytes` at most. Even bits give
 * blocks of half that or more, with lengths that are powers of two. */
dab_status dab_build_blocks(const dab_family *family, dab_plan *plan, const dab_bits *bits,
                            dab_tuning tuning, uint32_t block_bytes, dab_built_fn *take,
                            void *context);

#endif
