/* The checksum of everything on disk: 64-bit XXH3. */
#ifndef DAB_PAGES_CHECKSUM_H
#define DAB_PAGES_CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

/* A build with FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION gives 1 for any bytes, so that a fuzzer
 * reaches the decoders. */
uint64_t dab_checksum(const void *bytes, size_t count);

#endif
