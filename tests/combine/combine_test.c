#include "query/query.h"
#include "store/txn.h"
#include "support/model.h"
#include "support/store.h"

#include <dabdb/combine.h>
#include <stdio.h>
#include <stdlib.h>

static dab_store *store;
static dab_txn *txn;

static void start(void) {
    store = open_store_with_blocks(scratch_path("store"), DAB_MIN_BLOCK_BYTES);
    txn = begin_write(store);
}

static void finish(void) {
    OK(dab_commit(txn));
    dab_close(store);
    expect_verified(scratch_path("store"));
}

TestSuite(combine, .init = start, .timeout = 300);

static const dab_combine_options REPLACE = {.size = sizeof REPLACE, .replace = true};

static dab_fid *open_fid(dab_txn *in, const char *name) {
    dab_fid *fid;
    OK(dab_fid_open(in, name, &fid));
    return fid;
}

static dab_fid *store_model(dab_txn *in, const char *name, const bit_model *model) {
    dab_fid *fid;
    uint64_t *const words = bit_model_words(model);
    OK(dab_fid_create(in, name, 0, &fid));
    OK(dab_fid_append_words(fid, words, model->length));
    free(words);
    return fid;
}

static void expect_fid(dab_fid *fid, const bit_model *model) {
    uint64_t length;
    OK(dab_fid_length(fid, &length));
    SAME(length, model->length);
    uint64_t *const expected = bit_model_words(model);
    uint64_t *const words = calloc(length / 64 + 1, sizeof *words);
    OK(dab_fid_read_words(fid, 0, length, words));
    for (uint64_t i = 0; i < (length + 63) / 64; i++)
        CHECK(words[i] == expected[i], "word %" PRIu64 " is wrong", i);
    free(words);
    free(expected);
}

static bit_model combine_models(rng *r, dab_set_operation operation, const bit_model *models,
                                size_t n) {
    uint64_t length = 0;
    for (size_t i = 0; i < n; i++)
        length = dab_max(length, models[i].length);
    bit_model result = bit_model_make(r, TEXTURE_ZEROS, length);
    for (uint64_t at = 0; at < length; at++) {
        size_t members = 0;
        for (size_t i = 0; i < n; i++)
            members += at < models[i].length && models[i].bits[at];
        const bool answers[] = {[DAB_AND] = members == n,
                                [DAB_OR] = members > 0,
                                [DAB_XOR] = members % 2,
                                [DAB_ANDNOT] =
                                    members == 1 && at < models[0].length && models[0].bits[at]};
        result.bits[at] = answers[operation];
    }
    return result;
}

static void expect_every_operation(rng *r, dab_fid *const *operands, const bit_model *models,
                                   size_t n) {
    for (dab_set_operation operation = DAB_AND; operation <= DAB_ANDNOT; operation++) {
        bit_model expected = combine_models(r, operation, models, n);
        dab_fid *result;
        uint64_t ones;
        OK(dab_fid_combine_count(operation, operands, n, NULL, &ones));
        SAME(ones, bit_model_rank(&expected, expected.length));
        OK(dab_fid_combine(txn, "result", operation, operands, n, &REPLACE, &result));
        expect_fid(result, &expected);
        bit_model_free(&expected);
    }
}

/* A few lone bits or long runs, far apart: what makes the other operands be read in patches. */
static bit_model make_scattered(rng *r, uint64_t length) {
    bit_model model = bit_model_make(r, rng_chance(r, 0.5) ? TEXTURE_ZEROS : TEXTURE_ONES, length);
    for (uint64_t marks = length ? rng_below(r, 12) : 0; marks; marks--) {
        const uint64_t begin = rng_below(r, length);
        const uint64_t end = dab_min(length, begin + (rng_chance(r, 0.8) ? 1 : length / 5));
        for (uint64_t at = begin; at < end; at++)
            model.bits[at] ^= 1;
    }
    return model;
}

Test(combine, any_mix_of_operands_matches_the_model) {
    enum { POOL = 28, MAX_OPERANDS = 40 };
    rng r = seeded(1);
    bit_model pool[POOL];
    char names[POOL][8];
    for (size_t i = 0; i < POOL; i++) {
        const uint64_t length = i < 3 ? i * 32 : i % 2 ? 60000 : rng_below(&r, 60000);
        pool[i] = i < 2 * TEXTURE_COUNT + 3 ? bit_model_make(&r, i % TEXTURE_COUNT, length)
                                            : make_scattered(&r, length);
        snprintf(names[i], sizeof names[i], "%zu", i);
        dab_fid *const fid = store_model(txn, names[i], &pool[i]);
        /* A delete moves the ends of the blocks off the ends of words. */
        if (i % 3 == 0 && length > 100) {
            OK(dab_fid_delete_range(fid, 5, 42));
            bit_model_splice(&pool[i], 5, 42, &(bit_model){pool[0].bits, 0});
        }
    }
    for (uint32_t round = 0; round < scaled(200); round++) {
        const size_t n = 1 + rng_below(&r, round % 30 ? 4 : MAX_OPERANDS);
        dab_fid *operands[MAX_OPERANDS];
        bit_model models[MAX_OPERANDS];
        for (size_t i = 0; i < n; i++) {
            const size_t pick = rng_below(&r, POOL);
            operands[i] = open_fid(txn, names[pick]);
            models[i] = pool[pick];
        }
        expect_every_operation(&r, operands, models, n);
        if (round % 20 == 5)
            commit_and_begin(store, &txn);
    }
    for (size_t i = 0; i < POOL; i++)
        bit_model_free(&pool[i]);
    finish();
}

static dab_fid *store_range(const char *name, uint64_t length, uint64_t begin, uint64_t end) {
    dab_fid *fid;
    OK(dab_fid_create(txn, name, length, &fid));
    OK(dab_fid_set_range(fid, begin, end, true));
    return fid;
}

Test(combine, runs_of_any_length_stay_runs) {
    const uint64_t unit = UINT64_C(1) << 61;
    dab_fid *const operands[] = {store_range("a", 5 * unit, unit + 1, 4 * unit),
                                 store_range("b", UINT64_MAX, 3 * unit + 7, UINT64_MAX)};
    const uint64_t both = unit - 7;
    const uint64_t either = UINT64_MAX - unit - 1;
    const uint64_t expected[] = {both, either, either - both, 2 * unit + 6};
    for (dab_set_operation operation = DAB_AND; operation <= DAB_ANDNOT; operation++) {
        dab_fid *result;
        uint64_t value;
        OK(dab_fid_combine_count(operation, operands, 2, NULL, &value));
        SAME(value, expected[operation]);
        OK(dab_fid_combine(txn, "result", operation, operands, 2, &REPLACE, &result));
        OK(dab_fid_ones(result, &value));
        SAME(value, expected[operation]);
        OK(dab_fid_select(result, true, 0, &value));
        SAME(value, operation == DAB_AND ? 3 * unit + 7 : unit + 1);
        CHECK(object_info(txn, "result").stored_bytes < 300, "the result is large");
    }
    finish();
}

/* The positions that come as neither a constant nor an untouched block. */
static uint64_t positions_rebuilt(dab_set_operation operation, dab_fid *first, dab_fid *second) {
    const char *const expressions[] = {"? and ?", "? or ?", "? xor ?", "? and not ?"};
    const dab_value values[] = {{DAB_VALUE_FID, {first}}, {DAB_VALUE_FID, {second}}};
    const dab_query_options options = {sizeof options, .values = values, .value_count = 2};
    dab_query *query;
    dab_passage passage;
    uint64_t positions = 0;
    OK(dab_query_open(txn, expressions[operation], &options, &query));
    OK(dab_query_enter(query));
    query->evaluator.spares_blocks = true;
    for (uint64_t begin = 0; begin < query->length; begin = passage.segment.end) {
        OK(dab_query_step(query, begin, query->length, false, &passage));
        const dab_segment *const segment = &passage.segment;
        dab_span block = {0};
        if (passage.view && !passage.inverted) {
            OK(dab_vector_block_at(passage.view->vector, begin, &block));
            passage.segment.end = dab_min(segment->end, block.start + block.length);
        }
        const bool untouched = block.start == begin && block.length == segment->end - begin;
        if (passage.view ? !untouched : segment->words != NULL)
            positions += segment->end - begin;
        else
            positions += segment->intervals.count;
    }
    dab_query_leave(query, DAB_OK);
    dab_query_close(query);
    return positions;
}

Test(combine, a_sparse_operand_leaves_most_of_a_dense_one_encoded) {
    enum { LENGTH = 1 << 20, MARKS = 5, BLOCK_BITS = 8 * DAB_MIN_BLOCK_BYTES };
    rng r = seeded(2);
    bit_model models[] = {bit_model_make(&r, TEXTURE_DENSE, LENGTH),
                          bit_model_make(&r, TEXTURE_ZEROS, LENGTH)};
    for (int mark = 0; mark < MARKS; mark++)
        models[1].bits[rng_below(&r, LENGTH)] = 1;
    store_model(txn, "dense", &models[0]);
    store_model(txn, "sparse", &models[1]);
    commit_and_begin(store, &txn);
    dab_fid *const dense = open_fid(txn, "dense");
    dab_fid *const sparse = open_fid(txn, "sparse");
    CHECK(positions_rebuilt(DAB_AND, dense, sparse) <= MARKS * BLOCK_BITS, "and");
    CHECK(positions_rebuilt(DAB_ANDNOT, sparse, dense) <= MARKS * BLOCK_BITS, "sparse andnot");
    for (dab_set_operation operation = DAB_OR; operation <= DAB_ANDNOT; operation++)
        CHECK(positions_rebuilt(operation, dense, sparse) <= 2 * MARKS * BLOCK_BITS, "operation %d",
              operation);
    expect_every_operation(&r, (dab_fid *[]){dense, sparse}, models, 2);
    bit_model_free(&models[0]);
    bit_model_free(&models[1]);
    finish();
}

static uint64_t pages_touched(dab_txn *in) {
    dab_pages_usage usage;
    OK(dab_pages_measure(in->chunks.pages, &usage));
    return usage.pages_touched;
}

Test(combine, what_a_constant_decides_or_lets_through_is_counted_unread) {
    enum { LENGTH = 1 << 22, BEGIN = LENGTH / 3, END = 2 * BEGIN };
    rng r = seeded(5);
    bit_model model = bit_model_make(&r, TEXTURE_DENSE, LENGTH);
    store_model(txn, "dense", &model);
    store_range("range", END, BEGIN, END);
    commit_and_begin(store, &txn);
    dab_fid *const operands[] = {open_fid(txn, "dense"), open_fid(txn, "range")};
    const uint64_t inside = bit_model_rank(&model, END) - bit_model_rank(&model, BEGIN);
    const uint64_t outside = bit_model_rank(&model, LENGTH) - inside;
    const uint64_t expected[] = {inside, outside + END - BEGIN, outside + END - BEGIN - inside,
                                 outside};
    for (dab_set_operation operation = DAB_AND; operation <= DAB_ANDNOT; operation++) {
        uint64_t ones;
        OK(dab_fid_combine_count(operation, operands, 2, NULL, &ones));
        SAME(ones, expected[operation]);
    }
    const uint64_t touched = pages_touched(txn);
    CHECK(touched < LENGTH / 8 / DAB_PAGE_BYTES / 4, "it read %" PRIu64 " pages", touched);
    bit_model_free(&model);
    finish();
}

/* The result's store would cut the same bits into fewer blocks, were it to encode them. */
Test(combine, blocks_that_pass_through_are_stored_as_they_are) {
    rng r = seeded(6);
    bit_model model = bit_model_make(&r, TEXTURE_DENSE, 1 << 19);
    dab_store *const small = open_store_with_blocks(scratch_path("small"), 1400);
    dab_store *const large = open_store_with_blocks(scratch_path("large"), 2800);
    dab_txn *source = begin_write(small);
    dab_txn *target = begin_write(large);
    store_model(source, "dense", &model);
    commit_and_begin(small, &source);
    dab_fid *const operands[] = {open_fid(source, "dense"), store_range("zeros", 77777, 0, 0)};
    store_model(target, "encoded", &model);
    OK(dab_fid_combine(target, "passed", DAB_XOR, operands, 2, NULL, NULL));
    commit_and_begin(large, &target);
    expect_fid(open_fid(target, "passed"), &model);
    const uint64_t blocks = object_info(source, "dense").blocks;
    CHECK(object_info(target, "encoded").blocks < blocks * 3 / 4, "the stores cut alike");
    CHECK(object_info(target, "passed").blocks >= blocks - 1, "the blocks were encoded again");
    dab_close(small);
    dab_close(large);
    expect_verified(scratch_path("large"));
    bit_model_free(&model);
    finish();
}

Test(combine, thousands_of_operands_are_combined_at_once) {
    enum { OPERANDS = 8000 };
    static dab_fid *operands[OPERANDS];
    const uint64_t n = scaled(OPERANDS);
    for (uint64_t i = 0; i < n; i++) {
        char name[8];
        snprintf(name, sizeof name, "%" PRIu64, i);
        operands[i] = store_range(name, 1000 * i + 2, 1000 * i, 1000 * i + 2);
    }
    const uint64_t expected[] = {0, 2 * n, 2 * n, 2};
    for (dab_set_operation operation = DAB_AND; operation <= DAB_ANDNOT; operation++) {
        uint64_t ones;
        OK(dab_fid_combine_count(operation, operands, n, NULL, &ones));
        SAME(ones, expected[operation]);
    }
    finish();
}

Test(combine, operands_may_come_from_a_store_with_other_blocks) {
    rng r = seeded(3);
    bit_model models[] = {bit_model_make(&r, TEXTURE_TENTH, 50000),
                          bit_model_make(&r, TEXTURE_DENSE, 300000)};
    dab_store *const other = open_store(scratch_path("other"));
    dab_txn *const writer = begin_write(other);
    store_model(writer, "far", &models[1]);
    OK(dab_commit(writer));
    dab_txn *const reader = begin_read(other);
    dab_fid *const operands[] = {store_model(txn, "near", &models[0]), open_fid(reader, "far")};
    expect_every_operation(&r, operands, models, 2);
    EXPECT_STATUS(dab_fid_combine(reader, "new", DAB_OR, operands, 2, NULL, NULL), DAB_READ_ONLY);
    dab_close(other);
    bit_model_free(&models[0]);
    bit_model_free(&models[1]);
    finish();
}

Test(combine, the_result_may_replace_an_operand) {
    dab_fid *operands[] = {store_range("a", 100, 10, 60), store_range("b", 200, 50, 150)};
    EXPECT_STATUS(dab_fid_combine(txn, "a", DAB_XOR, operands, 2, NULL, NULL), DAB_EXISTS);
    OK(dab_fid_combine(txn, "a", DAB_XOR, operands, 2, &REPLACE, &operands[0]));
    uint64_t ones;
    OK(dab_fid_ones(open_fid(txn, "a"), &ones));
    SAME(ones, 130);
    finish();
}

static bool cancel_midway(void *context, uint64_t done, uint64_t total) {
    CHECK(done <= total && done >= *(uint64_t *)context, "progress went backwards or too far");
    *(uint64_t *)context = done;
    return done < total / 2;
}

Test(combine, a_cancelled_call_stores_nothing) {
    rng r = seeded(4);
    bit_model model = bit_model_make(&r, TEXTURE_DENSE, 1 << 20);
    store_model(txn, "a", &model);
    commit_and_begin(store, &txn);
    dab_fid *const fid = open_fid(txn, "a");
    uint64_t done = 0;
    const dab_combine_options options = {sizeof options, true, cancel_midway, &done};
    EXPECT_STATUS(dab_fid_combine(txn, "a", DAB_XOR, (dab_fid *[]){fid, fid}, 2, &options, NULL),
                  DAB_CANCELLED);
    CHECK(done < model.length, "it ran to the end");
    expect_fid(open_fid(txn, "a"), &model);
    bit_model_free(&model);
    finish();
}

Test(combine, wrong_arguments_are_refused_and_change_nothing) {
    dab_fid *const operands[] = {store_range("a", 10, 2, 5), store_range("b", 10, 2, 5), NULL};
    dab_kind kind;
    EXPECT_STATUS(dab_fid_combine(txn, "c", DAB_OR, operands, 0, NULL, NULL), DAB_INVALID);
    EXPECT_STATUS(dab_fid_combine(txn, "c", DAB_OR, operands, 3, NULL, NULL), DAB_INVALID);
    EXPECT_STATUS(dab_fid_combine(txn, "c", 4, operands, 2, NULL, NULL), DAB_INVALID);
    EXPECT_STATUS(dab_fid_combine(txn, "", DAB_OR, operands, 2, NULL, NULL), DAB_INVALID);
    EXPECT_STATUS(dab_fid_combine(NULL, "c", DAB_OR, operands, 2, NULL, NULL), DAB_INVALID);
    EXPECT_STATUS(dab_fid_combine(txn, "c", DAB_OR, operands, 2, &(dab_combine_options){0}, NULL),
                  DAB_INVALID);
    EXPECT_STATUS(dab_fid_combine_count(DAB_OR, operands, 2, NULL, NULL), DAB_INVALID);
    OK(dab_drop(txn, "b"));
    EXPECT_STATUS(dab_fid_combine(txn, "c", DAB_OR, operands, 2, NULL, NULL), DAB_NOT_FOUND);
    EXPECT_STATUS(dab_kind_of(txn, "c", &kind), DAB_NOT_FOUND);
    finish();
}
