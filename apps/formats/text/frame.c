#include "formats/text/frame.h"

#include "formats/text/blanks.h"

enum { BOX_FIRST = 0x2500, BOX_LAST = 0x257f, MAX_FOOTER_BYTES = 200 };

static const char digits[] = "0123456789";

/* ---- Rules and bars ---- */

dab_glyph dab_glyph_of(dab_bytes text) {
    uint32_t code;
    (void)dab_first_character(text, &code);
    if (code < BOX_FIRST || code > BOX_LAST)
        return code == '-' || code == '=' ? DAB_GLYPH_DASH
               : code == '|'              ? DAB_GLYPH_BAR
               : code == '+'              ? DAB_GLYPH_JOINT
                                          : DAB_GLYPH_NONE;
    /* The solid and the dashed lines come as two across and two down, and the double as one each.
     */
    code -= BOX_FIRST;
    if (code < 0x0c || (code >= 0x4c && code < 0x50))
        return code & 2 ? DAB_GLYPH_BAR : DAB_GLYPH_DASH;
    return code == 0x50 ? DAB_GLYPH_DASH : code == 0x51 ? DAB_GLYPH_BAR : DAB_GLYPH_JOINT;
}

static dab_bytes after_character(dab_bytes text) {
    return dab_after(text, dab_first_character(text, &(uint32_t){0}));
}

bool dab_has_bar(dab_bytes line) {
    while (line.count && dab_glyph_of(line) != DAB_GLYPH_BAR)
        line = after_character(line);
    return line.count != 0;
}

bool dab_starts_with_bar(dab_bytes line) {
    line = dab_unpadded(line);
    return line.count && dab_glyph_of(line) == DAB_GLYPH_BAR;
}

dab_bytes dab_inside_border(dab_bytes line) {
    line = dab_unpadded(line);
    if (dab_starts_with_bar(line))
        line = after_character(line);
    const size_t last = dab_ends_with(line, "|") ? 1 : sizeof "\u2502" - 1;
    if (line.count >= last && !dab_ends_with(line, "\\|")) {
        const dab_bytes end = dab_after(line, line.count - last);
        if (dab_glyph_of(end) == DAB_GLYPH_BAR && !after_character(end).count)
            line.count -= last;
    }
    return line;
}

bool dab_is_drawn(dab_bytes line, const char *others, size_t dashes) {
    bool drawn = false;
    for (size_t run = 0; line.count; line = after_character(line)) {
        const dab_glyph glyph = dab_glyph_of(line);
        if (glyph == DAB_GLYPH_NONE && (!line.at[0] || !strchr(others, line.at[0])))
            return false;
        run = glyph == DAB_GLYPH_DASH ? run + 1 : 0;
        drawn |= run >= dashes;
    }
    return drawn;
}

/* ---- Footers ---- */

#define TAKE_ANY(text, choices) take_any(text, choices, sizeof(choices) / sizeof *(choices))

static bool take_any(dab_bytes *text, const char *const *choices, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (dab_take_text(text, choices[i]))
            return true;
    return false;
}

static bool starts_with_letter(dab_bytes text) {
    return text.count &&
           ((text.at[0] | 0x20U) - 'a' < 26 || (text.at[0] >= 0x80 && !dab_blank_bytes(text)));
}

/* Such as "(2 rows)", in any language. */
static bool is_bracketed_count(dab_bytes text) {
    if (!dab_take_text(&text, "(") || !dab_take_all(&text, digits) || !dab_ends_with(text, ")"))
        return false;
    const bool spaced = dab_take_text(&text, " ");
    if (!starts_with_letter(text) || (!spaced && text.at[0] < 0x80))
        return false;
    while (text.count && !dab_take_all(&text, digits))
        text = dab_after(text, 1);
    return !text.count;
}

/* Such as "2 rows selected." or "1 row in set (0.00 sec)". */
static bool is_plain_count(dab_bytes text) {
    static const char *const nouns[] = {" row", " record", " tuple"};
    static const char *const endings[] = {"selected",  "in set",   "affected", "returned",
                                          "retrieved", "produced", "fetched",  "found",
                                          "(",         "x ",       "\u00d7 "};
    (void)dab_take_text(&text, "[");
    if (!(dab_take_all(&text, digits) || dab_take_text(&text, "no")))
        return false;
    while (dab_take_text(&text, ",") && dab_take_all(&text, digits))
        continue;
    if (!TAKE_ANY(&text, nouns))
        return false;
    (void)(dab_take_text(&text, "(s)") || dab_take_text(&text, "s"));
    if (!dab_take_all(&text, " "))
        return !text.count || (text.count == 1 && text.at[0] == '.');
    return TAKE_ANY(&text, endings) ||
           (dab_take_all(&text, digits) && dab_take_text(&text, " column"));
}

bool dab_is_footer(dab_bytes line) {
    static const char *const remarks[] = {"Empty set", "only showing top ", "Run Time: real ",
                                          "Run Time (s): real "};
    static const char *const timings[] = {
        "Time: ", "Elapsed: ", "Time taken: ", "Completion time: ", "Records affected: "};
    if (line.count > MAX_FOOTER_BYTES && line.at[0] != ' ' && line.at[0] - (unsigned)'0' > 9)
        return false;
    line = dab_unpadded(line);
    if (!memchr(line.at, ' ', line.count) && !dab_starts_with(line, "("))
        return false;
    return is_bracketed_count(line) || is_plain_count(line) || TAKE_ANY(&line, remarks) ||
           (TAKE_ANY(&line, timings) && dab_take_all(&line, digits));
}

bool dab_counts(dab_bytes line, uint64_t count) {
    dab_bytes rest = line;
    size_t left = dab_take_all(&rest, digits);
    for (; left && line.at[left - 1] == '0' + count % 10; left--)
        count /= 10;
    return !left && !count && dab_take_all(&rest, " ") && starts_with_letter(rest);
}

bool dab_tells_of_omission(dab_bytes footer) {
    const dab_bytes text = dab_unpadded(dab_inside_border(footer));
    /* "12 columns (8 shown)" leaves out no rows. */
    const uint8_t *const columns = memmem(text.at, text.count, " column", 7);
    const size_t about_rows = columns ? (size_t)(columns - text.at) : text.count;
    return dab_starts_with(text, "only showing top ") || memmem(text.at, about_rows, " shown", 6);
}

bool dab_skip_frame(dab_scanner *scanner) {
    const dab_bytes line = dab_scanner_line(scanner);
    if (line.count == DAB_PEEKED_LINE_BYTES || !dab_is_frame(line))
        return false;
    dab_scanner_skip_line(scanner);
    return true;
}
