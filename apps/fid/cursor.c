/* The cursor over the ones.
 *
 * It reads from a query of its FID, which decodes blocks. That pays only over many steps, so the
 * first few after opening or after a change are point queries: a loop that changes the vector at
 * every step never decodes a block. */
#include "fid/handle.h"
#include "query/run_feed.h"

#include <inttypes.h>
#include <stdlib.h>

enum { POINT_STEPS = 16 };

struct dab_fid_cursor {
    dab_fid *fid;
    uint64_t position; /* what lies before it has been passed */
    uint64_t version;  /* of the vector when the steps were last counted from 0 */
    uint64_t steps;
    dab_query *query; /* once it has been needed */
    bool is_fed;      /* whether `run` and the feed go on from `position` */
    bool knows_left;
    uint64_t left; /* ones from `position` on */
    dab_id_run run;
    dab_run_feed feed;
};

dab_status dab_fid_cursor_open(dab_fid *fid, uint64_t from, dab_fid_cursor **cursor) {
    DAB_REQUIRE(cursor);
    *cursor = NULL;
    DAB_REQUIRE(fid);
    DAB_TRY(dab_fid_check_boundary(dab_fid_vector(fid), from));
    dab_fid_cursor *const made = malloc(sizeof *made);
    if (!made)
        return DAB_FAIL_MEMORY();
    made->fid = fid;
    made->position = from;
    made->version = dab_vector_version(dab_fid_vector(fid));
    made->steps = 0;
    made->query = NULL;
    made->is_fed = made->knows_left = false;
    *cursor = made;
    return DAB_OK;
}

void dab_fid_cursor_close(dab_fid_cursor *cursor) {
    if (cursor)
        dab_query_close(cursor->query);
    free(cursor);
}

/* Every read starts here, and says how many steps it means to take. */
static dab_status start_reading(dab_fid_cursor *cursor, size_t steps) {
    dab_vector *const vector = dab_fid_vector(cursor->fid);
    DAB_TRY(dab_vector_readable(vector));
    if (cursor->version != dab_vector_version(vector)) {
        cursor->version = dab_vector_version(vector);
        cursor->steps = 0;
        cursor->is_fed = cursor->knows_left = false;
    }
    cursor->steps += dab_min(steps, POINT_STEPS + 1);
    if (cursor->steps > POINT_STEPS && !cursor->query)
        return dab_query_of(vector, &cursor->query);
    return DAB_OK;
}

/* The first `bit` at or after `from` by a point query, or the length. */
static dab_status find(const dab_fid_cursor *cursor, bool bit, uint64_t from, uint64_t *found) {
    *found = dab_vector_length(dab_fid_vector(cursor->fid));
    if (from >= *found)
        return DAB_OK;
    const dab_status status = dab_fid_next(cursor->fid, bit, from, found);
    return status == DAB_NO_ANSWER ? DAB_OK : status;
}

static dab_status find_run(dab_fid_cursor *cursor, bool whole) {
    dab_id_run *const run = &cursor->run;
    DAB_TRY(find(cursor, true, cursor->position, &run->begin));
    if (whole)
        return find(cursor, false, run->begin, &run->end);
    run->end = run->begin + (run->begin < dab_vector_length(dab_fid_vector(cursor->fid)));
    return DAB_OK;
}

static dab_status feed_run(dab_fid_cursor *cursor) {
    if (!cursor->is_fed)
        dab_run_feed_start(&cursor->feed, cursor->query, cursor->position);
    else if (cursor->run.begin < cursor->run.end)
        return DAB_OK;
    const dab_status status = dab_run_feed_next(&cursor->feed, &cursor->run);
    cursor->is_fed = status == DAB_OK;
    return status;
}

/* Passes the next one, or the whole of its run. */
static dab_status take(dab_fid_cursor *cursor, bool whole, uint64_t *begin) {
    DAB_TRY(cursor->steps > POINT_STEPS ? feed_run(cursor) : find_run(cursor, whole));
    dab_id_run *const run = &cursor->run;
    if (run->begin == run->end)
        return DAB_FAIL(DAB_NO_ANSWER, "\"%s\" has no 1 at or after position %" PRIu64,
                        dab_vector_name(dab_fid_vector(cursor->fid)), cursor->position);
    *begin = run->begin;
    cursor->knows_left = false;
    cursor->position = run->begin = whole ? run->end : run->begin + 1;
    return DAB_OK;
}

dab_status dab_fid_cursor_next(dab_fid_cursor *cursor, uint64_t *position) {
    DAB_REQUIRE(cursor);
    DAB_REQUIRE(position);
    DAB_TRY(start_reading(cursor, 1));
    return take(cursor, false, position);
}

dab_status dab_fid_cursor_next_run(dab_fid_cursor *cursor, uint64_t *begin, uint64_t *end) {
    DAB_REQUIRE(cursor);
    DAB_REQUIRE(begin);
    DAB_REQUIRE(end);
    DAB_TRY(start_reading(cursor, 1));
    DAB_TRY(take(cursor, true, begin));
    *end = cursor->position;
    return DAB_OK;
}

static dab_status read_singly(dab_fid_cursor *cursor, uint64_t *positions, size_t capacity,
                              size_t *count) {
    for (; *count < capacity; ++*count) {
        const dab_status status = take(cursor, false, &positions[*count]);
        if (status != DAB_OK)
            return status == DAB_NO_ANSWER ? DAB_OK : status;
    }
    return DAB_OK;
}

/* A query may write past its last id, which a cursor never does. So the labels say how many ids
 * are left, and it is asked for no more. */
static dab_status read_in_bulk(dab_fid_cursor *cursor, uint64_t *positions, size_t capacity,
                               size_t *count) {
    dab_vector *const vector = dab_fid_vector(cursor->fid);
    if (!cursor->knows_left) {
        uint64_t passed = 0;
        if (cursor->position)
            DAB_TRY(dab_vector_rank(vector, dab_min(cursor->position, dab_vector_length(vector)),
                                    &passed));
        cursor->left = dab_vector_ones(vector) - passed;
        cursor->knows_left = true;
    }
    cursor->is_fed = false;
    DAB_TRY(dab_query_seek(cursor->query, cursor->position));
    const dab_status status =
        dab_query_read(cursor->query, positions, (size_t)dab_min(capacity, cursor->left), count);
    cursor->left -= *count;
    if (*count)
        cursor->position = positions[*count - 1] + 1;
    return status;
}

dab_status dab_fid_cursor_read(dab_fid_cursor *cursor, uint64_t *positions, size_t capacity,
                               size_t *count) {
    DAB_REQUIRE(cursor);
    DAB_REQUIRE_ARRAY(positions, capacity);
    DAB_REQUIRE(count);
    *count = 0;
    DAB_TRY(start_reading(cursor, capacity));
    return capacity > POINT_STEPS ? read_in_bulk(cursor, positions, capacity, count)
                                  : read_singly(cursor, positions, capacity, count);
}
