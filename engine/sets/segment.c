/* Counting and reading the ones of a segment. */
#include "sets/kernels.h"

static dab_intervals without_first(dab_intervals intervals, uint32_t dropped) {
    return (dab_intervals){intervals.first + dropped, intervals.last + dropped,
                           intervals.count - dropped};
}

uint64_t dab_segment_ones(const dab_segment *segment) {
    if (segment->begin == segment->end || dab_segment_is_constant(segment))
        return segment->bit ? segment->end - segment->begin : 0;
    const dab_intervals *const intervals = &segment->intervals;
    if (intervals->count && intervals->first == intervals->last)
        return intervals->count;
    if (intervals->count)
        return dab_set_kernels_here()->measure(intervals) -
               dab_less32((uint32_t)segment->begin, intervals->first[0]) -
               dab_less32(intervals->last[intervals->count - 1], (uint32_t)(segment->end - 1));
    const size_t count = dab_words_met(segment->begin, segment->end);
    return dab_set_kernels_here()->count(segment->words, count) -
           dab_popcount(segment->words[0] & ~dab_mask_from(segment->begin)) -
           dab_popcount(segment->words[count - 1] & ~dab_mask_through(segment->end - 1));
}

static uint64_t find_in_words(const dab_segment *segment, bool bit) {
    const size_t count = dab_words_met(segment->begin, segment->end);
    const uint64_t other = dab_fill(!bit);
    uint64_t word = (segment->words[0] ^ other) & dab_mask_from(segment->begin);
    size_t at = 0;
    while (!word && ++at < count)
        word = segment->words[at] ^ other;
    return word ? dab_min((segment->begin / 64 + at) * 64 + dab_lowest(word), segment->end)
                : segment->end;
}

static uint64_t find_in_intervals(const dab_segment *segment, bool bit) {
    const dab_intervals *const intervals = &segment->intervals;
    const uint64_t zone = dab_zone_of(segment->begin);
    const uint64_t first = dab_max(zone + intervals->first[0], segment->begin);
    if (bit || first > segment->begin)
        return bit ? first : segment->begin;
    uint32_t at = 0;
    while (at + 1 < intervals->count && intervals->first[at + 1] == intervals->last[at] + 1)
        at++;
    return dab_min(zone + intervals->last[at], segment->end - 1) + 1;
}

uint64_t dab_segment_find(const dab_segment *segment, bool bit) {
    if (segment->begin == segment->end || dab_segment_is_constant(segment))
        return segment->bit == bit ? segment->begin : segment->end;
    return segment->intervals.count ? find_in_intervals(segment, bit) : find_in_words(segment, bit);
}

static uint64_t select_in_words(const dab_segment *segment, bool bit, uint64_t k) {
    uint64_t mask = dab_mask_from(segment->begin);
    for (size_t at = 0;; at++, mask = UINT64_MAX) {
        const uint64_t word = (segment->words[at] ^ dab_fill(!bit)) & mask;
        if (k < dab_popcount(word))
            return (segment->begin / 64 + at) * 64 + dab_select_in_word(word, (uint32_t)k);
        k -= dab_popcount(word);
    }
}

uint64_t dab_segment_select(const dab_segment *segment, bool bit, uint64_t k) {
    if (segment->words)
        return select_in_words(segment, bit, k);
    const uint64_t zone = dab_zone_of(segment->begin);
    uint64_t gap = segment->begin;
    for (uint32_t at = 0; at < segment->intervals.count; at++) {
        const uint64_t first = dab_max(zone + segment->intervals.first[at], gap);
        const uint64_t end = zone + segment->intervals.last[at] + 1;
        const uint64_t here = bit ? end - first : first - gap;
        if (k < here)
            return (bit ? first : gap) + k;
        k -= here;
        gap = end;
    }
    return gap + k;
}

/* The ones of [segment->begin, end), which are all there. */
static size_t take_range(dab_segment *segment, uint64_t end, uint64_t *positions, size_t capacity) {
    const size_t count = (size_t)dab_min(end - segment->begin, capacity);
    dab_set_kernels_here()->number(segment->begin, count, positions);
    dab_segment_advance(segment, segment->begin + count);
    return count;
}

/* The kernels take the intervals and the words that lie wholly inside, and fit. */
static size_t take_intervals(dab_segment *segment, uint64_t *positions, size_t capacity) {
    const uint64_t zone = dab_zone_of(segment->begin);
    dab_intervals inside = segment->intervals;
    inside.count -= zone + inside.last[inside.count - 1] >= segment->end;
    size_t count = 0;
    if (inside.count && zone + inside.first[0] >= segment->begin) {
        const uint32_t taken =
            dab_set_kernels_here()->expand(&inside, zone, positions, capacity, &count);
        if (taken) {
            segment->intervals = without_first(segment->intervals, taken);
            dab_segment_advance(segment, zone + inside.last[taken - 1] + 1);
            return count;
        }
    }
    dab_segment_advance(segment, dab_max(zone + inside.first[0], segment->begin));
    return take_range(segment, dab_min(zone + inside.last[0], segment->end - 1) + 1, positions,
                      capacity);
}

static size_t take_words(dab_segment *segment, uint64_t *positions, size_t capacity) {
    const uint64_t start = segment->begin / 64 * 64;
    size_t count = 0;
    if (start == segment->begin) {
        const size_t taken = dab_set_kernels_here()->extract(
            segment->words, (segment->end - start) / 64, start, positions, capacity, &count);
        dab_segment_advance(segment, start + 64 * taken);
        if (taken)
            return count;
    }
    const uint64_t bits = dab_min(segment->end - start, 64);
    uint64_t word = dab_first(segment->words[0], bits) & dab_mask_from(segment->begin);
    for (; word && count < capacity; word &= word - 1)
        positions[count++] = start + dab_lowest(word);
    dab_segment_advance(segment, start + (word ? dab_lowest(word) : bits));
    return count;
}

size_t dab_segment_take(dab_segment *segment, uint64_t *positions, size_t capacity) {
    size_t count = 0;
    if (segment->intervals.count)
        segment->words = NULL;
    while (count < capacity && segment->begin < segment->end) {
        if (segment->intervals.count)
            count += take_intervals(segment, positions + count, capacity - count);
        else if (segment->words)
            count += take_words(segment, positions + count, capacity - count);
        else if (segment->bit)
            count += take_range(segment, segment->end, positions + count, capacity - count);
        else
            segment->begin = segment->end;
    }
    return count;
}
