/* A sink as writers see it: a buffer that drains into the output. An export ends with a flush. */
#ifndef DAB_FORMATS_SINK_H
#define DAB_FORMATS_SINK_H

#include <dabdb/formats.h>

enum { DAB_SINK_BYTES = 1 << 16 };

/* Room for `count` <= DAB_SINK_BYTES bytes, to be filled and then passed to dab_sink_advance(). */
dab_status dab_sink_reserve(dab_sink *sink, size_t count, uint8_t **room);

/* Adds the first `count` bytes of the room to the output. */
void dab_sink_advance(dab_sink *sink, size_t count);

dab_status dab_sink_write(dab_sink *sink, const void *bytes, size_t count);
dab_status dab_sink_flush(dab_sink *sink);

/* The CRC-32 of what is added to the output between these two calls. */
void dab_sink_begin_checksum(dab_sink *sink);
uint32_t dab_sink_end_checksum(dab_sink *sink);

/* Calls the progress callback. Each later drain of the buffer calls it again with these values. */
dab_status dab_sink_progress(dab_sink *sink, uint64_t done, uint64_t total);

#endif
