/* The parser of expressions. It needs no store, so a mistake of syntax is reported first.
 *
 *   expression = chain of `or`, of chains of `xor`, of chains of `and`, of factors
 *   factor     = { not } ( name | ? | number .. number | "(" expression ")" | call )
 *   call       = ( any "(" | all "(" | atleast "(" number "," ) member { "," member } ")"
 *   member     = expression | prefix "(" text ")"
 *
 * A number and a text may be a ? too. In a table's condition, a factor may also be true, false or
 * a comparison. */
#include "query/parser.h"
#include "fid/handle.h"

#include <inttypes.h>
#include <string.h>

static dab_status parse_chain(dab_parser *p, dab_lexeme_kind sign, dab_term **term);

static dab_status make(dab_parser *p, dab_term_kind kind, dab_term **term) {
    *term = dab_formula_term(p->formula, kind);
    return *term ? DAB_OK : DAB_FAIL_MEMORY();
}

static dab_status make_operand(dab_parser *p, const char *at, dab_term_kind kind, dab_term **term) {
    DAB_TRY(dab_count_operand(p, at));
    return make(p, kind, term);
}

/* ---- Values ---- */

dab_status dab_peek_value(const dab_parser *p, const dab_value **value) {
    const char *const at = p->lexer.lexeme.at;
    if (p->values_used == p->value_count)
        return DAB_FAIL_AT(&p->lexer, at, DAB_INVALID,
                           "no value is bound to this ?, the number %zu", p->values_used + 1);
    *value = &p->values[p->values_used];
    const dab_value_type type = (*value)->type;
    if (type < DAB_VALUE_FID || type > DAB_VALUE_NULL)
        return DAB_FAIL_AT(&p->lexer, at, DAB_INVALID, "the value of this ? has no known type");
    const bool has_text =
        type == DAB_VALUE_NAME || type == DAB_VALUE_TEXT || type == DAB_VALUE_DECIMAL;
    if (type == DAB_VALUE_FID ? !(*value)->fid : has_text && !(*value)->text)
        return DAB_FAIL_AT(&p->lexer, at, DAB_INVALID, "the value of this ? is NULL");
    return DAB_OK;
}

static dab_status take_value(dab_parser *p, dab_value_type type, const char *wanted,
                             const dab_value **value) {
    DAB_TRY(dab_peek_value(p, value));
    if ((*value)->type != type)
        return DAB_FAIL_AT(&p->lexer, p->lexer.lexeme.at, DAB_INVALID, "this ? must be bound to %s",
                           wanted);
    p->values_used++;
    return dab_parser_advance(p);
}

static dab_status parse_number(dab_parser *p, const char *wanted, uint64_t *number) {
    const dab_value *value;
    *number = p->lexer.lexeme.number;
    if (!dab_next_is(p, DAB_LEXEME_MARK))
        return dab_expect(p, DAB_LEXEME_NUMBER, wanted);
    DAB_TRY(dab_peek_value(p, &value));
    const bool natural = value->type == DAB_VALUE_INTEGER && value->integer >= 0;
    DAB_TRY(take_value(p, natural ? DAB_VALUE_INTEGER : DAB_VALUE_NUMBER, "a number", &value));
    *number = value->number;
    return DAB_OK;
}

/* A name or a prefix, as it was written or bound. */
static dab_status make_named(dab_parser *p, const dab_lexeme *lexeme, const char *bound,
                             dab_term_kind kind, dab_term **term) {
    char *const text = bound ? NULL : dab_formula_allocate(p->formula, lexeme->bytes + 1);
    if (!bound && !text)
        return DAB_FAIL_MEMORY();
    const size_t length =
        bound ? strnlen(bound, DAB_MAX_NAME_BYTES + 1) : dab_lexeme_unquote(lexeme, text);
    if (length > DAB_MAX_NAME_BYTES)
        return DAB_FAIL_AT(&p->lexer, lexeme->at, DAB_LIMIT, "the name is longer than %d bytes",
                           DAB_MAX_NAME_BYTES);
    if (!length && kind == DAB_TERM_NAME)
        return DAB_FAIL_AT(&p->lexer, lexeme->at, DAB_BAD_INPUT, "the name is empty");
    DAB_TRY(make_operand(p, lexeme->at, kind, term));
    (*term)->text = bound ? bound : text;
    return DAB_OK;
}

/* ---- Operands ---- */

static dab_status parse_range(dab_parser *p, dab_term **term) {
    const char *const at = p->lexer.lexeme.at;
    uint64_t begin;
    uint64_t end;
    DAB_TRY(parse_number(p, "a number", &begin));
    if (dab_next_is(p, DAB_LEXEME_SIGN))
        return DAB_FAIL_AT(&p->lexer, at, DAB_BAD_INPUT, "a comparison starts with its column");
    if (!dab_next_is(p, DAB_LEXEME_DOTS))
        return DAB_FAIL_AT(&p->lexer, at, DAB_BAD_INPUT,
                           "a number alone is no set; write a range such as 5..6, or put a name "
                           "in double quotes");
    DAB_TRY(dab_parser_advance(p));
    DAB_TRY(parse_number(p, "the end of the range", &end));
    if (end < begin)
        return DAB_FAIL_AT(&p->lexer, at, DAB_BAD_INPUT,
                           "the range %" PRIu64 "..%" PRIu64 " ends before it begins", begin, end);
    DAB_TRY(make_operand(p, at, DAB_TERM_RANGE, term));
    (*term)->range.begin = begin;
    (*term)->range.end = end;
    p->formula->ranges_end = dab_max(p->formula->ranges_end, end);
    return DAB_OK;
}

static dab_status parse_bound(dab_parser *p, dab_term **term) {
    const dab_lexeme mark = p->lexer.lexeme;
    const dab_value *value;
    DAB_TRY(dab_peek_value(p, &value));
    if (value->type == DAB_VALUE_NUMBER || value->type == DAB_VALUE_INTEGER)
        return parse_range(p, term);
    if (value->type != DAB_VALUE_FID) {
        DAB_TRY(take_value(p, DAB_VALUE_NAME, "a FID or a name, not to text", &value));
        return make_named(p, &mark, value->text, DAB_TERM_NAME, term);
    }
    DAB_TRY(take_value(p, DAB_VALUE_FID, "a FID", &value));
    DAB_TRY(dab_vector_readable(dab_fid_vector(value->fid)));
    DAB_TRY(make_operand(p, mark.at, DAB_TERM_SET, term));
    return dab_formula_bind(p->formula, *term, dab_fid_vector(value->fid));
}

/* ---- Brackets and calls ---- */

static dab_status open_bracket(dab_parser *p) {
    if (++p->nesting > DAB_MAX_QUERY_NESTING)
        return DAB_FAIL_AT(&p->lexer, p->lexer.lexeme.at, DAB_LIMIT,
                           "brackets are nested more than %d deep", DAB_MAX_QUERY_NESTING);
    return dab_parser_advance(p);
}

static dab_status close_bracket(dab_parser *p, const char *wanted) {
    p->nesting--;
    return dab_expect(p, DAB_LEXEME_CLOSE, wanted);
}

/* After the word prefix. */
static dab_status parse_prefix(dab_parser *p, dab_term **term) {
    DAB_TRY(dab_parser_advance(p));
    const dab_lexeme text = p->lexer.lexeme;
    const dab_value *value = NULL;
    if (dab_next_is(p, DAB_LEXEME_MARK))
        DAB_TRY(take_value(p, DAB_VALUE_TEXT, "text", &value));
    else
        DAB_TRY(dab_expect(p, DAB_LEXEME_TEXT, "text in single quotes"));
    DAB_TRY(make_named(p, &text, value ? value->text : NULL, DAB_TERM_PREFIX, term));
    return dab_expect(p, DAB_LEXEME_CLOSE, "\")\"");
}

static dab_status parse_member(dab_parser *p, dab_term **term) {
    if (dab_next_is_word(p, "prefix")) {
        const dab_lexer before = p->lexer;
        DAB_TRY(dab_parser_advance(p));
        if (dab_next_is(p, DAB_LEXEME_OPEN))
            return parse_prefix(p, term);
        p->lexer = before;
    }
    return parse_chain(p, DAB_LEXEME_OR, term);
}

static dab_status parse_call(dab_parser *p, const dab_lexeme *name, dab_term **term) {
    if (dab_lexeme_is(name, "prefix"))
        return DAB_FAIL_AT(&p->lexer, name->at, DAB_BAD_INPUT,
                           "prefix() must be a whole argument of any(), all() or atleast()");
    const bool any = dab_lexeme_is(name, "any");
    const bool all = dab_lexeme_is(name, "all");
    if (!any && !all && !dab_lexeme_is(name, "atleast"))
        return DAB_FAIL_AT(&p->lexer, name->at, DAB_BAD_INPUT,
                           "there is no such function; there are any(), all() and atleast()");
    DAB_TRY(make(p, any ? DAB_TERM_OR : all ? DAB_TERM_AND : DAB_TERM_ATLEAST, term));
    DAB_TRY(open_bracket(p));
    if (!any && !all) {
        DAB_TRY(parse_number(p, "how many are needed", &(*term)->threshold));
        DAB_TRY(dab_expect(p, DAB_LEXEME_COMMA, "\",\""));
    }
    for (dab_term **member = &(*term)->first;; member = &(*member)->next) {
        DAB_TRY(parse_member(p, member));
        if (!dab_next_is(p, DAB_LEXEME_COMMA))
            return close_bracket(p, "\",\" or \")\"");
        DAB_TRY(dab_parser_advance(p));
    }
}

static dab_status parse_primary(dab_parser *p, dab_term **term) {
    const dab_lexeme first = p->lexer.lexeme;
    switch (first.kind) {
    case DAB_LEXEME_WORD:
    case DAB_LEXEME_QUOTED:
        DAB_TRY(dab_parser_advance(p));
        if (first.kind == DAB_LEXEME_WORD && dab_next_is(p, DAB_LEXEME_OPEN))
            return parse_call(p, &first, term);
        if (p->lexer.compares && dab_lexeme_is(&first, "true"))
            return make_operand(p, first.at, DAB_TERM_AND, term); /* of nothing */
        if (p->lexer.compares && dab_lexeme_is(&first, "false"))
            return make_operand(p, first.at, DAB_TERM_OR, term);
        return make_named(p, &first, NULL, DAB_TERM_NAME, term);
    case DAB_LEXEME_NUMBER:
        return parse_range(p, term);
    case DAB_LEXEME_MARK:
        return parse_bound(p, term);
    case DAB_LEXEME_OPEN:
        DAB_TRY(open_bracket(p));
        DAB_TRY(parse_chain(p, DAB_LEXEME_OR, term));
        return close_bracket(p, "and, or, xor or \")\"");
    case DAB_LEXEME_TEXT:
        return DAB_FAIL_UNEXPECTED(&p->lexer, "a name, bare or in double quotes");
    default:
        return DAB_FAIL_UNEXPECTED(&p->lexer, "a name, a range or \"(\"");
    }
}

/* ---- Operators ---- */

static dab_status parse_factor(dab_parser *p, dab_term **term) {
    bool negated = false;
    for (; dab_next_is(p, DAB_LEXEME_NOT); negated = !negated)
        DAB_TRY(dab_parser_advance(p));
    const bool bracketed = dab_next_is(p, DAB_LEXEME_OPEN);
    DAB_TRY(parse_primary(p, term));
    if (p->lexer.compares && !bracketed && (*term)->kind == DAB_TERM_NAME)
        DAB_TRY(dab_parse_comparison(p, *term));
    (*term)->negated ^= negated;
    return DAB_OK;
}

/* What binds more tightly than `sign`. */
static dab_status parse_link(dab_parser *p, dab_lexeme_kind sign, dab_term **term) {
    if (sign == DAB_LEXEME_AND)
        return parse_factor(p, term);
    return parse_chain(p, sign == DAB_LEXEME_OR ? DAB_LEXEME_XOR : DAB_LEXEME_AND, term);
}

static dab_status parse_chain(dab_parser *p, dab_lexeme_kind sign, dab_term **term) {
    DAB_TRY(parse_link(p, sign, term));
    if (!dab_next_is(p, sign))
        return DAB_OK;
    dab_term *last = *term;
    const bool is_or = sign == DAB_LEXEME_OR;
    DAB_TRY(make(p,
                 is_or                    ? DAB_TERM_OR
                 : sign == DAB_LEXEME_XOR ? DAB_TERM_XOR
                                          : DAB_TERM_AND,
                 term));
    for ((*term)->first = last; dab_next_is(p, sign); last = last->next) {
        DAB_TRY(dab_parser_advance(p));
        DAB_TRY(parse_link(p, sign, &last->next));
    }
    return DAB_OK;
}

dab_status dab_formula_parse(dab_formula *formula, const char *expression, bool compares,
                             const dab_query_options *options) {
    dab_parser p = {
        .formula = formula, .values = options->values, .value_count = options->value_count};
    DAB_TRY(dab_lexer_start(&p.lexer, expression, compares));
    DAB_TRY(parse_chain(&p, DAB_LEXEME_OR, &formula->root));
    if (!dab_next_is(&p, DAB_LEXEME_END))
        return DAB_FAIL_UNEXPECTED(&p.lexer, "and, or, xor or the end");
    if (p.values_used < p.value_count)
        return DAB_FAIL(DAB_INVALID, "%zu values are bound, but the expression has %zu of ?",
                        p.value_count, p.values_used);
    return DAB_OK;
}
