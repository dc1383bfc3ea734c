/* Keeping track of what a parser of text passes over, to tell the user. */
#ifndef DAB_FORMATS_TEXT_SKIPPED_H
#define DAB_FORMATS_TEXT_SKIPPED_H

#include "formats/text/scanner.h"

enum { DAB_EXCERPT_BYTES = 80, DAB_MAX_TITLES = 32 };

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
    bool header_apart; /* the header is not among the titles; else it is the last of them */
    dab_tally comments;
    dab_tally frames;
} dab_skipped;

/* Notes a title or a header. False if there have been too many for that to be what they are. */
bool dab_skipped_add_title(dab_skipped *skipped, uint64_t line, dab_excerpt text);

void dab_skipped_report(const dab_skipped *skipped, dab_source *source);

#endif
