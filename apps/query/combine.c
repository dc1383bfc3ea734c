/* Set operations on handles: queries of one operator, which need no text. */
#include "fid/handle.h"
#include "query/query.h"

#include <dabdb/combine.h>

#include <string.h>

static dab_status complete_options(const dab_combine_options *given, dab_combine_options *options) {
    *options = (dab_combine_options)DAB_COMBINE_OPTIONS_INIT;
    if (!given)
        return DAB_OK;
    if (given->size < sizeof given->size)
        return DAB_FAIL(DAB_INVALID, "the options did not start from DAB_COMBINE_OPTIONS_INIT");
    memcpy(options, given, dab_min(given->size, sizeof *options));
    return DAB_OK;
}

static dab_status build(dab_query *query, dab_set_operation operation, dab_fid *const *operands,
                        size_t n, const dab_combine_options *options) {
    static const dab_term_kind kinds[] = {[DAB_AND] = DAB_TERM_AND,
                                          [DAB_OR] = DAB_TERM_OR,
                                          [DAB_XOR] = DAB_TERM_XOR,
                                          [DAB_ANDNOT] = DAB_TERM_AND};
    if ((unsigned)operation > DAB_ANDNOT)
        return DAB_FAIL(DAB_INVALID, "%d is not a set operation", (int)operation);
    if (!n || !operands)
        return DAB_FAIL(DAB_INVALID, "a set operation needs at least one operand");
    query->options.progress = options->progress;
    query->options.context = options->context;
    query->formula.root = dab_formula_term(&query->formula, kinds[operation]);
    if (!query->formula.root)
        return DAB_FAIL_MEMORY();
    dab_term **link = &query->formula.root->first;
    for (size_t i = 0; i < n; i++, link = &(*link)->next) {
        if (!operands[i])
            return DAB_FAIL(DAB_INVALID, "operand %zu of the set operation is NULL", i);
        DAB_TRY(dab_vector_readable(dab_fid_vector(operands[i])));
        *link = dab_formula_set(&query->formula, dab_fid_vector(operands[i]));
        if (!*link)
            return DAB_FAIL_MEMORY();
        (*link)->negated = i && operation == DAB_ANDNOT;
    }
    return dab_query_prepare(query);
}

dab_status dab_fid_combine(dab_txn *txn, const char *name, dab_set_operation operation,
                           dab_fid *const *operands, size_t n, const dab_combine_options *options,
                           dab_fid **result) {
    dab_combine_options complete;
    dab_query query;
    DAB_TRY(complete_options(options, &complete));
    dab_query_start(&query);
    dab_status status = build(&query, operation, operands, n, &complete);
    if (status == DAB_OK)
        status = dab_query_store(&query, txn, name, complete.replace, result);
    dab_query_end(&query);
    return status;
}

dab_status dab_fid_combine_count(dab_set_operation operation, dab_fid *const *operands, size_t n,
                                 const dab_combine_options *options, uint64_t *ones) {
    DAB_REQUIRE(ones);
    dab_combine_options complete;
    dab_query query;
    DAB_TRY(complete_options(options, &complete));
    dab_query_start(&query);
    dab_status status = build(&query, operation, operands, n, &complete);
    if (status == DAB_OK)
        status = dab_query_count(&query, ones);
    dab_query_end(&query);
    return status;
}
