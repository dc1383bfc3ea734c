/* A workload whose every commit can be told from a mixture of two.
 *
 * Step s flips bits all over one FID, now and then replaces another that is too large for a write
 * budget of 1 MiB, and leaves s as the length of a third. All of it follows from s. Nothing here
 * uses Criterion, so that threads and forked children may call it. */
#ifndef TESTS_CONCURRENCY_LEDGER_H
#define TESTS_CONCURRENCY_LEDGER_H

#include <dabdb/fid.h>

enum { LEDGER_WORDS = 2048, LEDGER_BULK_PERIOD = 24 };

/* What a checker expects. It starts as zeros, and only moves forward. */
typedef struct ledger {
    uint64_t step;
    uint64_t words[LEDGER_WORDS];
} ledger;

/* Takes the step after the transaction's last one, and gives its number. */
dab_status ledger_advance(dab_txn *txn, uint64_t *step);
dab_status ledger_commit(dab_store *store, uint64_t *step);

/* The step that the transaction sees, or 0. It reads no block. */
dab_status ledger_step(dab_txn *txn, uint64_t *step);

/* DAB_DAMAGED unless the transaction sees exactly one step, no older than `expected` has seen. */
dab_status ledger_check(dab_txn *txn, ledger *expected);
dab_status ledger_check_latest(dab_store *store, ledger *expected);

#endif
