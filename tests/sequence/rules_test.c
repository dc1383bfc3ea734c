/* Sequences that are damaged: what opening, the verifier and recovery make of them. */
#include "blob/bytes.h"
#include "naive.h"
#include "sequence/handle.h"
#include "sequence/rules.h"
#include "store/object.h"
#include "support/losses.h"

#include <stdlib.h>

#define PATH scratch_path("sequences")

/* A committed sequence, and a transaction that has opened its parts but not its handle. */
typedef struct victim {
    symbol_model model;
    dab_store *store;
    dab_txn *txn;
    dab_vector *first;
    dab_wavelet_shape shape;
    uint16_t numbers[DAB_MAX_FORKS];
    dab_vector *forks[DAB_MAX_FORKS];
    uint32_t fork_count;
} victim;

static void start_over(victim *v) {
    dab_wavelet_branch forks[DAB_MAX_FORKS];
    dab_abort(v->txn);
    v->txn = begin_write(v->store);
    OK(dab_object_open(v->txn, "s", DAB_KIND_SEQUENCE, &v->first));
    OK(dab_sequence_load_shape(v->first, &v->shape));
    v->fork_count = dab_shape_forks(&v->shape, forks);
    for (uint32_t i = 0; i < v->fork_count; i++) {
        v->numbers[i] = dab_shape_part(&v->shape, forks[i]);
        OK(dab_part_open(v->first, v->numbers[i], &v->forks[i]));
    }
}

/* Its shape is grafted too, and has leaves whose symbols have gone. */
static victim make_victim(rng *r, size_t length) {
    victim v = {.model = random_symbols(r, length, 'a', 0.7), .store = open_store(PATH)};
    dab_txn *const txn = begin_write(v.store);
    dab_sequence *const sequence = store_sequence(txn, "s", &v.model);
    OK(dab_sequence_insert_symbols(sequence, 0, (const uint8_t *)"0123", 4));
    OK(dab_sequence_delete_range(sequence, 0, 4));
    OK(dab_commit(txn));
    start_over(&v);
    return v;
}

static void free_victim(victim *v) {
    dab_close(v->store);
    free(v->model.symbols);
}

Test(sequence_rules, the_verifier_faults_parts_that_do_not_fit_the_shape) {
    static const char *const causes[] = {"cannot have the length", "is missing", "not in its shape",
                                         "shape is not a tree"};
    rng r = seeded(1);
    for (size_t i = 0; i < sizeof causes / sizeof *causes; i++) {
        victim v = make_victim(&r, 1000);
        dab_vector *extra;
        OK(i == 0   ? dab_vector_flip(v.forks[0], 0, 1)
           : i == 1 ? dab_part_drop(v.forks[2])
           : i == 2 ? dab_part_create(v.first, 1, &extra)
                    : dab_vector_splice_run(v.first, 0, 16, false, 16));
        OK(dab_commit(v.txn));
        expect_rule_broken(PATH, causes[i]);
        v.txn = begin_write(v.store);
        OK(dab_drop(v.txn, "s"));
        OK(dab_commit(v.txn));
        free_victim(&v);
    }
}

Test(sequence_rules, any_bytes_in_the_shape_give_an_answer_or_report_damage) {
    rng r = seeded(2);
    victim v = make_victim(&r, 1000);
    uint32_t refused = 0;
    for (int round = 0; round < 500; round++, start_over(&v)) {
        uint8_t record[2 * DAB_MAX_SHAPE_BYTES] = {0};
        uint8_t symbols[1000];
        uint64_t length;
        size_t size = dab_shape_write(&v.shape, record);
        record[rng_below(&r, size)] ^= (uint8_t)(1 << rng_below(&r, 8));
        size = round % 5 ? size : rng_below(&r, sizeof record);
        OK(dab_vector_put_bytes(v.first, record, size));
        dab_sequence *sequence;
        dab_status status = dab_sequence_open(v.txn, "s", &sequence);
        if (status == DAB_OK && (status = dab_sequence_length(sequence, &length)) == DAB_OK)
            status = dab_sequence_extract(sequence, 0, length, symbols);
        CHECK(status == DAB_OK || status == DAB_DAMAGED, "%s", dab_last_error());
        refused += status == DAB_DAMAGED;
    }
    CHECK(refused > 250, "only %u shapes were refused", refused);
    free_victim(&v);
}

/* Each symbol outside the losses is where it was. */
static void expect_kept(void *context, dab_txn *txn, const char *name, const losses *lost) {
    const symbol_model *const model = context;
    dab_sequence *sequence;
    uint64_t length;
    OK(dab_sequence_open(txn, name, &sequence));
    OK(dab_sequence_length(sequence, &length));
    CHECK(length == model->length || (lost->count && lost->end[lost->count - 1] == length),
          "the length has changed unreported");
    uint8_t *const symbols = malloc(length + 1);
    OK(dab_sequence_extract(sequence, 0, length, symbols));
    for (uint64_t i = 0; i < length; i++)
        CHECK(symbols && (symbols[i] == model->symbols[i] || is_lost(lost, i)),
              "position %" PRIu64 " has changed unreported", i);
    free(symbols);
}

Test(sequence_rules, recovery_from_a_lost_page_keeps_each_symbol_that_it_does_not_report) {
    rng r = seeded(3);
    victim v = make_victim(&r, 80000);
    dab_close(v.store);
    CHECK(recover_without_each_page(PATH, expect_kept, &v.model) >= 5, "too few pages held blocks");
    free(v.model.symbols);
}

/* Overwrites the third tenth of a fork as recovery would, knowing its length and ones or not. */
static dab_gap make_gap(const victim *v, uint32_t fork, bool length_known, bool ones_known) {
    dab_vector *const vector = v->forks[fork];
    const uint64_t count = dab_vector_length(vector) / 10;
    uint64_t before;
    uint64_t after;
    OK(dab_vector_rank(vector, 2 * count, &before));
    OK(dab_vector_rank(vector, 3 * count, &after));
    const uint64_t ones = ones_known ? after - before : 0;
    const uint64_t length = length_known ? count : 0;
    OK(dab_vector_splice_run(vector, 2 * count, 3 * count, false, length - ones));
    OK(dab_vector_splice_run(vector, 2 * count, 2 * count, true, ones));
    return (dab_gap){v->numbers[fork], 2 * count, 2 * count + length, length_known, ones_known};
}

Test(sequence_rules, a_gap_in_any_fork_loses_only_the_stretch_that_passes_through_it) {
    enum { LENGTH = 20000 };
    rng r = seeded(4);
    victim v = make_victim(&r, LENGTH);
    for (uint32_t fork = 0; fork < v.fork_count; fork++) {
        for (int known = 0; known < 3 && dab_vector_length(v.forks[fork]) >= 500; known++) {
            const dab_gap gap = make_gap(&v, fork, known > 0, known > 1);
            losses lost;
            OK(mend_gaps(&dab_sequence_rules, v.first, &gap, 1, false, &lost));
            expect_kept(&v.model, v.txn, "s", &lost);
            SAME(lost.count, 1);
            CHECK(lost.begin[0] > LENGTH / 10, "the loss starts too early");
            CHECK(known < 2 || lost.end[0] < LENGTH * 4 / 10, "the loss ends too late");
            start_over(&v);
        }
    }
    free_victim(&v);
}

Test(sequence_rules, a_missing_fork_is_made_anew_and_its_symbols_are_reported) {
    rng r = seeded(5);
    victim v = make_victim(&r, 3000);
    for (uint32_t fork = 0; fork < v.fork_count; fork++, start_over(&v)) {
        losses lost;
        OK(dab_part_drop(v.forks[fork]));
        EXPECT_STATUS(mend_gaps(&dab_sequence_rules, v.first, NULL, 0, true, &lost),
                      fork ? DAB_OK : DAB_DAMAGED);
        if (fork)
            expect_kept(&v.model, v.txn, "s", &lost);
    }
    free_victim(&v);
}

Test(sequence_rules, a_lost_shape_is_told_from_the_parts_and_trusted_only_if_all_are_there) {
    rng r = seeded(6);
    victim v = make_victim(&r, 3000);
    for (int parts_may_be_missing = 0; parts_may_be_missing < 2; parts_may_be_missing++) {
        const dab_gap gap = {0, 0, dab_vector_length(v.first), true, false};
        losses lost;
        OK(dab_vector_splice_run(v.first, 0, gap.end, false, gap.end));
        OK(mend_gaps(&dab_sequence_rules, v.first, &gap, 1, parts_may_be_missing, &lost));
        SAME(lost.positions, parts_may_be_missing ? v.model.length : 0);
        expect_kept(&v.model, v.txn, "s", &(losses){0});
        start_over(&v);
    }
    free_victim(&v);
}
