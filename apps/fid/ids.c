/* A FID as a set of ids: it grows as needed, and an id past its end is absent. */
#include "fid/handle.h"
#include "vector/order.h"

#include <inttypes.h>
#include <stdlib.h>

enum { PIECE_IDS = 1 << 19, SMALL_PIECE_IDS = 256 };

/* The length that all the ids need. */
static dab_status length_for(const dab_vector *vector, const uint64_t *ids, size_t n,
                             uint64_t *length) {
    uint64_t largest = 0;
    for (size_t i = 0; i < n; i++)
        largest = dab_max(largest, ids[i]);
    if (largest == UINT64_MAX)
        return DAB_FAIL(DAB_LIMIT, "cannot add %" PRIu64 " to \"%s\": the largest id is %" PRIu64,
                        largest, dab_vector_name(vector), largest - 1);
    *length = n ? largest + 1 : 0;
    return DAB_OK;
}

/* Copies the ids that lie before `length`, and counts them. */
static size_t keep_in_range(const uint64_t *ids, size_t n, uint64_t length, uint64_t *kept) {
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        kept[count] = ids[i];
        count += ids[i] < length;
    }
    return count;
}

/* Room for a piece of n ids. Without memory for a large one, the work is only slower. */
typedef struct piece {
    uint64_t *ids;
    size_t capacity;
    uint64_t small[SMALL_PIECE_IDS];
} piece;

static void start_piece(piece *room, size_t n) {
    const size_t even_share = n / (n / PIECE_IDS + 1) + 1;
    uint64_t *const large =
        even_share > SMALL_PIECE_IDS ? malloc(even_share * sizeof *large) : NULL;
    room->ids = large ? large : room->small;
    room->capacity = large ? even_share : SMALL_PIECE_IDS;
}

static void end_piece(piece *room) {
    if (room->ids != room->small)
        free(room->ids);
}

/* It passes over the ids that lie past the end. */
static dab_status set_all(dab_vector *vector, const uint64_t *ids, size_t n, bool bit) {
    const uint64_t length = dab_vector_length(vector);
    if (n && ids[n - 1] < length && dab_is_ascending(ids, n))
        return dab_vector_set_many(vector, ids, n, bit);
    piece room;
    start_piece(&room, n);
    dab_status status = DAB_OK;
    for (size_t done = 0; done < n && status == DAB_OK; done += room.capacity) {
        const size_t count =
            keep_in_range(ids + done, (size_t)dab_min(n - done, room.capacity), length, room.ids);
        status = dab_vector_set_unsorted(vector, room.ids, count, bit);
    }
    end_piece(&room);
    return status;
}

dab_status dab_fid_add_many(dab_fid *fid, const uint64_t *ids, size_t n) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE_ARRAY(ids, n);
    dab_vector *const vector = dab_fid_vector(fid);
    uint64_t length;
    DAB_TRY(dab_vector_writable(vector));
    DAB_TRY(length_for(vector, ids, n, &length));
    if (length > dab_vector_length(vector))
        DAB_TRY(dab_fid_resize(fid, length));
    return set_all(vector, ids, n, true);
}

dab_status dab_fid_remove_many(dab_fid *fid, const uint64_t *ids, size_t n) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE_ARRAY(ids, n);
    DAB_TRY(dab_vector_writable(dab_fid_vector(fid)));
    return set_all(dab_fid_vector(fid), ids, n, false);
}

/* Asks for the ids that are in range, which `room` takes, and spreads their answers out. */
static dab_status contains_piece(dab_vector *vector, const uint64_t *ids, size_t n, bool *found,
                                 uint64_t *room) {
    const uint64_t length = dab_vector_length(vector);
    size_t count = keep_in_range(ids, n, length, room);
    DAB_TRY(dab_vector_get_many(vector, room, count, found));
    while (n--)
        found[n] = ids[n] < length && found[--count];
    return DAB_OK;
}

dab_status dab_fid_contains_many(dab_fid *fid, const uint64_t *ids, size_t n, bool *found) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE_ARRAY(ids, n);
    DAB_REQUIRE_ARRAY(found, n);
    dab_status status = dab_vector_readable(dab_fid_vector(fid));
    piece room;
    start_piece(&room, n);
    for (size_t done = 0; done < n && status == DAB_OK; done += room.capacity)
        status = contains_piece(dab_fid_vector(fid), ids + done,
                                (size_t)dab_min(n - done, room.capacity), found + done, room.ids);
    end_piece(&room);
    return status;
}

dab_status dab_fid_add_range(dab_fid *fid, uint64_t begin, uint64_t end) {
    DAB_REQUIRE(fid);
    dab_vector *const vector = dab_fid_vector(fid);
    DAB_TRY(dab_vector_writable(vector));
    if (begin < end && end > dab_vector_length(vector))
        DAB_TRY(dab_fid_resize(fid, end));
    return begin == end ? DAB_OK : dab_fid_set_range(fid, begin, end, true);
}

dab_status dab_fid_remove_range(dab_fid *fid, uint64_t begin, uint64_t end) {
    DAB_REQUIRE(fid);
    const uint64_t length = begin <= end ? dab_vector_length(dab_fid_vector(fid)) : UINT64_MAX;
    return dab_fid_set_range(fid, dab_min(begin, length), dab_min(end, length), false);
}
