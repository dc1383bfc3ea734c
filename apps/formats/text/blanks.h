/* Pieces of text: their starts and ends, and the blanks and quotes around them. */
#ifndef DAB_FORMATS_TEXT_BLANKS_H
#define DAB_FORMATS_TEXT_BLANKS_H

#include "formats/source.h"

#include <string.h>

static inline dab_bytes dab_after(dab_bytes text, size_t count) {
    return (dab_bytes){text.at + count, text.count - count};
}

static inline bool dab_same_bytes(dab_bytes a, dab_bytes b) {
    return a.count == b.count && memcmp(a.at, b.at, a.count) == 0;
}

static inline bool dab_starts_with(dab_bytes text, const char *start) {
    return text.count >= strlen(start) && memcmp(text.at, start, strlen(start)) == 0;
}

static inline bool dab_ends_with(dab_bytes text, const char *end) {
    return text.count >= strlen(end) &&
           dab_starts_with(dab_after(text, text.count - strlen(end)), end);
}

/* Takes the leading bytes that are among `choices`, and counts them. */
size_t dab_take_all(dab_bytes *text, const char *choices);

/* Takes `start` if the text starts with it, in any case. */
bool dab_take_text(dab_bytes *text, const char *start);

/* The bytes of the first character of a text that has one. A byte that is not UTF-8 is its own. */
size_t dab_first_character(dab_bytes text, uint32_t *code);

/* The bytes of the blank that `text` starts with, or 0. Line ends are not blanks. */
size_t dab_blank_bytes(dab_bytes text);

/* Without the spaces and tabs around it. */
dab_bytes dab_unpadded(dab_bytes text);

/* Without any blanks around it, such as no-break and zero-width spaces. */
dab_bytes dab_trimmed(dab_bytes text);

/* Without the blanks and the quotes around it. */
dab_bytes dab_bare(dab_bytes text);

static inline bool dab_is_blank_text(dab_bytes text) {
    return !text.count || ((text.at[0] <= ' ' || text.at[0] >= 0x80) && !dab_trimmed(text).count);
}

#endif
