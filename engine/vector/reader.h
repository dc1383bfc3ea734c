/* Reading a vector as segments, and decoding no more of it than is worth while.
 *
 * A reader stands on one block. It has that block from the cache, or has decoded all or part of it
 * for itself, or knows only its labels. It uses the cache while the transaction's memo is entered,
 * and must let go when the memo's epoch changes. It must be reset when the vector's bits do. */
#ifndef DAB_VECTOR_READER_H
#define DAB_VECTOR_READER_H

#include "cache/memo.h"
#include "vector/vector.h"

typedef struct dab_reader {
    /* Holds the position that it was moved to. If `encoded`, only its range means anything. */
    dab_segment segment;
    bool encoded;
    bool has_key;
    uint32_t spent; /* on this block */
    dab_vector *vector;
    dab_place place;
    uint64_t version;           /* of the vector when it found the place */
    const dab_decoded *decoded; /* or NULL */
    dab_decoded *own;           /* what it last decoded for itself; the next reuses the memory */
    dab_cache_key key;          /* once it has looked for the block in the cache */
} dab_reader;

static inline void dab_reader_step_off(dab_reader *reader) {
    reader->segment.begin = reader->segment.end = 0;
    reader->place.start = reader->place.length = 0;
    reader->decoded = NULL;
}

static inline void dab_reader_attach(dab_reader *reader, dab_vector *vector) {
    reader->vector = vector;
    reader->own = NULL;
    dab_reader_step_off(reader);
}

/* Frees what it has, and leaves it as it started. */
void dab_reader_reset(dab_reader *reader);

/* Likewise, but only if it uses the cache's memory. */
void dab_reader_let_go(dab_reader *reader);

dab_status dab_reader_relocate(dab_reader *reader, uint64_t position);

/* Decodes nothing. Past the vector's end there are zeros. The position is below 2^64 - 1. */
static inline dab_status dab_reader_move(dab_reader *reader, uint64_t position) {
    return dab_segment_covers(&reader->segment, position) ? DAB_OK
                                                          : dab_reader_relocate(reader, position);
}

/* The next three take a reader that was moved to `begin`. */

/* Makes sure that the segment at `begin` is not encoded, for a caller that needs [begin, end). */
dab_status dab_reader_decode_for(dab_reader *reader, uint64_t begin, uint64_t end, dab_use use);

static inline dab_status dab_reader_decode(dab_reader *reader, uint64_t begin, uint64_t end) {
    return dab_reader_decode_for(reader, begin, end, DAB_USE_COMBINING);
}

/* For a caller that needs so many single bits: decodes the block only if that is the cheaper. */
dab_status dab_reader_expect(dab_reader *reader, uint64_t begin, uint64_t bits);

/* Whether that call would surely decode it. */
bool dab_reader_would_decode(const dab_reader *reader, uint64_t bits);

/* Writes the ones from *position on, to which it was moved, and advances that past them, for as
 * long as its leaves can write them directly. That may be not at all. After a failure, neither
 * argument means anything. */
dab_status dab_reader_let_out(dab_reader *reader, uint64_t *position, uint64_t end,
                              dab_outlet *outlet);

/* The ones before any position. It does not move the reader. */
dab_status dab_reader_rank(dab_reader *reader, uint64_t position, uint64_t *ones);

#endif
