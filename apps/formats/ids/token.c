#include "formats/ids/token.h"

#include "base/error.h"
#include "base/word.h"
#include "formats/text/words.h"

#include <string.h>

/* A floating-point number holds every whole number up to here. */
static const uint64_t max_exact = UINT64_C(1) << 53;

static const char too_large[] = "is too large: the largest id is 18446744073709551614";
static const char not_whole[] = "is not a whole number; if the point separates thousands, save "
                                "the ids without separators";
static const char not_plain[] = "is not an id: write each as a plain decimal number";
static const char separated[] = "may be one number with separators, a fraction or several ids: "
                                "save each id as plain digits";

/* ---- Numbers ---- */

static bool is_digit(uint8_t byte) {
    return byte >= '0' && byte <= '9';
}

static dab_bytes take_digits(dab_bytes *text) {
    dab_bytes digits = {text->at, 0};
    while (digits.count < text->count && is_digit(text->at[digits.count]))
        digits.count++;
    *text = dab_after(*text, digits.count);
    return digits;
}

/* Takes the next byte if it is among `choices`, and returns it, or else 0. */
static uint8_t take_one_of(dab_bytes *text, const char *choices) {
    if (!text->count || !text->at[0] || !strchr(choices, text->at[0]))
        return 0;
    *text = dab_after(*text, 1);
    return text->at[-1];
}

/* Appends digits to *value. False on overflow. */
static bool accumulate(dab_bytes digits, uint64_t *value) {
    for (size_t i = 0; i < digits.count; i++)
        if (__builtin_mul_overflow(*value, 10, value) ||
            __builtin_add_overflow(*value, digits.at[i] - '0', value))
            return false;
    return true;
}

static bool all_below(dab_bytes digits, uint8_t bound) {
    for (size_t i = 0; i < digits.count; i++)
        if (digits.at[i] >= bound)
            return false;
    return true;
}

/* The functions that read a number return its flaw, or NULL. */

/* An exponent is safe only where every digit of the id is written out, as in 1.2300e+02. */
static const char *read_exponent(dab_token *token, dab_bytes fraction, dab_bytes rest) {
    const bool negative = take_one_of(&rest, "+-") == '-';
    const dab_bytes digits = take_digits(&rest);
    uint64_t exponent = 0;
    if (!digits.count || rest.count || !accumulate(digits, &exponent))
        return not_plain;
    if (negative && exponent)
        return not_plain;
    if (exponent > fraction.count || !accumulate((dab_bytes){fraction.at, exponent}, &token->id) ||
        token->id > max_exact)
        return "is in scientific notation, which may have lost digits: save the ids in full, as "
               "whole numbers or as text";
    token->digits = 0; /* so that it is never taken for a group of thousands */
    return all_below(dab_after(fraction, exponent), '1') ? NULL : not_plain;
}

/* "1-5" and "1..=5" include their end, and "1..5" does not. `rest` follows the first number. */
static const char *read_range(dab_token *token, dab_bytes rest) {
    const bool inclusive =
        dab_take_text(&rest, "-") || dab_take_text(&rest, "\u2013") || dab_take_text(&rest, "..=");
    if (!inclusive && !dab_take_text(&rest, ".."))
        return NULL;
    const dab_bytes digits = take_digits(&rest);
    token->end = 0;
    if (!digits.count || rest.count)
        return NULL;
    if (!accumulate(digits, &token->end) || (inclusive && token->end == UINT64_MAX))
        return too_large;
    if (token->end < token->id)
        return "is not an id, and as a range it ends before it starts";
    token->end += inclusive;
    token->digits = 0;
    token->is_range = !token->overlong;
    return inclusive
               ? "is not an id: to read it as a range that includes its end, give --ranges"
               : "is not an id: to read it as a range that stops before its end, give --ranges";
}

static const char *read_number(dab_token *token, dab_bytes text) {
    const bool negative = take_one_of(&text, "+-") == '-';
    const dab_bytes whole = take_digits(&text);
    const dab_bytes after_whole = text;
    const uint8_t point = take_one_of(&text, ".,");
    const dab_bytes fraction = take_digits(&text);
    if (negative)
        return "is negative, and ids count from 0";
    if (!whole.count)
        return not_plain;
    if (!accumulate(whole, &token->id))
        return whole.count > 24 && all_below(whole, '2')
                   ? "is too large for an id; for a string of bits, give --format bits"
                   : too_large;
    token->digits = (uint32_t)whole.count;
    const char *const range = read_range(token, after_whole);
    if (range)
        return range;
    if (take_one_of(&text, "eE"))
        return read_exponent(token, fraction, text);
    if (text.count)
        return dab_blank_bytes(text) || take_one_of(&text, ".,'_") ? separated : not_plain;
    const bool like_thousands = fraction.count == 3 && whole.count <= 3 && whole.at[0] != '0';
    if (point == ',' && (fraction.count > 2 || !all_below(fraction, '1')))
        return separated;
    if (!all_below(fraction, '1'))
        return like_thousands ? not_whole : "is not a whole number";
    if (point)
        token->fraction = like_thousands ? DAB_DOUBTFUL_FRACTION : DAB_ZERO_FRACTION;
    return NULL;
}

/* The full-width and the two Arabic sets. */
static bool starts_with_other_digit(dab_bytes text) {
    static const struct {
        const char *prefix;
        uint8_t zero;
    } sets[] = {{"\xef\xbc", 0x90}, {"\xd9", 0xa0}, {"\xdb", 0xb0}};
    for (size_t i = 0; i < sizeof sets / sizeof *sets; i++) {
        const size_t at = strlen(sets[i].prefix);
        if (text.count > at && dab_starts_with(text, sets[i].prefix) &&
            (uint8_t)(text.at[at] - sets[i].zero) < 10)
            return true;
    }
    return false;
}

static bool starts_as_number(dab_bytes text) {
    static const char *const signs[] = {"\u2212", "\u2013", "\u20ac", "\u00a3",
                                        "\u00ab", "\u201c", "\u201e"};
    if (dab_starts_with(text, "\x1b")) /* a terminal's colour code, which may hide a number */
        return true;
    for (size_t i = 0; i < sizeof signs / sizeof *signs; i++)
        if (dab_starts_with(text, signs[i]))
            text = dab_after(text, strlen(signs[i]));
    for (int i = 0; i < 3; i++)
        (void)take_one_of(&text, "+-.#$~\"'=([{<>*`\\@!?:");
    return (text.count && is_digit(text.at[0])) || starts_with_other_digit(text);
}

/* Nearly every token is a few digits and no more. */
static bool read_plain(dab_token *token) {
    uint64_t id = 0;
    if (token->count - 1 >= 19)
        return false;
    for (size_t i = 0; i < token->count; i++) {
        if (!is_digit(token->text[i]))
            return false;
        id = id * 10 + (token->text[i] - (unsigned)'0');
    }
    token->id = id;
    token->digits = (uint32_t)token->count;
    return true;
}

void dab_token_classify(dab_token *token) {
    token->kind = DAB_TOKEN_ID;
    token->fraction = DAB_NO_FRACTION;
    token->is_range = false;
    if (read_plain(token))
        return;
    const dab_bytes text = dab_token_bare(token);
    token->id = 0;
    if (starts_as_number(text)) {
        token->flaw = read_number(token, text);
        token->flaw = token->flaw || !token->overlong ? token->flaw : not_plain;
        token->kind = token->flaw ? DAB_TOKEN_FLAWED : DAB_TOKEN_ID;
    } else if (dab_starts_comment(dab_trimmed((dab_bytes){token->text, token->count}))) {
        token->kind = DAB_TOKEN_COMMENT;
    } else {
        token->kind = text.count || token->overlong ? DAB_TOKEN_WORD : DAB_TOKEN_BLANK;
    }
}

void dab_token_of(dab_bytes text, dab_token *token) {
    text = dab_unpadded(text);
    token->count = dab_min(text.count, DAB_TOKEN_BYTES);
    token->overlong = text.count > DAB_TOKEN_BYTES;
    memcpy(token->text, text.at, token->count);
    dab_token_classify(token);
}

/* ---- Messages ---- */

dab_excerpt dab_token_excerpt(const dab_token *token) {
    return dab_excerpt_of(dab_token_bare(token));
}

dab_status dab_token_refuse(const dab_token *token, const dab_source *source, uint64_t line,
                            const char *advice) {
    const dab_excerpt excerpt = dab_token_excerpt(token);
    if (token->kind == DAB_TOKEN_FLAWED)
        return DAB_FAIL_INPUT(source, line, "\"%s\" %s", excerpt.text, token->flaw);
    return DAB_FAIL_INPUT(source, line, "\"%s\" is not an id%s", excerpt.text, advice);
}

dab_status dab_refuse_wrapped(const dab_source *source, uint64_t line, dab_bytes cell) {
    return DAB_FAIL_INPUT(source, line,
                          "\"%s\" takes several lines, and may be one id that was wrapped: print "
                          "the table wider, or save it as CSV",
                          dab_excerpt_of(cell).text);
}

void dab_fractions_add(dab_fractions *fractions, const dab_token *token, uint64_t line) {
    if (token->id > max_exact && !fractions->inexact_line &&
        token->id >> dab_lowest(token->id) < max_exact)
        fractions->inexact_line = line;
    if (token->fraction == DAB_ZERO_FRACTION) {
        fractions->settled = true;
    } else if (!fractions->doubtful_line) {
        fractions->doubtful_line = line;
        fractions->doubtful = dab_token_excerpt(token);
    }
}

dab_status dab_fractions_check(const dab_fractions *fractions, dab_source *source) {
    if (fractions->inexact_line)
        dab_source_notice(source, fractions->inexact_line,
                          "this id has a point and is above 2^53; if it was saved from a "
                          "floating-point number, its last digits are wrong");
    if (fractions->settled || !fractions->doubtful_line)
        return DAB_OK;
    return DAB_FAIL_INPUT(source, fractions->doubtful_line,
                          "\"%s\" is ambiguous, as its point may separate thousands: save each id "
                          "as plain digits",
                          fractions->doubtful.text);
}
