/* A source as parsers see it: a window of bytes that slides over the input.
 *
 * Decoding is a matter of filters, each of which reads what the source gave before it was added.
 * A parser of text calls dab_source_decode_text() once, then alternates peek and skip. */
#ifndef DAB_FORMATS_SOURCE_H
#define DAB_FORMATS_SOURCE_H

#include <dabdb/formats.h>

enum { DAB_WINDOW_BYTES = 1 << 16 };

/* Bytes that last until the next call on their source, other than a skip. */
typedef struct dab_bytes {
    const uint8_t *at;
    size_t count;
} dab_bytes;

const char *dab_source_name(const dab_source *source);

/* Shows the next bytes without consuming them: `want` <= DAB_WINDOW_BYTES or more, and fewer only
 * at the end. It reads only if it has fewer than `want`. */
dab_status dab_source_peek(dab_source *source, size_t want, dab_bytes *bytes);

/* Consumes bytes that the last peek showed. */
void dab_source_skip(dab_source *source, size_t count);

/* From here on, the source gives the content of gzip, zstd or xz input. Other input stays as it is.
 */
dab_status dab_source_unzip(dab_source *source);

/* From here on, the source gives text: unzipped, UTF-16 and UTF-32 turned into UTF-8, without a
 * byte-order mark, and with LF for CRLF and CR. Other bytes pass unchecked. A second call changes
 * nothing. */
dab_status dab_source_decode_text(dab_source *source);

/* Likewise, but it waits for no input past the first line to tell the encoding. */
dab_status dab_source_decode_dialogue(dab_source *source);

/* From here on, the source gives in UTF-8 what it gave in the encoding `name`. If iconv has
 * none of that name, *known is false and nothing changes. */
dab_status dab_source_convert(dab_source *source, const char *name, bool *known);

/* Calls the progress callback, so that work between reads can be cancelled too. */
dab_status dab_source_poll(dab_source *source);

/* Tells the notice callback, after "name:line: ". */
__attribute__((format(printf, 3, 4))) void dab_source_notice(dab_source *source, uint64_t line,
                                                             const char *format, ...);

/* Sets the error text, after "name:line: ", or after "name: " if `line` is 0. */
__attribute__((cold, format(printf, 3, 4))) void
dab_source_set_error(const dab_source *source, uint64_t line, const char *format, ...);

#define DAB_FAIL_INPUT(source, line, ...)                                                          \
    (dab_source_set_error(source, line, __VA_ARGS__), (dab_status)DAB_BAD_INPUT)

#define DAB_FAIL_PAST_LIMIT(source, line, ...)                                                     \
    (dab_source_set_error(source, line, __VA_ARGS__), DAB_LIMIT)

#endif
