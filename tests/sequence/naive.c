#include "naive.h"

#include "base/word.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

symbol_model random_symbols(rng *r, size_t length, uint8_t first, double ratio) {
    const symbol_model model = {malloc(length + 1), length};
    CHECK(model.symbols, "out of memory");
    const double scale = 1 / log(ratio);
    for (size_t i = 0; i < length; i++) {
        const double uniform = (double)((rng_next(r) >> 11) + 1) * 0x1p-53;
        model.symbols[i] = (uint8_t)(first + (uint64_t)(log(uniform) * scale));
    }
    return model;
}

void splice_symbols(symbol_model *model, size_t begin, size_t end, const uint8_t *symbols,
                    size_t count) {
    uint8_t *const larger = realloc(model->symbols, model->length + count + 1);
    CHECK(larger, "out of memory");
    memmove(larger + begin + count, larger + end, model->length - end);
    if (count)
        memcpy(larger + begin, symbols, count);
    *model = (symbol_model){larger, model->length - (end - begin) + count};
}

dab_sequence *store_sequence(dab_txn *txn, const char *name, const symbol_model *model) {
    dab_sequence *sequence;
    OK(dab_sequence_create(txn, name, &sequence));
    OK(dab_sequence_tune(sequence, test_tuning()));
    OK(dab_sequence_append(sequence, model->symbols, model->length));
    return sequence;
}

static void expect_content(dab_sequence *sequence, const symbol_model *model, size_t begin,
                           size_t count) {
    uint8_t *const symbols = malloc(count + 1);
    OK(dab_sequence_extract(sequence, begin, count, symbols));
    CHECK(symbols && memcmp(symbols, model->symbols + begin, count) == 0, "the symbols differ");
    free(symbols);
}

static void expect_found(dab_status status, const uint64_t *position, const symbol_model *model,
                         const uint8_t *found) {
    EXPECT_STATUS(status, found ? DAB_OK : DAB_NO_ANSWER);
    if (found)
        SAME(*position, found - model->symbols);
}

static void expect_place(dab_sequence *sequence, const symbol_model *model, size_t at,
                         uint8_t symbol) {
    uint64_t rank = 0;
    uint64_t answer = 0;
    for (size_t i = 0; i < at; i++)
        rank += model->symbols[i] == symbol;
    const uint8_t *const next = memchr(model->symbols + at, symbol, model->length - at);
    const uint8_t *const prev = memrchr(model->symbols, symbol, dab_min(at + 1, model->length));
    OK(dab_sequence_rank(sequence, symbol, at, &answer));
    SAME(answer, rank);
    expect_found(dab_sequence_select(sequence, symbol, rank, &answer), &answer, model, next);
    expect_found(dab_sequence_next(sequence, symbol, at, &answer), &answer, model, next);
    expect_found(dab_sequence_prev(sequence, symbol, at, &answer), &answer, model, prev);
    if (at < model->length) {
        OK(dab_sequence_get(sequence, at, &symbol));
        SAME(symbol, model->symbols[at]);
        uint8_t again;
        OK(dab_sequence_get_rank(sequence, at, &again, &rank));
        OK(dab_sequence_rank(sequence, symbol, at, &answer));
        SAME(again, symbol);
        SAME(rank, answer);
    }
}

static void expect_counts(dab_sequence *sequence, const symbol_model *model) {
    uint64_t counts[DAB_SYMBOLS];
    uint64_t expected[DAB_SYMBOLS] = {0};
    double nats = lgamma((double)model->length + 1);
    double bits;
    for (size_t i = 0; i < model->length; i++)
        expected[model->symbols[i]]++;
    OK(dab_sequence_counts(sequence, counts));
    for (size_t symbol = 0; symbol < DAB_SYMBOLS; symbol++) {
        SAME(counts[symbol], expected[symbol]);
        nats -= lgamma((double)expected[symbol] + 1);
    }
    OK(dab_sequence_entropy_bits(sequence, &bits));
    CHECK(fabs(bits - nats / M_LN2) < 0.01, "the entropy is %f, not %f", bits, nats / M_LN2);
}

void expect_sequence(dab_sequence *sequence, const symbol_model *model, rng *r, int samples) {
    uint64_t length;
    OK(dab_sequence_length(sequence, &length));
    SAME(length, model->length);
    expect_counts(sequence, model);
    expect_content(sequence, model, 0, length);
    for (int i = 0; i < samples; i++) {
        const size_t at = i < 2 ? (size_t)i * length : rng_below(r, length + 1);
        const bool occurs = length && rng_chance(r, 0.7);
        expect_place(sequence, model, at,
                     occurs ? model->symbols[rng_below(r, length)] : (uint8_t)rng_next(r));
        expect_content(sequence, model, at, rng_below(r, dab_min(length - at, 200) + 1));
    }
}
