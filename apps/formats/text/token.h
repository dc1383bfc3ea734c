/* What one word or cell of text means as an id. Lists and tables agree on it.
 *
 * A token that starts as a number does is an id or a flaw, and never a word. So a number that was
 * spoilt is not passed over as a title. */
#ifndef DAB_FORMATS_TEXT_TOKEN_H
#define DAB_FORMATS_TEXT_TOKEN_H

#include "formats/text/scanner.h"

enum { DAB_TOKEN_BYTES = 256 };

typedef enum dab_token_kind {
    DAB_TOKEN_BLANK,
    DAB_TOKEN_ID,
    DAB_TOKEN_FLAWED,
    DAB_TOKEN_WORD,
    DAB_TOKEN_COMMENT /* the first word of one */
} dab_token_kind;

typedef enum dab_fraction {
    DAB_NO_FRACTION,
    DAB_ZERO_FRACTION,    /* 12.0 */
    DAB_DOUBTFUL_FRACTION /* 12.000, which is twelve thousand in many countries */
} dab_fraction;

typedef struct dab_token {
    dab_token_kind kind;
    uint64_t id;
    uint32_t digits; /* before any point, with leading zeros */
    dab_fraction fraction;
    const char *flaw; /* goes on from the quoted token, if that is flawed */
    size_t count;
    bool overlong; /* `text` is only its start */
    uint8_t text[DAB_TOKEN_BYTES];
} dab_token;

static inline void dab_token_clear(dab_token *token) {
    token->count = 0;
    token->overlong = false;
}

static inline void dab_token_append(dab_token *token, uint8_t byte) {
    if (token->count < DAB_TOKEN_BYTES)
        token->text[token->count++] = byte;
    else
        token->overlong |= byte != ' ';
}

/* Sets the other fields from the text. */
void dab_token_classify(dab_token *token);

/* The text without the blanks and quotes around it. */
dab_bytes dab_token_bare(const dab_token *token);

dab_excerpt dab_token_excerpt(const dab_token *token);

/* Gives DAB_BAD_INPUT for a token that is no id. `advice` goes after a word, and may be "". */
dab_status dab_token_refuse(const dab_token *token, const dab_source *source, uint64_t line,
                            const char *advice);

/* The bytes of the blank that `text` starts with, or 0. Line ends are not blanks. */
size_t dab_blank_bytes(dab_bytes text);

/* Whether a file's doubtful fractions are fractions: one like 1234.000 settles it. */
typedef struct dab_fractions {
    bool settled;
    uint64_t doubtful_line;
    dab_excerpt doubtful;
    uint64_t inexact_line; /* of the first id that floating point may have rounded */
} dab_fractions;

/* Notes an id that has a fraction. */
void dab_fractions_add(dab_fractions *fractions, const dab_token *token, uint64_t line);
dab_status dab_fractions_check(const dab_fractions *fractions, dab_source *source);

#endif
