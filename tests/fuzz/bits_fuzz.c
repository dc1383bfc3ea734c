/* Bits as text, and packed. */
#include "fuzz/parser.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_import(data, size, DAB_FORMAT_BITS, NULL);
    if (size % 8 == 3)
        fuzz_import(data, size, size % 16 == 3 ? DAB_FORMAT_RAW : DAB_FORMAT_REDIS, NULL);
    return 0;
}
