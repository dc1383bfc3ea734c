#include "formats/text/blanks.h"

#include <strings.h>

size_t dab_take_all(dab_bytes *text, const char *choices) {
    size_t count = 0;
    while (count < text->count && text->at[count] && strchr(choices, text->at[count]))
        count++;
    *text = (dab_bytes){text->at + count, text->count - count};
    return count;
}

bool dab_take_text(dab_bytes *text, const char *start) {
    const size_t count = strlen(start);
    if (text->count < count || strncasecmp((const char *)text->at, start, count) != 0)
        return false;
    *text = (dab_bytes){text->at + count, text->count - count};
    return true;
}

size_t dab_first_character(dab_bytes text, uint32_t *code) {
    const uint8_t lead = text.at[0];
    const size_t bytes = lead < 0xc2 || lead > 0xf4 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    *code = lead;
    if (bytes == 1 || bytes > text.count)
        return 1;
    uint32_t value = lead & (0x7fU >> bytes);
    for (size_t i = 1; i < bytes; i++) {
        if ((text.at[i] & 0xc0) != 0x80)
            return 1;
        value = value << 6 | (text.at[i] & 0x3fU);
    }
    *code = value;
    return bytes;
}

dab_bytes dab_unpadded(dab_bytes text) {
    while (text.count && (text.at[0] == ' ' || text.at[0] == '\t'))
        text = dab_after(text, 1);
    while (text.count && (text.at[text.count - 1] == ' ' || text.at[text.count - 1] == '\t'))
        text.count--;
    return text;
}

size_t dab_blank_bytes(dab_bytes text) {
    static const char *const blanks[] = {
        " ",      "\t",     "\v",           "\f",           "\x1a", /* which DOS ends a file with */
        "\xa0", /* the no-break space of code pages */
        "\u00a0", "\u2002", "\u2003",       "\u2007",       "\u2009",       "\u200b",
        "\u200e", "\u200f", "\xe2\x80\xaa", "\xe2\x80\xac", "\xe2\x80\xad", "\u202f",
        "\u2060", "\u3000", "\ufeff", /* where files were joined */
    };
    if (!text.count || (text.at[0] > ' ' && text.at[0] < 0x80))
        return 0;
    for (size_t i = 0; i < sizeof blanks / sizeof *blanks; i++)
        if (dab_starts_with(text, blanks[i]))
            return strlen(blanks[i]);
    return 0;
}

dab_bytes dab_trimmed(dab_bytes text) {
    for (size_t blank; (blank = dab_blank_bytes(text));)
        text = dab_after(text, blank);
    size_t end = 0;
    for (size_t at = 0; at < text.count;) {
        const size_t blank = dab_blank_bytes(dab_after(text, at));
        /* Within a character, the byte 0xa0 is no blank. */
        const bool within =
            blank == 1 && text.at[at] == 0xa0 && at == end && at && text.at[at - 1] >= 0x80;
        at += blank ? blank : 1;
        end = blank && !within ? end : at;
    }
    return (dab_bytes){text.at, end};
}

dab_bytes dab_bare(dab_bytes text) {
    /* The last two are how spreadsheets are told to keep a number as text. */
    static const char *const quotes[][2] = {
        {"\"", "\""},         {"'", "'"},    {"\u201c", "\u201d"},
        {"\u2018", "\u2019"}, {"=\"", "\""}, {"'", ""},
    };
    text = dab_trimmed(text);
    for (size_t i = 0; i < sizeof quotes / sizeof *quotes; i++) {
        const size_t open = strlen(quotes[i][0]);
        const size_t close = strlen(quotes[i][1]);
        if (text.count >= open + close && dab_starts_with(text, quotes[i][0]) &&
            dab_starts_with(dab_after(text, text.count - close), quotes[i][1]))
            return dab_trimmed((dab_bytes){text.at + open, text.count - open - close});
    }
    return text;
}
