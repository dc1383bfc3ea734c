/* The one LZ4 frame that a Puffin footer may be, which is too little to need a library for. */
#ifndef DAB_FORMATS_BINARY_LZ4_H
#define DAB_FORMATS_BINARY_LZ4_H

#include "formats/source.h"

/* The frame must state its content's size, and one above `most` is DAB_LIMIT. Free *content. */
dab_status dab_lz4_expand(const dab_source *source, dab_bytes frame, size_t most, uint8_t **content,
                          size_t *count);

#endif
