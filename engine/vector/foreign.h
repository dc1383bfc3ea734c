/* A vector whose one block is foreign: the image of a daB-tree with other labels than counts of
 * ones. Dropping, copying and recovery move it like any block, but no call in vector.h can read or
 * change its content. */
#ifndef DAB_VECTOR_FOREIGN_H
#define DAB_VECTOR_FOREIGN_H

#include "chunks/view.h"
#include "vector/vector.h"

typedef struct dab_patch {
    uint32_t offset;
    uint32_t count;
    const uint8_t *bytes;
} dab_patch;

/* Gives an empty vector its block, which counts as `length` zeros. */
dab_status dab_foreign_put(dab_vector *vector, const uint8_t *image, uint32_t image_bytes,
                           uint64_t length);

/* The view starts with the image, and is good until the transaction's next change. */
dab_status dab_foreign_view(dab_vector *vector, dab_view *view, uint32_t *image_bytes);

/* Resizes the image at its end, and writes the patches, which cover all its new bytes. */
dab_status dab_foreign_patch(dab_vector *vector, uint32_t image_bytes, const dab_patch *patches,
                             uint32_t count);

#endif
