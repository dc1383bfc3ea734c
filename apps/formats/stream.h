/* Moving plain bytes in bulk, for the kinds that are one byte a position outside the store. */
#ifndef DAB_FORMATS_STREAM_H
#define DAB_FORMATS_STREAM_H

#include "formats/sink.h"
#include "formats/source.h"

/* Copies and consumes the next bytes. *count falls short of `capacity` only at the end. */
dab_status dab_source_read(dab_source *source, uint8_t *bytes, size_t capacity, size_t *count);

/* Writes the `count` <= DAB_SINK_BYTES bytes that stand for the positions from `begin`. */
typedef dab_status dab_produce_fn(void *context, uint64_t begin, size_t count, uint8_t *bytes);

/* Adds `total` bytes to the output, and reports the progress. */
dab_status dab_sink_stream(dab_sink *sink, uint64_t total, dab_produce_fn *produce, void *context);

#endif
