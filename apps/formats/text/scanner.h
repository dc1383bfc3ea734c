/* Reading decoded text byte by byte.
 *
 * A failed read looks like the end of the text. So a parser need not check each byte, but passes
 * its result through dab_scanner_verdict(). */
#ifndef DAB_FORMATS_TEXT_SCANNER_H
#define DAB_FORMATS_TEXT_SCANNER_H

#include "formats/source.h"

enum { DAB_END = -1, DAB_PEEKED_LINE_BYTES = 4096 };

typedef struct dab_scanner {
    dab_source *source;
    const uint8_t *start; /* of the window; NULL if the scanner has fixed bytes */
    const uint8_t *at;
    const uint8_t *end;
    uint64_t line; /* the parser counts the line ends that it passes */
    dab_status failure;
    char cause[1024]; /* of the failure, which a complaint about the early end must not hide */
} dab_scanner;

/* Decodes the source as text, and refuses well-known kinds of file that are not. */
dab_status dab_scanner_open(dab_source *source, dab_scanner *scanner);

/* A scanner that ends with `bytes`, for a trial. */
dab_scanner dab_scanner_over(const dab_scanner *scanner, dab_bytes bytes);

/* The next `want` <= DAB_WINDOW_BYTES bytes, or all that are left. They last until a call that
 * needs more. */
dab_bytes dab_scanner_ahead(dab_scanner *scanner, size_t want);

/* The next byte, which stays unread, or DAB_END. */
static inline int dab_scanner_byte(dab_scanner *scanner) {
    return scanner->at < scanner->end || dab_scanner_ahead(scanner, 1).count ? *scanner->at
                                                                             : DAB_END;
}

/* The rest of the line, or its first DAB_PEEKED_LINE_BYTES. It stays unread. */
dab_bytes dab_scanner_line(dab_scanner *scanner);

/* Reads up to the line's end. */
void dab_scanner_skip_line(dab_scanner *scanner);

/* `status`, unless a read has failed. */
dab_status dab_scanner_verdict(const dab_scanner *scanner, dab_status status);

#endif
