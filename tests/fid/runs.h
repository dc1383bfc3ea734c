/* The naive model of a FID of any length: a list of runs, which every call scans from its start. */
#ifndef TESTS_FID_RUNS_H
#define TESTS_FID_RUNS_H

#include "support/model.h"

typedef struct run {
    uint64_t length;
    bool bit;
} run;

/* All zeros is the empty vector. No run is empty, and neighbours differ. */
typedef struct run_model {
    run *runs;
    size_t count;
    size_t capacity;
    uint64_t length;
} run_model;

run_model runs_of_bits(const bit_model *bits);
run_model runs_slice(const run_model *model, uint64_t begin, uint64_t end);
void runs_free(run_model *model);

void runs_append(run_model *model, bool bit, uint64_t count);
void runs_splice(run_model *model, uint64_t begin, uint64_t end, const run_model *with);
void runs_splice_run(run_model *model, uint64_t begin, uint64_t end, bool bit, uint64_t count);
void runs_flip(run_model *model, uint64_t begin, uint64_t end);

/* No position is as large as this. */
#define NOWHERE UINT64_MAX

uint64_t runs_rank(const run_model *model, bool bit, uint64_t position);
uint64_t runs_select(const run_model *model, bool bit, uint64_t k);
uint64_t runs_next(const run_model *model, bool bit, uint64_t from);
uint64_t runs_prev(const run_model *model, bool bit, uint64_t from);

#endif
