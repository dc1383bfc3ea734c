/* The planner. It looks up names and prefixes, and rewrites the terms so that:
 * 1. a union is the negated intersection of negations, which leaves one operator to run well;
 * 2. an intersection or xor has no child of its own kind, and the rarest child comes first;
 * 3. but many children form a tree, so that the evaluator can pass over whole groups of them. */
#include "query/formula.h"
#include "store/object.h"

#include <stdlib.h>

enum { MOST_CHILDREN = 16 };

typedef struct planner {
    dab_formula *formula;
    dab_txn *txn;
    dab_term **link;   /* where the next FID of a prefix goes */
    dab_status status; /* of its listing */
    double length;
} planner;

/* ---- Names ---- */

static dab_status open_set(planner *p, const char *name, dab_term *term) {
    dab_vector *vector;
    DAB_TRY(dab_object_open(p->txn, name, DAB_KIND_FID, &vector));
    DAB_TRY(dab_formula_bind(p->formula, term, vector));
    p->formula->operands->by_name = true;
    return DAB_OK;
}

static dab_status add_listed(planner *p, const char *name) {
    if (++p->formula->operand_count > DAB_MAX_QUERY_OPERANDS)
        return DAB_FAIL(DAB_LIMIT, "with its prefixes, the expression has more than %d operands",
                        DAB_MAX_QUERY_OPERANDS);
    dab_term *const term = *p->link = dab_formula_term(p->formula, DAB_TERM_NAME);
    if (!term)
        return DAB_FAIL_MEMORY();
    p->link = &term->next;
    return open_set(p, name, term);
}

static bool visit_listed(void *context, const char *name, dab_kind kind) {
    planner *const p = context;
    if (kind == DAB_KIND_FID)
        p->status = add_listed(p, name);
    return p->status == DAB_OK;
}

/* Puts its FIDs in the place of the prefix at *link, and leaves p->link after them. */
static dab_status expand_prefix(planner *p, dab_term **link) {
    const dab_term *const prefix = *link;
    p->link = link;
    p->formula->operand_count--;
    DAB_TRY(dab_list(p->txn, prefix->text, visit_listed, p));
    *p->link = prefix->next;
    return p->status;
}

/* Of a term and its later siblings. */
static dab_status resolve(planner *p, dab_term **link) {
    while (*link) {
        dab_term *const term = *link;
        if (term->kind == DAB_TERM_PREFIX) {
            DAB_TRY(expand_prefix(p, link));
            link = p->link;
            continue;
        }
        if (term->kind == DAB_TERM_NAME)
            DAB_TRY(open_set(p, term->text, term));
        else if (term->first)
            DAB_TRY(resolve(p, &term->first));
        link = &term->next;
    }
    return DAB_OK;
}

dab_status dab_formula_resolve(dab_formula *formula, dab_txn *txn) {
    return resolve(&(planner){.formula = formula, .txn = txn}, &formula->root);
}

/* A release that fails poisons the transaction, so the program will hear of it. */
void dab_formula_release(const dab_formula *formula, const dab_workspace *workspace) {
    for (const dab_operand *operand = formula->operands; operand; operand = operand->next)
        if (operand->by_name && dab_may_release(workspace))
            (void)dab_object_release(operand->reader.vector);
}

/* ---- Order ---- */

static size_t child_count(const dab_term *term) {
    size_t count = 0;
    for (const dab_term *child = term->first; child; child = child->next)
        count++;
    return count;
}

/* Takes `count` > 0 terms off *list, and gives them with the rarest first. */
static dab_term *take_sorted(dab_term **list, size_t count) {
    dab_term *sorted = *list;
    if (count == 1) {
        *list = sorted->next;
        sorted->next = NULL;
        return sorted;
    }
    dab_term *a = take_sorted(list, count / 2);
    dab_term *b = take_sorted(list, count - count / 2);
    dab_term **link = &sorted;
    for (; a && b; link = &(*link)->next) {
        dab_term **const rarer = b->ones < a->ones ? &b : &a;
        *link = *rarer;
        *rarer = (*rarer)->next;
    }
    *link = a ? a : b;
    return sorted;
}

/* As if the children were independent. */
static double share_of_ones(const planner *p, const dab_term *term) {
    double share = term->kind == DAB_TERM_AND;
    for (const dab_term *child = term->first; child; child = child->next) {
        const double more = child->ones / p->length;
        share = term->kind == DAB_TERM_AND   ? share * more
                : term->kind == DAB_TERM_XOR ? share + more - 2 * share * more
                                             : share + more / (double)term->threshold;
    }
    return share < 1 ? share : 1;
}

static void estimate(const planner *p, dab_term *term) {
    if (term->kind == DAB_TERM_SET)
        term->ones = (double)dab_vector_ones(term->reader->vector);
    else if (term->kind == DAB_TERM_RANGE)
        term->ones = (double)(term->range.end - term->range.begin);
    else if (term->kind == DAB_TERM_CODES || term->kind == DAB_TERM_SPREAD)
        term->ones = p->length / 2;
    else
        term->ones = share_of_ones(p, term) * p->length;
    if (term->negated)
        term->ones = p->length - term->ones;
}

/* The first child stays where it is, as it may drive the others. */
static dab_status group_children(planner *p, dab_term *term, size_t count) {
    while (count > MOST_CHILDREN) {
        count = 1;
        for (dab_term **link = &term->first->next; *link; link = &(*link)->next, count++) {
            dab_term *const group = dab_formula_term(p->formula, term->kind);
            if (!group)
                return DAB_FAIL_MEMORY();
            dab_term *last = group->first = *link;
            for (size_t members = 1; members < MOST_CHILDREN && last->next; members++)
                last = last->next;
            group->next = last->next;
            last->next = NULL;
            *link = group;
        }
    }
    return DAB_OK;
}

/* ---- Rewriting ---- */

static void simplify_kind(dab_term *term) {
    if (term->kind == DAB_TERM_ATLEAST) {
        const size_t count = child_count(term);
        if (!term->threshold || term->threshold > count)
            term->first = NULL;
        if (!term->threshold || term->threshold == count)
            term->kind = DAB_TERM_AND;
        else if (term->threshold == 1 || term->threshold > count)
            term->kind = DAB_TERM_OR;
    }
    if (term->kind != DAB_TERM_OR)
        return;
    term->kind = DAB_TERM_AND;
    term->negated = !term->negated;
    for (dab_term *child = term->first; child; child = child->next)
        child->negated = !child->negated;
}

/* Puts the children of a child of the same kind in its place. */
static void flatten(dab_term *term) {
    for (dab_term **link = &term->first; *link;) {
        dab_term *const child = *link;
        simplify_kind(child);
        if (child->kind != term->kind || child->kind == DAB_TERM_ATLEAST || child->negated) {
            link = &child->next;
            continue;
        }
        dab_term **end = &child->first;
        while (*end)
            end = &(*end)->next;
        *end = child->next;
        *link = child->first;
    }
}

static dab_status rewrite(planner *p, dab_term *term) {
    simplify_kind(term);
    flatten(term);
    size_t count = 0;
    for (dab_term *child = term->first; child; child = child->next, count++)
        DAB_TRY(rewrite(p, child));
    estimate(p, term);
    if (!count || term->kind == DAB_TERM_ATLEAST)
        return DAB_OK;
    dab_term *unsorted = term->first;
    term->first = take_sorted(&unsorted, count);
    return group_children(p, term, count);
}

dab_status dab_formula_plan(dab_formula *formula, dab_txn *txn) {
    planner p = {.formula = formula, .txn = txn};
    DAB_TRY(resolve(&p, &formula->root));
    p.length = (double)dab_max(dab_formula_length(formula), 1);
    return rewrite(&p, formula->root);
}
