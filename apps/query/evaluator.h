/* The one evaluator of set expressions. It goes from left to right, one *passage* at a time, and
 * takes the cheapest of three ways for each:
 * 1. survey.c: the labels and the gaps of the operands may show that the result is constant, or
 *    equals one operand, so that nothing is read.
 * 2. sift.c: where an intersection has a sparse operand, its ids are tried against the others.
 * 3. paint.c: else all terms are blended into plain words, over a window that fits the L1 cache.
 *
 * The memos of the operands' transactions are entered during all calls here. */
#ifndef DAB_QUERY_EVALUATOR_H
#define DAB_QUERY_EVALUATOR_H

#include "query/formula.h"
#include "sets/canvas.h"

/* The result over segment.begin to segment.end: the bits of the segment, or else of `view`, which
 * has yet to be read there. It is good until the evaluator is next used. */
typedef struct dab_passage {
    dab_segment segment;
    dab_reader *view;
    bool inverted;
} dab_passage;

/* Room for `capacity` intervals. */
typedef struct dab_interval_room {
    uint32_t *first;
    uint32_t *last;
    size_t capacity;
} dab_interval_room;

/* It starts as zeros, but for the root. */
typedef struct dab_evaluator {
    dab_term *root;
    bool spares_blocks; /* at any price, because the caller copies those that are left whole */
    dab_outlet *outlet; /* or NULL; for dab_passage_open() */
    struct dab_easel *easels; /* room for canvases, as a stack that keeps what was popped */
    struct dab_easel *top;    /* the last that is in use, or NULL */
    dab_interval_room rooms[3];
} dab_evaluator;

void dab_evaluator_end(dab_evaluator *evaluator);

/* Drops what it has found out about the operands, after one of them has changed. */
void dab_evaluator_forget(dab_evaluator *evaluator);

/* The passage that starts at `begin` and ends at or before `end`. */
dab_status dab_evaluate(dab_evaluator *evaluator, uint64_t begin, uint64_t end,
                        dab_passage *passage);

/* Makes the segment alone the result, which may shorten it. If it writes the ids to the evaluator's
 * outlet instead, the segment is zeros. */
dab_status dab_passage_open(dab_evaluator *evaluator, dab_passage *passage);

/* Neither needs the passage open. The one that has k others before it must exist. */
dab_status dab_passage_ones(const dab_passage *passage, uint64_t *ones);
dab_status dab_passage_select(const dab_passage *passage, uint64_t k, uint64_t *position);

/* ---- Between the evaluator's files ---- */

typedef enum dab_detail {
    DAB_COARSE,  /* looks at labels and at whole segments */
    DAB_FINE,    /* and for long gaps and runs among intervals */
    DAB_DECODING /* and decodes sparse blocks to find those, and the next gap too */
} dab_detail;

/* What a survey finds beside the outlooks, about the *busy* sets: those that are not constant. */
typedef struct dab_survey {
    uint64_t begin;
    dab_detail detail;
    uint32_t busy;
    uint64_t horizon; /* where the first of them may become constant */
    bool has_lists;   /* so that DAB_FINE may tell more */
    bool has_sparse;  /* and encoded, so that DAB_DECODING may tell more */
    bool has_encoded;
} dab_survey;

/* Sets the outlook of the root, and of all terms below it that it depends on. */
dab_status dab_take_survey(dab_term *root, uint64_t begin, dab_detail detail, dab_survey *survey);

/* Whether a survey has found the term constant over all of [begin, end). */
static inline bool dab_is_settled(const dab_term *term, uint64_t begin, uint64_t end) {
    return term->outlook.begin <= begin && end <= term->outlook.end;
}

/* What is painted: each position of [begin, end), or only the `picked` ones, which lie in it. The
 * canvas has a bit for each of those. */
typedef struct dab_scene {
    uint64_t begin;
    uint64_t end;
    const uint32_t *picked; /* their low 32 bits, or NULL */
    uint32_t picked_count;
} dab_scene;

enum { DAB_MOST_PICKED = 4096 };

/* Pushes a canvas for the scene. Setting `top` back pops it. */
dab_status dab_push_canvas(dab_evaluator *evaluator, const dab_scene *scene, dab_canvas *canvas);
void dab_free_easels(dab_evaluator *evaluator);

dab_status dab_paint_set(dab_reader *reader, const dab_canvas *canvas, dab_brush brush);

/* Paints the term, with its negation. */
dab_status dab_paint(dab_evaluator *evaluator, const dab_scene *scene, dab_term *term,
                     const dab_canvas *canvas, dab_brush brush);

/* probe.c: sets the bit of each picked position that is a one, in words that start as zeros. */
dab_status dab_probe_term(const dab_scene *scene, dab_term *term, uint64_t *words);

typedef enum dab_sifting {
    DAB_SIFTED,
    DAB_NOT_SPARSE,
    DAB_LOOK_AGAIN /* it has decoded a block */
} dab_sifting;

/* Evaluates an intersection without its negation. Its children that are settled at `begin` are
 * ones up to `end`. */
dab_status dab_sift(dab_evaluator *evaluator, dab_term *term, uint64_t begin, uint64_t end,
                    dab_segment *result, dab_sifting *sifting);

/* The intervals between a segment's, in room that no result of dab_sift() lies in. */
dab_status dab_complement(dab_evaluator *evaluator, const dab_segment *segment,
                          dab_intervals *gaps);

/* The bits of a range around a position. */
static inline dab_segment dab_range_segment(const dab_term *term, uint64_t position) {
    if (position < term->range.begin)
        return dab_constant_segment(0, term->range.begin, false);
    return position < term->range.end
               ? dab_constant_segment(term->range.begin, term->range.end, true)
               : dab_constant_segment(term->range.end, UINT64_MAX, false);
}

#endif
