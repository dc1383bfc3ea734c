/* Queries on a FID. The vector checks the transaction and the ranges, so a point query is one call.
 */
#include "base/error.h"
#include "fid/entropy.h"
#include "fid/handle.h"

#include <inttypes.h>

dab_status dab_fid_length(dab_fid *fid, uint64_t *length) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE(length);
    DAB_TRY(dab_vector_readable(dab_fid_vector(fid)));
    *length = dab_vector_length(dab_fid_vector(fid));
    return DAB_OK;
}

dab_status dab_fid_ones(dab_fid *fid, uint64_t *ones) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE(ones);
    DAB_TRY(dab_vector_readable(dab_fid_vector(fid)));
    *ones = dab_vector_ones(dab_fid_vector(fid));
    return DAB_OK;
}

dab_status dab_fid_entropy_bits(dab_fid *fid, double *bits) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE(bits);
    dab_vector *const vector = dab_fid_vector(fid);
    DAB_TRY(dab_vector_readable(vector));
    *bits = dab_log2_binomial(dab_vector_length(vector), dab_vector_ones(vector));
    return DAB_OK;
}

dab_status dab_fid_get(dab_fid *fid, uint64_t position, bool *bit) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE(bit);
    return dab_vector_access(dab_fid_vector(fid), position, bit, NULL);
}

dab_status dab_fid_rank(dab_fid *fid, bool bit, uint64_t position, uint64_t *count) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE(count);
    if (bit)
        return dab_vector_rank(dab_fid_vector(fid), position, count);
    DAB_TRY(dab_vector_rank(dab_fid_vector(fid), position, count));
    *count = position - *count;
    return DAB_OK;
}

dab_status dab_fid_select(dab_fid *fid, bool bit, uint64_t k, uint64_t *position) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE(position);
    return dab_vector_select(dab_fid_vector(fid), bit, k, position);
}

dab_status dab_fid_count(dab_fid *fid, bool bit, uint64_t begin, uint64_t end, uint64_t *count) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE(count);
    dab_vector *const vector = dab_fid_vector(fid);
    uint64_t before, through;
    DAB_TRY(dab_fid_check_range(vector, begin, end));
    DAB_TRY(dab_vector_rank(vector, begin, &before));
    DAB_TRY(dab_vector_rank(vector, end, &through));
    *count = bit ? through - before : end - begin - (through - before);
    return DAB_OK;
}

/* ---- Next and previous ---- */

static uint64_t occurrences(const dab_vector *vector, bool bit) {
    return bit ? dab_vector_ones(vector) : dab_vector_length(vector) - dab_vector_ones(vector);
}

/* Where the window holds `bit`. */
static uint64_t matches(const dab_window *window, bool bit) {
    return dab_first(window->word ^ dab_fill(!bit), window->count);
}

static uint64_t matches_before(const dab_window *window, bool bit) {
    return bit ? window->ones_before : window->start - window->ones_before;
}

static dab_status none_found(const dab_vector *vector, bool bit, const char *side, uint64_t from) {
    return DAB_FAIL(DAB_NO_ANSWER, "\"%s\" has no %d at or %s position %" PRIu64,
                    dab_vector_name(vector), bit, side, from);
}

dab_status dab_fid_next(dab_fid *fid, bool bit, uint64_t from, uint64_t *position) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE(position);
    dab_vector *const vector = dab_fid_vector(fid);
    DAB_TRY(dab_fid_check_boundary(vector, from));
    if (from == dab_vector_length(vector))
        return none_found(vector, bit, "after", from);

    dab_window window;
    DAB_TRY(dab_vector_window(vector, from, &window));
    const uint64_t ahead = matches(&window, bit) >> (from - window.start);
    if (ahead) {
        *position = from + dab_lowest(ahead);
        return DAB_OK;
    }
    const uint64_t passed = matches_before(&window, bit) + dab_popcount(matches(&window, bit));
    if (passed >= occurrences(vector, bit))
        return none_found(vector, bit, "after", from);
    return dab_vector_select(vector, bit, passed, position);
}

dab_status dab_fid_prev(dab_fid *fid, bool bit, uint64_t from, uint64_t *position) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE(position);
    dab_vector *const vector = dab_fid_vector(fid);
    DAB_TRY(dab_fid_check_boundary(vector, from));
    if (!occurrences(vector, bit))
        return none_found(vector, bit, "before", from);

    const uint64_t last = dab_min(from, dab_vector_length(vector) - 1);
    dab_window window;
    DAB_TRY(dab_vector_window(vector, last, &window));
    const uint64_t behind = dab_first(matches(&window, bit), last - window.start + 1);
    if (behind) {
        *position = window.start + dab_width(behind) - 1;
        return DAB_OK;
    }
    if (!matches_before(&window, bit))
        return none_found(vector, bit, "before", from);
    return dab_vector_select(vector, bit, matches_before(&window, bit) - 1, position);
}

/* ---- Batches ---- */

dab_status dab_fid_get_many(dab_fid *fid, const uint64_t *positions, size_t n, bool *bits) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE_ARRAY(positions, n);
    DAB_REQUIRE_ARRAY(bits, n);
    return dab_vector_get_many(dab_fid_vector(fid), positions, n, bits);
}

dab_status dab_fid_rank_many(dab_fid *fid, bool bit, const uint64_t *positions, size_t n,
                             uint64_t *counts) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE_ARRAY(positions, n);
    DAB_REQUIRE_ARRAY(counts, n);
    return dab_vector_rank_many(dab_fid_vector(fid), bit, positions, n, counts);
}

dab_status dab_fid_select_many(dab_fid *fid, bool bit, const uint64_t *ks, size_t n,
                               uint64_t *positions) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE_ARRAY(ks, n);
    DAB_REQUIRE_ARRAY(positions, n);
    return dab_vector_select_many(dab_fid_vector(fid), bit, ks, n, positions);
}

/* ---- Bulk read ---- */

dab_status dab_fid_read_words(dab_fid *fid, uint64_t begin, uint64_t bit_count, uint64_t *words) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE_ARRAY(words, bit_count);
    dab_vector *const vector = dab_fid_vector(fid);
    DAB_TRY(dab_fid_check_boundary(vector, begin));
    if (bit_count > dab_vector_length(vector) - begin)
        return DAB_FAIL(DAB_OUT_OF_RANGE,
                        "%" PRIu64 " bits from position %" PRIu64
                        " go past the end of \"%s\", of length %" PRIu64,
                        bit_count, begin, dab_vector_name(vector), dab_vector_length(vector));
    return dab_vector_read_words(vector, begin, begin + bit_count, words);
}
