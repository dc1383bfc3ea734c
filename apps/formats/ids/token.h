/* What one word or cell of text means as an id. Lists and tables agree on it.
 *
 * A token that starts as a number does is an id or a flaw, and never a word. So a number that was
 * spoilt is not passed over as a title. */
#ifndef DAB_FORMATS_IDS_TOKEN_H
#define DAB_FORMATS_IDS_TOKEN_H

#include "formats/text/blanks.h"
#include "formats/text/skipped.h"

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
    bool is_range;    /* which is a flaw unless ranges are asked for: the ids [id, end) */
    uint64_t end;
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

/* Takes the text of a cell, and classifies it. */
void dab_token_of(dab_bytes text, dab_token *token);

/* The text without the blanks and quotes around it. */
static inline dab_bytes dab_token_bare(const dab_token *token) {
    return dab_bare((dab_bytes){token->text, token->count});
}

dab_excerpt dab_token_excerpt(const dab_token *token);

/* Gives DAB_BAD_INPUT for a token that is no id. `advice` goes after a word, and may be "". */
dab_status dab_token_refuse(const dab_token *token, const dab_source *source, uint64_t line,
                            const char *advice);

/* Likewise for a cell of several lines. */
dab_status dab_refuse_wrapped(const dab_source *source, uint64_t line, dab_bytes cell);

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
