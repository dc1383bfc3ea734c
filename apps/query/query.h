/* A query from the inside. Set operations, cursors and exports are queries too.
 *
 * Each call that evaluates is framed by dab_query_enter() and dab_query_leave(). Between calls a
 * query holds nothing of the cache back, and its operands may change. */
#ifndef DAB_QUERY_QUERY_H
#define DAB_QUERY_QUERY_H

#include "query/evaluator.h"
#include "vector/tether.h"

/* A transaction that has operands. */
typedef struct dab_host {
    dab_vector *vector; /* one of them */
    dab_txn *txn;
    dab_memo *memo; /* while it is entered */
    uint64_t epoch; /* in which the readers last used the cache */
    struct dab_host *next;
} dab_host;

/* What makes a query's terms anew when they have gone stale, as a table's do when it changes. */
typedef struct dab_origin {
    /* Runs before the query looks at any operand. */
    dab_status (*renew)(struct dab_origin *origin, dab_query *query);
    /* The workspace is NULL if the transaction has ended. */
    void (*close)(struct dab_origin *origin, const dab_workspace *workspace);
} dab_origin;

struct dab_query {
    dab_txn *txn; /* that its names are looked up in, or NULL */
    dab_tether tether;
    dab_query_options options;
    dab_evaluator evaluator;
    dab_host *hosts;
    dab_origin *origin; /* or NULL */
    bool may_change;
    bool is_paged; /* whether the page below has been found */
    uint32_t steps;
    uint64_t length;
    uint64_t page_begin;
    uint64_t page_end;
    uint64_t position; /* of reading */
    dab_segment rest;  /* what reading has evaluated: the result is zeros from `position` to it */
    dab_formula formula;
};

/* The caller then makes the formula's terms, and calls dab_query_prepare(). */
void dab_query_start(dab_query *query);
dab_status dab_query_prepare(dab_query *query);
void dab_query_end(dab_query *query);

/* Prepares it with that root. NULL stands for a lack of memory. */
dab_status dab_query_take_root(dab_query *query, dab_term *root);

/* A started query for dab_query_close(). Finishing hands it over, or closes it after a failure. */
dab_status dab_query_new(dab_txn *txn, const dab_query_options *options, dab_query **query);
dab_status dab_query_finish(dab_query *made, dab_status status, dab_query **query);

/* Drops its terms without a look at their vectors, and keeps its place of reading. */
void dab_query_clear(dab_query *query);

/* The query of one FID alone, for dab_query_close(). */
dab_status dab_query_of(dab_vector *vector, dab_query **query);

/* Checks the operands, catches up with their changes, and finds the page. dab_query_leave() must
 * follow if it succeeds; that returns `status`. */
dab_status dab_query_enter(dab_query *query);
dab_status dab_query_leave(dab_query *query, dab_status status);

/* As dab_txn_enter() and dab_txn_leave(), for the transactions of all its operands. Entering does
 * this too. The first refuses if one of them cannot be read, and then needs no second. */
dab_status dab_query_hold_txns(dab_query *query);
dab_status dab_query_release_txns(dab_query *query, dab_status status);

/* As dab_evaluate(), and dab_passage_open() on request. It reports progress, and voids `rest`. */
dab_status dab_query_step(dab_query *query, uint64_t begin, uint64_t end, bool open,
                          dab_passage *passage);

/* Moves *position past so many ones, or to `end`, and leaves in *count those that are missing. */
dab_status dab_query_pass(dab_query *query, uint64_t *position, uint64_t end, uint64_t *count);

/* Reports that `done` positions are done. */
dab_status dab_query_report(const dab_query *query, uint64_t done);

/* ---- Further calls, which enter by themselves ---- */

typedef struct dab_id_run {
    uint64_t begin;
    uint64_t end;
} dab_id_run;

/* Writes the result to an empty vector. */
dab_status dab_query_fill(dab_query *query, dab_vector *result);

/* As dab_query_read(), for whole runs of ones. */
dab_status dab_query_read_runs(dab_query *query, dab_id_run *runs, size_t capacity, size_t *count);

/* The bits of [begin, end), for a begin that is a multiple of 64. The rest of the last word is 0.
 */
dab_status dab_query_read_words(dab_query *query, uint64_t begin, uint64_t end, uint64_t *words);

/* Likewise the first DAB_CANVAS_BITS that may have an id, of those that start at *begin or a
 * multiple of `step` later. It moves *begin there, or to `end` if no id is left below that. */
dab_status dab_query_read_window(dab_query *query, uint64_t *begin, uint64_t step, uint64_t end,
                                 uint64_t *words);

#endif
