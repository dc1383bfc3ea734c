#include "sets/canvas.h"

#include <assert.h>
#include <string.h>

/* Painting an interval costs about as much as blending this many words. */
enum { WORDS_PER_INTERVAL = 6 };

static inline void blend_masked(uint64_t *to, uint64_t word, uint64_t mask, dab_blend blend) {
    *to = (*to & ~mask) | (dab_blend_word(blend, *to, word) & mask);
}

/* In these functions, to[0] and from[0] are word begin / 64. */
static void paint_constant(uint64_t *to, uint64_t begin, uint64_t end, dab_blend blend, bool bit) {
    if (blend != DAB_BLEND_COPY && bit == (blend == DAB_BLEND_AND))
        return;
    const size_t last = dab_words_met(begin, end) - 1;
    const uint64_t tail = dab_mask_through(end - 1);
    blend_masked(to, dab_fill(bit), dab_mask_from(begin) & (last ? UINT64_MAX : tail), blend);
    if (!last)
        return;
    blend_masked(to + last, dab_fill(bit), tail, blend);
    if (blend != DAB_BLEND_XOR)
        memset(to + 1, bit ? UINT8_MAX : 0, (last - 1) * sizeof *to);
    else
        for (size_t i = 1; i < last; i++)
            to[i] = ~to[i];
}

static void paint_words(uint64_t *to, const uint64_t *from, uint64_t begin, uint64_t end,
                        dab_brush brush) {
    const size_t last = dab_words_met(begin, end) - 1;
    const uint64_t before = to[0] & ~dab_mask_from(begin);
    const uint64_t after = to[last] & ~dab_mask_through(end - 1);
    dab_set_kernels_here()->blend(to, from, last + 1, brush.blend, dab_fill(brush.inverts));
    to[0] = (to[0] & dab_mask_from(begin)) | before;
    to[last] = (to[last] & dab_mask_through(end - 1)) | after;
}

/* Sets, clears or flips the intervals. The kernel takes those that need no clipping. */
static void mark(uint64_t *to, const dab_segment *part, dab_blend blend) {
    const uint64_t zone = dab_zone_of(part->begin);
    const bool bit = blend != DAB_BLEND_AND;
    dab_intervals inside = part->intervals;
    if (zone + inside.first[0] < part->begin) {
        paint_constant(to, part->begin, dab_min(zone + inside.last[0], part->end - 1) + 1, blend,
                       bit);
        inside = (dab_intervals){inside.first + 1, inside.last + 1, inside.count - 1};
    }
    if (inside.count && zone + inside.last[inside.count - 1] >= part->end) {
        const uint64_t first = zone + inside.first[--inside.count];
        paint_constant(to + (first / 64 - part->begin / 64), first, part->end, blend, bit);
    }
    dab_set_kernels_here()->mark(to, (uint32_t)part->begin / 64 * 64, &inside, blend);
}

/* Whether the brush leaves the canvas as it is between intervals. */
static bool spares_gaps(dab_brush brush) {
    return brush.blend != DAB_BLEND_COPY && brush.inverts == (brush.blend == DAB_BLEND_AND);
}

static void paint_gaps_too(uint64_t *to, const dab_segment *part, dab_brush brush) {
    if (brush.blend == DAB_BLEND_COPY || brush.blend == DAB_BLEND_XOR) {
        paint_constant(to, part->begin, part->end, brush.blend, brush.inverts);
        mark(to, part, DAB_BLEND_XOR);
        return;
    }
    _Alignas(64) uint64_t words[DAB_CANVAS_WORDS];
    memset(words, 0, dab_words_met(part->begin, part->end) * sizeof *words);
    mark(words, part, DAB_BLEND_OR);
    paint_words(to, words, part->begin, part->end, brush);
}

static bool prefers_words(const dab_segment *segment, dab_brush brush) {
    const uint64_t intervals = segment->intervals.count;
    return segment->words &&
           (!intervals || !spares_gaps(brush) ||
            (segment->end - segment->begin) / 64 < intervals * WORDS_PER_INTERVAL);
}

void dab_canvas_paint(const dab_canvas *canvas, const dab_segment *segment, uint64_t begin,
                      uint64_t end, dab_brush brush) {
    assert(canvas->begin <= begin && begin < end && end <= canvas->end);
    assert(dab_words_met(canvas->begin, canvas->end) <= DAB_CANVAS_WORDS);
    uint64_t *const to = canvas->words + (begin / 64 - canvas->begin / 64);
    if (prefers_words(segment, brush)) {
        paint_words(to, segment->words + (begin / 64 - segment->begin / 64), begin, end, brush);
        return;
    }
    const dab_segment part = dab_segment_slice(segment, begin, end);
    if (!part.intervals.count)
        paint_constant(to, begin, end, brush.blend, part.bit != brush.inverts);
    else if (spares_gaps(brush))
        mark(to, &part, brush.blend);
    else
        paint_gaps_too(to, &part, brush);
}
