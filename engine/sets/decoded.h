/* A decoded block, or part of one, as segments in one allocation that never changes.
 *
 * Where runs of ones come close together, a segment has plain words. Elsewhere it has intervals.
 * In between it has both, as words are the faster to combine and intervals the faster to list.
 * What no segment covers is zeros. */
#ifndef DAB_SETS_DECODED_H
#define DAB_SETS_DECODED_H

#include "code/strips.h"
#include "sets/segment.h"

enum { DAB_WORDS_PER_RANK = 8 };

typedef struct dab_ranked_segment {
    dab_segment segment;
    uint64_t ones_before; /* in the segments before it */
    /* The ones before each DAB_WORDS_PER_RANK words, or else before each interval. NULL for a
     * constant, for single positions without words, and if its use needs none. */
    const uint32_t *ranks;
} dab_ranked_segment;

typedef struct dab_decoded {
    uint64_t begin;
    uint64_t end;
    uint64_t ones;
    size_t bytes; /* of the allocation */
    uint32_t count;
    dab_ranked_segment segments[];
} dab_decoded;

/* What a block is decoded for. Any but the last is one use, and is made as cheaply as it can be. */
typedef enum dab_use {
    DAB_USE_LISTING,
    DAB_USE_COMBINING,
    DAB_USE_RANKING, /* from here on, it answers dab_decoded_access() and dab_decoded_select() */
    DAB_USE_LASTING
} dab_use;

/* Empty strips that ask for the forms which suit the use. */
dab_strips dab_strips_to_decode(dab_scratch *scratch, uint64_t begin, uint64_t end, dab_use use);

/* Of the range of trimmed strips, which it uses up. The caller frees the result, which is NULL
 * without memory. Unless `spare` is NULL, it may take the allocation of *spare, and clear that. */
dab_decoded *dab_decoded_make(dab_strips *strips, dab_use use, dab_decoded **spare);

/* ---- Queries. Positions are absolute, and ones count from `begin`. ---- */

/* The segment, or the whole gap of zeros, that holds the position. */
void dab_decoded_segment_at(const dab_decoded *decoded, uint64_t position, dab_segment *segment);

/* The ones before a position, and its bit. */
uint64_t dab_decoded_access(const dab_decoded *decoded, uint64_t position, bool *bit);

/* The position of the `bit` that has k others before it, which must exist. */
uint64_t dab_decoded_select(const dab_decoded *decoded, bool bit, uint64_t k);

/* As dab_bits_unpack(). */
void dab_decoded_unpack(const dab_decoded *decoded, uint64_t begin, uint64_t end, uint64_t *words,
                        uint64_t at);

#endif
