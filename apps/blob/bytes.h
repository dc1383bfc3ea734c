/* A vector as a string of bytes, each low bit first. */
#ifndef DAB_BLOB_BYTES_H
#define DAB_BLOB_BYTES_H

#include "vector/vector.h"

/* The caller has checked the range. */
dab_status dab_vector_read_bytes(dab_vector *vector, uint64_t offset, size_t size, uint8_t *bytes);

/* A failure may leave some of the bytes appended. */
dab_status dab_vector_append_bytes(dab_vector *vector, const uint8_t *bytes, size_t size);

/* Replaces all that the vector holds. A failure poisons the transaction. */
dab_status dab_vector_put_bytes(dab_vector *vector, const uint8_t *bytes, size_t size);

#endif
