/* The naive model of a bit vector: one byte a bit. */
#ifndef TESTS_SUPPORT_MODEL_H
#define TESTS_SUPPORT_MODEL_H

#include "bits/bits.h"
#include "support/harness.h"

typedef struct bit_model {
    uint8_t *bits;
    uint64_t length;
} bit_model;

typedef enum bit_texture {
    TEXTURE_DENSE,
    TEXTURE_TENTH,
    TEXTURE_SPARSE,
    TEXTURE_CLUSTERED,
    TEXTURE_ZEROS,
    TEXTURE_ONES,
    TEXTURE_NEARLY_FULL,
    TEXTURE_PATCHWORK, /* stretches of all the others */
    TEXTURE_COUNT
} bit_texture;

bit_model bit_model_make(rng *r, bit_texture texture, uint64_t length);
bit_model bit_model_copy(const bit_model *model);
void bit_model_free(bit_model *model);

uint64_t bit_model_rank(const bit_model *model, uint64_t position);
void bit_model_splice(bit_model *model, uint64_t begin, uint64_t end, const bit_model *with);

/* The caller frees both. */
uint64_t *bit_model_words(const bit_model *model);
dab_bits bit_model_bits(const bit_model *model);

/* Fails the test unless `bits` is sound and equals [begin, end) of the model. */
void bit_model_expect(const bit_model *model, uint64_t begin, uint64_t end, const dab_bits *bits);

#endif
