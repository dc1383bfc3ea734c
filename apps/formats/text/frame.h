/* What database shells print around their rows: rules, bars, and footers such as "(3 rows)". */
#ifndef DAB_FORMATS_TEXT_FRAME_H
#define DAB_FORMATS_TEXT_FRAME_H

#include "formats/text/scanner.h"

typedef enum dab_glyph { DAB_GLYPH_NONE, DAB_GLYPH_DASH, DAB_GLYPH_BAR, DAB_GLYPH_JOINT } dab_glyph;

/* What the first character of a text that has one draws, in ASCII or as box drawing. */
dab_glyph dab_glyph_of(dab_bytes text);

bool dab_has_bar(dab_bytes line);
bool dab_starts_with_bar(dab_bytes line);

/* The line without the bar at either end, where it has one. */
dab_bytes dab_inside_border(dab_bytes line);

/* Whether a line has only glyphs and `others`, with so many dashes in a row somewhere. */
bool dab_is_drawn(dab_bytes line, const char *others, size_t dashes);

static inline bool dab_is_rule(dab_bytes line) {
    return dab_is_drawn(line, ":,; \t", 2);
}

/* A count of rows, or the time that a query took. */
bool dab_is_footer(dab_bytes line);

static inline bool dab_is_frame(dab_bytes line) {
    return dab_is_rule(line) || dab_is_footer(line);
}

/* Whether a line is this number and then a word. */
bool dab_counts(dab_bytes line, uint64_t count);

/* Whether a footer says that some rows are not shown. */
bool dab_tells_of_omission(dab_bytes footer);

/* At the start of a line, reads up to its end if it is a rule or a footer. */
bool dab_skip_frame(dab_scanner *scanner);

#endif
