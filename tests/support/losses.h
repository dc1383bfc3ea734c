/* What recovery reports about one object, for tests of how each kind is mended. */
#ifndef TESTS_SUPPORT_LOSSES_H
#define TESTS_SUPPORT_LOSSES_H

#include "kind/rules.h"

#include "support/store.h"
#include <dabdb/verify.h>

enum { MAX_LOSSES = 64 };

typedef struct losses {
    size_t count;
    uint64_t begin[MAX_LOSSES];
    uint64_t end[MAX_LOSSES];
    uint64_t positions; /* in all the ranges */
    bool kind_lost;
} losses;

bool is_lost(const losses *lost, uint64_t position);

/* Gets the recovered store and the name of its object; never one whose kind was lost. */
typedef void recovered_fn(void *context, dab_txn *txn, const char *name, const losses *lost);

/* Zeroes each page of a closed store of one object in turn, in a copy. Recovers that, verifies the
 * result and passes it on. Returns how often the object came back with a range lost. */
uint32_t recover_without_each_page(const char *path, recovered_fn *check, void *context);

/* Calls a kind's hooks as recovery does, with gaps that the test has made. */
dab_status mend_gaps(const dab_kind_rules *rules, dab_vector *first, const dab_gap *gaps,
                     size_t gap_count, bool parts_may_be_missing, losses *lost);

/* Fails the test unless the verifier faults the store for breaking a kind's rule, with `text`. */
void expect_rule_broken(const char *path, const char *text);

#endif
