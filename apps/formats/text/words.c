#include "formats/text/words.h"

#include "formats/text/blanks.h"

#include <strings.h>

enum { MAX_COMMENT_MARKS = 3 };

static const char digits[] = "0123456789";

bool dab_spells(dab_bytes text, const char *word) {
    return text.count == strlen(word) && strncasecmp((const char *)text.at, word, text.count) == 0;
}

static bool is_missing(dab_bytes word) {
    static const char *const words[] = {"null", "(null)", "none", "nil", "nan",      "na",
                                        "<na>", "n/a",    "#n/a", "\\n", "undefined"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (dab_spells(word, words[i]))
            return true;
    return word.count > 2 && word.at[0] == '#' && strchr("!?", word.at[word.count - 1]);
}

bool dab_starts_comment(dab_bytes text) {
    if (dab_take_text(&text, "//"))
        return true;
    const bool missing = is_missing(text) && !memchr(text.at, ' ', text.count);
    const size_t marks = dab_take_all(&text, "#");
    return marks && marks <= MAX_COMMENT_MARKS && !missing &&
           (!text.count || dab_take_all(&text, " \t") || (text.at[0] >= 'a' && text.at[0] <= 'z'));
}

bool dab_names_ids(dab_bytes word) {
    word.count -= word.count && (word.at[word.count - 1] | ' ') == 's';
    if (word.count < 2 || !dab_spells((dab_bytes){word.at + word.count - 2, 2}, "id"))
        return false;
    const uint8_t *const id = word.at + word.count - 2;
    return word.count == 2 || id[0] == 'I' || id[-1] == '_' || id[-1] == '-';
}

bool dab_stands_for_id(dab_bytes word, bool below_header) {
    bool has_digit = false;
    for (size_t i = 0; i < word.count; i++)
        has_digit |= word.at[i] >= '0' && word.at[i] <= '9';
    return is_missing(word) || (below_header && has_digit && !memchr(word.at, ' ', word.count));
}

bool dab_is_labelled_list(dab_bytes line) {
    while (line.count && !dab_take_all(&line, ":="))
        line = (dab_bytes){line.at + 1, line.count - 1};
    (void)dab_take_all(&line, " [{(");
    if (!dab_take_all(&line, digits) || dab_take_all(&line, ",;") != 1)
        return false;
    (void)dab_take_all(&line, " ");
    return !line.count || dab_take_all(&line, digits);
}

bool dab_is_xml_declaration(dab_bytes line) {
    return dab_take_text(&line, "<?xml");
}

bool dab_is_numeral(dab_bytes text) {
    (void)dab_take_all(&text, "+-");
    if (!dab_take_all(&text, digits))
        return false;
    (void)dab_take_all(&text, "0123456789.,eE+-");
    return !text.count;
}

bool dab_may_hold_ids(dab_bytes line) {
    if (dab_is_labelled_list(line))
        return !dab_starts_with(line, "shape: (");
    (void)dab_take_all(&line, " \t,;|\"'[{(");
    return dab_take_all(&line, digits) != 0;
}
