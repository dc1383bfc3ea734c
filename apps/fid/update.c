/* Changes to a FID. Each is one splice, set or flip of its vector, or a stream of splices that is
 * checked in full before the first. */
#include "base/error.h"
#include "bits/script.h"
#include "fid/handle.h"
#include "store/object.h"

#include <inttypes.h>

enum { PIECE_WORDS = 8192 };

dab_status dab_fid_set(dab_fid *fid, uint64_t position, bool bit) {
    DAB_REQUIRE(fid);
    return dab_vector_edit_lazily(dab_fid_vector(fid), position,
                                  DAB_STEP_REPLACES | dab_change_to(bit));
}

dab_status dab_fid_set_range(dab_fid *fid, uint64_t begin, uint64_t end, bool bit) {
    DAB_REQUIRE(fid);
    return dab_vector_splice_run(dab_fid_vector(fid), begin, end, bit, end - begin);
}

dab_status dab_fid_flip_range(dab_fid *fid, uint64_t begin, uint64_t end) {
    DAB_REQUIRE(fid);
    if (begin < end && end - begin == 1)
        return dab_vector_edit_lazily(dab_fid_vector(fid), begin, DAB_STEP_REPLACES | DAB_BIT_FLIP);
    return dab_vector_flip(dab_fid_vector(fid), begin, end);
}

dab_status dab_fid_resize(dab_fid *fid, uint64_t length) {
    DAB_REQUIRE(fid);
    dab_vector *const vector = dab_fid_vector(fid);
    const uint64_t present = dab_vector_length(vector);
    const uint64_t kept = dab_min(present, length);
    return dab_vector_splice_run(vector, kept, present, false, length - kept);
}

dab_status dab_fid_append(dab_fid *fid, bool bit) {
    DAB_REQUIRE(fid);
    const uint64_t length = dab_vector_length(dab_fid_vector(fid));
    return dab_vector_splice_run(dab_fid_vector(fid), length, length, bit, 1);
}

dab_status dab_fid_append_run(dab_fid *fid, bool bit, uint64_t count) {
    DAB_REQUIRE(fid);
    const uint64_t length = dab_vector_length(dab_fid_vector(fid));
    return dab_vector_splice_run(dab_fid_vector(fid), length, length, bit, count);
}

dab_status dab_fid_insert(dab_fid *fid, uint64_t position, bool bit) {
    DAB_REQUIRE(fid);
    return dab_vector_edit_lazily(dab_fid_vector(fid), position,
                                  DAB_STEP_ADDS | dab_change_to(bit));
}

dab_status dab_fid_insert_run(dab_fid *fid, uint64_t position, bool bit, uint64_t count) {
    DAB_REQUIRE(fid);
    return dab_vector_splice_run(dab_fid_vector(fid), position, position, bit, count);
}

dab_status dab_fid_delete(dab_fid *fid, uint64_t position) {
    DAB_REQUIRE(fid);
    dab_vector *const vector = dab_fid_vector(fid);
    if (position < dab_vector_length(vector))
        return dab_vector_edit_lazily(vector, position, DAB_STEP_REMOVES);
    DAB_TRY(dab_vector_writable(vector));
    return DAB_FAIL(DAB_OUT_OF_RANGE, "position %" PRIu64 " is outside \"%s\", of length %" PRIu64,
                    position, dab_vector_name(vector), dab_vector_length(vector));
}

dab_status dab_fid_delete_range(dab_fid *fid, uint64_t begin, uint64_t end) {
    DAB_REQUIRE(fid);
    return dab_vector_splice_run(dab_fid_vector(fid), begin, end, false, 0);
}

/* ---- Streams ---- */

static dab_status too_long(const dab_vector *vector) {
    return DAB_FAIL(DAB_LIMIT, "\"%s\" would be longer than 2^64 - 1 bits",
                    dab_vector_name(vector));
}

/* Frees the piece. A stream that stopped half-way poisons the transaction. */
static dab_status end_stream(dab_vector *vector, dab_bits *piece, dab_status status) {
    dab_bits_free(piece);
    return dab_txn_guard(dab_vector_txn(vector), status);
}

static dab_status stream_words(dab_vector *vector, uint64_t position, const uint64_t *words,
                               uint64_t bit_count, dab_bits *piece) {
    for (uint64_t done = 0; done < bit_count; done += piece->length) {
        dab_bits_clear(piece);
        const uint64_t count = dab_min(bit_count - done, 64 * PIECE_WORDS);
        DAB_TRY(dab_bits_append_words(piece, words + done / 64, count));
        DAB_TRY(dab_vector_splice(vector, position + done, position + done, piece));
    }
    return DAB_OK;
}

dab_status dab_fid_insert_words(dab_fid *fid, uint64_t position, const uint64_t *words,
                                uint64_t bit_count) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE_ARRAY(words, bit_count);
    dab_vector *const vector = dab_fid_vector(fid);
    DAB_TRY(dab_vector_writable(vector));
    DAB_TRY(dab_fid_check_boundary(vector, position));
    if (bit_count > UINT64_MAX - dab_vector_length(vector))
        return too_long(vector);
    dab_bits piece = {0};
    return end_stream(vector, &piece, stream_words(vector, position, words, bit_count, &piece));
}

dab_status dab_fid_append_words(dab_fid *fid, const uint64_t *words, uint64_t bit_count) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE_ARRAY(words, bit_count);
    return dab_fid_insert_words(fid, dab_vector_length(dab_fid_vector(fid)), words, bit_count);
}

static dab_status check_positions(const dab_vector *vector, const uint64_t *positions, size_t n) {
    if (n && positions[0] < dab_vector_length(vector))
        return DAB_FAIL(DAB_OUT_OF_RANGE,
                        "cannot append position %" PRIu64 " to \"%s\", of length %" PRIu64,
                        positions[0], dab_vector_name(vector), dab_vector_length(vector));
    for (size_t i = 1; i < n; i++)
        if (positions[i] <= positions[i - 1])
            return DAB_FAIL(DAB_INVALID,
                            "positions must ascend strictly, but %" PRIu64 " follows %" PRIu64
                            " at index %zu",
                            positions[i], positions[i - 1], i);
    return n && positions[n - 1] == UINT64_MAX ? too_long(vector) : DAB_OK;
}

static dab_status stream_positions(dab_vector *vector, const uint64_t *positions, size_t n,
                                   dab_bits *piece) {
    for (size_t i = 0; i < n;) {
        const uint64_t origin = dab_vector_length(vector);
        dab_bits_clear(piece);
        while (i < n && piece->count < PIECE_WORDS) {
            const uint64_t start = (positions[i] - origin) / 64 * 64;
            uint64_t word = 0;
            for (; i < n && positions[i] - origin - start < 64; i++)
                word |= UINT64_C(1) << (positions[i] - origin - start);
            DAB_TRY(dab_bits_append_run(piece, false, start - piece->length));
            DAB_TRY(dab_bits_append_word(piece, word, i < n ? 64 : dab_width(word)));
        }
        DAB_TRY(dab_vector_splice(vector, origin, origin, piece));
    }
    return DAB_OK;
}

dab_status dab_fid_append_positions(dab_fid *fid, const uint64_t *positions, size_t n) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE_ARRAY(positions, n);
    dab_vector *const vector = dab_fid_vector(fid);
    DAB_TRY(dab_vector_writable(vector));
    DAB_TRY(check_positions(vector, positions, n));
    dab_bits piece = {0};
    return end_stream(vector, &piece, stream_positions(vector, positions, n, &piece));
}
