/* Portable Roaring as a part of something larger. */
#ifndef DAB_FORMATS_BINARY_ROARING_PASS_H
#define DAB_FORMATS_BINARY_ROARING_PASS_H

#include "formats/fill/builder.h"
#include "formats/sink.h"

#include <dabdb/query.h>

typedef struct dab_roaring_pass {
    dab_source *source;
    dab_builder *builder; /* NULL to check and count only */
    uint64_t offset;      /* of the next byte */
    bool framed;          /* as a deletion vector: it has a checksum, and positions below 2^63 */
    uint32_t checksum;    /* the CRC-32 so far */
    uint64_t ones;
} dab_roaring_pass;

/* Reads one bitmap, and nothing after it. `format` is roaring or roaring64. */
dab_status dab_roaring_read(dab_roaring_pass *pass, dab_format format);

/* The bytes that roaring64 would take, or any number above `most`. The sink only gets the progress.
 */
dab_status dab_measure_roaring64(dab_query *query, uint64_t length, dab_sink *sink, uint64_t most,
                                 uint64_t *bytes);

#endif
