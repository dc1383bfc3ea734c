/* A stored FID beside its model. Edits go through the public calls; the tests look inside only to
 * make sure that they reach the state that they are named for. */
#ifndef TESTS_VECTOR_SUBJECT_H
#define TESTS_VECTOR_SUBJECT_H

#include "fid/expect.h"
#include "fid/handle.h"
#include "support/model.h"
#include "vector/handle.h"

typedef struct subject {
    rng *r;
    fixture f;
    bit_model model;
} subject;

/* Committed, and in a new write transaction. A `block_bytes` of 0 is the default. */
subject subject_with(rng *r, dab_options options, bit_texture texture, uint64_t length);
subject subject_of(rng *r, uint32_t block_bytes, bit_texture texture, uint64_t length);

/* Compares it before and after a reopen, and verifies and removes the store. */
void subject_end(subject *s);

static inline dab_vector *vector_of(const subject *s) {
    return dab_fid_vector(s->f.fid);
}

uint64_t anywhere(const subject *s);
uint64_t blocks_of(const subject *s);

void set_at(subject *s, uint64_t position, bool bit);
void flip_at(subject *s, uint64_t position);
void insert_at(subject *s, uint64_t position, bit_texture texture, uint64_t count);
void delete_at(subject *s, uint64_t position, uint64_t count);

/* Get, rank and select at one position. */
void expect_at(const subject *s, uint64_t position);

/* Every bit, and some queries. */
void expect_whole(const subject *s);

#endif
