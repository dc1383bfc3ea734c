/* The public set operations: they store or count the segments of an expression. */
#include "base/error.h"
#include "combine/expression.h"
#include "fid/handle.h"
#include "store/object.h"

#include <string.h>

enum { FLUSH_WORDS = 4096, SEGMENTS_PER_REPORT = 8 };

/* Where the segments go: into `result` if there is one, else into the count. */
typedef struct outlet {
    dab_vector *result;
    dab_bits pending;
    uint64_t ones;
} outlet;

static dab_status flush(outlet *out) {
    const uint64_t end = dab_vector_length(out->result);
    if (out->pending.length)
        DAB_TRY(dab_vector_splice(out->result, end, end, &out->pending));
    dab_bits_clear(&out->pending);
    return DAB_OK;
}

static dab_status store_segment(outlet *out, const dab_segment *segment, uint64_t begin) {
    dab_vector *const owner = dab_segment_block_owner(segment, begin);
    if (owner) {
        DAB_TRY(flush(out));
        return dab_vector_append_block(out->result, owner, begin);
    }
    DAB_TRY(dab_segment_append(segment, begin, &out->pending));
    return out->pending.count >= FLUSH_WORDS ? flush(out) : DAB_OK;
}

static dab_status count_segment(outlet *out, const dab_segment *segment, uint64_t begin) {
    uint64_t ones;
    DAB_TRY(dab_segment_count(segment, begin, &ones));
    out->ones += ones;
    return DAB_OK;
}

static dab_status report(const dab_combine_options *options, uint64_t done, uint64_t total) {
    if (options->progress && !options->progress(options->context, done, total))
        return DAB_FAIL(DAB_CANCELLED, "the set operation was cancelled");
    return DAB_OK;
}

static dab_status drain(dab_expression *expression, const dab_combine_options *options,
                        outlet *out) {
    const uint64_t length = dab_expression_length(expression);
    dab_segment segment;
    for (uint64_t begin = 0, segments = 0; begin < length; begin = segment.end, segments++) {
        if (segments % SEGMENTS_PER_REPORT == 0)
            DAB_TRY(report(options, begin, length));
        DAB_TRY(dab_expression_next(expression, begin, &segment));
        DAB_TRY(out->result ? store_segment(out, &segment, begin)
                            : count_segment(out, &segment, begin));
    }
    if (out->result)
        DAB_TRY(flush(out));
    return report(options, length, length);
}

static dab_status evaluate(dab_set_operation operation, dab_fid *const *operands, size_t n,
                           const dab_combine_options *options, outlet *out) {
    dab_expression *expression;
    DAB_TRY(dab_expression_create(operation, operands, n, &expression));
    const dab_status status = drain(expression, options, out);
    dab_expression_free(expression);
    dab_bits_free(&out->pending);
    return status;
}

static dab_status check_operands(dab_set_operation operation, dab_fid *const *operands, size_t n) {
    if ((unsigned)operation > DAB_ANDNOT)
        return DAB_FAIL(DAB_INVALID, "%d is not a set operation", (int)operation);
    if (!n || !operands)
        return DAB_FAIL(DAB_INVALID, "a set operation needs at least one operand");
    for (size_t i = 0; i < n; i++) {
        if (!operands[i])
            return DAB_FAIL(DAB_INVALID, "operand %zu of the set operation is NULL", i);
        DAB_TRY(dab_vector_readable(dab_fid_vector(operands[i])));
    }
    return DAB_OK;
}

static dab_status complete_options(const dab_combine_options *given, dab_combine_options *options) {
    *options = (dab_combine_options)DAB_COMBINE_OPTIONS_INIT;
    if (!given)
        return DAB_OK;
    if (given->size < sizeof given->size)
        return DAB_FAIL(DAB_INVALID, "the options did not start from DAB_COMBINE_OPTIONS_INIT");
    memcpy(options, given, dab_min(given->size, sizeof *options));
    return DAB_OK;
}

dab_status dab_fid_combine(dab_txn *txn, const char *name, dab_set_operation operation,
                           dab_fid *const *operands, size_t n, const dab_combine_options *options,
                           dab_fid **result) {
    dab_combine_options complete;
    outlet out = {0};
    DAB_TRY(complete_options(options, &complete));
    DAB_TRY(check_operands(operation, operands, n));
    DAB_TRY(dab_object_draft(txn, name, DAB_KIND_FID, complete.replace, &out.result));
    DAB_TRY(dab_object_finish(out.result, evaluate(operation, operands, n, &complete, &out)));
    if (result) /* only now, for it may point into `operands` */
        *result = (dab_fid *)out.result;
    return DAB_OK;
}

dab_status dab_fid_combine_count(dab_set_operation operation, dab_fid *const *operands, size_t n,
                                 const dab_combine_options *options, uint64_t *ones) {
    DAB_REQUIRE(ones);
    dab_combine_options complete;
    outlet out = {0};
    DAB_TRY(complete_options(options, &complete));
    DAB_TRY(check_operands(operation, operands, n));
    DAB_TRY(evaluate(operation, operands, n, &complete, &out));
    *ones = out.ones;
    return DAB_OK;
}
