/* The reader of text lines. */
#include "base/error.h"
#include "base/word.h"
#include "formats/source.h"

#include <stdlib.h>
#include <string.h>

struct dab_lines {
    dab_source *source;
    bool decoding;
    uint64_t number;
    char *text;
    size_t capacity;
};

dab_status dab_lines_open(dab_source *source, dab_lines **lines) {
    DAB_REQUIRE(lines);
    *lines = NULL;
    DAB_REQUIRE(source);
    *lines = calloc(1, sizeof **lines);
    if (!*lines)
        return DAB_FAIL_MEMORY();
    (*lines)->source = source;
    return DAB_OK;
}

/* Puts a piece of the line after its first `length` bytes, and a NUL after that. */
static dab_status extend(dab_lines *lines, size_t length, dab_bytes piece) {
    if (memchr(piece.at, 0, piece.count))
        return DAB_FAIL_INPUT(lines->source, lines->number, "a NUL byte: this is not text");
    if (length + piece.count > DAB_MAX_LINE_BYTES)
        return DAB_FAIL_PAST_LIMIT(lines->source, lines->number, "the line is longer than %d MiB",
                                   DAB_MAX_LINE_BYTES >> 20);
    if (length + piece.count >= lines->capacity) {
        const size_t capacity = dab_min(2 * (length + piece.count), DAB_MAX_LINE_BYTES) + 1;
        char *const text = realloc(lines->text, capacity);
        if (!text)
            return DAB_FAIL_MEMORY();
        lines->text = text;
        lines->capacity = capacity;
    }
    memcpy(lines->text + length, piece.at, piece.count);
    lines->text[length + piece.count] = 0;
    return DAB_OK;
}

dab_status dab_lines_next(dab_lines *lines, char **line) {
    DAB_REQUIRE(line);
    *line = NULL;
    DAB_REQUIRE(lines);
    if (!lines->decoding)
        DAB_TRY(dab_source_decode_dialogue(lines->source));
    lines->decoding = true;
    dab_bytes bytes;
    DAB_TRY(dab_source_peek(lines->source, 1, &bytes));
    if (!bytes.count)
        return DAB_FAIL(DAB_NO_ANSWER, "%s has no more lines", dab_source_name(lines->source));
    lines->number++;
    for (size_t length = 0; bytes.count;) {
        const uint8_t *const end = memchr(bytes.at, '\n', bytes.count);
        if (end)
            bytes.count = (size_t)(end - bytes.at);
        DAB_TRY(extend(lines, length, bytes));
        length += bytes.count;
        dab_source_skip(lines->source, bytes.count + (end != NULL));
        if (end)
            break;
        DAB_TRY(dab_source_peek(lines->source, 1, &bytes));
    }
    *line = lines->text;
    return DAB_OK;
}

uint64_t dab_lines_number(const dab_lines *lines) {
    return lines ? lines->number : 0;
}

void dab_lines_close(dab_lines *lines) {
    if (lines)
        free(lines->text);
    free(lines);
}
