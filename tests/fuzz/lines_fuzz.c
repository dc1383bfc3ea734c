/* The line reader, and the decoding below it. Plain text must come back line for line. */
#include "fuzz/parser.h"

#include <string.h>

/* Passes one line of plain text, and its end. */
static void expect_line(stepped_input *rest, const char *line) {
    const size_t length = strlen(line);
    PROMISE(length <= rest->size && memcmp(line, rest->data, length) == 0);
    size_t end = length;
    end += end < rest->size && rest->data[end] == '\r';
    end += end < rest->size && rest->data[end] == '\n';
    PROMISE(end > length || end == rest->size);
    rest->data += end;
    rest->size -= end;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const bool plain = size && data[0] < 0x80 && data[0] != 0x1f && !memchr(data, 0, size);
    stepped_input input = {data, size, 1 + size % 23};
    stepped_input rest = input;
    dab_source *const source = open_stepped(&input);
    dab_lines *lines;
    PROMISE(dab_lines_open(source, &lines) == DAB_OK);
    dab_status status;
    char *line;
    for (uint64_t number = 1; (status = dab_lines_next(lines, &line)) == DAB_OK; number++) {
        PROMISE(dab_lines_number(lines) == number && !strpbrk(line, "\r\n"));
        if (plain)
            expect_line(&rest, line);
    }
    PROMISE(status == DAB_NO_ANSWER || (status == DAB_BAD_INPUT && !plain));
    PROMISE(!plain || !rest.size);
    dab_lines_close(lines);
    dab_source_close(source);
    return 0;
}
