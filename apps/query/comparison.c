/* The parser of comparisons. It knows no types, so it keeps each value as it was written.
 *
 *   comparison = name ( sign value | [ not ] between value and value
 *                     | [ not ] in "(" value { "," value } ")" | is [ not ] null )
 *   value      = number | [ date | timestamp ] text | null | ? */
#include "query/parser.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static dab_status keep_text(dab_parser *p, const char *text, size_t bytes, dab_literal *literal) {
    char *const copy = dab_formula_allocate(p->formula, bytes + 1);
    if (!copy)
        return DAB_FAIL_MEMORY();
    memcpy(copy, text, bytes);
    copy[bytes] = '\0';
    literal->text = copy;
    return DAB_OK;
}

static dab_status take_bound(dab_parser *p, dab_literal *literal) {
    const dab_value *value;
    char digits[sizeof "-9223372036854775808"];
    DAB_TRY(dab_peek_value(p, &value));
    p->values_used++;
    literal->is_number = value->type != DAB_VALUE_TEXT;
    switch (value->type) {
    case DAB_VALUE_NULL:
        return DAB_OK;
    case DAB_VALUE_TEXT:
    case DAB_VALUE_DECIMAL:
        return keep_text(p, value->text, strlen(value->text), literal);
    case DAB_VALUE_NUMBER:
        (void)snprintf(digits, sizeof digits, "%" PRIu64, value->number);
        return keep_text(p, digits, strlen(digits), literal);
    case DAB_VALUE_INTEGER:
        (void)snprintf(digits, sizeof digits, "%" PRId64, value->integer);
        return keep_text(p, digits, strlen(digits), literal);
    default:
        return DAB_FAIL_AT(&p->lexer, p->lexer.lexeme.at, DAB_INVALID,
                           "this ? must be bound to a value, not to a FID or a name");
    }
}

static dab_status take_written(dab_parser *p, dab_literal *literal) {
    const dab_lexeme *const lexeme = &p->lexer.lexeme;
    if (dab_next_is_word(p, "null"))
        return DAB_OK;
    if (dab_next_is(p, DAB_LEXEME_NUMBER) || dab_next_is(p, DAB_LEXEME_DECIMAL)) {
        literal->is_number = true;
        return keep_text(p, lexeme->at, lexeme->bytes, literal);
    }
    if (dab_next_is_word(p, "date") || dab_next_is_word(p, "timestamp"))
        DAB_TRY(dab_parser_advance(p));
    if (!dab_next_is(p, DAB_LEXEME_TEXT))
        return DAB_FAIL_UNEXPECTED(&p->lexer, "a number, or text in single quotes");
    char *const text = dab_formula_allocate(p->formula, lexeme->bytes);
    if (!text)
        return DAB_FAIL_MEMORY();
    (void)dab_lexeme_unquote(lexeme, text);
    literal->text = text;
    return DAB_OK;
}

static dab_status parse_value(dab_parser *p, dab_literal **value) {
    DAB_TRY(dab_count_operand(p, p->lexer.lexeme.at));
    *value = dab_formula_allocate(p->formula, sizeof **value);
    if (!*value)
        return DAB_FAIL_MEMORY();
    **value = (dab_literal){0};
    DAB_TRY(dab_next_is(p, DAB_LEXEME_MARK) ? take_bound(p, *value) : take_written(p, *value));
    return dab_parser_advance(p);
}

/* Each of these starts at its sign or its word. */

static dab_status parse_sign(dab_parser *p, dab_comparison *comparison, bool *negated) {
    const char first = *p->lexer.lexeme.at;
    const char last = p->lexer.lexeme.at[p->lexer.lexeme.bytes - 1];
    DAB_TRY(dab_parser_advance(p));
    *negated = first == '!' || (first == '<' && last == '>');
    if (*negated || first == '=')
        return parse_value(p, &comparison->list);
    dab_bound *const bound = first == '<' ? &comparison->upper : &comparison->lower;
    bound->is_strict = last != '=';
    return parse_value(p, &bound->value);
}

static dab_status parse_between(dab_parser *p, dab_comparison *comparison) {
    DAB_TRY(dab_parser_advance(p));
    DAB_TRY(parse_value(p, &comparison->lower.value));
    DAB_TRY(dab_expect(p, DAB_LEXEME_AND, "and"));
    return parse_value(p, &comparison->upper.value);
}

static dab_status parse_in(dab_parser *p, dab_comparison *comparison) {
    DAB_TRY(dab_parser_advance(p));
    DAB_TRY(dab_expect(p, DAB_LEXEME_OPEN, "\"(\""));
    for (dab_literal **value = &comparison->list;; value = &(*value)->next) {
        DAB_TRY(parse_value(p, value));
        if (!dab_next_is(p, DAB_LEXEME_COMMA))
            return dab_expect(p, DAB_LEXEME_CLOSE, "\",\" or \")\"");
        DAB_TRY(dab_parser_advance(p));
    }
}

static dab_status take_not(dab_parser *p, bool *negated) {
    *negated = dab_next_is(p, DAB_LEXEME_NOT);
    return *negated ? dab_parser_advance(p) : DAB_OK;
}

static dab_status parse_is(dab_parser *p, bool *negated) {
    DAB_TRY(dab_parser_advance(p));
    DAB_TRY(take_not(p, negated));
    return dab_next_is_word(p, "null") ? dab_parser_advance(p)
                                       : DAB_FAIL_UNEXPECTED(&p->lexer, "null");
}

dab_status dab_parse_comparison(dab_parser *p, dab_term *term) {
    if (!dab_next_is(p, DAB_LEXEME_SIGN) && !dab_next_is(p, DAB_LEXEME_NOT) &&
        !dab_next_is(p, DAB_LEXEME_WORD))
        return DAB_OK;
    dab_comparison *const comparison = dab_formula_allocate(p->formula, sizeof *comparison);
    if (!comparison)
        return DAB_FAIL_MEMORY();
    *comparison = (dab_comparison){0};
    dab_literal column;
    DAB_TRY(keep_text(p, term->text, strlen(term->text), &column)); /* it may be a bound name */
    comparison->column = column.text;
    term->kind = DAB_TERM_COMPARISON;
    term->comparison = comparison;
    if (dab_next_is(p, DAB_LEXEME_SIGN))
        return parse_sign(p, comparison, &term->negated);
    if (dab_next_is_word(p, "is"))
        return parse_is(p, &term->negated);
    DAB_TRY(take_not(p, &term->negated));
    if (dab_next_is_word(p, "between"))
        return parse_between(p, comparison);
    if (dab_next_is_word(p, "in"))
        return parse_in(p, comparison);
    return DAB_FAIL_UNEXPECTED(&p->lexer, term->negated
                                              ? "between or in"
                                              : "a sign such as =, between, in or is "
                                                "(a name with blanks needs double quotes)");
}
