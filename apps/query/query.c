/* The life of a query, and the frame of each call on it. */
#include "query/query.h"

#include "base/later_fields.h"
#include "store/txn.h"
#include "vector/cached.h"

#include <stdlib.h>
#include <string.h>

enum { STEPS_PER_REPORT = 8 };

void dab_query_start(dab_query *query) {
    memset(query, 0, offsetof(dab_query, formula));
    dab_formula_start(&query->formula);
}

void dab_query_end(dab_query *query) {
    dab_formula_release(&query->formula, query->tether.workspace);
    if (query->origin)
        query->origin->close(query->origin, query->tether.workspace);
    dab_tether_untie(&query->tether);
    dab_evaluator_end(&query->evaluator);
    dab_formula_end(&query->formula);
}

static dab_status add_host(dab_query *query, dab_vector *vector) {
    const dab_workspace *const workspace = vector->head.workspace;
    for (const dab_host *host = query->hosts; host; host = host->next)
        if (host->vector->head.workspace == workspace)
            return DAB_OK;
    dab_host *const host = dab_formula_allocate(&query->formula, sizeof *host);
    if (!host)
        return DAB_FAIL_MEMORY();
    *host = (dab_host){.vector = vector, .txn = workspace->txn, .next = query->hosts};
    query->hosts = host;
    query->may_change |= workspace->write;
    return DAB_OK;
}

dab_status dab_query_prepare(dab_query *query) {
    DAB_TRY(dab_formula_plan(&query->formula, query->txn));
    for (const dab_operand *operand = query->formula.operands; operand; operand = operand->next)
        DAB_TRY(add_host(query, operand->reader.vector));
    query->evaluator.root = query->formula.root;
    query->length = dab_formula_length(&query->formula);
    return DAB_OK;
}

dab_status dab_query_take_root(dab_query *query, dab_term *root) {
    query->formula.root = root;
    return root ? dab_query_prepare(query) : DAB_FAIL_MEMORY();
}

static dab_status read_options(const dab_query_options *given, dab_query_options *options) {
    if (given->size < sizeof *options || given->size > DAB_MAX_OPTIONS_BYTES)
        return DAB_FAIL(DAB_INVALID, "query options must start from DAB_QUERY_OPTIONS_INIT");
    if (dab_sets_later_field(given, given->size, sizeof *options))
        return DAB_FAIL(DAB_INVALID, "a query option needs a later release of dabdb");
    if (given->value_count && !given->values)
        return DAB_FAIL(DAB_INVALID, "the values of the query are NULL");
    *options = *given;
    return DAB_OK;
}

static dab_status compile(dab_query *query, const char *expression) {
    DAB_TRY(dab_formula_parse(&query->formula, expression, false, &query->options));
    return dab_query_prepare(query);
}

dab_status dab_query_finish(dab_query *made, dab_status status, dab_query **query) {
    if (status == DAB_OK)
        *query = made;
    else
        dab_query_close(made);
    return status;
}

dab_status dab_query_new(dab_txn *txn, const dab_query_options *options, dab_query **query) {
    DAB_TRY(dab_txn_readable(txn));
    dab_query *const made = malloc(sizeof *made);
    if (!made)
        return DAB_FAIL_MEMORY();
    dab_query_start(made);
    made->txn = txn;
    dab_tether_tie(&made->tether, &txn->workspace);
    return dab_query_finish(made, options ? read_options(options, &made->options) : DAB_OK, query);
}

dab_status dab_query_open(dab_txn *txn, const char *expression, const dab_query_options *options,
                          dab_query **query) {
    dab_query *made;
    DAB_REQUIRE(query);
    *query = NULL;
    DAB_REQUIRE(expression);
    DAB_TRY(dab_query_new(txn, options, &made));
    return dab_query_finish(made, compile(made, expression), query);
}

dab_status dab_query_of(dab_vector *vector, dab_query **query) {
    dab_query *const made = malloc(sizeof *made);
    if (!made)
        return DAB_FAIL_MEMORY();
    dab_query_start(made);
    return dab_query_finish(
        made, dab_query_take_root(made, dab_formula_set(&made->formula, vector)), query);
}

void dab_query_close(dab_query *query) {
    if (query)
        dab_query_end(query);
    free(query);
}

/* ---- Entering and leaving ---- */

static void void_rest(dab_query *query) {
    query->rest = dab_constant_segment(query->position, query->position, false);
}

void dab_query_clear(dab_query *query) {
    dab_evaluator_end(&query->evaluator);
    dab_formula_end(&query->formula);
    dab_formula_start(&query->formula);
    query->evaluator = (dab_evaluator){0};
    query->hosts = NULL;
    query->is_paged = false;
    void_rest(query);
}

static dab_status catch_up(dab_query *query) {
    for (const dab_operand *operand = query->formula.operands; operand; operand = operand->next)
        DAB_TRY(dab_vector_check(operand->reader.vector, false));
    bool changed = false;
    for (dab_operand *operand = query->formula.operands; operand; operand = operand->next) {
        if (operand->version == operand->reader.vector->version)
            continue;
        operand->version = operand->reader.vector->version;
        dab_reader_reset(&operand->reader);
        changed = true;
    }
    if (!changed)
        return DAB_OK;
    dab_evaluator_forget(&query->evaluator);
    void_rest(query);
    query->length = dab_formula_length(&query->formula);
    query->is_paged = false;
    return DAB_OK;
}

static void enter_memos(dab_query *query) {
    bool evicted = false;
    for (dab_host *host = query->hosts; host; host = host->next) {
        host->memo = dab_vector_enter(host->vector);
        if (!host->memo)
            continue;
        evicted |= host->epoch && host->epoch != host->memo->epoch;
        host->epoch = host->memo->epoch;
    }
    if (!evicted)
        return;
    for (dab_operand *operand = query->formula.operands; operand; operand = operand->next)
        dab_reader_let_go(&operand->reader);
    void_rest(query);
}

static void leave_memos(const dab_query *query) {
    for (const dab_host *host = query->hosts; host; host = host->next)
        dab_vector_leave(host->memo);
}

static dab_status check_txns(const dab_query *query) {
    if (query->txn && !query->tether.workspace)
        return DAB_FAIL(DAB_INVALID, "the transaction of the query has ended");
    if (query->txn)
        DAB_TRY(dab_txn_readable(query->txn));
    for (const dab_host *host = query->hosts; host; host = host->next)
        DAB_TRY(dab_vector_check(host->vector, false));
    return DAB_OK;
}

dab_status dab_query_hold_txns(dab_query *query) {
    if (query->origin && query->tether.workspace)
        DAB_TRY(query->origin->renew(query->origin, query));
    DAB_TRY(check_txns(query));
    for (const dab_host *host = query->hosts; host; host = host->next)
        dab_txn_enter(host->txn);
    return DAB_OK;
}

dab_status dab_query_release_txns(dab_query *query, dab_status status) {
    for (const dab_host *host = query->hosts; host; host = host->next)
        status = dab_txn_leave(host->txn, status);
    return status;
}

dab_status dab_query_leave(dab_query *query, dab_status status) {
    leave_memos(query);
    return dab_query_release_txns(query, status);
}

static dab_status find_page(dab_query *query) {
    uint64_t count = query->options.offset;
    query->page_begin = 0;
    query->page_end = query->length;
    if (count)
        DAB_TRY(dab_query_pass(query, &query->page_begin, query->length, &count));
    if (query->options.has_limit) {
        count = query->options.limit;
        query->page_end = query->page_begin;
        DAB_TRY(dab_query_pass(query, &query->page_end, query->length, &count));
    }
    query->is_paged = true;
    return DAB_OK;
}

dab_status dab_query_enter(dab_query *query) {
    DAB_TRY(dab_query_hold_txns(query));
    dab_status status = query->may_change ? catch_up(query) : DAB_OK;
    enter_memos(query);
    if (status == DAB_OK && !query->is_paged)
        status = find_page(query);
    return status == DAB_OK ? DAB_OK : dab_query_leave(query, status);
}

/* ---- Steps ---- */

dab_status dab_query_report(const dab_query *query, uint64_t done) {
    const dab_query_options *const options = &query->options;
    if (!options->progress)
        return DAB_OK;
    if (!options->progress(options->context, done, query->length))
        return DAB_FAIL(DAB_CANCELLED, "the set operation was cancelled");
    return check_txns(query); /* the callback may have ended one */
}

/* Lets the caches free what they have evicted. */
static void reenter(dab_query *query) {
    leave_memos(query);
    enter_memos(query);
}

/* The caches may have taken the memory that the query itself needs. */
static void shed_caches(dab_query *query) {
    for (const dab_host *host = query->hosts; host; host = host->next)
        if (host->memo)
            dab_cache_shed(host->memo->cache);
    reenter(query);
    for (const dab_host *host = query->hosts; host; host = host->next)
        if (host->memo)
            dab_cache_reclaim(host->memo->cache);
}

static dab_status evaluate(dab_query *query, uint64_t begin, uint64_t end, bool open,
                           dab_passage *passage) {
    DAB_TRY(dab_evaluate(&query->evaluator, begin, end, passage));
    return open ? dab_passage_open(&query->evaluator, passage) : DAB_OK;
}

dab_status dab_query_step(dab_query *query, uint64_t begin, uint64_t end, bool open,
                          dab_passage *passage) {
    if (query->options.progress && query->steps++ % STEPS_PER_REPORT == 0)
        DAB_TRY(dab_query_report(query, begin));
    for (const dab_host *host = query->hosts; host; host = host->next)
        if (host->memo && dab_memo_is_behind(host->memo))
            reenter(query);
    void_rest(query);
    const dab_status status = evaluate(query, begin, end, open, passage);
    if (status != DAB_NO_MEMORY)
        return status;
    shed_caches(query);
    return evaluate(query, begin, end, open, passage);
}
