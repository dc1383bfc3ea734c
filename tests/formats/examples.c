#include "formats/examples.h"

#include <stdio.h>

/* Enough to send what stands before it down the quick paths, which look ahead. */
static const char padding[] = "\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n";

static dab_import_options options_of(const example *e) {
    dab_import_options options = options_for(DAB_FORMAT_AUTO);
    options.column = e->column;
    options.totals = e->totals;
    options.ranges = e->ranges;
    return options;
}

void expect_read_as(const example *e, buffer input, size_t step) {
    const dab_status status = import_in_steps(input, options_of(e), step);
    CHECK(status == DAB_OK, "\"%s\" was refused: %s", e->text, dab_last_error());
    char *const ids = (char *)exported(DAB_FORMAT_INTS).at;
    for (char *end = ids; (end = strchr(end, '\n'));)
        *end = ' ';
    CHECK(strcmp(ids, e->expected) == 0, "\"%s\" was read as %s", e->text, ids);
    CHECK(!e->notice || (*e->notice ? strstr(notices, e->notice) != NULL : !*notices),
          "\"%s\" gave the notices: %s", e->text, notices);
}

static buffer with_line_ends(const char *text, const char *end) {
    buffer out = make_buffer(NULL, 2 * strlen(text));
    for (out.count = 0; *text; text++)
        out.count += (size_t)(*text == '\n' ? sprintf((char *)out.at + out.count, "%s", end)
                                            : sprintf((char *)out.at + out.count, "%c", *text));
    return out;
}

void expect_read(const example *e) {
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE",
                                            "UTF-32BE"};
    expect_read_as(e, TEXT(e->text), SIZE_MAX);
    expect_read_as(e, joined(TEXT(e->text), TEXT(padding)), SIZE_MAX);
    expect_read_as(e, with_line_ends(e->text, "\r"), 1);
    expect_read_as(e, gzipped(TEXT(e->text)), 1);
    const buffer windows = with_line_ends(e->text, "\r\n");
    for (size_t i = 0; i < sizeof encodings / sizeof *encodings; i++) {
        expect_read_as(e, encoded(windows, encodings[i]), 3);
        expect_read_as(e, encoded(joined(TEXT("\ufeff"), windows), encodings[i]), 1);
    }
    forget_buffers();
}

void expect_each_refused(const example *examples, size_t count) {
    for (const example *e = examples; e < examples + count; e++) {
        expect_refused(TEXT(e->text), options_of(e), e->expected);
        expect_refused(joined(TEXT(e->text), TEXT(padding)), options_of(e), e->expected);
        expect_refused(encoded(with_line_ends(e->text, "\r\n"), "UTF-16"), options_of(e),
                       e->expected);
    }
    end_fixture();
}
