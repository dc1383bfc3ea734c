/* The cursor over the ones.
 *
 * It reads from a decoded piece of one block, which any change to the vector makes stale. Decoding
 * pays only over many steps, so the first few after opening or after a change are point queries: a
 * loop that changes the vector at every step never decodes a block. */
#include "base/error.h"
#include "fid/handle.h"

#include <inttypes.h>
#include <stdlib.h>

enum { POINT_STEPS = 16 };

struct dab_fid_cursor {
    dab_fid *fid;
    uint64_t position; /* what lies before it has been passed */
    uint64_t version;  /* of the vector when the fields below were reset */
    uint64_t steps;
    uint64_t piece_start; /* at or before `position`, unless the piece is empty */
    dab_bits piece;
    size_t hint;
};

dab_status dab_fid_cursor_open(dab_fid *fid, uint64_t from, dab_fid_cursor **cursor) {
    DAB_REQUIRE(cursor);
    *cursor = NULL;
    DAB_REQUIRE(fid);
    DAB_TRY(dab_fid_check_boundary(dab_fid_vector(fid), from));
    *cursor = malloc(sizeof **cursor);
    if (!*cursor)
        return DAB_FAIL_MEMORY();
    **cursor = (dab_fid_cursor){
        .fid = fid, .position = from, .version = dab_vector_version(dab_fid_vector(fid))};
    return DAB_OK;
}

void dab_fid_cursor_close(dab_fid_cursor *cursor) {
    if (cursor)
        dab_bits_free(&cursor->piece);
    free(cursor);
}

/* Every read starts here, and says how many steps it means to take. */
static dab_status start_reading(dab_fid_cursor *cursor, size_t steps) {
    dab_vector *const vector = dab_fid_vector(cursor->fid);
    DAB_TRY(dab_vector_readable(vector));
    if (cursor->version != dab_vector_version(vector)) {
        cursor->version = dab_vector_version(vector);
        cursor->steps = 0;
        dab_bits_clear(&cursor->piece);
    }
    cursor->steps += dab_min(steps, POINT_STEPS + 1);
    return DAB_OK;
}

static bool in_piece(const dab_fid_cursor *cursor, uint64_t position) {
    return position - cursor->piece_start < cursor->piece.length;
}

/* The first `bit` at or after `from`, or the length: from the piece as far as that reaches. */
static dab_status find(dab_fid_cursor *cursor, bool bit, uint64_t from, uint64_t *found) {
    if (in_piece(cursor, from)) {
        const uint64_t offset = from - cursor->piece_start;
        from = cursor->piece_start + dab_bits_next(&cursor->piece, bit, offset, &cursor->hint);
        if (in_piece(cursor, from)) {
            *found = from;
            return DAB_OK;
        }
        dab_bits_clear(&cursor->piece); /* the hint has run ahead of `position` */
    }
    *found = dab_vector_length(dab_fid_vector(cursor->fid));
    if (from >= *found)
        return DAB_OK;
    const dab_status status = dab_fid_next(cursor->fid, bit, from, found);
    return status == DAB_NO_ANSWER ? DAB_OK : status;
}

/* Finds the next one, and decodes the rest of its block if that is worth while. */
static dab_status find_one(dab_fid_cursor *cursor, uint64_t *one) {
    dab_vector *const vector = dab_fid_vector(cursor->fid);
    uint64_t found;
    DAB_TRY(find(cursor, true, cursor->position, &found));
    if (!in_piece(cursor, found)) {
        if (found == dab_vector_length(vector))
            return DAB_FAIL(DAB_NO_ANSWER, "\"%s\" has no 1 at or after position %" PRIu64,
                            dab_vector_name(vector), cursor->position);
        dab_bits_clear(&cursor->piece);
        cursor->piece_start = found;
        cursor->hint = 0;
        const dab_status status =
            cursor->steps > POINT_STEPS
                ? dab_fid_read_in_block(vector, found, UINT64_MAX, &cursor->piece)
                : DAB_OK;
        if (status != DAB_OK) {
            dab_bits_clear(&cursor->piece);
            return status;
        }
    }
    *one = found;
    return DAB_OK;
}

dab_status dab_fid_cursor_next(dab_fid_cursor *cursor, uint64_t *position) {
    DAB_REQUIRE(cursor);
    DAB_REQUIRE(position);
    DAB_TRY(start_reading(cursor, 1));
    DAB_TRY(find_one(cursor, position));
    cursor->position = *position + 1;
    return DAB_OK;
}

/* The bits from `one`, which find_one() just gave, to the end of its word in the piece. */
static uint64_t word_from(const dab_fid_cursor *cursor, uint64_t one) {
    if (!in_piece(cursor, one))
        return 1;
    const dab_bits *const piece = &cursor->piece;
    const uint64_t offset = one - cursor->piece_start;
    const bool listed =
        cursor->hint < piece->count && piece->words[cursor->hint].index == offset / 64;
    const uint64_t word = listed ? piece->words[cursor->hint].word : UINT64_MAX;
    return dab_first(word >> offset % 64, piece->length - offset);
}

dab_status dab_fid_cursor_read(dab_fid_cursor *cursor, uint64_t *positions, size_t capacity,
                               size_t *count) {
    DAB_REQUIRE(cursor);
    DAB_REQUIRE_ARRAY(positions, capacity);
    DAB_REQUIRE(count);
    *count = 0;
    DAB_TRY(start_reading(cursor, capacity));
    for (size_t filled = 0; filled < capacity; *count = filled) {
        uint64_t one;
        const dab_status status = find_one(cursor, &one);
        if (status != DAB_OK)
            return status == DAB_NO_ANSWER ? DAB_OK : status;
        for (uint64_t word = word_from(cursor, one); word && filled < capacity; word &= word - 1)
            positions[filled++] = one + dab_lowest(word);
        cursor->position = positions[filled - 1] + 1;
    }
    return DAB_OK;
}

dab_status dab_fid_cursor_next_run(dab_fid_cursor *cursor, uint64_t *begin, uint64_t *end) {
    DAB_REQUIRE(cursor);
    DAB_REQUIRE(begin);
    DAB_REQUIRE(end);
    DAB_TRY(start_reading(cursor, 1));
    DAB_TRY(find_one(cursor, begin));
    DAB_TRY(find(cursor, false, *begin, end));
    cursor->position = *end;
    return DAB_OK;
}
