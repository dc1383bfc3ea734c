/* Queries and edits of sequences against the naive model. */
#include "naive.h"
#include "sequence/handle.h"

#include <stdlib.h>

#define PATH scratch_path("sequences")

static void commit_and_verify(dab_store *store, dab_txn *txn) {
    OK(dab_commit(txn));
    dab_close(store);
    expect_verified(PATH);
}

Test(sequence, an_absent_symbol_has_rank_zero_and_no_select) {
    dab_store *const store = open_store(PATH);
    dab_txn *const txn = begin_write(store);
    dab_sequence *const sequence =
        store_sequence(txn, "s", &(symbol_model){(uint8_t[]){"ACCA"}, 4});
    uint64_t answer;
    OK(dab_sequence_rank(sequence, 'T', 4, &answer));
    SAME(answer, 0);
    EXPECT_STATUS(dab_sequence_select(sequence, 'T', 0, &answer), DAB_NO_ANSWER);
    OK(dab_sequence_set(sequence, 2, 'T'));
    OK(dab_sequence_select(sequence, 'T', 0, &answer));
    SAME(answer, 2);
    commit_and_verify(store, txn);
}

Test(sequence, one_drained_from_the_front_can_be_refilled) {
    rng r = seeded(1);
    dab_store *const store = open_store(PATH);
    dab_txn *txn = begin_write(store);
    dab_sequence *sequence;
    OK(dab_sequence_create(txn, "s", &sequence));
    for (int round = 0; round < 3; round++) {
        const symbol_model model = random_symbols(&r, 2000, (uint8_t)(100 * round), 0.97);
        for (size_t i = 0; i < model.length; i++)
            OK(dab_sequence_append(sequence, &model.symbols[i], 1));
        if (round == 1) {
            commit_and_begin(store, &txn);
            OK(dab_sequence_open(txn, "s", &sequence));
        }
        expect_sequence(sequence, &model, &r, 50);
        for (size_t i = 0; i < model.length; i++) {
            uint8_t symbol;
            OK(dab_sequence_get(sequence, 0, &symbol));
            SAME(symbol, model.symbols[i]);
            OK(dab_sequence_delete(sequence, 0));
        }
        expect_sequence(sequence, &(symbol_model){model.symbols, 0}, &r, 5);
        free(model.symbols);
    }
    commit_and_verify(store, txn);
}

static void edit_at_random(dab_sequence *sequence, symbol_model *model, const symbol_model *supply,
                           rng *r) {
    const size_t at = rng_below(r, model->length + 1);
    const size_t count = rng_below(r, 4U << rng_below(r, 12));
    const uint8_t *const symbols = supply->symbols + rng_below(r, supply->length - count);
    const uint64_t choice = rng_below(r, 100);
    if (choice < 2) {
        OK(dab_sequence_append(sequence, symbols, count));
        splice_symbols(model, model->length, model->length, symbols, count);
    } else if (choice < 5) {
        OK(dab_sequence_insert_symbols(sequence, at, symbols, count));
        splice_symbols(model, at, at, symbols, count);
    } else if (choice < 9) {
        const size_t end = dab_min(at + count, model->length);
        OK(dab_sequence_delete_range(sequence, at, end));
        splice_symbols(model, at, end, NULL, 0);
    } else if (choice < 40 || at == model->length) {
        OK(dab_sequence_insert(sequence, at, *symbols));
        splice_symbols(model, at, at, symbols, 1);
    } else if (choice < 70) {
        OK(dab_sequence_set(sequence, at, *symbols));
        model->symbols[at] = *symbols;
    } else {
        OK(dab_sequence_delete(sequence, at));
        splice_symbols(model, at, at + 1, NULL, 0);
    }
}

Test(sequence, long_seeded_edits_with_drifting_symbols_match_the_model) {
    static const double ratios[] = {0.001, 0.5, 0.9, 0.3, 0.999};
    rng r = seeded(2);
    dab_store *store = open_store_with_blocks(PATH, DAB_MIN_BLOCK_BYTES);
    dab_txn *txn = begin_write(store);
    symbol_model committed = random_symbols(&r, 0, 0, 0.5);
    dab_sequence *sequence = store_sequence(txn, "s", &committed);
    for (int round = 0; round < 30; round++) {
        const symbol_model supply =
            random_symbols(&r, 10000, (uint8_t)(round / 3 * 37), ratios[round / 3 % 5]);
        symbol_model model = {0};
        splice_symbols(&model, 0, 0, committed.symbols, committed.length);
        expect_sequence(sequence, &model, &r, 20);
        for (int i = 0; i < 300; i++)
            edit_at_random(sequence, &model, &supply, &r);
        expect_sequence(sequence, &model, &r, 20);
        if (round % 4 == 3) {
            dab_abort(txn);
        } else {
            OK(dab_commit(txn));
            splice_symbols(&committed, 0, committed.length, model.symbols, model.length);
        }
        if (round % 5 == 4)
            reopen_store(&store, PATH);
        txn = begin_write(store);
        OK(dab_sequence_open(txn, "s", &sequence));
        free(model.symbols);
        free(supply.symbols);
    }
    commit_and_verify(store, txn);
    free(committed.symbols);
}

static void expect_codes_near_the_best(dab_sequence *sequence) {
    uint64_t counts[DAB_SYMBOLS];
    dab_wavelet_shape best;
    OK(dab_sequence_counts(sequence, counts));
    dab_shape_fit(&best, counts);
    const double ratio =
        (double)dab_shape_cost(&sequence->shape, counts) / (double)dab_shape_cost(&best, counts);
    CHECK(ratio < 1.15, "the codes are %.2f times as long as the best", ratio);
}

Test(sequence, codes_follow_the_frequencies_through_appends_sets_and_deletes) {
    enum { LONG = 600000, SHORT = 8000 };
    rng r = seeded(3);
    dab_store *const store = open_store(PATH);
    dab_txn *txn = begin_write(store);
    symbol_model model = random_symbols(&r, LONG, 0, 0.6);
    const symbol_model later = random_symbols(&r, LONG, 20, 0.6);
    dab_sequence *sequence = store_sequence(txn, "s", &model);
    for (size_t done = 0; done < LONG; done += 100)
        OK(dab_sequence_append(sequence, later.symbols + done, 100));
    splice_symbols(&model, LONG, LONG, later.symbols, LONG);
    expect_codes_near_the_best(sequence);
    expect_sequence(sequence, &model, &r, 10);

    OK(dab_sequence_delete_range(sequence, SHORT, model.length));
    model.length = SHORT;
    expect_codes_near_the_best(sequence);

    for (size_t i = 0; i < SHORT; i++) {
        if (i % 20 == 0) {
            commit_and_begin(store, &txn);
            OK(dab_sequence_open(txn, "s", &sequence));
        }
        model.symbols[i] = later.symbols[i];
        OK(dab_sequence_set(sequence, i, later.symbols[i]));
    }
    expect_codes_near_the_best(sequence);
    expect_sequence(sequence, &model, &r, 10);
    commit_and_verify(store, txn);
    free(model.symbols);
    free(later.symbols);
}

Test(sequence, wrong_arguments_and_dead_handles_are_refused_and_change_nothing) {
    rng r = seeded(4);
    const symbol_model model = {(uint8_t[]){"ACCA"}, 4};
    dab_store *const store = open_store(PATH);
    dab_txn *txn = begin_write(store);
    dab_sequence *sequence = store_sequence(txn, "s", &model);
    dab_sequence *again;
    uint64_t answer;
    uint8_t symbol = 0;
    OK(dab_sequence_open(txn, "s", &again));
    CHECK(again == sequence, "a second handle");
    EXPECT_STATUS(dab_sequence_create(txn, "s", &again), DAB_EXISTS);
    EXPECT_STATUS(dab_sequence_get(sequence, 4, &symbol), DAB_OUT_OF_RANGE);
    expect_message("of length 4");
    EXPECT_STATUS(dab_sequence_rank(sequence, 'T', 5, &answer), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_sequence_prev(sequence, 'A', UINT64_MAX, &answer), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_sequence_extract(sequence, 1, SIZE_MAX, &symbol), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_sequence_set(sequence, 4, 'T'), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_sequence_insert(sequence, 5, 'T'), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_sequence_delete(sequence, UINT64_MAX), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_sequence_delete_range(sequence, 3, 2), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_sequence_delete_range(sequence, 2, 5), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_sequence_append(sequence, &symbol, (size_t)1 << 56), DAB_LIMIT);
    EXPECT_STATUS(dab_sequence_append(sequence, NULL, 1), DAB_INVALID);
    EXPECT_STATUS(dab_sequence_length(NULL, &answer), DAB_INVALID);
    commit_and_begin(store, &txn);
    OK(dab_sequence_open(txn, "s", &sequence));
    OK(dab_drop(txn, "s"));
    EXPECT_STATUS(dab_sequence_length(sequence, &answer), DAB_NOT_FOUND);
    dab_abort(txn);
    txn = begin_read(store);
    OK(dab_sequence_open(txn, "s", &sequence));
    EXPECT_STATUS(dab_sequence_set(sequence, 0, 'A'), DAB_READ_ONLY);
    EXPECT_STATUS(dab_sequence_insert(sequence, 0, 'T'), DAB_READ_ONLY);
    EXPECT_STATUS(dab_sequence_delete(sequence, 0), DAB_READ_ONLY);
    expect_sequence(sequence, &model, &r, 20);
    commit_and_verify(store, txn);
}
