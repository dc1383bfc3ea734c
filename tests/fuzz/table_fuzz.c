/* A column of a table, by name and by number. */
#include "fuzz/parser.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const columns[] = {"id", "1", "2", "24"};
    fuzz_import(data, size, DAB_FORMAT_INTS, columns[size % 4]);
    return 0;
}
