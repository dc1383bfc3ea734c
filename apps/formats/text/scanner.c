#include "formats/text/scanner.h"

#include "base/error.h"
#include "base/word.h"

#include <stdio.h>
#include <string.h>

enum { SAMPLE_BYTES = 1024 };

static dab_status refuse_other_files(dab_source *source, dab_bytes sample) {
    static const struct {
        const char *start;
        const char *what;
        size_t offset;
    } others[] = {
        {"PK\x03\x04", "a zip archive or a spreadsheet: unpack it, or save it as CSV", 0},
        {"\xd0\xcf\x11\xe0", "a spreadsheet or a document: save it as CSV", 0},
        {"\xfd\x37zXZ", "compressed with xz: pipe it through xzcat", 0},
        {"\x28\xb5\x2f\xfd", "compressed with zstd: pipe it through zstdcat", 0},
        {"1AY&SY", "compressed with bzip2: pipe it through bzcat", 4},
        {"ustar", "a tar archive: unpack it", 257},
        {"SQLite format 3", "an SQLite database: save a query's result as CSV", 0},
        {"PAR1\x15", "a Parquet file: save the column as CSV", 0},
        {"\x93NUMPY", "a NumPy array: save it as text", 0},
        {"{\\rtf", "rich text: save it as plain text", 0},
    };
    const bool binary = memchr(sample.at, 0, sample.count) != NULL;
    for (size_t i = 0; i < sizeof others / sizeof *others; i++) {
        const size_t count = strlen(others[i].start);
        const size_t offset = others[i].offset;
        /* Far from the start, text may hold the same letters by chance. */
        if (sample.count >= offset + count && (binary || offset < count) &&
            memcmp(sample.at + offset, others[i].start, count) == 0)
            return DAB_FAIL_INPUT(source, 0, "this is %s", others[i].what);
    }
    if (binary)
        return DAB_FAIL_INPUT(source, 0,
                              "this is binary data, not text; for packed bits, give --format raw "
                              "or --format redis");
    return DAB_OK;
}

dab_status dab_scanner_open(dab_source *source, dab_scanner *scanner) {
    dab_bytes in;
    DAB_TRY(dab_source_decode_text(source));
    DAB_TRY(dab_source_peek(source, SAMPLE_BYTES, &in));
    *scanner = (dab_scanner){source, in.at, in.at, in.at + in.count, .line = 1};
    return refuse_other_files(source, (dab_bytes){in.at, dab_min(in.count, SAMPLE_BYTES)});
}

dab_scanner dab_scanner_over(const dab_scanner *scanner, dab_bytes bytes) {
    return (dab_scanner){scanner->source, NULL, bytes.at, bytes.at + bytes.count,
                         .line = scanner->line};
}

dab_bytes dab_scanner_ahead(dab_scanner *scanner, size_t want) {
    if (scanner->start && (size_t)(scanner->end - scanner->at) < want) {
        dab_bytes in = {scanner->end, 0};
        dab_source_skip(scanner->source, (size_t)(scanner->at - scanner->start));
        scanner->failure = dab_source_peek(scanner->source, want, &in);
        scanner->start = scanner->failure == DAB_OK ? in.at : NULL;
        scanner->at = in.at;
        scanner->end = in.at + in.count;
        if (scanner->failure != DAB_OK)
            (void)snprintf(scanner->cause, sizeof scanner->cause, "%s", dab_last_error());
    }
    return (dab_bytes){scanner->at, dab_min((size_t)(scanner->end - scanner->at), want)};
}

dab_bytes dab_scanner_line(dab_scanner *scanner) {
    const dab_bytes ahead = dab_scanner_ahead(scanner, DAB_PEEKED_LINE_BYTES);
    const uint8_t *const end = memchr(ahead.at, '\n', ahead.count);
    return (dab_bytes){ahead.at, end ? (size_t)(end - ahead.at) : ahead.count};
}

void dab_scanner_skip_line(dab_scanner *scanner) {
    for (int byte; (byte = dab_scanner_byte(scanner)) != DAB_END && byte != '\n';)
        scanner->at++;
}

dab_status dab_scanner_verdict(const dab_scanner *scanner, dab_status status) {
    return scanner->failure == DAB_OK ? status : DAB_FAIL(scanner->failure, "%s", scanner->cause);
}
