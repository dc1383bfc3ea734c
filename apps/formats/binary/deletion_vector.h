/* The deletion vector of Delta Lake and of Iceberg, which frame it alike:
 *   length    u32, big-endian, of the magic and the bitmap; below 2^31
 *   magic     D1 D3 39 64
 *   bitmap    portable 64-bit Roaring, with positions below 2^63
 *   checksum  u32, big-endian: the CRC-32 of the magic and the bitmap
 * A file of Delta Lake is the version byte 1 and any number of frames. Iceberg keeps them as the
 * blobs of a Puffin file. */
#ifndef DAB_FORMATS_BINARY_DELETION_VECTOR_H
#define DAB_FORMATS_BINARY_DELETION_VECTOR_H

#include "formats/fill/builder.h"

enum { DAB_FRAME_HEAD_BYTES = 8 }; /* the length and the magic */

/* Checks the head of the frame at `offset`, and gives the bytes of the whole frame. */
dab_status dab_frame_measure(const dab_source *source, uint64_t offset,
                             const uint8_t head[DAB_FRAME_HEAD_BYTES], uint64_t *bytes);

/* Reads and checks the frame that the source gives, which is `bytes` long and lies at `offset` of
 * its file. Without a builder, it only counts. */
dab_status dab_frame_read(dab_source *source, dab_builder *builder, uint64_t offset, uint64_t bytes,
                          uint64_t *ones);

#endif
