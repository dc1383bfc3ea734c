/* A stretch of a set in the forms that set work is fast on: a constant, plain words, or sorted
 * intervals. All of them keep absolute positions, so any two segments line up without a shift. */
#ifndef DAB_SETS_SEGMENT_H
#define DAB_SETS_SEGMENT_H

#include "base/word.h"

#include <assert.h>
#include <stddef.h>

/* Kernels read whole vectors, so this many numbers after an array of intervals must be readable. */
enum { DAB_INTERVAL_SLACK = 16 };

/* Ascending intervals of ones, which may touch. Each is the low 32 bits of its first and its last
 * position; they all lie in one zone of 2^32 positions. Single positions have last == first. */
typedef struct dab_intervals {
    const uint32_t *first;
    const uint32_t *last;
    uint32_t count;
} dab_intervals;

/* The bits of [begin, end). It has words, intervals or both, or else all its bits are `bit`. Words
 * and intervals may reach out of the range, and mean nothing there. */
typedef struct dab_segment {
    uint64_t begin;
    uint64_t end;
    const uint64_t *words; /* from word begin / 64 */
    dab_intervals intervals;
    bool bit;
} dab_segment;

static inline uint64_t dab_zone_of(uint64_t position) {
    return position & ~(uint64_t)UINT32_MAX;
}

static inline bool dab_segment_is_constant(const dab_segment *segment) {
    return !segment->words && !segment->intervals.count;
}

static inline bool dab_segment_covers(const dab_segment *segment, uint64_t position) {
    return position - segment->begin < segment->end - segment->begin;
}

static inline dab_segment dab_constant_segment(uint64_t begin, uint64_t end, bool bit) {
    return (dab_segment){.begin = begin, .end = end, .bit = bit};
}

/* The same in place. Compilers build a whole segment on the stack, and then wait to copy it. */
static inline void dab_segment_fill(dab_segment *segment, uint64_t begin, uint64_t end, bool bit) {
    segment->begin = begin;
    segment->end = end;
    segment->words = NULL;
    segment->intervals = (dab_intervals){0};
    segment->bit = bit;
}

/* The words that [begin, end) meets, for begin < end. */
static inline size_t dab_words_met(uint64_t begin, uint64_t end) {
    return (size_t)((end - 1) / 64 - begin / 64 + 1);
}

/* The bits of a word from `position` on, and those up to and with it. */
static inline uint64_t dab_mask_from(uint64_t position) {
    return UINT64_MAX << position % 64;
}

static inline uint64_t dab_mask_through(uint64_t position) {
    return UINT64_MAX >> (63 - position % 64);
}

/* The index of the first of `count` ascending numbers that is at least `value`, or `count`. */
static inline uint32_t dab_lower_bound(const uint32_t *numbers, uint32_t count, uint32_t value) {
    if (!count || numbers[0] >= value)
        return 0;
    if (numbers[count - 1] < value)
        return count;
    uint32_t low = 0;
    for (uint32_t span = count; span > 1; span -= span / 2)
        low += span / 2 & -(uint32_t)(numbers[low + span / 2 - 1] < value);
    return low;
}

/* Likewise, and fast where that index is small. */
static inline uint32_t dab_near_lower_bound(const uint32_t *numbers, uint32_t count,
                                            uint32_t value) {
    enum { NEAR = 16 };
    if (count <= NEAR || numbers[NEAR] < value)
        return dab_lower_bound(numbers, count, value);
    uint32_t below = 0;
    for (uint32_t i = 0; i < NEAR; i++)
        below += numbers[i] < value;
    return below;
}

/* Drops what lies before `position`, which is in the segment or at its end. */
static inline void dab_segment_advance(dab_segment *segment, uint64_t position) {
    if (segment->words)
        segment->words += position / 64 - segment->begin / 64;
    segment->begin = position;
    dab_intervals *const intervals = &segment->intervals;
    if (position == segment->end)
        intervals->count = 0;
    if (!intervals->count || intervals->last[0] >= (uint32_t)position)
        return;
    const uint32_t dropped =
        dab_near_lower_bound(intervals->last, intervals->count, (uint32_t)position);
    intervals->first += dropped;
    intervals->last += dropped;
    intervals->count -= dropped;
}

/* The part [begin, end) of a segment, without the intervals that lie outside it. */
DAB_HOT dab_segment dab_segment_slice(const dab_segment *segment, uint64_t begin, uint64_t end) {
    assert(segment->begin <= begin && begin < end && end <= segment->end);
    dab_segment part = *segment;
    dab_segment_advance(&part, begin);
    if (part.intervals.count && end < part.end)
        part.intervals.count =
            dab_near_lower_bound(part.intervals.first, part.intervals.count, (uint32_t)end);
    part.end = end;
    return part;
}

/* The calls below take a segment that has no interval wholly outside its range. */

uint64_t dab_segment_ones(const dab_segment *segment);

/* The first `bit` of the segment, or its end. */
uint64_t dab_segment_find(const dab_segment *segment, bool bit);

/* The position of the `bit` that has k others before it, which must exist. */
uint64_t dab_segment_select(const dab_segment *segment, bool bit, uint64_t k);

/* Writes its first ones, `capacity` at most, and advances it past them. It may write over all of
 * `positions`. Returns how many there are. */
size_t dab_segment_take(dab_segment *segment, uint64_t *positions, size_t capacity);

#endif
