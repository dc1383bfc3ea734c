#include "sequence/adapt.h"

#include "sequence/ranges.h"
#include "store/object.h"

#include <stdlib.h>
#include <string.h>

enum {
    MIN_REVIEW_STEP = 64,
    REVIEW_STEPS = 4096,
    TOLERATED_FRACTION = 16,
    TOLERATED_COST = 512, /* spares a short sequence a rewrite at every turn */
    LEAF_COST = 32        /* makes leaves whose symbols have gone worth clearing away */
};

/* ---- Rewriting ---- */

/* A fork of the next shape is a new part, or the old fork that has its number. */
static dab_status open_forks(dab_sequence *next) {
    dab_wavelet_branch forks[DAB_MAX_FORKS];
    const uint32_t count = dab_shape_forks(&next->shape, forks);
    for (uint32_t i = 0; i < count; i++) {
        const uint16_t number = dab_shape_part(&next->shape, forks[i]);
        dab_vector **const slot = dab_sequence_slot(next, forks[i]);
        const dab_status status = dab_part_open(next->first, number, slot);
        DAB_TRY(status == DAB_NOT_FOUND ? dab_part_create(next->first, number, slot) : status);
    }
    return DAB_OK;
}

/* Symbols leave the old forks at the front and join the new ones at the end, so a part can serve
 * both shapes at once, and the new blocks take the space of the old. */
static dab_status move_symbols(dab_sequence *old, dab_sequence *next, uint64_t length,
                               uint8_t *piece) {
    dab_wavelet_node from;
    dab_wavelet_node to;
    DAB_TRY(dab_sequence_readable(old, &from));
    DAB_TRY(dab_sequence_readable(next, &to));
    for (uint64_t done = 0; done < length; done += DAB_PIECE_SYMBOLS) {
        const size_t count = dab_min(length - done, DAB_PIECE_SYMBOLS);
        DAB_TRY(dab_wavelet_extract(old, &from, 0, count, piece));
        DAB_TRY(dab_wavelet_delete(old, &from, 0, count));
        DAB_TRY(dab_wavelet_insert(next, &to, DAB_AT_END, piece, count));
    }
    return DAB_OK;
}

/* Every fork of the sequence is open. */
static dab_status rewrite(dab_sequence *sequence, const dab_wavelet_shape *shape, uint64_t length) {
    dab_sequence next = {.first = sequence->first, .shape = *shape};
    DAB_TRY(open_forks(&next));
    uint8_t *const piece = malloc(dab_min(length, DAB_PIECE_SYMBOLS) + 1);
    if (!piece)
        return DAB_FAIL_MEMORY();
    const dab_status status = move_symbols(sequence, &next, length, piece);
    free(piece);
    DAB_TRY(status);
    for (uint32_t symbol = 0; symbol < DAB_SYMBOLS; symbol++)
        if (sequence->forks[symbol] && sequence->forks[symbol] != next.forks[symbol])
            DAB_TRY(dab_part_drop(sequence->forks[symbol]));
    *sequence = next;
    return dab_sequence_save_shape(sequence->first, shape);
}

/* ---- Deciding ---- */

static uint64_t review_step(uint64_t length) {
    return dab_max(length / REVIEW_STEPS, MIN_REVIEW_STEP);
}

static uint64_t cost_of(const dab_wavelet_shape *shape, const uint64_t counts[DAB_SYMBOLS]) {
    return dab_shape_cost(shape, counts) + LEAF_COST * shape->leaves;
}

/* The symbol without a leaf that is to be the most frequent, if there is one. */
static bool find_unseen(const dab_wavelet_shape *shape, const uint64_t counts[DAB_SYMBOLS],
                        uint8_t *unseen) {
    uint64_t most = 0;
    for (uint32_t symbol = 0; symbol < DAB_SYMBOLS; symbol++) {
        if (counts[symbol] > most && !dab_shape_has(shape, (uint8_t)symbol)) {
            most = counts[symbol];
            *unseen = (uint8_t)symbol;
        }
    }
    return most;
}

/* Takes on a shape that differs by grafts. A new fork sends all that it has to its first leaf. */
static dab_status add_forks(dab_sequence *sequence, const dab_wavelet_shape *grafted,
                            const uint64_t present[DAB_SYMBOLS]) {
    dab_wavelet_branch forks[DAB_MAX_FORKS];
    const uint32_t count = dab_shape_forks(grafted, forks);
    sequence->shape = *grafted;
    for (uint32_t i = 0; i < count; i++) {
        dab_vector **const slot = dab_sequence_slot(sequence, forks[i]);
        if (*slot)
            continue;
        DAB_TRY(dab_part_create(sequence->first, dab_shape_part(grafted, forks[i]), slot));
        DAB_TRY(
            dab_vector_splice_run(*slot, 0, 0, false, present[grafted->symbols[forks[i].first]]));
    }
    return dab_sequence_save_shape(sequence->first, grafted);
}

/* Fits the shape to the symbols that the sequence has, and to those that are coming. */
static dab_status review(dab_sequence *sequence, uint64_t length, const uint8_t *coming,
                         size_t count) {
    uint64_t present[DAB_SYMBOLS];
    uint64_t counts[DAB_SYMBOLS];
    DAB_TRY(dab_sequence_counts(sequence, present));
    memcpy(counts, present, sizeof counts);
    for (size_t i = 0; i < count; i++)
        counts[coming[i]]++;
    sequence->recounted = 0;

    dab_wavelet_shape best;
    dab_shape_fit(&best, counts);
    if (!sequence->shape.leaves)
        return rewrite(sequence, &best, length);
    dab_wavelet_shape grafted = sequence->shape;
    for (uint8_t symbol = 0; find_unseen(&grafted, counts, &symbol);)
        dab_shape_graft(&grafted, dab_shape_best_host(&grafted, counts, symbol), symbol);
    const uint64_t least = cost_of(&best, counts);
    if (cost_of(&grafted, counts) > least + least / TOLERATED_FRACTION + TOLERATED_COST)
        return rewrite(sequence, &best, length);
    return grafted.leaves > sequence->shape.leaves ? add_forks(sequence, &grafted, present)
                                                   : DAB_OK;
}

dab_status dab_sequence_prepare(dab_sequence *sequence, uint64_t length, const uint8_t *symbols,
                                size_t count) {
    bool due = count >= review_step(length);
    for (size_t i = 0; i < count && !due; i++)
        due = !dab_shape_has(&sequence->shape, symbols[i]);
    return due ? review(sequence, length, symbols, count) : DAB_OK;
}

dab_status dab_sequence_settle(dab_sequence *sequence, uint64_t length) {
    const bool due = sequence->recounted >= review_step(length) || !length;
    return due ? review(sequence, length, NULL, 0) : DAB_OK;
}
