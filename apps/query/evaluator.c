/* Choosing the way to evaluate each passage, and reading passages. */
#include "query/evaluator.h"

#include <assert.h>
#include <stdlib.h>

enum {
    /* With more busy operands than two, a window is at least this wide for each, or the ends of
     * their blocks would cut it to crumbs. */
    WINDOW_BITS_PER_OPERAND = 4096,
    /* Painting so many decoded bits costs about as much as a passage does. */
    SHORTEST_VIEW_BITS = DAB_CANVAS_BITS / 4
};

void dab_evaluator_end(dab_evaluator *evaluator) {
    dab_free_easels(evaluator);
    for (size_t i = 0; i < sizeof evaluator->rooms / sizeof *evaluator->rooms; i++)
        if (evaluator->rooms[i].first)
            free(evaluator->rooms[i].first);
}

static void unsettle(dab_term *term) {
    term->outlook.end = 0;
    for (dab_term *child = term->first; child; child = child->next)
        unsettle(child);
}

void dab_evaluator_forget(dab_evaluator *evaluator) {
    unsettle(evaluator->root);
}

/* The end of a window that starts at `begin`, and would reach `end` if it could. */
static uint64_t window_end(uint64_t begin, uint64_t end) {
    return begin + dab_min(end - begin, DAB_CANVAS_BITS - begin % 512);
}

/* Whether each position that is painted may have to be decoded, or encoded. */
static bool is_costly(const dab_evaluator *evaluator, const dab_survey *survey) {
    return survey->has_encoded || evaluator->spares_blocks;
}

static dab_status paint_window(dab_evaluator *evaluator, const dab_survey *survey, uint64_t end,
                               dab_passage *passage) {
    const uint64_t begin = survey->begin;
    const uint64_t least = survey->busy > 2 ? (uint64_t)survey->busy * WINDOW_BITS_PER_OPERAND : 0;
    if (is_costly(evaluator, survey))
        end = begin + dab_min(dab_max(survey->horizon - begin, least), end - begin);
    const dab_scene scene = {begin, window_end(begin, end), NULL, 0};
    dab_canvas canvas;
    DAB_TRY(dab_push_canvas(evaluator, &scene, &canvas));
    *passage = (dab_passage){.segment = dab_canvas_segment(&canvas)};
    return dab_paint(evaluator, &scene, evaluator->root, &canvas,
                     (dab_brush){DAB_BLEND_COPY, false});
}

/* Whether the survey alone gives a passage that is worth taking. */
static inline bool is_plain(const dab_evaluator *evaluator, const dab_survey *survey, uint64_t end,
                            dab_passage *passage) {
    const dab_outlook *const outlook = &evaluator->root->outlook;
    const dab_term *const focus = outlook->focus;
    if (focus && (focus->kind != DAB_TERM_SET ||
                  (outlook->end < end && outlook->end - survey->begin < SHORTEST_VIEW_BITS &&
                   !is_costly(evaluator, survey))))
        return false;
    dab_segment_fill(&passage->segment, survey->begin, dab_min(end, outlook->end),
                     !focus && outlook->bit);
    passage->view = focus ? focus->reader : NULL;
    passage->inverted = focus && outlook->bit;
    return true;
}

/* Gaps among intervals would only interrupt a sift, or the reading of one set. */
static dab_detail first_detail(const dab_term *root) {
    if (root->kind == DAB_TERM_AND)
        for (const dab_term *child = root->first; child; child = child->next)
            if (child->kind == DAB_TERM_SET && !child->negated)
                return DAB_COARSE;
    return root->kind == DAB_TERM_SET ? DAB_COARSE : DAB_FINE;
}

dab_status dab_evaluate(dab_evaluator *evaluator, uint64_t begin, uint64_t end,
                        dab_passage *passage) {
    assert(begin < end);
    dab_term *const root = evaluator->root;
    const dab_outlook *const outlook = &root->outlook;
    const dab_detail detail = first_detail(root);
    dab_survey survey;
    evaluator->top = NULL;
    for (dab_sifting sifting = DAB_LOOK_AGAIN; sifting == DAB_LOOK_AGAIN;) {
        DAB_TRY(dab_take_survey(root, begin, detail, &survey));
        if (is_plain(evaluator, &survey, end, passage))
            return DAB_OK;
        if (outlook->focus->kind != DAB_TERM_AND)
            break;
        passage->view = NULL;
        passage->inverted = outlook->bit;
        DAB_TRY(dab_sift(evaluator, outlook->focus, begin, dab_min(end, outlook->end),
                         &passage->segment, &sifting));
        if (sifting == DAB_SIFTED)
            return DAB_OK;
    }
    if (survey.has_lists || survey.has_sparse ||
        (is_costly(evaluator, &survey) && survey.busy <= 2)) {
        DAB_TRY(dab_take_survey(root, begin, DAB_DECODING, &survey));
        if (is_plain(evaluator, &survey, end, passage))
            return DAB_OK;
    }
    return paint_window(evaluator, &survey, end, passage);
}

/* ---- Passages ---- */

static dab_status invert(dab_evaluator *evaluator, dab_segment *segment) {
    if (dab_segment_is_constant(segment)) {
        segment->bit = !segment->bit;
        return DAB_OK;
    }
    if (!segment->words)
        return dab_complement(evaluator, segment, &segment->intervals);
    const dab_scene scene = {segment->begin, window_end(segment->begin, segment->end), NULL, 0};
    dab_canvas canvas;
    DAB_TRY(dab_push_canvas(evaluator, &scene, &canvas));
    dab_canvas_paint(&canvas, segment, scene.begin, scene.end, (dab_brush){DAB_BLEND_COPY, true});
    *segment = dab_canvas_segment(&canvas);
    return DAB_OK;
}

/* Ends the passage after the ids that its view can write directly, if there are such. */
static dab_status let_out(dab_outlet *outlet, dab_passage *passage) {
    dab_segment *const segment = &passage->segment;
    dab_outlet rest = *outlet;
    uint64_t reached = segment->begin;
    DAB_TRY(dab_reader_let_out(passage->view, &reached, segment->end, &rest));
    if (reached > segment->begin) {
        outlet->next = rest.next;
        dab_segment_fill(segment, segment->begin, reached, false);
        passage->view = NULL;
    }
    return DAB_OK;
}

dab_status dab_passage_open(dab_evaluator *evaluator, dab_passage *passage) {
    dab_reader *const view = passage->view;
    dab_segment *const segment = &passage->segment;
    if (view)
        DAB_TRY(dab_reader_move(view, segment->begin));
    if (view && view->encoded && evaluator->outlet && !passage->inverted)
        DAB_TRY(let_out(evaluator->outlet, passage));
    if (passage->view) {
        DAB_TRY(dab_reader_decode_for(view, segment->begin, segment->end, DAB_USE_LISTING));
        *segment = dab_segment_slice(&view->segment, segment->begin,
                                     dab_min(segment->end, view->segment.end));
        passage->view = NULL;
    }
    if (passage->inverted)
        DAB_TRY(invert(evaluator, segment));
    passage->inverted = false;
    return DAB_OK;
}

static dab_status ones_in_view(dab_reader *view, uint64_t begin, uint64_t end, uint64_t *ones) {
    /* Between the intervals of a union's other operands, there are few of its own. A block that
     * was decoded for one use has no ranks. */
    if (!view->encoded && (view->decoded == view->own || !view->segment.words) &&
        view->segment.begin <= begin && end <= view->segment.end) {
        const dab_segment part = dab_segment_slice(&view->segment, begin, end);
        *ones = dab_segment_ones(&part);
        return DAB_OK;
    }
    uint64_t before;
    DAB_TRY(dab_reader_rank(view, begin, &before));
    DAB_TRY(dab_reader_rank(view, end, ones));
    *ones -= before;
    return DAB_OK;
}

dab_status dab_passage_ones(const dab_passage *passage, uint64_t *ones) {
    const dab_segment *const segment = &passage->segment;
    if (passage->view)
        DAB_TRY(ones_in_view(passage->view, segment->begin, segment->end, ones));
    else
        *ones = dab_segment_ones(segment);
    if (passage->inverted)
        *ones = segment->end - segment->begin - *ones;
    return DAB_OK;
}

dab_status dab_passage_select(const dab_passage *passage, uint64_t k, uint64_t *position) {
    const bool bit = !passage->inverted;
    if (!passage->view) {
        *position = dab_segment_select(&passage->segment, bit, k);
        return DAB_OK;
    }
    dab_vector *const vector = passage->view->vector;
    uint64_t before;
    DAB_TRY(dab_reader_rank(passage->view, passage->segment.begin, &before));
    k += bit ? before : passage->segment.begin - before;
    if (!bit && k >= dab_vector_length(vector) - dab_vector_ones(vector)) {
        *position = k + dab_vector_ones(vector); /* past its end */
        return DAB_OK;
    }
    return dab_vector_select(vector, bit, k, position);
}
