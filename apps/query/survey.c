/* Finding how far a term is constant, or equals one term below it, without combining any bits. */
#include "query/evaluator.h"

enum {
    LONG_BITS = 2048,     /* a gap or a run that is worth a passage of its own */
    SPARSE_BITS = 256,    /* for each of a block's rarer bits, from which it may have such gaps */
    CLUSTER_INTERVALS = 8 /* that are searched for the next gap */
};

static dab_outlook constant(uint64_t end, bool bit) {
    return (dab_outlook){.end = end, .bit = bit};
}

static bool is_sparse(const dab_place *place) {
    return dab_min(place->ones, place->length - place->ones) < place->length / SPARSE_BITS;
}

/* Narrows the outlook of an operand that has intervals from `begin` on. */
static void look_closely(const dab_segment *segment, uint64_t begin, dab_outlook *outlook) {
    const dab_intervals *const intervals = &segment->intervals;
    const uint64_t zone = dab_zone_of(begin);
    const uint32_t low = (uint32_t)begin;
    if (dab_less32(intervals->first[0], low) >= LONG_BITS) {
        *outlook = constant(zone + intervals->first[0], false);
        return;
    }
    if (intervals->first[0] <= low && intervals->last[0] - low >= LONG_BITS) {
        *outlook = constant(zone + intervals->last[0] + 1, true);
        return;
    }
    for (uint32_t at = 0; at + 1 < dab_min32(intervals->count, CLUSTER_INTERVALS); at++)
        if (intervals->first[at + 1] - intervals->last[at] > 2 * LONG_BITS) {
            outlook->horizon = zone + intervals->last[at] + 1;
            return;
        }
}

static dab_status survey_set(dab_term *term, uint64_t begin, dab_detail detail,
                             dab_outlook *outlook) {
    dab_reader *const reader = term->reader;
    dab_segment *const segment = &reader->segment;
    DAB_TRY(dab_reader_move(reader, begin));
    if (reader->encoded && detail == DAB_DECODING && is_sparse(&reader->place))
        DAB_TRY(dab_reader_decode(reader, begin, segment->end));
    *outlook = (dab_outlook){.end = UINT64_MAX, .focus = term, .horizon = segment->end, .busy = 1};
    if (reader->encoded) {
        outlook->would_decode = is_sparse(&reader->place);
        return DAB_OK;
    }
    if (segment->words)
        return DAB_OK;
    if (segment->intervals.count && segment->intervals.last[0] < (uint32_t)begin)
        dab_segment_advance(segment, begin);
    if (!segment->intervals.count)
        *outlook = constant(segment->end, segment->bit);
    else if (detail == DAB_COARSE)
        outlook->has_lists = true;
    else
        look_closely(segment, begin, outlook);
    return DAB_OK;
}

/* What a term's children come to. */
typedef struct tally {
    dab_outlook outlook; /* with the focus and the bit of the last busy child */
    uint64_t focus_end;  /* of that child */
    uint64_t ones;       /* constant children that are ones */
    uint64_t busy_children;
} tally;

static void count_child(tally *t, const dab_outlook *child) {
    if (!child->focus) {
        t->ones += child->bit;
        t->outlook.end = dab_min(t->outlook.end, child->end);
        return;
    }
    t->busy_children++;
    t->focus_end = child->end;
    t->outlook.focus = child->focus;
    t->outlook.bit = child->bit;
    t->outlook.busy += child->busy;
    t->outlook.horizon = dab_min(t->outlook.horizon, child->horizon);
    t->outlook.has_lists |= child->has_lists;
    t->outlook.would_decode |= child->would_decode;
}

static dab_outlook conclude(dab_term *term, const tally *t) {
    dab_outlook outlook = t->outlook;
    const bool counts = term->kind == DAB_TERM_ATLEAST;
    if (counts && (t->ones >= term->threshold || t->ones + t->busy_children < term->threshold))
        return constant(outlook.end, t->ones >= term->threshold);
    const bool odd = term->kind == DAB_TERM_XOR && t->ones % 2;
    if (!t->busy_children)
        return constant(outlook.end, odd || term->kind == DAB_TERM_AND);
    if (t->busy_children == 1) {
        outlook.end = dab_min(outlook.end, t->focus_end);
        outlook.bit ^= odd;
    } else {
        outlook.focus = term;
        outlook.bit = false;
    }
    return outlook;
}

static dab_status survey_children(dab_term *term, uint64_t begin, dab_detail detail,
                                  dab_outlook *outlook) {
    tally t = {.outlook = {.end = UINT64_MAX, .horizon = UINT64_MAX}};
    for (dab_term *child = term->first; child; child = child->next) {
        if (dab_is_settled(child, begin, begin + 1))
            *outlook = constant(child->settled_end, child->settled_bit);
        else
            DAB_TRY(dab_survey(child, begin, detail, outlook));
        if (term->kind == DAB_TERM_AND && !outlook->focus && !outlook->bit)
            return DAB_OK;
        count_child(&t, outlook);
    }
    *outlook = conclude(term, &t);
    return DAB_OK;
}

dab_status dab_survey(dab_term *term, uint64_t begin, dab_detail detail, dab_outlook *outlook) {
    if (term->kind == DAB_TERM_SET) {
        DAB_TRY(survey_set(term, begin, detail, outlook));
    } else if (term->kind == DAB_TERM_RANGE) {
        const dab_segment around = dab_range_segment(term, begin);
        *outlook = constant(around.end, around.bit);
    } else {
        DAB_TRY(survey_children(term, begin, detail, outlook));
    }
    outlook->bit ^= term->negated;
    if (!outlook->focus) {
        term->settled_begin = begin;
        term->settled_end = outlook->end;
        term->settled_bit = outlook->bit;
    }
    return DAB_OK;
}
