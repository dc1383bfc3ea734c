#ifndef TESTS_GOLDEN_COPY_H
#define TESTS_GOLDEN_COPY_H

#include <stdint.h>

/* Copies the golden store of the backend under test to golden.dab in the scratch folder, byte for
 * byte, and gives that path. It skips the test on a machine that cannot read the store. */
const char *golden_copy(uint32_t format_version);

#endif
