/* Id lists, and telling formats apart by content. */
#include "fuzz/parser.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_import(data, size, DAB_FORMAT_AUTO, size % 8 ? NULL : "all");
    return 0;
}
