/* The words and signs of an expression, and messages that point at them. */
#ifndef DAB_QUERY_LEXER_H
#define DAB_QUERY_LEXER_H

#include <dabdb/status.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum dab_lexeme_kind {
    DAB_LEXEME_END,
    DAB_LEXEME_WORD,   /* a bare name, or that of a function */
    DAB_LEXEME_QUOTED, /* a name in double quotes */
    DAB_LEXEME_TEXT,   /* in single quotes */
    DAB_LEXEME_NUMBER,
    DAB_LEXEME_DECIMAL, /* any other number: with a sign, a point or an exponent, or very large */
    DAB_LEXEME_SIGN,    /* that compares */
    DAB_LEXEME_OPEN,
    DAB_LEXEME_CLOSE,
    DAB_LEXEME_COMMA,
    DAB_LEXEME_DOTS,
    DAB_LEXEME_MARK, /* ? */
    DAB_LEXEME_OR,
    DAB_LEXEME_XOR,
    DAB_LEXEME_AND,
    DAB_LEXEME_NOT
} dab_lexeme_kind;

typedef struct dab_lexeme {
    dab_lexeme_kind kind;
    bool has_quote; /* between its quotes */
    const char *at;
    size_t bytes; /* with its quotes */
    uint64_t number;
} dab_lexeme;

typedef struct dab_lexer {
    const char *expression;
    bool compares;     /* so that it knows decimals and signs */
    dab_lexeme lexeme; /* the next for the parser */
} dab_lexer;

/* Both read a lexeme. */
dab_status dab_lexer_start(dab_lexer *lexer, const char *expression, bool compares);
dab_status dab_lexer_advance(dab_lexer *lexer);

/* Whether a bare word is this one, in any case. `word` is in lower case. */
bool dab_lexeme_is(const dab_lexeme *lexeme, const char *word);

/* Writes a name or a text without its quotes, and a NUL, in `bytes` + 1 bytes at most. Returns its
 * length. */
size_t dab_lexeme_unquote(const dab_lexeme *lexeme, char *text);

/* Sets the message, which starts with the column of `at`. */
__attribute__((cold, format(printf, 3, 4))) void
dab_lexer_set_error(const dab_lexer *lexer, const char *at, const char *format, ...);

#define DAB_FAIL_AT(lexer, at, status, ...)                                                        \
    (dab_lexer_set_error(lexer, at, __VA_ARGS__), (dab_status)(status))

/* Sets a message that says what the next lexeme is, and what should stand there. */
__attribute__((cold)) void dab_lexer_set_unexpected(const dab_lexer *lexer, const char *wanted);

#define DAB_FAIL_UNEXPECTED(lexer, wanted)                                                         \
    (dab_lexer_set_unexpected(lexer, wanted), (dab_status)DAB_BAD_INPUT)

#endif
