/* A FID as a set of ids: it grows as needed, and an id past its end is absent. */
#include "fid/handle.h"
#include "vector/order.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    FEWEST_SORTED = 16, /* fewer cannot make it worth while to rebuild a block */
    PIECE_IDS = 1 << 19
};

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

/* Each of the calls below passes over the ids that lie past the end. */

static dab_status set_singly(dab_vector *vector, const uint64_t *ids, size_t n, bool bit) {
    for (size_t i = 0; i < n; i++)
        if (ids[i] < dab_vector_length(vector))
            DAB_TRY(dab_vector_set(vector, ids[i], bit));
    return DAB_OK;
}

static dab_status set_sorted(dab_vector *vector, const uint64_t *ids, size_t n, bool bit) {
    while (n && ids[n - 1] >= dab_vector_length(vector))
        n--;
    return dab_vector_set_many(vector, ids, n, bit);
}

/* `room` holds two pieces. */
static dab_status set_in_pieces(dab_vector *vector, const uint64_t *ids, size_t n, bool bit,
                                uint64_t *room, size_t piece) {
    for (size_t done = 0; done < n; done += piece) {
        const size_t count = (size_t)dab_min(n - done, piece);
        memcpy(room, ids + done, count * sizeof *room);
        DAB_TRY(set_sorted(vector, dab_sort(room, room + piece, count), count, bit));
    }
    return DAB_OK;
}

static dab_status set_all(dab_vector *vector, const uint64_t *ids, size_t n, bool bit) {
    if (n < FEWEST_SORTED)
        return set_singly(vector, ids, n, bit);
    if (dab_is_ascending(ids, n))
        return set_sorted(vector, ids, n, bit);
    const size_t piece = n / (n / PIECE_IDS + 1) + 1;
    uint64_t *const room = malloc(2 * piece * sizeof *room);
    /* Without memory to sort in, it is only slower. */
    const dab_status status =
        room ? set_in_pieces(vector, ids, n, bit, room, piece) : set_singly(vector, ids, n, bit);
    free(room);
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
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        room[count] = ids[i];
        count += ids[i] < length;
    }
    DAB_TRY(dab_vector_get_many(vector, room, count, found));
    while (n--)
        found[n] = ids[n] < length && found[--count];
    return DAB_OK;
}

dab_status dab_fid_contains_many(dab_fid *fid, const uint64_t *ids, size_t n, bool *found) {
    enum { SMALL_PIECE_IDS = 256 };
    DAB_REQUIRE(fid);
    DAB_REQUIRE_ARRAY(ids, n);
    DAB_REQUIRE_ARRAY(found, n);
    dab_status status = dab_vector_readable(dab_fid_vector(fid));
    uint64_t small_room[SMALL_PIECE_IDS];
    const size_t large = (size_t)dab_min(n, PIECE_IDS);
    uint64_t *const room = large > SMALL_PIECE_IDS ? malloc(large * sizeof *room) : NULL;
    const size_t piece = room ? large : SMALL_PIECE_IDS;
    for (size_t done = 0; done < n && status == DAB_OK; done += piece)
        status = contains_piece(dab_fid_vector(fid), ids + done, (size_t)dab_min(n - done, piece),
                                found + done, room ? room : small_room);
    free(room);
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
