/* Comparing a stored FID with its model, and short forms of the calls that must succeed. */
#ifndef TESTS_FID_EXPECT_H
#define TESTS_FID_EXPECT_H

#include "runs.h"
#include "support/store.h"

#include <dabdb/fid.h>

/* A scratch store with one FID, "v", in an open write transaction. */
typedef struct fixture {
    const char *path;
    dab_options options;
    dab_store *store;
    dab_txn *txn;
    dab_fid *fid;
} fixture;

fixture fixture_with(dab_options options, uint64_t length);
fixture fixture_of(uint64_t length);

/* Each of these goes on in a new write transaction. */
void fixture_commit(fixture *f);
void fixture_abort(fixture *f);
void fixture_reopen(fixture *f); /* commits first */

/* Commits, closes and verifies the store, and removes it. Returns the size that it had. */
uint64_t fixture_end(fixture *f);

uint64_t length_of(dab_fid *fid);
uint64_t rank_of(dab_fid *fid, bool bit, uint64_t position);

/* NOWHERE stands for DAB_NO_ANSWER. */
uint64_t select_of(dab_fid *fid, bool bit, uint64_t k);
uint64_t next_of(dab_fid *fid, bool bit, uint64_t from);
uint64_t prev_of(dab_fid *fid, bool bit, uint64_t from);

/* A number up to `most`, whose width is uniform. */
uint64_t any_size(rng *r, uint64_t most);

/* A position up to the length: anywhere, at an end, or near the edge of a run. */
uint64_t any_position(rng *r, const run_model *model);

/* Every point query at one position <= length. */
void expect_queries_at(dab_fid *fid, const run_model *model, uint64_t position);

/* The whole content, and samples of the batches, the bulk read and the cursor. */
void expect_content(rng *r, dab_fid *fid, const run_model *model);

#endif
