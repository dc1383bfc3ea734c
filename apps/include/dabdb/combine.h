/* Set operations on stored FIDs.
 *
 * The result is as long as the longest operand, and a shorter one counts as padded with zeros.
 * The work streams block by block: its time follows the operands' content, never their length. */
#ifndef DABDB_COMBINE_H
#define DABDB_COMBINE_H

#include <dabdb/formats.h>

typedef enum dab_set_operation {
    DAB_AND = 0,   /* in every operand */
    DAB_OR = 1,    /* in any operand */
    DAB_XOR = 2,   /* in an odd number of operands */
    DAB_ANDNOT = 3 /* in the first operand, and in no other */
} dab_set_operation;

/* Start from DAB_COMBINE_OPTIONS_INIT. Zero is every field's default. */
typedef struct dab_combine_options {
    uint32_t size;
    bool replace; /* an object of that name, even an operand, gives way to the finished result */
    dab_progress_fn *progress; /* counts positions */
    void *context;
} dab_combine_options;

#define DAB_COMBINE_OPTIONS_INIT                                                                   \
    { sizeof(dab_combine_options), false, NULL, NULL }

/* Makes a new FID of one operand or more, which may repeat and may belong to other transactions
 * or stores. `options` and `result` may be NULL. A refused or cancelled call stores nothing.
 * - DAB_EXISTS: the name is taken, and the options do not say to replace it.
 * - DAB_INVALID: there is no operand, or no such operation.
 * - DAB_CANCELLED: the progress callback returned false. */
DAB_API dab_status dab_fid_combine(dab_txn *txn, const char *name, dab_set_operation operation,
                                   dab_fid *const *operands, size_t n,
                                   const dab_combine_options *options, dab_fid **result);

/* Counts the ones that the result would have. It stores nothing, and works in a read
 * transaction. It gives DAB_INVALID and DAB_CANCELLED as dab_fid_combine() does. */
DAB_API dab_status dab_fid_combine_count(dab_set_operation operation, dab_fid *const *operands,
                                         size_t n, const dab_combine_options *options,
                                         uint64_t *ones);

#endif
