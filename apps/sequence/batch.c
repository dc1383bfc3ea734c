/* Batches of queries on a sequence. They go down the wavelet tree together, so each fork answers
 * all that reach it as one batch of its own. Positions that ascend stay so at every fork. */
#include "fid/handle.h"
#include "sequence/handle.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum { PIECE_QUERIES = 1 << 18 };

/* The gets of one piece. Those that have reached a fork lie together in the first two arrays. */
typedef struct get_batch {
    dab_sequence *sequence;
    uint64_t *positions; /* in that fork */
    uint32_t *numbers;   /* of the queries in the piece */
    uint64_t *spare_positions;
    uint32_t *spare_numbers;
    uint8_t *symbols;
} get_batch;

static dab_status check_positions(const dab_sequence *sequence, const dab_wavelet_node *root,
                                  const uint64_t *positions, size_t n, bool end_allowed) {
    const uint64_t limit = dab_root_length(root) + end_allowed;
    for (size_t i = 0; i < n; i++)
        if (positions[i] >= limit)
            return dab_sequence_check_position(sequence, root, positions[i]);
    return DAB_OK;
}

/* Moves the queries of a fork to its sides, those of its zero side first, and counts those. */
static dab_status part_queries(const get_batch *work, dab_vector *fork, size_t first, size_t count,
                               size_t *zero_count) {
    uint64_t *const positions = work->positions + first;
    uint32_t *const numbers = work->numbers + first;
    uint64_t *const spare_positions = work->spare_positions;
    uint32_t *const spare_numbers = work->spare_numbers;
    DAB_TRY(dab_vector_access_many(fork, positions, count, spare_positions));
    size_t zeros = 0;
    size_t ones = 0;
    for (size_t i = 0; i < count; i++) {
        const uint64_t answer = spare_positions[i];
        positions[zeros] = positions[i] - answer / 2;
        spare_positions[ones] = answer / 2;
        numbers[zeros] = spare_numbers[ones] = numbers[i];
        zeros += 1 - answer % 2;
        ones += answer % 2;
    }
    memcpy(positions + zeros, spare_positions, ones * sizeof *positions);
    memcpy(numbers + zeros, spare_numbers, ones * sizeof *numbers);
    *zero_count = zeros;
    return DAB_OK;
}

static dab_status get_below(const get_batch *work, const dab_wavelet_node *node, size_t first,
                            size_t count) {
    if (!node->vector) {
        assert(node->branch.leaves == 1);
        const uint8_t symbol = work->sequence->shape.symbols[node->branch.first];
        for (size_t i = first; i < first + count; i++)
            work->symbols[work->numbers[i]] = symbol;
        return DAB_OK;
    }
    size_t zeros;
    DAB_TRY(part_queries(work, node->vector, first, count, &zeros));
    for (int bit = 0; bit < 2; bit++) {
        const size_t on_side = bit ? count - zeros : zeros;
        dab_wavelet_node side;
        if (!on_side)
            continue;
        DAB_TRY(dab_sequence_side(work->sequence, node, bit, &side));
        DAB_TRY(get_below(work, &side, bit ? first + zeros : first, on_side));
    }
    return DAB_OK;
}

dab_status dab_sequence_get_many(dab_sequence *sequence, const uint64_t *positions, size_t n,
                                 uint8_t *symbols) {
    DAB_REQUIRE_ARRAY(positions, n);
    DAB_REQUIRE_ARRAY(symbols, n);
    dab_wavelet_node root;
    DAB_TRY(dab_sequence_readable(sequence, &root));
    DAB_TRY(check_positions(sequence, &root, positions, n, false));
    if (!n)
        return DAB_OK;
    const size_t piece = dab_min(n, PIECE_QUERIES);
    uint64_t *const room = malloc(2 * piece * (sizeof(uint64_t) + sizeof(uint32_t)));
    if (!room)
        return DAB_FAIL_MEMORY();
    uint32_t *const numbers = (uint32_t *)(room + 2 * piece);
    get_batch work = {sequence, room, numbers, room + piece, numbers + piece, NULL};
    dab_status status = DAB_OK;
    for (size_t done = 0; done < n && status == DAB_OK; done += piece) {
        const size_t count = dab_min(n - done, piece);
        memcpy(work.positions, positions + done, count * sizeof *positions);
        for (uint32_t i = 0; i < count; i++)
            numbers[i] = i;
        work.symbols = symbols + done;
        status = get_below(&work, &root, 0, count);
    }
    free(room);
    return status;
}

dab_status dab_sequence_rank_many(dab_sequence *sequence, uint8_t symbol, const uint64_t *positions,
                                  size_t n, uint64_t *counts) {
    DAB_REQUIRE_ARRAY(positions, n);
    DAB_REQUIRE_ARRAY(counts, n);
    dab_wavelet_node node;
    DAB_TRY(dab_sequence_readable(sequence, &node));
    DAB_TRY(check_positions(sequence, &node, positions, n, true));
    if (!dab_shape_has(&sequence->shape, symbol)) {
        for (size_t i = 0; i < n; i++)
            counts[i] = 0;
        return DAB_OK;
    }
    for (; node.vector; positions = counts) {
        const bool bit = dab_sequence_bit(sequence, &node, symbol);
        DAB_TRY(dab_vector_rank_many(node.vector, bit, positions, n, counts));
        DAB_TRY(dab_sequence_side(sequence, &node, bit, &node));
    }
    return DAB_OK;
}
