/* Real inputs, and sources and sinks in memory. Each call fails the test unless it succeeds. */
#ifndef TESTS_SUPPORT_INPUTS_H
#define TESTS_SUPPORT_INPUTS_H

#include "support/harness.h"

#include <dabdb/formats.h>

/* The content of a file, unzipped and followed by a NUL. The caller frees it. */
uint8_t *load_unzipped(const char *path, size_t *size);

/* A source named "in" that lasts until the next call of either. The second fails with EIO at the
 * end of its bytes. */
dab_source *source_of_bytes(const void *bytes, size_t size);
dab_source *source_that_fails(const void *bytes, size_t size);

dab_sink *memory_sink(void);

/* Compares what a memory sink holds, and closes it. */
void expect_sunk(dab_sink *sink, const void *bytes, size_t size);

#endif
