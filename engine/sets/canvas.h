/* Plain words that segments are blended into: where the operands of a query meet. */
#ifndef DAB_SETS_CANVAS_H
#define DAB_SETS_CANVAS_H

#include "sets/kernels.h"

/* Two canvases fit the first-level cache. Each window has a cost for each operand, which makes
 * smaller ones slower. */
enum { DAB_CANVAS_WORDS = 2048, DAB_CANVAS_BITS = 64 * DAB_CANVAS_WORDS };

/* The bits of [begin, end), which meets DAB_CANVAS_WORDS words at most. */
typedef struct dab_canvas {
    uint64_t begin;
    uint64_t end;
    uint64_t *words; /* from word begin / 64 */
} dab_canvas;

/* What is done with each bit of a segment. */
typedef struct dab_brush {
    dab_blend blend;
    bool inverts;
} dab_brush;

/* Its bits mean nothing until they are copied in. Those around its range are zeros, and stay so. */
static inline dab_canvas dab_canvas_on(uint64_t *words, uint64_t begin, uint64_t end) {
    words[0] = words[dab_words_met(begin, end) - 1] = 0;
    return (dab_canvas){begin, end, words};
}

static inline dab_segment dab_canvas_segment(const dab_canvas *canvas) {
    return (dab_segment){.begin = canvas->begin, .end = canvas->end, .words = canvas->words};
}

/* Blends in the part of the segment that lies in [begin, end), which both must cover. */
void dab_canvas_paint(const dab_canvas *canvas, const dab_segment *segment, uint64_t begin,
                      uint64_t end, dab_brush brush);

#endif
