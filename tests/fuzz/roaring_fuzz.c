/* Portable Roaring of both widths. */
#include "fuzz/parser.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_import(data, size, DAB_FORMAT_ROARING, NULL);
    fuzz_import(data, size, DAB_FORMAT_ROARING64, NULL);
    return 0;
}
