/* Queries on a decoded block. */
#include "sets/decoded.h"

#include "sets/canvas.h"

#include <assert.h>

/* How many segments begin at or before the position. */
static uint32_t segments_begun(const dab_decoded *decoded, uint64_t position) {
    uint32_t low = 0;
    for (uint32_t high = decoded->count; low < high;) {
        const uint32_t middle = low + (high - low) / 2;
        if (decoded->segments[middle].segment.begin <= position)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void dab_decoded_segment_at(const dab_decoded *decoded, uint64_t position, dab_segment *segment) {
    assert(decoded->begin <= position && position < decoded->end);
    const uint32_t next = segments_begun(decoded, position);
    const uint64_t gap = next ? decoded->segments[next - 1].segment.end : decoded->begin;
    if (position < gap)
        *segment = decoded->segments[next - 1].segment;
    else
        dab_segment_fill(
            segment, gap,
            next < decoded->count ? decoded->segments[next].segment.begin : decoded->end, false);
}

static uint64_t ones_before_interval(const dab_ranked_segment *ranked, uint32_t at) {
    return ranked->ranks ? ranked->ranks[at] : at;
}

static uint64_t access_segment(const dab_ranked_segment *ranked, uint64_t position, bool *bit) {
    const dab_segment *const segment = &ranked->segment;
    if (segment->words) {
        const size_t at = (size_t)(position / 64 - segment->begin / 64);
        uint64_t ones = ranked->ranks[at / DAB_WORDS_PER_RANK];
        for (size_t i = at - at % DAB_WORDS_PER_RANK; i < at; i++)
            ones += dab_popcount(segment->words[i]);
        *bit = segment->words[at] >> position % 64 & 1;
        return ones + dab_popcount(dab_low(segment->words[at], position % 64));
    }
    const dab_intervals *const intervals = &segment->intervals;
    *bit = segment->bit;
    if (!intervals->count)
        return position - segment->begin;
    const uint32_t low = (uint32_t)position;
    const uint32_t at = dab_lower_bound(intervals->last, intervals->count - 1, low);
    *bit = intervals->first[at] <= low && low <= intervals->last[at];
    return ones_before_interval(ranked, at) +
           dab_min(dab_less32(low, intervals->first[at]),
                   (uint64_t)(intervals->last[at] - intervals->first[at]) + 1);
}

static uint64_t ones_before_segment(const dab_decoded *decoded, uint32_t at) {
    return at < decoded->count ? decoded->segments[at].ones_before : decoded->ones;
}

uint64_t dab_decoded_access(const dab_decoded *decoded, uint64_t position, bool *bit) {
    assert(decoded->begin <= position && position < decoded->end);
    const uint32_t next = segments_begun(decoded, position);
    *bit = false;
    if (!next || position >= decoded->segments[next - 1].segment.end)
        return ones_before_segment(decoded, next);
    const dab_ranked_segment *const ranked = &decoded->segments[next - 1];
    return ranked->ones_before + access_segment(ranked, position, bit);
}

/* ---- Select. Each search finds the last place that has at most k of the bit before it. ---- */

static uint64_t of_bit(bool bit, uint64_t positions, uint64_t ones) {
    return bit ? ones : positions - ones;
}

static uint64_t select_in_words(const dab_ranked_segment *ranked, bool bit, uint64_t k) {
    const dab_segment *const segment = &ranked->segment;
    const uint64_t rank_bits = 64 * DAB_WORDS_PER_RANK;
    k += of_bit(bit, segment->begin % 64, 0);
    size_t low = 0;
    size_t span = (dab_words_met(segment->begin, segment->end) - 1) / DAB_WORDS_PER_RANK + 1;
    /* The steps of the search would wait for these lines one after another. */
    for (size_t at = 0; at < span; at += dab_max(span / 8, 16))
        __builtin_prefetch(ranked->ranks + at);
    for (; span > 1; span -= span / 2) {
        const size_t middle = low + span / 2;
        low = of_bit(bit, middle * rank_bits, ranked->ranks[middle]) <= k ? middle : low;
    }
    k -= of_bit(bit, low * rank_bits, ranked->ranks[low]);
    for (size_t at = low * DAB_WORDS_PER_RANK;; at++) {
        const uint64_t word = segment->words[at] ^ dab_fill(!bit);
        if (k < dab_popcount(word))
            return (segment->begin / 64 + at) * 64 + dab_select_in_word(word, (uint32_t)k);
        k -= dab_popcount(word);
    }
}

static uint64_t select_in_intervals(const dab_ranked_segment *ranked, bool bit, uint64_t k) {
    const dab_intervals *const intervals = &ranked->segment.intervals;
    const uint64_t begin = ranked->segment.begin;
    const uint32_t origin = (uint32_t)begin;
    if (!bit && k < intervals->first[0] - origin)
        return begin + k;
    uint32_t low = 0;
    for (uint32_t span = intervals->count; span > 1; span -= span / 2) {
        const uint32_t middle = low + span / 2;
        const uint64_t before =
            of_bit(bit, intervals->first[middle] - origin, ones_before_interval(ranked, middle));
        low = before <= k ? middle : low;
    }
    const uint64_t ones = ones_before_interval(ranked, low);
    if (bit)
        return begin + (intervals->first[low] - origin) + (k - ones);
    return begin + k + ones + (intervals->last[low] - intervals->first[low]) + 1;
}

static uint64_t select_in_segment(const dab_ranked_segment *ranked, bool bit, uint64_t k) {
    const dab_segment *const segment = &ranked->segment;
    if (dab_segment_is_constant(segment))
        return segment->begin + k;
    if (bit && segment->intervals.count && segment->intervals.first == segment->intervals.last)
        return dab_zone_of(segment->begin) + segment->intervals.first[k];
    return segment->words ? select_in_words(ranked, bit, k) : select_in_intervals(ranked, bit, k);
}

static uint64_t bits_before(const dab_decoded *decoded, uint32_t at, bool bit) {
    const dab_ranked_segment *const ranked = &decoded->segments[at];
    return of_bit(bit, ranked->segment.begin - decoded->begin, ranked->ones_before);
}

uint64_t dab_decoded_select(const dab_decoded *decoded, bool bit, uint64_t k) {
    assert(k < of_bit(bit, decoded->end - decoded->begin, decoded->ones));
    if (!decoded->count || k < bits_before(decoded, 0, bit))
        return decoded->begin + k;
    uint32_t low = 0;
    for (uint32_t span = decoded->count; span > 1; span -= span / 2)
        low = bits_before(decoded, low + span / 2, bit) <= k ? low + span / 2 : low;
    const dab_ranked_segment *const ranked = &decoded->segments[low];
    const uint64_t ones_through = ones_before_segment(decoded, low + 1);
    if (k >= of_bit(bit, ranked->segment.end - decoded->begin, ones_through))
        return decoded->begin + k + ones_through; /* a zero of the gap after it */
    const uint64_t before = bits_before(decoded, low, bit);
    const dab_segment *const segment = &ranked->segment;
    if (segment->words) { /* where even bits would have it */
        const uint64_t all = of_bit(bit, segment->end - decoded->begin, ones_through) - before;
        __builtin_prefetch(segment->words +
                           (k - before) * ((segment->end - segment->begin) / 64) / all);
    }
    return select_in_segment(ranked, bit, k - before);
}

/* ---- Plain words ---- */

/* Appends the canvas's bits after the first `at` bits of `words`. */
static void append_canvas(const dab_canvas *canvas, uint64_t *words, uint64_t at) {
    const uint32_t skipped = canvas->begin % 64;
    const uint32_t kept = at % 64;
    const size_t have = dab_words_met(canvas->begin, canvas->end);
    const size_t count = dab_words_met(at, at + (canvas->end - canvas->begin));
    uint64_t *const to = words + at / 64;
    const uint64_t before = kept ? dab_low(*to, kept) : 0;
    /* Each word is cut from two neighbours, of which the lower lags behind if bits move up. */
    const size_t lag = kept >= skipped;
    const uint32_t up = (kept - skipped) % 64;
    for (size_t i = 0; i < count; i++) {
        const uint64_t low = i >= lag ? canvas->words[i - lag] : 0;
        const uint64_t high = i + 1 - lag < have ? canvas->words[i + 1 - lag] : 0;
        to[i] = high << up | low >> 1 >> (63 - up);
    }
    *to |= before;
}

void dab_decoded_unpack(const dab_decoded *decoded, uint64_t begin, uint64_t end, uint64_t *words,
                        uint64_t at) {
    _Alignas(64) uint64_t room[DAB_CANVAS_WORDS];
    while (begin < end) {
        dab_segment segment;
        dab_decoded_segment_at(decoded, begin, &segment);
        const uint64_t count =
            dab_min(dab_min(end, segment.end) - begin, DAB_CANVAS_BITS - begin % 64);
        const dab_canvas canvas = dab_canvas_on(room, begin, begin + count);
        dab_canvas_paint(&canvas, &segment, begin, canvas.end, (dab_brush){DAB_BLEND_COPY, false});
        append_canvas(&canvas, words, at);
        begin += count;
        at += count;
    }
}
