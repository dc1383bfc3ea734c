/* Importing and exporting real text and DNA. */
#include "naive.h"
#include "support/inputs.h"

#include <stdlib.h>

#define PATH scratch_path("sequences")
#define BOWTIE "/usr/share/doc/bowtie2/examples/"

/* Imports a file, edits and reopens it. Returns its size over its bound. */
static double round_trip(const char *path) {
    rng r = seeded(1);
    symbol_model model;
    model.symbols = load_unzipped(path, &model.length);
    dab_store *store = open_store(PATH);
    dab_txn *txn = begin_write(store);
    dab_sequence *sequence;
    double bits;
    OK(dab_sequence_import(txn, "s", source_of_bytes(model.symbols, model.length), NULL,
                           &sequence));
    for (int i = 0; i < 20; i++) {
        const size_t at = rng_below(&r, model.length);
        const uint8_t unseen = (uint8_t)(200 + i % 3);
        OK(dab_sequence_insert(sequence, at, unseen));
        splice_symbols(&model, at, at, &unseen, 1);
    }
    OK(dab_commit(txn));
    reopen_store(&store, PATH);
    txn = begin_read(store);
    OK(dab_sequence_open(txn, "s", &sequence));
    expect_sequence(sequence, &model, &r, 40);
    dab_sink *const sink = memory_sink();
    OK(dab_sequence_export(sequence, sink));
    expect_sunk(sink, model.symbols, model.length);
    OK(dab_sequence_entropy_bits(sequence, &bits));
    const double ratio = 8 * (double)object_info(txn, "s").stored_bytes / bits;
    dab_close(store);
    expect_verified(PATH);
    free(model.symbols);
    return ratio;
}

Test(sequence_import, the_word_list_round_trips_near_its_bound) {
    const double ratio = round_trip("/usr/share/dict/american-english");
    CHECK(ratio <= 1.06, "it takes %.3f times its bound", ratio);
}

Test(sequence_import, the_lambda_genome_round_trips_near_its_bound) {
    /* It is short, so the parts of the rare letters in its title line count. */
    const double ratio = round_trip(BOWTIE "reference/lambda_virus.fa.gz");
    CHECK(ratio <= 1.15, "it takes %.3f times its bound", ratio);
}

Test(sequence_import, sequencing_reads_round_trip_near_their_bound) {
    const double ratio = round_trip(BOWTIE "reads/reads_1.fq.gz");
    CHECK(ratio <= 1.06, "it takes %.3f times its bound", ratio);
}

Test(sequence_import, a_failed_import_leaves_what_had_the_name) {
    rng r = seeded(2);
    symbol_model large = random_symbols(&r, 5000000, 0, 0.01);
    const symbol_model small = {(uint8_t[]){"\x1f\x8b is no gzip"}, 13};
    dab_import_options options = DAB_IMPORT_OPTIONS_INIT;
    dab_store *const store = open_store(PATH);
    dab_txn *const txn = begin_write(store);
    dab_sequence *sequence;
    OK(dab_sequence_import(txn, "s", source_of_bytes(small.symbols, small.length), NULL,
                           &sequence));
    EXPECT_STATUS(dab_sequence_import(txn, "s", source_of_bytes("", 0), NULL, NULL), DAB_EXISTS);
    options.replace = true;
    EXPECT_STATUS(dab_sequence_import(txn, "s", source_that_fails(large.symbols, large.length),
                                      &options, NULL),
                  DAB_IO);
    expect_sequence(sequence, &small, &r, 10);
    OK(dab_sequence_import(txn, "s", source_of_bytes(large.symbols, large.length), &options,
                           &sequence));
    expect_sequence(sequence, &large, &r, 4);
    OK(dab_sequence_import(txn, "s", source_of_bytes("", 0), &options, &sequence));
    large.length = 0;
    expect_sequence(sequence, &large, &r, 4);
    OK(dab_commit(txn));
    dab_close(store);
    expect_verified(PATH);
    free(large.symbols);
}
