/* A part of DAB_FORM_OPAQUE: one block, whose image only its kind of object can read. It is no bit
 * vector, but its record, its index and its block's identity have a vector's layout, so the
 * verifier and recovery find it in the same way. Their length is the kind's to define, and their
 * ones are 0.
 *
 * Each call checks its transaction. A change that fails half-way poisons the transaction. */
#ifndef DAB_OPAQUE_OPAQUE_H
#define DAB_OPAQUE_OPAQUE_H

#include "chunks/view.h"
#include "vector/root.h"

typedef struct dab_opaque {
    dab_part head;
    dab_index index; /* of its one block, or empty until it has that */
} dab_opaque;

typedef struct dab_patch {
    uint32_t offset;
    uint32_t count;
    const uint8_t *bytes;
} dab_patch;

/* Gives a new part its block. DAB_DAMAGED if it has one. */
dab_status dab_opaque_put(dab_opaque *part, const dab_view *image, uint32_t image_bytes,
                          uint64_t length);

/* The view starts with the image, and is good until the transaction's next change. */
dab_status dab_opaque_view(dab_opaque *part, dab_view *view, uint32_t *image_bytes);

/* Resizes the image at its end, and writes the patches, which cover all its new bytes. */
dab_status dab_opaque_patch(dab_opaque *part, uint32_t image_bytes, const dab_patch *patches,
                            uint32_t count);

/* These match the calls of vector/root.h. The handle is freed with free(). */
dab_status dab_opaque_load(const dab_part *head, const uint8_t *record, uint32_t bytes,
                           dab_opaque **part);
uint32_t dab_opaque_save(dab_opaque *part, uint8_t record[DAB_MAX_ROOT_BYTES]);
dab_status dab_opaque_destroy(dab_opaque *part);

#endif
