#include "query/spread.h"

static const dab_brush copy = {DAB_BLEND_COPY, false};

dab_term *dab_spread_term(dab_formula *formula, dab_term *child, dab_vector *map) {
    dab_term *const term = child ? dab_formula_term(formula, DAB_TERM_SPREAD) : NULL;
    if (!term)
        return NULL;
    term->first = child;
    term->map = dab_formula_set(formula, map);
    return term->map ? term : NULL;
}

static dab_status spread_window(dab_evaluator *evaluator, const dab_term *term,
                                const dab_canvas *result) {
    const dab_set_kernels *const kernels = dab_set_kernels_here();
    const size_t words = dab_words_met(result->begin, result->end);
    dab_scene inner = {0};
    dab_canvas dense;
    DAB_TRY(dab_paint_set(term->map->reader, result, copy));
    DAB_TRY(dab_reader_rank(term->map->reader, result->begin, &inner.begin));
    inner.end = inner.begin + kernels->count(result->words, words);
    if (inner.begin == inner.end)
        return DAB_OK;
    DAB_TRY(dab_push_canvas(evaluator, &inner, &dense));
    /* Its bits lie otherwise in their words, so they may meet one more than a canvas can. */
    for (; inner.begin < dense.end; inner.begin = inner.end) {
        inner.end =
            inner.begin + dab_min(dense.end - inner.begin, DAB_CANVAS_BITS - inner.begin % 64);
        const dab_canvas part = {inner.begin, inner.end,
                                 dense.words + (inner.begin / 64 - dense.begin / 64)};
        DAB_TRY(dab_paint(evaluator, &inner, term->first, &part, copy));
    }
    kernels->spread(dense.words, dense.begin % 64, result->words, words);
    return DAB_OK;
}

/* An answer is that of dab_vector_access_many(). This takes those from *at that lie in one zone. */
static dab_status spread_answers(dab_evaluator *evaluator, const dab_term *term,
                                 const uint64_t *answers, uint32_t *at, const dab_canvas *result) {
    uint32_t picked[DAB_MOST_PICKED];
    uint64_t words[DAB_MOST_PICKED / 64];
    dab_scene inner = {answers[*at] / 2, 0, picked, 0};
    const uint32_t first = *at;
    for (; *at < result->end && dab_zone_of(answers[*at] / 2) == dab_zone_of(inner.begin); ++*at)
        if (answers[*at] % 2) {
            picked[inner.picked_count++] = (uint32_t)(answers[*at] / 2);
            inner.end = answers[*at] / 2 + 1;
        }
    if (!inner.picked_count)
        return DAB_OK;
    const dab_canvas dense = dab_canvas_on(words, 0, inner.picked_count);
    DAB_TRY(dab_paint(evaluator, &inner, term->first, &dense, copy));
    for (uint64_t i = first, taken = 0; taken < inner.picked_count; taken += answers[i++] % 2)
        result->words[i / 64] |= (words[taken / 64] >> taken % 64 & answers[i] % 2) << i % 64;
    return DAB_OK;
}

static dab_status spread_picked(dab_evaluator *evaluator, const dab_scene *scene,
                                const dab_term *term, const dab_canvas *result) {
    dab_vector *const map = term->map->reader->vector;
    uint64_t answers[DAB_MOST_PICKED];
    uint32_t inside = 0;
    for (uint32_t i = 0; i < scene->picked_count; i++) {
        const uint64_t position = dab_zone_of(scene->begin) + scene->picked[i];
        const bool is_inside = position < dab_vector_length(map);
        answers[i] = is_inside ? position : 0;
        inside += is_inside;
        result->words[i / 64] = 0;
    }
    if (inside)
        DAB_TRY(dab_vector_access_many(map, answers, inside, answers));
    for (uint32_t at = 0; at < inside;)
        DAB_TRY(
            spread_answers(evaluator, term, answers, &at, &(dab_canvas){0, inside, result->words}));
    return DAB_OK;
}

dab_status dab_paint_spread(dab_evaluator *evaluator, const dab_scene *scene, const dab_term *term,
                            const dab_canvas *canvas, dab_brush brush) {
    struct dab_easel *const top = evaluator->top;
    dab_canvas result;
    DAB_TRY(dab_push_canvas(evaluator, scene, &result));
    DAB_TRY(scene->picked ? spread_picked(evaluator, scene, term, &result)
                          : spread_window(evaluator, term, &result));
    const dab_segment all = dab_canvas_segment(&result);
    dab_canvas_paint(canvas, &all, all.begin, all.end, brush);
    evaluator->top = top;
    return DAB_OK;
}
