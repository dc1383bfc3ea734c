/* Iceberg's Puffin file: the magic, the blobs, and a footer that lists them.
 *   footer  the magic, JSON that may be one LZ4 frame, its size as u32, u32 flags, the magic */
#ifndef DAB_FORMATS_BINARY_PUFFIN_H
#define DAB_FORMATS_BINARY_PUFFIN_H

#include "formats/decode/spool.h"

#define DAB_PUFFIN_MAGIC "PFA1"

enum { DAB_MAX_PUFFIN_FOOTER_BYTES = 1 << 26 };

/* `ones` is UINT64_MAX where the file does not say, and `number` is left to the visitor. */
typedef dab_status dab_vector_visit_fn(void *context, dab_deletion_vector *vector);

/* Visits each blob that is a deletion vector. It lies within the file. */
dab_status dab_puffin_walk(dab_source *source, const dab_spool *spool, uint64_t size,
                           dab_vector_visit_fn *visit, void *context);

#endif
