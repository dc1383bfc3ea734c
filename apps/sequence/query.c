/* Queries of a sequence: one query of a vector for each bit of a symbol's code. */
#include "fid/entropy.h"
#include "sequence/handle.h"
#include "sequence/ranges.h"

#include <inttypes.h>
#include <string.h>

dab_status dab_sequence_length(dab_sequence *sequence, uint64_t *length) {
    DAB_REQUIRE(length);
    dab_wavelet_node root;
    DAB_TRY(dab_sequence_readable(sequence, &root));
    *length = dab_root_length(&root);
    return DAB_OK;
}

static dab_status count_below(dab_sequence *sequence, const dab_wavelet_node *fork,
                              uint64_t counts[DAB_SYMBOLS]) {
    for (int bit = 0; bit < 2; bit++) {
        dab_wavelet_node side;
        DAB_TRY(dab_sequence_side(sequence, fork, bit, &side));
        if (side.vector)
            DAB_TRY(count_below(sequence, &side, counts));
        else
            counts[sequence->shape.symbols[side.branch.first]] = dab_side_length(fork->vector, bit);
    }
    return DAB_OK;
}

dab_status dab_sequence_counts(dab_sequence *sequence, uint64_t counts[DAB_SYMBOLS]) {
    DAB_REQUIRE(counts);
    dab_wavelet_node root;
    DAB_TRY(dab_sequence_readable(sequence, &root));
    memset(counts, 0, DAB_SYMBOLS * sizeof *counts);
    return root.vector ? count_below(sequence, &root, counts) : DAB_OK;
}

dab_status dab_sequence_entropy_bits(dab_sequence *sequence, double *bits) {
    DAB_REQUIRE(bits);
    uint64_t counts[DAB_SYMBOLS];
    uint64_t length = 0;
    DAB_TRY(dab_sequence_counts(sequence, counts));
    *bits = 0;
    for (uint32_t symbol = 0; symbol < DAB_SYMBOLS; symbol++) {
        length += counts[symbol];
        *bits += dab_log2_binomial(length, counts[symbol]);
    }
    return DAB_OK;
}

dab_status dab_sequence_get_rank(dab_sequence *sequence, uint64_t position, uint8_t *symbol,
                                 uint64_t *count) {
    DAB_REQUIRE(symbol);
    DAB_REQUIRE(count);
    dab_wavelet_node node;
    DAB_TRY(dab_sequence_readable(sequence, &node));
    DAB_TRY(dab_sequence_check_position(sequence, &node, position));
    while (node.vector) {
        bool bit;
        uint64_t ones;
        DAB_TRY(dab_vector_access(node.vector, position, &bit, &ones));
        position = bit ? ones : position - ones;
        DAB_TRY(dab_sequence_side(sequence, &node, bit, &node));
    }
    *symbol = sequence->shape.symbols[node.branch.first];
    *count = position;
    return DAB_OK;
}

dab_status dab_sequence_get(dab_sequence *sequence, uint64_t position, uint8_t *symbol) {
    uint64_t count;
    return dab_sequence_get_rank(sequence, position, symbol, &count);
}

dab_status dab_sequence_rank(dab_sequence *sequence, uint8_t symbol, uint64_t position,
                             uint64_t *count) {
    DAB_REQUIRE(count);
    dab_wavelet_node node;
    DAB_TRY(dab_sequence_readable(sequence, &node));
    DAB_TRY(dab_sequence_check_span(sequence, &node, position, 0));
    if (!dab_shape_has(&sequence->shape, symbol))
        position = 0;
    while (node.vector && position) {
        const bool bit = dab_sequence_bit(sequence, &node, symbol);
        uint64_t ones;
        DAB_TRY(dab_vector_rank(node.vector, position, &ones));
        position = bit ? ones : position - ones;
        DAB_TRY(dab_sequence_side(sequence, &node, bit, &node));
    }
    *count = position;
    return DAB_OK;
}

static dab_status too_few(const dab_sequence *sequence, uint8_t symbol, uint64_t count) {
    return DAB_FAIL(DAB_NO_ANSWER, "the symbol %u occurs %" PRIu64 " times in \"%s\"", symbol,
                    count, dab_vector_name(sequence->first));
}

static dab_status select_below(dab_sequence *sequence, const dab_wavelet_node *fork, uint8_t symbol,
                               uint64_t k, uint64_t *position) {
    const bool bit = dab_sequence_bit(sequence, fork, symbol);
    dab_wavelet_node side;
    DAB_TRY(dab_sequence_side(sequence, fork, bit, &side));
    if (side.vector)
        DAB_TRY(select_below(sequence, &side, symbol, k, &k));
    else if (k >= dab_side_length(fork->vector, bit))
        return too_few(sequence, symbol, dab_side_length(fork->vector, bit));
    return dab_vector_select(fork->vector, bit, k, position);
}

dab_status dab_sequence_select(dab_sequence *sequence, uint8_t symbol, uint64_t k,
                               uint64_t *position) {
    DAB_REQUIRE(position);
    dab_wavelet_node root;
    DAB_TRY(dab_sequence_readable(sequence, &root));
    if (!dab_shape_has(&sequence->shape, symbol))
        return too_few(sequence, symbol, 0);
    return select_below(sequence, &root, symbol, k, position);
}

static dab_status none_on_that_side(const dab_sequence *sequence, uint8_t symbol, const char *side,
                                    uint64_t from) {
    return DAB_FAIL(DAB_NO_ANSWER, "\"%s\" has no symbol %u at or %s position %" PRIu64,
                    dab_vector_name(sequence->first), symbol, side, from);
}

dab_status dab_sequence_next(dab_sequence *sequence, uint8_t symbol, uint64_t from,
                             uint64_t *position) {
    DAB_REQUIRE(position);
    uint64_t before;
    DAB_TRY(dab_sequence_rank(sequence, symbol, from, &before));
    const dab_status status = dab_sequence_select(sequence, symbol, before, position);
    return status == DAB_NO_ANSWER ? none_on_that_side(sequence, symbol, "after", from) : status;
}

dab_status dab_sequence_prev(dab_sequence *sequence, uint8_t symbol, uint64_t from,
                             uint64_t *position) {
    DAB_REQUIRE(position);
    uint64_t length;
    uint64_t count;
    DAB_TRY(dab_sequence_length(sequence, &length));
    DAB_TRY(dab_sequence_rank(sequence, symbol, from + (from < length), &count));
    if (!count)
        return none_on_that_side(sequence, symbol, "before", from);
    return dab_sequence_select(sequence, symbol, count - 1, position);
}

dab_status dab_sequence_extract(dab_sequence *sequence, uint64_t begin, size_t count,
                                uint8_t *symbols) {
    dab_wavelet_node root;
    DAB_TRY(dab_sequence_readable(sequence, &root));
    DAB_TRY(dab_sequence_check_span(sequence, &root, begin, count));
    if (!count)
        return DAB_OK;
    DAB_REQUIRE(symbols);
    return dab_wavelet_extract(sequence, &root, begin, count, symbols);
}
