/* Finding how far each term is constant, or equals one term below it, without combining any bits.
 */
#include "query/codes.h"

enum {
    LONG_BITS = 2048,     /* a gap or a run that may be worth a passage of its own */
    SPARSE_BITS = 256,    /* for each of a block's rarer bits, from which it may have such gaps */
    CLUSTER_INTERVALS = 8 /* that are searched for the next gap */
};

static dab_status survey_term(dab_survey *survey, dab_term *term);

/* Both take the term's bit without its negation. */
static inline void settle(const dab_survey *survey, dab_term *term, uint64_t end, bool bit) {
    term->outlook = (dab_outlook){survey->begin, end, NULL, bit != term->negated};
}

static inline void focus(dab_term *term, uint64_t end, dab_term *on, bool bit) {
    term->outlook = (dab_outlook){UINT64_MAX, end, on, bit != term->negated};
}

static bool is_sparse(const dab_place *place) {
    return dab_min(place->ones, place->length - place->ones) < place->length / SPARSE_BITS;
}

/* Where the intervals first have a long gap, if that comes soon. */
static uint64_t cluster_end(const dab_segment *segment) {
    const dab_intervals *const intervals = &segment->intervals;
    for (uint32_t at = 0; at + 1 < dab_min32(intervals->count, CLUSTER_INTERVALS); at++)
        if (intervals->first[at + 1] - intervals->last[at] > 2 * LONG_BITS)
            return dab_zone_of(segment->begin) + intervals->last[at] + 1;
    return segment->end;
}

/* Settles a set without words if it starts with a constant stretch that counts. */
static inline bool settles(dab_survey *survey, dab_term *term, dab_segment *segment) {
    const dab_intervals *const intervals = &segment->intervals;
    const uint64_t zone = dab_zone_of(survey->begin);
    const uint32_t low = (uint32_t)survey->begin;
    if (intervals->count && intervals->last[0] < low)
        dab_segment_advance(segment, survey->begin);
    if (!intervals->count) {
        settle(survey, term, segment->end, segment->bit);
    } else if (survey->detail == DAB_COARSE) {
        survey->has_lists = true;
        return false;
    } else if (dab_less32(intervals->first[0], low) >= LONG_BITS) {
        settle(survey, term, zone + intervals->first[0], false);
    } else if (intervals->first[0] <= low && intervals->last[0] - low >= LONG_BITS) {
        settle(survey, term, zone + intervals->last[0] + 1, true);
    } else {
        return false;
    }
    return true;
}

static inline dab_status survey_set(dab_survey *survey, dab_term *term) {
    dab_reader *const reader = term->reader;
    DAB_TRY(dab_reader_move(reader, survey->begin));
    if (reader->encoded && survey->detail == DAB_DECODING && is_sparse(&reader->place))
        DAB_TRY(dab_reader_decode(reader, survey->begin, reader->segment.end));
    if (reader->encoded) {
        survey->has_encoded = true;
        survey->has_sparse |= is_sparse(&reader->place);
    } else if (!reader->segment.words && settles(survey, term, &reader->segment)) {
        return DAB_OK;
    }
    const bool closely = survey->detail == DAB_DECODING && !reader->segment.words;
    survey->horizon =
        dab_min(survey->horizon, closely ? cluster_end(&reader->segment) : reader->segment.end);
    survey->busy++;
    focus(term, UINT64_MAX, term, false);
    return DAB_OK;
}

/* What a term's children come to. */
typedef struct tally {
    uint64_t end; /* of the constant ones */
    uint64_t ones;
    uint64_t busy;
    const dab_outlook *last_busy;
} tally;

static inline void conclude(const dab_survey *survey, dab_term *term, tally t) {
    const bool odd = term->kind == DAB_TERM_XOR && t.ones % 2;
    if (term->kind == DAB_TERM_ATLEAST &&
        (t.ones >= term->threshold || t.ones + t.busy < term->threshold))
        settle(survey, term, t.end, t.ones >= term->threshold);
    else if (!t.busy)
        settle(survey, term, t.end, odd || term->kind == DAB_TERM_AND);
    else if (t.busy == 1)
        focus(term, dab_min(t.end, t.last_busy->end), t.last_busy->focus, t.last_busy->bit != odd);
    else
        focus(term, t.end, term, false);
}

static dab_status survey_children(dab_survey *survey, dab_term *term) {
    const uint64_t begin = survey->begin;
    const bool zero_decides = term->kind == DAB_TERM_AND;
    tally t = {.end = UINT64_MAX};
    for (dab_term *child = term->first; child; child = child->next) {
        const dab_outlook *const outlook = &child->outlook;
        if (!dab_is_settled(child, begin, begin + 1)) {
            DAB_TRY(child->kind == DAB_TERM_SET ? survey_set(survey, child)
                                                : survey_term(survey, child));
            if (outlook->focus) {
                t.busy++;
                t.last_busy = outlook;
                continue;
            }
        }
        if (zero_decides && !outlook->bit) {
            settle(survey, term, outlook->end, false);
            return DAB_OK;
        }
        t.ones += outlook->bit;
        t.end = dab_min(t.end, outlook->end);
    }
    conclude(survey, term, t);
    return DAB_OK;
}

static dab_status survey_codes(dab_survey *survey, dab_term *term) {
    uint64_t end;
    bool bit;
    DAB_TRY(dab_survey_codes(term->test, survey->begin, &end, &bit));
    if (end > survey->begin) {
        settle(survey, term, end, bit);
        return DAB_OK;
    }
    survey->busy++;
    focus(term, UINT64_MAX, term, false);
    return DAB_OK;
}

/* Where its child is all ones, a spread is its map. */
static dab_status survey_spread(dab_survey *survey, dab_term *term) {
    const dab_outlook *const map = &term->map->outlook;
    const dab_outlook *const child = &term->first->outlook;
    dab_reader *const reader = term->map->reader;
    DAB_TRY(survey_set(survey, term->map));
    if (!map->focus && !map->bit) {
        settle(survey, term, map->end, false);
        return DAB_OK;
    }
    dab_survey inner;
    uint64_t begin;
    uint64_t end = UINT64_MAX;
    DAB_TRY(dab_reader_rank(reader, survey->begin, &begin));
    DAB_TRY(dab_take_survey(term->first, begin, survey->detail, &inner));
    survey->has_lists |= inner.has_lists;
    survey->has_sparse |= inner.has_sparse;
    survey->busy += inner.busy;
    if (!child->focus && child->end < dab_vector_ones(reader->vector))
        DAB_TRY(dab_vector_select(reader->vector, true, child->end, &end));
    if (child->focus)
        focus(term, UINT64_MAX, term, false);
    else if (!child->bit)
        settle(survey, term, end, false);
    else if (map->focus)
        focus(term, end, term->map, false);
    else
        settle(survey, term, dab_min(end, map->end), true);
    return DAB_OK;
}

static dab_status survey_term(dab_survey *survey, dab_term *term) {
    if (term->kind == DAB_TERM_SPREAD)
        return survey_spread(survey, term);
    if (term->kind == DAB_TERM_SET)
        return survey_set(survey, term);
    if (term->kind == DAB_TERM_CODES)
        return survey_codes(survey, term);
    if (term->kind != DAB_TERM_RANGE)
        return survey_children(survey, term);
    const dab_segment around = dab_range_segment(term, survey->begin);
    settle(survey, term, around.end, around.bit);
    return DAB_OK;
}

dab_status dab_take_survey(dab_term *root, uint64_t begin, dab_detail detail, dab_survey *survey) {
    *survey = (dab_survey){.begin = begin, .detail = detail, .horizon = UINT64_MAX};
    return survey_term(survey, root);
}
