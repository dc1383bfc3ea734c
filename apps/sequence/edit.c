/* Changing a sequence. Once its arguments have passed, an edit that fails poisons the transaction,
 * for it may have changed some forks and not others. */
#include "sequence/adapt.h"
#include "sequence/ranges.h"
#include "store/object.h"

#include <inttypes.h>

static dab_status end_edit(dab_sequence *sequence, uint64_t length, dab_status status) {
    if (status == DAB_OK)
        status = dab_sequence_settle(sequence, length);
    return dab_txn_guard(dab_vector_txn(sequence->first), status);
}

/* Follows the old symbol and the new one down to the fork where they part. */
static dab_status replace(dab_sequence *sequence, uint64_t length, uint64_t position,
                          uint8_t symbol) {
    dab_wavelet_node node;
    DAB_TRY(dab_sequence_prepare(sequence, length, &symbol, 1));
    DAB_TRY(dab_sequence_readable(sequence, &node));
    while (node.vector) {
        bool bit;
        uint64_t ones;
        DAB_TRY(dab_vector_access(node.vector, position, &bit, &ones));
        const uint64_t ranks[2] = {position - ones, ones};
        if (bit != dab_sequence_bit(sequence, &node, symbol)) {
            dab_wavelet_node from;
            dab_wavelet_node to;
            DAB_TRY(dab_sequence_side_to_change(sequence, &node, bit, UINT64_MAX, &from));
            DAB_TRY(dab_sequence_side_to_change(sequence, &node, !bit, 1, &to));
            DAB_TRY(dab_wavelet_delete(sequence, &from, ranks[bit], 1));
            DAB_TRY(dab_wavelet_insert(sequence, &to, ranks[!bit], &symbol, 1));
            return dab_vector_set(node.vector, position, !bit);
        }
        position = ranks[bit];
        DAB_TRY(dab_sequence_side(sequence, &node, bit, &node));
    }
    return DAB_OK;
}

dab_status dab_sequence_set(dab_sequence *sequence, uint64_t position, uint8_t symbol) {
    dab_wavelet_node root;
    DAB_TRY(dab_sequence_writable(sequence, &root));
    DAB_TRY(dab_sequence_check_position(sequence, &root, position));
    const uint64_t length = dab_root_length(&root);
    return end_edit(sequence, length, replace(sequence, length, position, symbol));
}

static dab_status insert(dab_sequence *sequence, uint64_t length, uint64_t position,
                         const uint8_t *symbols, size_t count) {
    dab_wavelet_node root;
    DAB_TRY(dab_sequence_prepare(sequence, length, symbols, count));
    DAB_TRY(dab_sequence_readable(sequence, &root));
    return dab_wavelet_insert(sequence, &root, position, symbols, count);
}

dab_status dab_sequence_insert_symbols(dab_sequence *sequence, uint64_t position,
                                       const uint8_t *symbols, size_t count) {
    dab_wavelet_node root;
    DAB_TRY(dab_sequence_writable(sequence, &root));
    DAB_TRY(dab_sequence_check_span(sequence, &root, position, 0));
    if (!count)
        return DAB_OK;
    DAB_REQUIRE(symbols);
    const uint64_t length = dab_root_length(&root);
    if (count > DAB_MAX_SEQUENCE_LENGTH - length)
        return DAB_FAIL(DAB_LIMIT, "\"%s\" would grow too long: a sequence's length is below 2^56",
                        dab_vector_name(sequence->first));
    return end_edit(sequence, length + count, insert(sequence, length, position, symbols, count));
}

dab_status dab_sequence_insert(dab_sequence *sequence, uint64_t position, uint8_t symbol) {
    return dab_sequence_insert_symbols(sequence, position, &symbol, 1);
}

dab_status dab_sequence_append(dab_sequence *sequence, const uint8_t *symbols, size_t count) {
    uint64_t length;
    DAB_TRY(dab_sequence_length(sequence, &length));
    return dab_sequence_insert_symbols(sequence, length, symbols, count);
}

static dab_status remove_span(dab_sequence *sequence, const dab_wavelet_node *root, uint64_t begin,
                              uint64_t count) {
    const uint64_t length = dab_root_length(root) - count;
    return end_edit(sequence, length, dab_wavelet_delete(sequence, root, begin, count));
}

dab_status dab_sequence_delete(dab_sequence *sequence, uint64_t position) {
    dab_wavelet_node root;
    DAB_TRY(dab_sequence_writable(sequence, &root));
    DAB_TRY(dab_sequence_check_position(sequence, &root, position));
    return remove_span(sequence, &root, position, 1);
}

dab_status dab_sequence_delete_range(dab_sequence *sequence, uint64_t begin, uint64_t end) {
    dab_wavelet_node root;
    DAB_TRY(dab_sequence_writable(sequence, &root));
    if (begin > end)
        return DAB_FAIL(DAB_OUT_OF_RANGE, "the range %" PRIu64 "..%" PRIu64 " runs backwards",
                        begin, end);
    DAB_TRY(dab_sequence_check_span(sequence, &root, begin, end - begin));
    return begin < end ? remove_span(sequence, &root, begin, end - begin) : DAB_OK;
}
