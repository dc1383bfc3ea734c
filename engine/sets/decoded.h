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
     * constant, and for single positions without words. */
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

/* Of the range of trimmed strips, which it uses up. A `lasting` one is made for many uses, and any
 * other as cheaply as it can be. The caller frees the result, which is NULL without memory. */
dab_decoded *dab_decoded_make(dab_strips *strips, bool lasting);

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
