/* Fills a vector from ones that ascend, through a small decoded piece.
 *
 * Zeros are added only when a one follows them, so what is built ends at its last one until
 * dab_builder_finish(). Each addition starts at or after `end`. */
#ifndef DAB_FORMATS_FILL_BUILDER_H
#define DAB_FORMATS_FILL_BUILDER_H

#include "formats/source.h"
#include "vector/vector.h"

/* Set the first three fields, and free `piece` when done. */
typedef struct dab_builder {
    dab_vector *vector;
    dab_source *source; /* for messages */
    uint64_t limit;     /* a one at or past it is bad input */
    uint64_t end;
    dab_bits piece; /* the bits between the vector's length and `end` */
} dab_builder;

/* Gives DAB_BAD_INPUT for a one at or past the limit. `line` is 0 in binary input. */
dab_status dab_builder_refuse(const dab_builder *builder, uint64_t line, uint64_t position);

/* Positions in ascending order. Any may repeat the one before, even that of an earlier call. */
dab_status dab_builder_add_ones(dab_builder *builder, const uint64_t *positions, size_t count);

/* `count` > 0 ones from `first`. The last is at most 2^64 - 1, here and below. */
dab_status dab_builder_add_run(dab_builder *builder, uint64_t first, uint64_t count);

/* Whole words, low bit first, whose first bit has the position `start`. */
dab_status dab_builder_add_words(dab_builder *builder, uint64_t start, const uint64_t *words,
                                 size_t count);

/* Extends the vector with zeros to `length`, if it is shorter, and hands it all that is held. */
dab_status dab_builder_finish(dab_builder *builder, uint64_t length);

/* Empties the vector, to start again. */
dab_status dab_builder_reset(dab_builder *builder);

#endif
