/* Reading decoded text byte by byte, and keeping track of what is passed over in it.
 *
 * A failed read looks like the end of the text. So a parser need not check each byte, but passes
 * its result through dab_scanner_verdict(). */
#ifndef DAB_FORMATS_TEXT_SCANNER_H
#define DAB_FORMATS_TEXT_SCANNER_H

#include "formats/source.h"

enum { DAB_END = -1, DAB_EXCERPT_BYTES = 80, DAB_MAX_TITLES = 32 };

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

/* The rest of the line, or its first few thousand bytes. It stays unread. */
dab_bytes dab_scanner_line(dab_scanner *scanner);

/* Reads up to the line's end. */
void dab_scanner_skip_line(dab_scanner *scanner);

/* At the start of a line, reads up to its end if it is part of a printout's frame. */
bool dab_scanner_skip_frame(dab_scanner *scanner);

/* `status`, unless a read has failed. */
dab_status dab_scanner_verdict(const dab_scanner *scanner, dab_status status);

/* The start of some input, for a message. */
typedef struct dab_excerpt {
    char text[DAB_EXCERPT_BYTES];
} dab_excerpt;

dab_excerpt dab_excerpt_of(dab_bytes bytes);

/* Lines of one sort: how many, and where the first is. */
typedef struct dab_tally {
    uint64_t count;
    uint64_t first_line;
} dab_tally;

static inline void dab_tally_add(dab_tally *tally, uint64_t line) {
    if (!tally->count++)
        tally->first_line = line;
}

/* Says that so many lines of this sort were skipped, if any were. */
void dab_tally_report(const dab_tally *tally, dab_source *source, const char *sort);

/* What a parser has passed over. It is reported only once the whole input has proved good. */
typedef struct dab_skipped {
    size_t titles;
    uint64_t title_lines[DAB_MAX_TITLES];
    dab_excerpt title_texts[DAB_MAX_TITLES];
    dab_tally comments;
    dab_tally frames;
} dab_skipped;

/* Notes a title or a header. False if there have been too many for that to be what they are. */
bool dab_skipped_add_title(dab_skipped *skipped, uint64_t line, dab_excerpt text);

void dab_skipped_report(const dab_skipped *skipped, dab_source *source);

#endif
