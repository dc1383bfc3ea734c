#include "fuzz/store_input.h"

#include "support/random.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { FILE_PAGE_BYTES = 4096, WINDOW_BYTES = 24 };

static char folder[PATH_MAX / 2];

/* Also removes the file that is there, and LMDB's lock file. */
static const char *fresh_path(char path[PATH_MAX], const char *name) {
    (void)snprintf(path, PATH_MAX, "%s/%s-lock", folder, name);
    unlink(path);
    path[strlen(path) - strlen("-lock")] = '\0';
    unlink(path);
    return path;
}

static void remove_folder(void) {
    char path[PATH_MAX];
    fresh_path(path, "input");
    fresh_path(path, "spare");
    rmdir(folder);
}

int LLVMFuzzerInitialize(int *argc, char ***argv) { /* NOLINT(readability-non-const-parameter) */
    (void)argc, (void)argv;
    const char *const base = getenv("TMPDIR");
    (void)snprintf(folder, sizeof folder, "%s/dabdb-fuzz-XXXXXX", base ? base : "/tmp");
    STORE_FUZZ_REQUIRE(mkdtemp(folder) && atexit(remove_folder) == 0);
    return 0;
}

const char *store_input_write(const uint8_t *data, size_t size) {
    static char path[PATH_MAX];
    FILE *const file = fopen(fresh_path(path, "input"), "wb");
    STORE_FUZZ_REQUIRE(file && fwrite(data, 1, size, file) == size && fclose(file) == 0);
    return path;
}

const char *store_input_spare_path(void) {
    static char path[PATH_MAX];
    return fresh_path(path, "spare");
}

/* Changes a few bytes in place, since moving them would break every page that follows. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed) {
    rng r = {seed};
    const size_t pages = size / FILE_PAGE_BYTES;
    if (!pages)
        return LLVMFuzzerMutate(data, size, max_size);
    if (rng_chance(&r, 0.005))
        return rng_below(&r, size);
    if (rng_chance(&r, 0.01)) {
        memmove(data + rng_below(&r, pages) * FILE_PAGE_BYTES,
                data + rng_below(&r, pages) * FILE_PAGE_BYTES, FILE_PAGE_BYTES);
        return size;
    }
    /* Much of a small store is unused zeros. */
    size_t at = 0;
    for (int tries = 0; tries < 16 && (!tries || !data[at + WINDOW_BYTES / 2]); tries++)
        at = rng_below(&r, size - WINDOW_BYTES + 1);
    const size_t window = 1 + rng_below(&r, WINDOW_BYTES);
    LLVMFuzzerMutate(data + at + (WINDOW_BYTES - window) / 2, window, window);
    return size;
}
