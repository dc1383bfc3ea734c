/* Listing the ids of a result: one by one, as runs, or as plain words. */
#include "fid/handle.h"
#include "query/query.h"

#include <string.h>

dab_status dab_query_seek(dab_query *query, uint64_t position) {
    DAB_REQUIRE(query);
    if (position == query->position)
        return DAB_OK;
    query->position = position;
    query->rest = dab_constant_segment(position, position, false);
    return DAB_OK;
}

/* Evaluates more if `rest` is used up. It stays so only at the end of the page. */
static dab_status refill(dab_query *query) {
    const uint64_t begin = dab_max(query->rest.end, query->page_begin);
    if (query->rest.begin < query->rest.end || begin >= query->page_end)
        return DAB_OK;
    dab_passage passage;
    DAB_TRY(dab_query_step(query, begin, query->page_end, true, &passage));
    query->rest = passage.segment;
    return DAB_OK;
}

static dab_status read_ids(dab_query *query, dab_outlet *outlet) {
    while (outlet->next < outlet->end) {
        const uint64_t *const first = outlet->next;
        query->evaluator.outlet = outlet;
        const dab_status status = refill(query);
        query->evaluator.outlet = NULL;
        if (status != DAB_OK || query->rest.begin == query->rest.end)
            return status;
        outlet->next +=
            dab_segment_take(&query->rest, outlet->next, (size_t)(outlet->end - outlet->next));
        if (outlet->next > first)
            query->position = outlet->next[-1] + 1;
    }
    return DAB_OK;
}

dab_status dab_query_read(dab_query *query, uint64_t *positions, size_t capacity, size_t *count) {
    DAB_REQUIRE(query);
    DAB_REQUIRE_ARRAY(positions, capacity);
    DAB_REQUIRE(count);
    *count = 0;
    DAB_TRY(dab_query_enter(query));
    dab_outlet outlet = {positions, capacity ? positions + capacity : positions};
    const dab_status status = read_ids(query, &outlet);
    *count = (size_t)(outlet.next - positions);
    return dab_query_leave(query, status);
}

/* Advances `rest` to the next `bit`, or to the end of the page. */
static dab_status advance_to(dab_query *query, bool bit) {
    dab_segment *const rest = &query->rest;
    for (;;) {
        DAB_TRY(refill(query));
        if (rest->begin == rest->end)
            return DAB_OK;
        dab_segment_advance(rest, dab_segment_find(rest, bit));
        if (rest->begin < rest->end)
            return DAB_OK;
    }
}

static dab_status read_runs(dab_query *query, dab_id_run *runs, size_t capacity, size_t *count) {
    for (; *count < capacity; ++*count) {
        DAB_TRY(advance_to(query, true));
        if (query->rest.begin == query->rest.end)
            break;
        runs[*count].begin = query->rest.begin;
        DAB_TRY(advance_to(query, false));
        query->position = runs[*count].end = query->rest.begin;
    }
    return DAB_OK;
}

dab_status dab_query_read_runs(dab_query *query, dab_id_run *runs, size_t capacity, size_t *count) {
    *count = 0;
    DAB_TRY(dab_query_enter(query));
    return dab_query_leave(query, read_runs(query, runs, capacity, count));
}

/* Adds the ids of [at, end) to words that start at `begin`. */
/* NOLINTBEGIN(readability-non-const-parameter): they are written through the canvas. */
static dab_status add_ids(dab_query *query, uint64_t begin, uint64_t at, uint64_t end,
                          uint64_t *words) {
    end = dab_min(end, query->page_end);
    for (at = dab_max(at, query->page_begin); at < end;) {
        dab_passage passage;
        DAB_TRY(dab_query_step(query, at, at + dab_min(end - at, DAB_CANVAS_BITS - at % 64), true,
                               &passage));
        const dab_canvas canvas = {at, passage.segment.end, words + (at - begin) / 64};
        dab_canvas_paint(&canvas, &passage.segment, at, canvas.end,
                         (dab_brush){DAB_BLEND_OR, false});
        at = canvas.end;
    }
    return DAB_OK;
}
/* NOLINTEND(readability-non-const-parameter) */

dab_status dab_query_read_words(dab_query *query, uint64_t begin, uint64_t end, uint64_t *words) {
    DAB_TRY(dab_query_enter(query));
    memset(words, 0, dab_words_met(begin, end) * sizeof *words);
    return dab_query_leave(query, add_ids(query, begin, begin, end, words));
}

static dab_status read_window(dab_query *query, uint64_t *begin, uint64_t step, uint64_t end,
                              uint64_t *words) {
    const uint64_t stop = dab_min(end, query->page_end);
    dab_passage passage;
    const dab_segment *const found = &passage.segment;
    for (uint64_t at = dab_max(*begin, query->page_begin); at < stop; at = found->end) {
        DAB_TRY(dab_query_step(query, at, stop, true, &passage));
        if (dab_segment_is_constant(found) && !found->bit)
            continue;
        *begin = at - (at - *begin) % step;
        end = *begin + dab_min(end - *begin, DAB_CANVAS_BITS);
        memset(words, 0, dab_words_met(*begin, end) * sizeof *words);
        const dab_canvas canvas = {*begin, dab_min(end, found->end), words};
        dab_canvas_paint(&canvas, found, at, canvas.end, (dab_brush){DAB_BLEND_OR, false});
        return add_ids(query, *begin, canvas.end, end, words);
    }
    *begin = end;
    return DAB_OK;
}

dab_status dab_query_read_window(dab_query *query, uint64_t *begin, uint64_t step, uint64_t end,
                                 uint64_t *words) {
    DAB_TRY(dab_query_enter(query));
    return dab_query_leave(query, read_window(query, begin, step, end, words));
}
