/* Evaluating terms into plain words. A term goes straight onto its parent's canvas wherever the
 * operators allow, so a canvas is needed only for each change of operator on the way down. */
#include "query/codes.h"
#include "query/spread.h"

#include <stdlib.h>
#include <string.h>

enum { LINE_WORDS = 8, MOST_PLANES = 17 };

_Static_assert(DAB_MAX_QUERY_OPERANDS >> MOST_PLANES == 0, "the planes count every operand");

typedef struct dab_easel {
    struct dab_easel *next;
    uint64_t words[DAB_CANVAS_WORDS + 2 * LINE_WORDS];
} easel;

dab_status dab_push_canvas(dab_evaluator *evaluator, const dab_scene *scene, dab_canvas *canvas) {
    easel **const link = evaluator->top ? &evaluator->top->next : &evaluator->easels;
    if (!*link) {
        *link = malloc(sizeof **link);
        if (!*link)
            return DAB_FAIL_MEMORY();
        (*link)->next = NULL;
    }
    evaluator->top = *link;
    const uint64_t begin = scene->picked ? 0 : scene->begin;
    /* Its words take the places in a cache line that those of decoded blocks have. */
    uint64_t *const words = (*link)->words;
    *canvas = dab_canvas_on(words + (begin / 64 - (uintptr_t)words / sizeof *words) % LINE_WORDS,
                            begin, scene->picked ? scene->picked_count : scene->end);
    return DAB_OK;
}

void dab_free_easels(dab_evaluator *evaluator) {
    for (easel *each = evaluator->easels, *next; each; each = next) {
        next = each->next;
        free(each);
    }
}

static void paint_constant(const dab_canvas *canvas, bool bit, dab_brush brush) {
    const dab_segment all = dab_constant_segment(canvas->begin, canvas->end, bit);
    dab_canvas_paint(canvas, &all, all.begin, all.end, brush);
}

static void paint_canvas(const dab_canvas *canvas, const dab_canvas *with, dab_brush brush) {
    const dab_segment all = dab_canvas_segment(with);
    dab_canvas_paint(canvas, &all, all.begin, all.end, brush);
}

/* ---- Sets and ranges ---- */

dab_status dab_paint_set(dab_reader *reader, const dab_canvas *canvas, dab_brush brush) {
    for (uint64_t at = canvas->begin, stop; at < canvas->end; at = stop) {
        DAB_TRY(dab_reader_move(reader, at));
        if (reader->encoded)
            DAB_TRY(dab_reader_decode(reader, at, canvas->end));
        stop = dab_min(reader->segment.end, canvas->end);
        dab_canvas_paint(canvas, &reader->segment, at, stop, brush);
    }
    return DAB_OK;
}

static void paint_range(const dab_term *term, const dab_canvas *canvas, dab_brush brush) {
    for (uint64_t at = canvas->begin, stop; at < canvas->end; at = stop) {
        const dab_segment around = dab_range_segment(term, at);
        stop = dab_min(around.end, canvas->end);
        dab_canvas_paint(canvas, &around, at, stop, brush);
    }
}

static dab_status paint_picked(const dab_scene *scene, dab_term *term, const dab_canvas *canvas,
                               dab_brush brush) {
    uint64_t words[DAB_MOST_PICKED / 64];
    memset(words, 0, dab_words_met(0, scene->picked_count) * sizeof *words);
    DAB_TRY(dab_probe_term(scene, term, words));
    paint_canvas(canvas, &(dab_canvas){0, scene->picked_count, words}, brush);
    return DAB_OK;
}

/* ---- Operators ---- */

/* Whether no further child can change it. */
static bool is_decided(const dab_canvas *canvas, dab_blend blend) {
    const dab_segment all = dab_canvas_segment(canvas);
    return blend != DAB_BLEND_XOR && dab_segment_find(&all, blend == DAB_BLEND_AND) == all.end;
}

/* How the children of an intersection or xor blend, if the term is painted with that brush. */
static dab_blend blend_among_children(const dab_term *term, dab_brush brush) {
    return term->kind == DAB_TERM_XOR ? DAB_BLEND_XOR
           : brush.inverts            ? DAB_BLEND_OR
                                      : DAB_BLEND_AND;
}

/* The brush copies, or blends as the children do. */
static dab_status paint_children(dab_evaluator *evaluator, const dab_scene *scene, dab_term *term,
                                 const dab_canvas *canvas, dab_brush brush) {
    const dab_blend blend = blend_among_children(term, brush);
    const bool neutral = term->kind == DAB_TERM_AND;
    bool painted = false;
    for (dab_term *child = term->first; child; child = child->next) {
        if (dab_is_settled(child, scene->begin, scene->end) && child->outlook.bit == neutral)
            continue;
        if (painted && is_decided(canvas, blend))
            break;
        DAB_TRY(dab_paint(evaluator, scene, child, canvas, brush));
        brush = (dab_brush){blend, brush.inverts && blend != DAB_BLEND_XOR};
        painted = true;
    }
    if (!painted)
        paint_constant(canvas, neutral, brush);
    return DAB_OK;
}

/* Adds a child's bits to counters that have each of their bits in a plane of its own. `carry`
 * ends as what has overflowed. */
static void add_to_planes(const dab_canvas *planes, uint32_t plane_count, const dab_canvas *carry) {
    const size_t count = dab_words_met(carry->begin, carry->end);
    uint64_t *restrict const carries = carry->words;
    uint64_t any = 1;
    for (uint32_t plane = 0; plane < plane_count && any; plane++) {
        uint64_t *restrict const sums = planes[plane].words;
        any = 0;
        for (size_t i = 0; i < count; i++) {
            const uint64_t carried = sums[i] & carries[i];
            sums[i] ^= carries[i];
            any |= carries[i] = carried;
        }
    }
}

/* The counters start so high that they overflow at the threshold. */
static dab_status paint_threshold(dab_evaluator *evaluator, const dab_scene *scene, dab_term *term,
                                  const dab_canvas *canvas) {
    const dab_brush copy = {DAB_BLEND_COPY, false};
    const uint32_t plane_count = dab_width(term->threshold - 1);
    dab_canvas planes[MOST_PLANES];
    dab_canvas carry;
    for (uint32_t plane = 0; plane < plane_count; plane++) {
        DAB_TRY(dab_push_canvas(evaluator, scene, &planes[plane]));
        paint_constant(&planes[plane], -term->threshold >> plane & 1, copy);
    }
    DAB_TRY(dab_push_canvas(evaluator, scene, &carry));
    paint_constant(canvas, false, copy);
    for (dab_term *child = term->first; child; child = child->next) {
        if (dab_is_settled(child, scene->begin, scene->end) && !child->outlook.bit)
            continue;
        DAB_TRY(dab_paint(evaluator, scene, child, &carry, copy));
        add_to_planes(planes, plane_count, &carry);
        paint_canvas(canvas, &carry, (dab_brush){DAB_BLEND_OR, false});
    }
    return DAB_OK;
}

static dab_status paint_apart(dab_evaluator *evaluator, const dab_scene *scene, dab_term *term,
                              const dab_canvas *canvas, dab_brush brush) {
    easel *const top = evaluator->top;
    dab_canvas own;
    DAB_TRY(dab_push_canvas(evaluator, scene, &own));
    if (term->kind == DAB_TERM_ATLEAST)
        DAB_TRY(paint_threshold(evaluator, scene, term, &own));
    else
        DAB_TRY(paint_children(evaluator, scene, term, &own, (dab_brush){DAB_BLEND_COPY, false}));
    paint_canvas(canvas, &own, brush);
    evaluator->top = top;
    return DAB_OK;
}

dab_status dab_paint(dab_evaluator *evaluator, const dab_scene *scene, dab_term *term,
                     const dab_canvas *canvas, dab_brush brush) {
    if (dab_is_settled(term, scene->begin, scene->end)) {
        paint_constant(canvas, term->outlook.bit, brush);
        return DAB_OK;
    }
    brush.inverts ^= term->negated;
    if (scene->picked && (term->kind == DAB_TERM_SET || term->kind == DAB_TERM_RANGE))
        return paint_picked(scene, term, canvas, brush);
    if (term->kind == DAB_TERM_SET)
        return dab_paint_set(term->reader, canvas, brush);
    if (term->kind == DAB_TERM_CODES)
        return dab_paint_codes(evaluator, scene, term->test, canvas, brush);
    if (term->kind == DAB_TERM_SPREAD)
        return dab_paint_spread(evaluator, scene, term, canvas, brush);
    if (term->kind == DAB_TERM_RANGE) {
        paint_range(term, canvas, brush);
        return DAB_OK;
    }
    if (term->kind != DAB_TERM_ATLEAST &&
        (brush.blend == DAB_BLEND_COPY || brush.blend == blend_among_children(term, brush)))
        return paint_children(evaluator, scene, term, canvas, brush);
    return paint_apart(evaluator, scene, term, canvas, brush);
}
