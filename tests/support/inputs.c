#include "support/inputs.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

uint8_t *load_unzipped(const char *path, size_t *size) {
    enum { PIECE = 1 << 20 };
    gzFile file = gzopen(path, "rb");
    CHECK(file, "cannot open %s; tools/test installs the package that has it", path);
    uint8_t *bytes = NULL;
    *size = 0;
    for (int count = PIECE; count == PIECE; *size += (size_t)count) {
        uint8_t *const larger = realloc(bytes, *size + PIECE + 1);
        CHECK(larger, "out of memory");
        bytes = larger;
        count = gzread(file, bytes + *size, PIECE);
        CHECK(count >= 0, "cannot read %s", path);
    }
    gzclose(file);
    bytes[*size] = 0;
    return bytes;
}

static dab_source *latest;

dab_source *source_of_bytes(const void *bytes, size_t size) {
    dab_source_close(latest);
    OK(dab_source_from_memory(bytes, size, "in", &latest));
    return latest;
}

typedef struct unread {
    const uint8_t *bytes;
    size_t size;
} unread;

static int read_then_fail(void *context, void *buffer, size_t capacity, size_t *count) {
    unread *const left = context;
    *count = left->size < capacity ? left->size : capacity;
    memcpy(buffer, left->bytes, *count);
    *left = (unread){left->bytes + *count, left->size - *count};
    return *count ? 0 : EIO;
}

dab_source *source_that_fails(const void *bytes, size_t size) {
    static unread left;
    left = (unread){bytes, size};
    dab_source_close(latest);
    OK(dab_source_from_callback(read_then_fail, &left, "in", &latest));
    return latest;
}

dab_sink *memory_sink(void) {
    dab_sink *sink;
    OK(dab_sink_to_memory(&sink));
    return sink;
}

void expect_sunk(dab_sink *sink, const void *bytes, size_t size) {
    const void *held;
    size_t count;
    OK(dab_sink_contents(sink, &held, &count));
    SAME(count, size);
    CHECK(!size || memcmp(held, bytes, size) == 0, "the export differs");
    dab_sink_close(sink);
}
