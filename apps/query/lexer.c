#include "query/lexer.h"

#include "base/error.h"

#include <dabdb/query.h>

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MOST_QUOTED_BYTES = 40, MOST_CAUSE_BYTES = 640 };

static bool continues_character(char byte) {
    return ((uint8_t)byte & 0xc0) == 0x80;
}

void dab_lexer_set_error(const dab_lexer *lexer, const char *at, const char *format, ...) {
    size_t line = 1;
    size_t column = 1;
    for (const char *before = lexer->expression; before < at; before++) {
        line += *before == '\n';
        column = *before == '\n' ? 1 : column + !continues_character(*before);
    }
    char cause[MOST_CAUSE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (line > 1)
        dab_set_error("line %zu, column %zu of the expression: %s", line, column, cause);
    else
        dab_set_error("column %zu of the expression: %s", column, cause);
}

void dab_lexer_set_unexpected(const dab_lexer *lexer, const char *wanted) {
    const dab_lexeme *const found = &lexer->lexeme;
    size_t bytes = found->bytes < MOST_QUOTED_BYTES ? found->bytes : MOST_QUOTED_BYTES;
    while (bytes && bytes < found->bytes && continues_character(found->at[bytes]))
        bytes--;
    if (found->kind == DAB_LEXEME_END)
        dab_lexer_set_error(lexer, found->at, "expected %s, but the expression ends", wanted);
    else
        dab_lexer_set_error(lexer, found->at, "expected %s, but found %.*s%s", wanted, (int)bytes,
                            found->at, bytes < found->bytes ? "..." : "");
}

static bool is_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

static bool is_letter(char byte) {
    return (uint8_t)((byte | ' ') - 'a') < 26 || byte == '_' || (uint8_t)byte >= 0x80;
}

static bool is_blank(char byte) {
    return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

bool dab_lexeme_is(const dab_lexeme *lexeme, const char *word) {
    size_t at = 0;
    while (at < lexeme->bytes && word[at] && (lexeme->at[at] | ' ') == word[at])
        at++;
    return at == lexeme->bytes && !word[at];
}

static void scan_word(dab_lexeme *word) {
    while (is_letter(word->at[word->bytes]) || is_digit(word->at[word->bytes]))
        word->bytes++;
    word->kind = word->bytes > 3              ? DAB_LEXEME_WORD
                 : dab_lexeme_is(word, "and") ? DAB_LEXEME_AND
                 : dab_lexeme_is(word, "or")  ? DAB_LEXEME_OR
                 : dab_lexeme_is(word, "not") ? DAB_LEXEME_NOT
                 : dab_lexeme_is(word, "xor") ? DAB_LEXEME_XOR
                                              : DAB_LEXEME_WORD;
}

static dab_status scan_number(dab_lexer *lexer) {
    dab_lexeme *const number = &lexer->lexeme;
    number->kind = DAB_LEXEME_NUMBER;
    for (number->number = 0, number->bytes = 0; is_digit(number->at[number->bytes]);
         number->bytes++)
        if (__builtin_mul_overflow(number->number, 10, &number->number) ||
            __builtin_add_overflow(number->number, number->at[number->bytes] - '0',
                                   &number->number))
            return DAB_FAIL_AT(lexer, number->at, DAB_BAD_INPUT, "the number is above 2^64 - 1");
    if (is_letter(number->at[number->bytes]))
        return DAB_FAIL_AT(lexer, number->at, DAB_BAD_INPUT,
                           "a name that starts with a digit needs double quotes");
    return DAB_OK;
}

/* Inside quotes, the quote is written twice. */
static dab_status scan_quoted(dab_lexer *lexer, dab_lexeme_kind kind) {
    dab_lexeme *const quoted = &lexer->lexeme;
    const char quote = *quoted->at;
    const char *end = quoted->at;
    quoted->has_quote = false;
    do {
        end = strchr(end + 1, quote);
        if (!end)
            return DAB_FAIL_AT(lexer, quoted->at, DAB_BAD_INPUT, "the closing %c is missing",
                               quote);
        quoted->has_quote |= end[1] == quote;
    } while (*++end == quote);
    quoted->kind = kind;
    quoted->bytes = (size_t)(end - quoted->at);
    return DAB_OK;
}

size_t dab_lexeme_unquote(const dab_lexeme *lexeme, char *text) {
    size_t length = 0;
    if (lexeme->kind == DAB_LEXEME_WORD)
        memcpy(text, lexeme->at, length = lexeme->bytes);
    else if (!lexeme->has_quote)
        memcpy(text, lexeme->at + 1, length = lexeme->bytes - 2);
    else
        for (size_t at = 1; at + 1 < lexeme->bytes; at += lexeme->at[at] == *lexeme->at ? 2 : 1)
            text[length++] = lexeme->at[at];
    text[length] = '\0';
    return length;
}

static dab_status refuse_sign(const dab_lexer *lexer) {
    const char *const at = lexer->lexeme.at;
    const char *const advice = *at == '&'           ? "write and"
                               : *at == '|'         ? "write or"
                               : *at == '^'         ? "write xor"
                               : strchr("<=>", *at) ? "only the condition of a table can compare"
                               : *at == '!' || *at == '~'
                                   ? "write not"
                                   : "a name that holds it needs double quotes";
    if ((uint8_t)*at < ' ' || *at == 0x7f)
        return DAB_FAIL_AT(lexer, at, DAB_BAD_INPUT, "unexpected byte 0x%02x; %s", *at, advice);
    return DAB_FAIL_AT(lexer, at, DAB_BAD_INPUT, "unexpected \"%c\"; %s", *at, advice);
}

static dab_status take(dab_lexeme *lexeme, dab_lexeme_kind kind, size_t bytes) {
    lexeme->kind = kind;
    lexeme->bytes = bytes;
    return DAB_OK;
}

static const char *after_digits(const char *at) {
    while (is_digit(*at))
        at++;
    return at;
}

/* The end of a number that scan_number() cannot take, or else `start`. */
static const char *decimal_end(const char *start) {
    static const char most[] = "18446744073709551615";
    const char *const digits = start + (*start == '-' || *start == '+');
    const char *const whole_end = after_digits(digits);
    const char *at =
        *whole_end == '.' && is_digit(whole_end[1]) ? after_digits(whole_end + 1) : whole_end;
    if (at == digits)
        return start;
    if ((*at | ' ') == 'e' && is_digit(at[1 + (at[1] == '-' || at[1] == '+')]))
        at = after_digits(at + 2);
    const size_t count = (size_t)(at - start);
    const bool plain =
        digits == start && at == whole_end &&
        (count == strlen(most) ? strncmp(start, most, count) <= 0 : count < strlen(most));
    return plain || is_letter(*at) ? start : at;
}

/* Whether it has taken a lexeme that only comparisons have. */
static bool scan_compared(dab_lexeme *next) {
    const char *const at = next->at;
    const bool two = (*at && strchr("<>!=", *at) && at[1] == '=') || (*at == '<' && at[1] == '>');
    const bool sign = two || *at == '<' || *at == '>' || *at == '=';
    const size_t bytes = sign ? 1U + two : (size_t)(decimal_end(at) - at);
    if (bytes)
        (void)take(next, sign ? DAB_LEXEME_SIGN : DAB_LEXEME_DECIMAL, bytes);
    return bytes;
}

dab_status dab_lexer_advance(dab_lexer *lexer) {
    dab_lexeme *const next = &lexer->lexeme;
    next->at += next->bytes;
    next->bytes = 1;
    while (is_blank(*next->at))
        next->at++;
    if (is_letter(*next->at)) {
        scan_word(next);
        return DAB_OK;
    }
    if (lexer->compares && scan_compared(next))
        return DAB_OK;
    switch (*next->at) {
    case '\0':
        return take(next, DAB_LEXEME_END, 0);
    case '(':
        return take(next, DAB_LEXEME_OPEN, 1);
    case ')':
        return take(next, DAB_LEXEME_CLOSE, 1);
    case ',':
        return take(next, DAB_LEXEME_COMMA, 1);
    case '?':
        return take(next, DAB_LEXEME_MARK, 1);
    case '.':
        return next->at[1] == '.' ? take(next, DAB_LEXEME_DOTS, 2) : refuse_sign(lexer);
    case '"':
        return scan_quoted(lexer, DAB_LEXEME_QUOTED);
    case '\'':
        return scan_quoted(lexer, DAB_LEXEME_TEXT);
    default:
        return is_digit(*next->at) ? scan_number(lexer) : refuse_sign(lexer);
    }
}

dab_status dab_lexer_start(dab_lexer *lexer, const char *expression, bool compares) {
    if (strnlen(expression, (size_t)DAB_MAX_QUERY_BYTES + 1) > DAB_MAX_QUERY_BYTES)
        return DAB_FAIL(DAB_LIMIT, "the expression is longer than %d MiB",
                        DAB_MAX_QUERY_BYTES >> 20);
    *lexer = (dab_lexer){expression, compares, {.at = expression}};
    return dab_lexer_advance(lexer);
}
