/* A table's condition as a query. The parsed condition is kept, and is translated into terms over
 * the table's vectors again whenever the table has changed.
 *
 * With nulls, a condition is true, false or unknown. So each term is translated either for where it
 * is surely true, or for where it may be; `not` exchanges the two. */
#include "query/query.h"
#include "table/compare.h"
#include "table/seats.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_TERMS = 4 * DAB_MAX_QUERY_OPERANDS };

typedef struct filter {
    dab_origin origin;
    dab_table *table; /* of which it has a use */
    uint64_t version;
    bool is_translated;
    dab_formula parsed;
} filter;

typedef struct translator {
    dab_table *table;
    dab_formula *formula;
    uint32_t terms;
    bool over_ids; /* the terms being made are, and ids are not seats */
} translator;

static dab_status translate(translator *t, const dab_term *source, bool maybe, dab_term **term);

static dab_status made(const dab_term *term) {
    return term ? DAB_OK : DAB_FAIL_MEMORY();
}

static bool has_null(const dab_literal *literal) {
    while (literal && literal->text)
        literal = literal->next;
    return literal;
}

static bool asks_for_null(const dab_comparison *comparison) {
    return !comparison->list && !comparison->lower.value && !comparison->upper.value;
}

static bool has_null_bound(const dab_comparison *comparison) {
    return has_null(comparison->lower.value) || has_null(comparison->upper.value);
}

static dab_status translate_comparison(translator *t, const dab_comparison *comparison, bool maybe,
                                       dab_term **term) {
    dab_formula *const formula = t->formula;
    dab_column *column;
    dab_code_set codes;
    DAB_TRY(dab_table_require(t->table, comparison->column, &column));
    dab_vector *const nulls = column->parts[DAB_ROLE_NULLS];
    if (asks_for_null(comparison))
        return made(*term = dab_formula_set(formula, nulls));
    DAB_TRY(dab_comparison_codes(formula, column, comparison, &codes));
    if (maybe ? has_null(comparison->list) : has_null_bound(comparison))
        return made(*term = dab_formula_term(formula, maybe ? DAB_TERM_AND : DAB_TERM_OR));
    t->terms += column->width;
    *term = dab_codes_term(formula, column, &codes);
    if (dab_vector_ones(nulls)) {
        dab_term *const unknown = dab_formula_set(formula, nulls);
        *term = maybe ? dab_joined(formula, DAB_TERM_OR, *term, unknown)
                      : dab_joined(formula, DAB_TERM_AND, *term, dab_negated(unknown));
    }
    return made(*term);
}

/* Its columns have been opened. */
static bool may_be_unknown(const dab_table *table, const dab_term *source) {
    if (source->kind == DAB_TERM_COMPARISON) {
        const dab_comparison *const comparison = source->comparison;
        return !asks_for_null(comparison) &&
               (has_null(comparison->list) || has_null_bound(comparison) ||
                dab_vector_ones(
                    dab_table_look_up(table, comparison->column)->parts[DAB_ROLE_NULLS]));
    }
    for (const dab_term *child = source->first; child; child = child->next)
        if (may_be_unknown(table, child))
            return true;
    return false;
}

/* An xor is unknown wherever one of its children is. */
static dab_status mind_unknowns(translator *t, const dab_term *source, bool maybe,
                                dab_term **term) {
    dab_term *const unknown = dab_formula_term(t->formula, DAB_TERM_OR);
    DAB_TRY(made(unknown));
    dab_term **link = &unknown->first;
    for (const dab_term *child = source->first; child; child = child->next) {
        dab_term *possible;
        dab_term *sure;
        if (!may_be_unknown(t->table, child))
            continue;
        DAB_TRY(translate(t, child, true, &possible));
        DAB_TRY(translate(t, child, false, &sure));
        DAB_TRY(made(*link = dab_joined(t->formula, DAB_TERM_AND, possible, dab_negated(sure))));
        link = &(*link)->next;
    }
    if (unknown->first)
        *term = maybe ? dab_joined(t->formula, DAB_TERM_OR, *term, unknown)
                      : dab_joined(t->formula, DAB_TERM_AND, *term, dab_negated(unknown));
    return made(*term);
}

static dab_status translate_operator(translator *t, const dab_term *source, bool maybe,
                                     dab_term **term) {
    DAB_TRY(made(*term = dab_formula_term(t->formula, source->kind)));
    if (source->kind == DAB_TERM_RANGE)
        (*term)->range = source->range;
    else
        (*term)->threshold = source->threshold;
    dab_term **link = &(*term)->first;
    for (const dab_term *child = source->first; child; child = child->next, link = &(*link)->next)
        DAB_TRY(translate(t, child, maybe, link));
    return source->kind == DAB_TERM_XOR ? mind_unknowns(t, source, maybe, term) : DAB_OK;
}

static bool has_ids(const dab_term *source) {
    for (const dab_term *child = source->first; child; child = child->next)
        if (has_ids(child))
            return true;
    return source->kind == DAB_TERM_SET || source->kind == DAB_TERM_RANGE;
}

static dab_status translate_by_seats(translator *t, const dab_term *source, bool maybe,
                                     dab_term **term) {
    t->over_ids = false;
    DAB_TRY(translate(t, source, maybe, term));
    t->over_ids = true;
    return made(*term = dab_over_ids(t->formula, t->table, *term));
}

static dab_status translate(translator *t, const dab_term *source, bool maybe, dab_term **term) {
    if (t->over_ids && !has_ids(source))
        return translate_by_seats(t, source, maybe, term);
    if (++t->terms > MOST_TERMS)
        return DAB_FAIL(DAB_LIMIT,
                        "the condition comes to more than %d terms; write many values "
                        "as in (...), and nest xor less deeply",
                        MOST_TERMS);
    maybe ^= source->negated;
    if (source->kind == DAB_TERM_COMPARISON)
        DAB_TRY(translate_comparison(t, source->comparison, maybe, term));
    else if (source->kind == DAB_TERM_SET)
        DAB_TRY(made(*term = dab_formula_set(t->formula, source->reader->vector)));
    else
        DAB_TRY(translate_operator(t, source, maybe, term));
    (*term)->negated ^= source->negated;
    return DAB_OK;
}

static dab_status renew(dab_origin *origin, dab_query *query) {
    filter *const c = (filter *)origin;
    DAB_TRY(dab_table_readable(c->table));
    if (c->is_translated && c->version == c->table->version)
        return DAB_OK;
    dab_formula *const formula = &query->formula;
    dab_term *root;
    c->is_translated = false;
    dab_query_clear(query);
    translator t = {c->table, formula, 0, c->table->seated && has_ids(c->parsed.root)};
    DAB_TRY(translate(&t, c->parsed.root, false, &root));
    dab_term *const live = dab_formula_set(formula, c->table->live);
    root = t.over_ids
               ? dab_joined(formula, DAB_TERM_AND, root, dab_over_ids(formula, c->table, live))
               : dab_over_ids(formula, c->table, dab_joined(formula, DAB_TERM_AND, root, live));
    DAB_TRY(dab_query_take_root(query, root));
    c->version = c->table->version;
    c->is_translated = true;
    return DAB_OK;
}

static void close_filter(dab_origin *origin, const dab_workspace *workspace) {
    filter *const c = (filter *)origin;
    dab_formula_release(&c->parsed, workspace);
    if (dab_may_release(workspace))
        (void)dab_object_release(c->table->first);
    dab_formula_end(&c->parsed);
    free(c);
}

/* ---- Opening ---- */

/* Whether the two are a lower and an upper bound of one column, which one pass can test. */
static bool join_bounds(const dab_term *first, const dab_term *second) {
    if (first->kind != DAB_TERM_COMPARISON || second->kind != DAB_TERM_COMPARISON ||
        first->negated || second->negated)
        return false;
    dab_comparison *const a = first->comparison;
    const dab_comparison *const b = second->comparison;
    if (!a->lower.value == !a->upper.value || !a->lower.value == !b->lower.value ||
        !a->upper.value == !b->upper.value || strcmp(a->column, b->column) != 0)
        return false;
    *(a->lower.value ? &a->upper : &a->lower) = a->lower.value ? b->upper : b->lower;
    return true;
}

static dab_status review(const dab_table *table, dab_term *term) {
    if (term->kind == DAB_TERM_NAME && dab_table_look_up(table, term->text))
        return DAB_FAIL(DAB_BAD_INPUT,
                        "column \"%s\" is no condition by itself; compare it with a value",
                        term->text);
    for (dab_term *child = term->first; child; child = child->next) {
        if (term->kind == DAB_TERM_AND && child->next && join_bounds(child, child->next))
            child->next = child->next->next;
        DAB_TRY(review(table, child));
    }
    return DAB_OK;
}

static dab_status compile(dab_table *table, const char *text, dab_query *query) {
    filter *const c = calloc(1, sizeof *c);
    if (!c)
        return DAB_FAIL_MEMORY();
    c->origin = (dab_origin){renew, close_filter};
    c->table = table;
    dab_formula_start(&c->parsed);
    dab_vector *first;
    const dab_status opened =
        dab_object_open(query->txn, dab_table_name(table), DAB_KIND_TABLE, &first);
    if (opened != DAB_OK) {
        free(c);
        return opened;
    }
    query->origin = &c->origin;
    DAB_TRY(dab_formula_parse(&c->parsed, text, true, &query->options));
    DAB_TRY(review(table, c->parsed.root));
    const dab_status resolved = dab_formula_resolve(&c->parsed, query->txn);
    if (resolved == DAB_NOT_FOUND)
        dab_set_error("%s, and table \"%s\" has no such column", dab_last_error(),
                      dab_table_name(table));
    DAB_TRY(resolved);
    return renew(&c->origin, query);
}

dab_status dab_table_where(dab_table *table, const char *condition,
                           const dab_query_options *options, dab_query **query) {
    dab_query *opened;
    DAB_REQUIRE(query);
    *query = NULL;
    DAB_TRY(dab_table_readable(table));
    DAB_REQUIRE(condition);
    DAB_TRY(dab_query_new(dab_vector_txn(table->first), options, &opened));
    return dab_query_finish(opened, compile(table, condition, opened), query);
}
