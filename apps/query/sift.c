/* Intersections that have a sparse operand, the *driver*. If the others are intervals too, the
 * lists are intersected. Else each of the driver's ids is tried against one child after another. */
#include "query/evaluator.h"

#include <stdlib.h>
#include <string.h>

enum {
    THIN_BITS = 64, /* positions for each one, from which trying the ones beats plain words */
    COMPLEMENT_ROOM = 2
};

static dab_status make_room(dab_interval_room *room, size_t count) {
    if (count <= room->capacity && room->first)
        return DAB_OK;
    const size_t capacity = (size_t)dab_max(count, 2 * room->capacity);
    free(room->first);
    room->first = malloc(2 * (capacity + DAB_INTERVAL_SLACK) * sizeof *room->first);
    if (!room->first)
        return DAB_FAIL_MEMORY();
    room->last = room->first + capacity + DAB_INTERVAL_SLACK;
    room->capacity = capacity;
    return DAB_OK;
}

dab_status dab_complement(dab_evaluator *evaluator, const dab_segment *segment,
                          dab_intervals *gaps) {
    const dab_intervals ones = segment->intervals;
    dab_interval_room *const room = &evaluator->rooms[COMPLEMENT_ROOM];
    DAB_TRY(make_room(room, (size_t)ones.count + 1));
    uint32_t count = 0;
    uint64_t from = (uint32_t)segment->begin;
    for (uint32_t i = 0; i < ones.count; from = (uint64_t)ones.last[i++] + 1) {
        room->first[count] = (uint32_t)from;
        room->last[count] = ones.first[i] - 1;
        count += ones.first[i] > from;
    }
    room->first[count] = (uint32_t)from;
    room->last[count] = (uint32_t)(segment->end - 1);
    count += from <= room->last[count];
    *gaps = (dab_intervals){room->first, room->last, count};
    return DAB_OK;
}

static bool is_busy(const dab_term *child, uint64_t begin) {
    return !dab_is_settled(child, begin, begin + 1);
}

/* Of the busy sets that are not negated, the one whose block here has the lowest share of ones. */
static dab_term *driver_of(const dab_term *term, uint64_t begin) {
    dab_term *driver = NULL;
    for (dab_term *child = term->first; child; child = child->next) {
        if (child->kind != DAB_TERM_SET || child->negated || !is_busy(child, begin))
            continue;
        const dab_place *const place = &child->reader->place;
        if (!driver || (double)place->ones * (double)driver->reader->place.length <
                           (double)driver->reader->place.ones * (double)place->length)
            driver = child;
    }
    return driver;
}

/* ---- Lists against lists ---- */

/* Whether all busy children are sets with intervals, and not all have words too. If so, *end is cut
 * to where that stops. */
static bool are_lists(const dab_term *term, uint64_t begin, uint64_t *end) {
    bool all_have_words = true;
    uint64_t lists_end = *end;
    for (const dab_term *child = term->first; child; child = child->next) {
        if (!is_busy(child, begin))
            continue;
        if (child->kind != DAB_TERM_SET || !child->reader->segment.intervals.count)
            return false;
        all_have_words &= child->reader->segment.words != NULL;
        lists_end = dab_min(lists_end, child->reader->segment.end);
    }
    if (!all_have_words)
        *end = lists_end;
    return !all_have_words;
}

static dab_status intersect_lists(dab_evaluator *evaluator, const dab_term *term,
                                  const dab_term *driver, dab_segment *result) {
    dab_intervals *const kept = &result->intervals;
    uint32_t turn = 0;
    for (const dab_term *child = term->first; child && kept->count; child = child->next) {
        if (child == driver || !is_busy(child, result->begin))
            continue;
        dab_segment other = dab_segment_slice(&child->reader->segment, result->begin, result->end);
        if (child->negated)
            DAB_TRY(dab_complement(evaluator, &other, &other.intervals));
        dab_interval_room *const room = &evaluator->rooms[turn++ % 2];
        DAB_TRY(make_room(room, (size_t)kept->count + other.intervals.count));
        const bool singles =
            kept->first == kept->last || other.intervals.first == other.intervals.last;
        const uint32_t count =
            dab_set_kernels_here()->intersect(kept, &other.intervals, room->first, room->last);
        *kept = (dab_intervals){room->first, singles ? room->first : room->last, count};
    }
    return DAB_OK;
}

/* ---- Ids against anything ---- */

/* Leaves DAB_MOST_PICKED single positions at most, and ends the result after them. */
static dab_status pick(dab_evaluator *evaluator, dab_segment *result) {
    const dab_intervals all = result->intervals;
    const uint64_t zone = dab_zone_of(result->begin);
    if (all.first == all.last) {
        if (all.count > DAB_MOST_PICKED)
            *result = dab_segment_slice(result, result->begin, zone + all.first[DAB_MOST_PICKED]);
        return DAB_OK;
    }
    dab_interval_room *const room = &evaluator->rooms[0];
    DAB_TRY(make_room(room, (size_t)dab_min(dab_segment_ones(result), DAB_MOST_PICKED)));
    uint32_t count = 0;
    for (uint32_t i = 0; i < all.count && count < DAB_MOST_PICKED; i++) {
        const uint64_t last = dab_min(zone + all.last[i], result->end - 1);
        for (uint64_t at = dab_max(zone + all.first[i], result->begin);
             at <= last && count < DAB_MOST_PICKED; at++)
            room->first[count++] = (uint32_t)at;
    }
    if (count == DAB_MOST_PICKED)
        result->end = zone + room->first[count - 1] + 1;
    result->intervals = (dab_intervals){room->first, room->first, count};
    return DAB_OK;
}

/* Keeps the result's ids that are in the child. */
static dab_status try_ids(dab_evaluator *evaluator, dab_term *child, dab_segment *result) {
    const dab_intervals ids = result->intervals;
    const dab_scene scene = {result->begin, result->end, ids.first, ids.count};
    uint64_t words[DAB_MOST_PICKED / 64];
    const dab_canvas canvas = dab_canvas_on(words, 0, ids.count);
    DAB_TRY(dab_paint(evaluator, &scene, child, &canvas, (dab_brush){DAB_BLEND_COPY, false}));
    dab_interval_room *const room = &evaluator->rooms[0];
    DAB_TRY(make_room(room, ids.count)); /* which stays, if the ids are in it */
    uint32_t count = 0;
    for (uint32_t i = 0; i < dab_words_met(0, ids.count); i++)
        for (uint64_t word = words[i]; word; word &= word - 1)
            room->first[count++] = ids.first[64 * i + dab_lowest(word)];
    result->intervals = (dab_intervals){room->first, room->first, count};
    return DAB_OK;
}

static dab_status try_each_child(dab_evaluator *evaluator, const dab_term *term,
                                 const dab_term *driver, dab_segment *result) {
    DAB_TRY(pick(evaluator, result));
    for (dab_term *child = term->first; child && result->intervals.count; child = child->next)
        if (child != driver && is_busy(child, result->begin))
            DAB_TRY(try_ids(evaluator, child, result));
    return DAB_OK;
}

/* ---- Choosing ---- */

/* Plain words would decode them too, and they may turn out to be long runs. */
static dab_status decode_a_sibling(const dab_term *term, uint64_t begin, uint64_t end,
                                   dab_sifting *sifting) {
    for (dab_term *child = term->first; child; child = child->next)
        if (child->kind == DAB_TERM_SET && is_busy(child, begin) && child->reader->encoded) {
            *sifting = DAB_LOOK_AGAIN;
            return dab_reader_decode(child->reader, begin, end);
        }
    return DAB_OK;
}

/* A child that trying the ids would decode. If it turns out to be a list, intersecting is faster.
 */
static dab_reader *reader_to_decode(const dab_term *term, const dab_segment *ids) {
    for (dab_term *child = term->first; child; child = child->next) {
        if (child->kind != DAB_TERM_SET || !is_busy(child, ids->begin) || !child->reader->encoded)
            continue;
        const dab_segment met =
            dab_segment_slice(ids, ids->begin, dab_min(ids->end, child->reader->segment.end));
        if (dab_reader_would_decode(child->reader, dab_segment_ones(&met)))
            return child->reader;
    }
    return NULL;
}

dab_status dab_sift(dab_evaluator *evaluator, dab_term *term, uint64_t begin, uint64_t end,
                    dab_segment *result, dab_sifting *sifting) {
    const dab_term *const driver = driver_of(term, begin);
    *sifting = DAB_NOT_SPARSE;
    if (!driver)
        return DAB_OK;
    dab_reader *const reader = driver->reader;
    if (reader->encoded) {
        *sifting = DAB_LOOK_AGAIN;
        return dab_reader_decode(reader, begin, end);
    }
    if (!reader->segment.intervals.count)
        return DAB_OK;
    end = dab_min(end, reader->segment.end);
    const bool lists = are_lists(term, begin, &end);
    if (!lists && reader->segment.words)
        return DAB_OK;
    *result = dab_segment_slice(&reader->segment, begin, end);
    result->words = NULL;
    if (!lists && dab_segment_ones(result) > (end - begin) / THIN_BITS + THIN_BITS)
        return decode_a_sibling(term, begin, end, sifting);
    dab_reader *const sibling = lists ? NULL : reader_to_decode(term, result);
    if (sibling) {
        *sifting = DAB_LOOK_AGAIN;
        return dab_reader_expect(sibling, begin, DAB_DECODE_COST);
    }
    *sifting = DAB_SIFTED;
    return lists ? intersect_lists(evaluator, term, driver, result)
                 : try_each_child(evaluator, term, driver, result);
}
