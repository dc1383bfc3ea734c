#include "formats/text/scanner.h"

#include "base/error.h"
#include "base/word.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { SAMPLE_BYTES = 1024, LINE_BYTES = 4096 };

static dab_status refuse_other_files(dab_source *source, dab_bytes sample) {
    static const struct {
        const char *start;
        const char *what;
    } others[] = {
        {"PK\x03\x04", "a zip archive or a spreadsheet: unpack it, or save it as CSV"},
        {"\xd0\xcf\x11\xe0", "a spreadsheet or a document: save it as CSV"},
        {"\xfd\x37zXZ", "compressed with xz: pipe it through xzcat"},
        {"\x28\xb5\x2f\xfd", "compressed with zstd: pipe it through zstdcat"},
        {"BZh91AY", "compressed with bzip2: pipe it through bzcat"},
        {"PAR1\x15", "a Parquet file: save the column as CSV"},
        {"\x93NUMPY", "a NumPy array: save it as text"},
        {"{\\rtf", "rich text: save it as plain text"},
    };
    for (size_t i = 0; i < sizeof others / sizeof *others; i++) {
        const size_t count = strlen(others[i].start);
        if (sample.count >= count && memcmp(sample.at, others[i].start, count) == 0)
            return DAB_FAIL_INPUT(source, 0, "this is %s", others[i].what);
    }
    if (memchr(sample.at, 0, sample.count))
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
    const dab_bytes ahead = dab_scanner_ahead(scanner, LINE_BYTES);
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

dab_excerpt dab_excerpt_of(dab_bytes bytes) {
    static const char more[] = "...";
    dab_excerpt excerpt = {0};
    size_t count = bytes.count;
    if (count >= sizeof excerpt.text) {
        count = sizeof excerpt.text - sizeof more;
        for (int i = 0; i < 3 && (bytes.at[count] & 0xc0) == 0x80; i++)
            count--; /* to the start of a UTF-8 character */
        memcpy(excerpt.text + count, more, sizeof more);
    }
    for (size_t i = 0; i < count; i++)
        excerpt.text[i] = (char)(bytes.at[i] ? bytes.at[i] : '?');
    return excerpt;
}

bool dab_skipped_add_title(dab_skipped *skipped, uint64_t line, dab_excerpt text) {
    if (skipped->titles == DAB_MAX_TITLES)
        return false;
    skipped->title_lines[skipped->titles] = line;
    skipped->title_texts[skipped->titles++] = text;
    return true;
}

void dab_skipped_report(const dab_skipped *skipped, dab_source *source) {
    for (size_t i = 0; i < skipped->titles; i++)
        dab_source_notice(source, skipped->title_lines[i], "skipped the %s \"%s\"",
                          i + 1 < skipped->titles ? "title" : "header",
                          skipped->title_texts[i].text);
    if (skipped->comments.count == 1)
        dab_source_notice(source, skipped->comments.first_line, "skipped a comment");
    else if (skipped->comments.count)
        dab_source_notice(source, skipped->comments.first_line,
                          "skipped a comment, and %" PRIu64 " more below",
                          skipped->comments.count - 1);
}
