/* What must hold of a damaged copy of the sample: of its queries, the verifier and recovery. */
#ifndef TESTS_DAMAGE_JUDGE_H
#define TESTS_DAMAGE_JUDGE_H

#include "damage/sample.h"

enum { MAX_FINDINGS = 1024 };

typedef struct finding {
    dab_fault fault; /* without its strings */
    char object[DAB_MAX_NAME_BYTES + 1];
    char cause[200];
} finding;

typedef struct findings {
    dab_status status;
    size_t count;
    finding list[MAX_FINDINGS];
} findings;

/* Each result lasts until the next call of the same function. Both check that the file is left
 * alone. Recovery writes scratch_path("recovered"), which is then verified. */
const findings *run_verify(const char *path);
const findings *run_recover(const char *path);

/* The first finding in that area about that object, which may be "" for none; or NULL. */
const finding *finding_of(const findings *found, dab_fault_area area, const char *object);

/* Each query is right or reports damage. Returns whether one did. */
bool expect_right_or_damaged(const sample *store, const char *path);

/* The verifier names each lost page, and every block and index node on it by object and range. */
void expect_pages_named(const sample *store, const findings *found, const page_set *lost);

/* Whatever recovery did not report is as it was. */
void expect_honest_recovery(const sample *store, const findings *losses);

/* Besides, it reports just what lay on the lost pages. No vector may have lost both blocks and its
 * way to them. */
void expect_exact_recovery(const sample *store, const findings *losses, const page_set *lost);

#endif
