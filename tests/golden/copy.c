#include "copy.h"

#include "content.h"
#include "support/harness.h"

#include <stdio.h>
#include <unistd.h>

const char *golden_copy(uint32_t format_version) {
    const dab_backend backend = test_options().backend;
    const bool readable =
        sizeof(size_t) == 8 && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && getpagesize() == 4096;
    if (backend == DAB_BACKEND_LMDB && !readable)
        cr_skip_test("LMDB's own pages are for 64 bits, little-endian, and pages of 4 KiB");
    const char *const path = scratch_path("golden.dab");
    char buffer[4096];
    snprintf(buffer, sizeof buffer, GOLDEN_DIR "/%s", golden_file(format_version, backend).text);
    FILE *const from = fopen(buffer, "rb");
    FILE *const to = fopen(path, "wb");
    CHECK(from && to, "cannot copy %s", buffer);
    for (size_t count; (count = fread(buffer, 1, sizeof buffer, from));)
        SAME(fwrite(buffer, 1, count, to), count);
    CHECK(fclose(from) == 0 && fclose(to) == 0, "cannot write %s", path);
    return path;
}
