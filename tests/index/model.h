/* An index on a bare chunk store, beside the plain array of its entries. */
#ifndef TESTS_INDEX_MODEL_H
#define TESTS_INDEX_MODEL_H

#include "index/index.h"
#include "support/harness.h"

typedef struct index_model {
    dab_pager *pager;
    dab_chunks chunks;
    dab_index index;
    rng random;
    dab_entry *entries;
    size_t count;
} index_model;

void index_model_open(index_model *model, bool summarised, uint64_t seed);

/* Checks the index, and that it leaked no slots. */
void index_model_close(index_model *model);

/* An entry of 1 to `longest` positions. */
dab_entry index_model_entry(index_model *model, uint64_t longest);

/* The entries [first, last) as one. */
dab_entry index_model_sum(const index_model *model, size_t first, size_t last);

/* Replaces the entries [first, last) with `count` random ones, in both. */
void index_model_replace(index_model *model, size_t first, size_t last, size_t count,
                         uint64_t longest);

/* Fails the test unless the nodes keep their invariants and hold the model's entries. Returns their
 * bytes. */
uint64_t index_model_check(index_model *model);

void expect_same_excess(const dab_excess *actual, const dab_excess *expected);

#endif
