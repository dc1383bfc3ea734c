#include "formats/text/scanner.h"

#include "base/error.h"
#include "base/word.h"
#include "formats/signatures.h"

#include <stdio.h>
#include <string.h>

enum { SAMPLE_BYTES = 1024 };

static dab_status refuse_other_files(dab_source *source, dab_bytes start) {
    const bool binary = memchr(start.at, 0, dab_min(start.count, SAMPLE_BYTES)) != NULL;
    const dab_signature *const found = dab_signature_of(start);
    if (found && (found->magic || binary))
        return dab_signature_refuse(found, source);
    if (binary)
        return DAB_FAIL_INPUT(source, 0,
                              "this is binary data in no known format. Save it as text, npy or "
                              "portable Roaring. Only if it is bare packed bits, without any "
                              "header, give --format raw or --format redis, which take any bytes");
    return DAB_OK;
}

dab_status dab_scanner_open(dab_source *source, dab_scanner *scanner) {
    dab_bytes in;
    DAB_TRY(dab_source_decode_text(source));
    DAB_TRY(dab_source_peek(source, DAB_WINDOW_BYTES, &in));
    *scanner = (dab_scanner){source, in.at, in.at, in.at + in.count, .line = 1};
    return refuse_other_files(source, in);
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
