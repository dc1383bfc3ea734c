/* What the parser of expressions shares with that of a table's comparisons. */
#ifndef DAB_QUERY_PARSER_H
#define DAB_QUERY_PARSER_H

#include "query/formula.h"
#include "query/lexer.h"

typedef struct dab_parser {
    dab_lexer lexer;
    dab_formula *formula;
    const dab_value *values;
    size_t value_count;
    size_t values_used;
    uint32_t nesting;
} dab_parser;

static inline bool dab_next_is(const dab_parser *p, dab_lexeme_kind kind) {
    return p->lexer.lexeme.kind == kind;
}

static inline bool dab_next_is_word(const dab_parser *p, const char *word) {
    return dab_next_is(p, DAB_LEXEME_WORD) && dab_lexeme_is(&p->lexer.lexeme, word);
}

static inline dab_status dab_parser_advance(dab_parser *p) {
    return dab_lexer_advance(&p->lexer);
}

static inline dab_status dab_expect(dab_parser *p, dab_lexeme_kind kind, const char *wanted) {
    return dab_next_is(p, kind) ? dab_parser_advance(p) : DAB_FAIL_UNEXPECTED(&p->lexer, wanted);
}

static inline dab_status dab_count_operand(dab_parser *p, const char *at) {
    if (++p->formula->operand_count > DAB_MAX_QUERY_OPERANDS)
        return DAB_FAIL_AT(&p->lexer, at, DAB_LIMIT, "there are more than %d operands",
                           DAB_MAX_QUERY_OPERANDS);
    return DAB_OK;
}

/* What the ? that comes next is bound to. */
dab_status dab_peek_value(const dab_parser *p, const dab_value **value);

/* comparison.c: if a comparison follows the name that the term is, the term becomes that. */
dab_status dab_parse_comparison(dab_parser *p, dab_term *term);

#endif
