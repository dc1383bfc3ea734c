/* An expression as a tree of terms. The parser makes it, the planner rewrites it, and the evaluator
 * runs it. All its memory is freed at once. */
#ifndef DAB_QUERY_FORMULA_H
#define DAB_QUERY_FORMULA_H

#include "base/error.h"
#include "vector/reader.h"
#include "vector/root.h"

#include <dabdb/query.h>

typedef enum dab_term_kind {
    DAB_TERM_SET,
    DAB_TERM_RANGE,
    DAB_TERM_AND,
    DAB_TERM_XOR,
    DAB_TERM_ATLEAST,
    DAB_TERM_CODES,
    DAB_TERM_SPREAD,
    /* The planner leaves none of these. */
    DAB_TERM_OR,
    DAB_TERM_NAME,
    DAB_TERM_PREFIX,
    DAB_TERM_COMPARISON /* which its table has replaced before planning */
} dab_term_kind;

typedef struct dab_operand {
    dab_reader reader;
    uint64_t version; /* of the vector when the query last looked */
    bool by_name;     /* so that the query has a use of it to end */
    struct dab_operand *next;
} dab_operand;

/* What the evaluator has last found out about a term, with its negation. Without a focus, it is
 * `bit` over [begin, end). With one, it is that term without its negation, XOR `bit`, up to `end`;
 * that holds for one survey only, and `begin` is UINT64_MAX. */
typedef struct dab_outlook {
    uint64_t begin;
    uint64_t end;
    struct dab_term *focus;
    bool bit;
} dab_outlook;

/* A value in a comparison, as it was written or bound. */
typedef struct dab_literal {
    const char *text; /* NULL for null */
    bool is_number;
    struct dab_literal *next; /* in a list */
} dab_literal;

typedef struct dab_bound {
    dab_literal *value; /* NULL if there is no bound */
    bool is_strict;
} dab_bound;

/* A column equals a value of the list, or lies within the bounds. With neither, it is null. */
typedef struct dab_comparison {
    const char *column;
    dab_literal *list;
    dab_bound lower;
    dab_bound upper;
} dab_comparison;

typedef struct dab_term {
    dab_term_kind kind;
    bool negated;
    dab_outlook outlook;
    struct dab_term *next;  /* among its parent's children */
    struct dab_term *first; /* child */
    double ones;            /* with its negation, as the planner estimates them */
    union {
        dab_reader *reader; /* of a set */
        struct {
            uint64_t begin;
            uint64_t end;
        } range;
        uint64_t threshold; /* of at-least */
        const char *text;   /* of a name or a prefix */
        const struct dab_code_test *test;
        struct dab_term *map; /* of a spread: a set */
        dab_comparison *comparison;
    };
} dab_term;

/* Enough for an expression of six sets. */
enum { DAB_FORMULA_ROOM_BYTES = 2304 };

/* It must not move. */
typedef struct dab_formula {
    dab_term *root;
    dab_operand *operands;
    uint32_t operand_count; /* with ranges, and with names that have yet to be looked up */
    uint64_t ranges_end;    /* the greatest */
    uint8_t *free;
    size_t free_bytes;
    struct dab_formula_chunk *chunks;
    _Alignas(8) uint8_t room[DAB_FORMULA_ROOM_BYTES];
} dab_formula;

void dab_formula_start(dab_formula *formula);
void dab_formula_end(dab_formula *formula);

/* These three give NULL without memory. */
void *dab_formula_allocate(dab_formula *formula, size_t bytes);
dab_term *dab_formula_term(dab_formula *formula, dab_term_kind kind);
dab_term *dab_formula_set(dab_formula *formula, dab_vector *vector);

/* Turns a term into a set. */
dab_status dab_formula_bind(dab_formula *formula, dab_term *term, dab_vector *vector);

/* Of the longest operand. */
uint64_t dab_formula_length(const dab_formula *formula);

/* parser.c: sets the root. Only the condition of a table `compares`. */
dab_status dab_formula_parse(dab_formula *formula, const char *expression, bool compares,
                             const dab_query_options *options);

/* planner.c: looks up the names, which planning does too. Releasing ends the uses that this took.
 */
dab_status dab_formula_resolve(dab_formula *formula, dab_txn *txn);
void dab_formula_release(const dab_formula *formula, const dab_workspace *workspace);

/* planner.c: looks up the names, and puts the terms in the order in which they run best. `txn` may
 * be NULL if there are no names. */
dab_status dab_formula_plan(dab_formula *formula, dab_txn *txn);

/* Whether a query that is being closed can still end its uses of objects. */
static inline bool dab_may_release(const dab_workspace *workspace) {
    return workspace && !*workspace->pages->forked && workspace->poison == DAB_OK;
}

#endif
