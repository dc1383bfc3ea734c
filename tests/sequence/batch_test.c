/* Batches of gets and ranks against the naive model. */
#include "naive.h"

#include <stdlib.h>

#define PATH scratch_path("sequences")

typedef enum arrangement { SCATTERED, ASCENDING, CLUSTERED } arrangement;

static uint64_t *make_positions(rng *r, arrangement how, size_t n, uint64_t limit) {
    uint64_t *const positions = calloc(n + 1, sizeof *positions);
    CHECK(positions, "out of memory");
    for (size_t i = 0; i < n; i++) {
        if (how == ASCENDING)
            positions[i] = (i + 1) * (limit - 1) / n;
        else if (how == CLUSTERED && i % 700)
            positions[i] = (positions[i - 1] + rng_below(r, 9)) % limit;
        else
            positions[i] = rng_below(r, limit);
    }
    return positions;
}

static void expect_gets(dab_sequence *sequence, const symbol_model *model, rng *r, arrangement how,
                        size_t n) {
    uint64_t *const positions = make_positions(r, how, n, model->length);
    uint8_t *const symbols = malloc(n + 1);
    CHECK(symbols, "out of memory");
    OK(dab_sequence_get_many(sequence, positions, n, symbols));
    for (size_t i = 0; i < n; i++)
        SAME(symbols[i], model->symbols[positions[i]]);
    free(symbols);
    free(positions);
}

static void expect_ranks(dab_sequence *sequence, const symbol_model *model, rng *r, arrangement how,
                         size_t n, uint8_t symbol) {
    uint64_t *const ranks = calloc(model->length + 1, sizeof *ranks);
    CHECK(ranks, "out of memory");
    for (size_t i = 0; i < model->length; i++)
        ranks[i + 1] = ranks[i] + (model->symbols[i] == symbol);
    rng same = *r;
    uint64_t *const positions = make_positions(r, how, n, model->length + 1);
    uint64_t *const counts = make_positions(&same, how, n, model->length + 1);
    OK(dab_sequence_rank_many(sequence, symbol, n % 2 ? counts : positions, n, counts));
    for (size_t i = 0; i < n; i++)
        SAME(counts[i], ranks[positions[i]]);
    free(counts);
    free(positions);
    free(ranks);
}

static void expect_batches(dab_sequence *sequence, const symbol_model *model, rng *r) {
    static const size_t sizes[] = {0, 1, 40, 901, 6000};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        for (arrangement how = SCATTERED; how <= CLUSTERED; how++) {
            expect_gets(sequence, model, r, how, sizes[i]);
            expect_ranks(sequence, model, r, how, sizes[i],
                         model->symbols[rng_below(r, model->length)]);
        }
    }
    expect_ranks(sequence, model, r, SCATTERED, 10, 255);
}

Test(sequence_batches, match_the_model_held_and_stored_and_with_or_without_the_cache) {
    rng r = seeded(1);
    for (int round = 0; round < 4; round++) {
        dab_options options = test_options();
        options.cache_mib = round % 2 ? DAB_NO_CACHE : 0;
        dab_store *store;
        OK(dab_open(PATH, &options, &store));
        dab_txn *txn = begin_write(store);
        const symbol_model model = random_symbols(&r, 150000, 10, round < 2 ? 0.8 : 0.02);
        dab_sequence *sequence = store_sequence(txn, "s", &model);
        expect_gets(sequence, &model, &r, SCATTERED, 500);
        expect_ranks(sequence, &model, &r, ASCENDING, 500, 11);
        commit_and_begin(store, &txn);
        OK(dab_sequence_open(txn, "s", &sequence));
        expect_batches(sequence, &model, &r);
        expect_gets(sequence, &model, &r, SCATTERED, round ? 1 : 300000);
        OK(dab_drop(txn, "s"));
        OK(dab_commit(txn));
        dab_close(store);
        free(model.symbols);
    }
}

Test(sequence_batches, one_position_out_of_range_refuses_the_batch_and_writes_nothing) {
    dab_store *const store = open_store(PATH);
    dab_txn *const txn = begin_write(store);
    dab_sequence *sequence;
    uint8_t symbols[2] = {7, 7};
    uint64_t counts[2] = {7, 7};
    OK(dab_sequence_create(txn, "s", &sequence));
    OK(dab_sequence_get_many(sequence, NULL, 0, NULL));
    OK(dab_sequence_rank_many(sequence, 'A', (uint64_t[]){0}, 1, &counts[1]));
    SAME(counts[1], 0);
    OK(dab_sequence_append(sequence, (const uint8_t *)"GATTACA", 7));
    REFUSED(dab_sequence_get_many(sequence, (uint64_t[]){0, 7}, 2, symbols), DAB_OUT_OF_RANGE,
            "position 7");
    REFUSED(dab_sequence_rank_many(sequence, 'A', (uint64_t[]){7, 8}, 2, counts), DAB_OUT_OF_RANGE,
            "position 8");
    EXPECT_STATUS(dab_sequence_get_rank(sequence, 7, symbols, counts), DAB_OUT_OF_RANGE);
    SAME(symbols[0], 7);
    SAME(counts[0], 7);
    EXPECT_STATUS(dab_sequence_get_many(sequence, NULL, 1, symbols), DAB_INVALID);
    EXPECT_STATUS(dab_sequence_rank_many(NULL, 'A', counts, 1, counts), DAB_INVALID);
    EXPECT_STATUS(dab_sequence_get_rank(sequence, 0, symbols, NULL), DAB_INVALID);
    dab_close(store);
}
