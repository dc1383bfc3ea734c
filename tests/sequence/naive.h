/* The naive model of a sequence: an array of its symbols. */
#ifndef TESTS_SEQUENCE_NAIVE_H
#define TESTS_SEQUENCE_NAIVE_H

#include "support/store.h"

#include <dabdb/sequence.h>

typedef struct symbol_model {
    uint8_t *symbols;
    size_t length;
} symbol_model;

/* Symbols from `first` on, each `ratio` times as likely as the one before. The caller frees. */
symbol_model random_symbols(rng *r, size_t length, uint8_t first, double ratio);

/* Replaces [begin, end) with `count` symbols. */
void splice_symbols(symbol_model *model, size_t begin, size_t end, const uint8_t *symbols,
                    size_t count);

dab_sequence *store_sequence(dab_txn *txn, const char *name, const symbol_model *model);

/* Compares the content and the counts, and every other query at `samples` random places. */
void expect_sequence(dab_sequence *sequence, const symbol_model *model, rng *r, int samples);

#endif
