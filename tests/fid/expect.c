#include "expect.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void begin_anew(fixture *f) {
    f->txn = begin_write(f->store);
    OK(dab_fid_open(f->txn, "v", &f->fid));
}

fixture fixture_with(dab_options options, uint64_t length) {
    fixture f = {.path = scratch_path("fid.dab"), .options = options};
    OK(dab_open(f.path, &f.options, &f.store));
    f.txn = begin_write(f.store);
    OK(dab_fid_create(f.txn, "v", length, &f.fid));
    OK(dab_fid_tune(f.fid, test_tuning()));
    return f;
}

fixture fixture_of(uint64_t length) {
    return fixture_with(test_options(), length);
}

void fixture_commit(fixture *f) {
    OK(dab_commit(f->txn));
    begin_anew(f);
}

void fixture_abort(fixture *f) {
    dab_abort(f->txn);
    begin_anew(f);
}

void fixture_reopen(fixture *f) {
    OK(dab_commit(f->txn));
    dab_close(f->store);
    OK(dab_open(f->path, &f->options, &f->store));
    begin_anew(f);
}

uint64_t fixture_end(fixture *f) {
    OK(dab_commit(f->txn));
    dab_close(f->store);
    expect_verified(f->path);
    const uint64_t bytes = file_size(f->path);
    SAME(unlink(f->path), 0);
    return bytes;
}

uint64_t length_of(dab_fid *fid) {
    uint64_t length;
    OK(dab_fid_length(fid, &length));
    return length;
}

uint64_t rank_of(dab_fid *fid, bool bit, uint64_t position) {
    uint64_t count;
    OK(dab_fid_rank(fid, bit, position, &count));
    return count;
}

typedef dab_status search_fn(dab_fid *fid, bool bit, uint64_t argument, uint64_t *position);

static uint64_t searched(search_fn *search, dab_fid *fid, bool bit, uint64_t argument) {
    uint64_t position = 0;
    const dab_status status = search(fid, bit, argument, &position);
    if (status == DAB_NO_ANSWER)
        return NOWHERE;
    OK(status);
    CHECK(position != NOWHERE, "no vector has the position 2^64 - 1");
    return position;
}

uint64_t select_of(dab_fid *fid, bool bit, uint64_t k) {
    return searched(dab_fid_select, fid, bit, k);
}

uint64_t next_of(dab_fid *fid, bool bit, uint64_t from) {
    return searched(dab_fid_next, fid, bit, from);
}

uint64_t prev_of(dab_fid *fid, bool bit, uint64_t from) {
    return searched(dab_fid_prev, fid, bit, from);
}

uint64_t any_size(rng *r, uint64_t most) {
    return dab_min(dab_first(rng_next(r), rng_below(r, dab_width(most) + 1)), most);
}

uint64_t any_position(rng *r, const run_model *model) {
    if (!model->count || rng_chance(r, 0.05))
        return rng_chance(r, 0.5) ? model->length : 0;
    if (rng_chance(r, 0.5))
        return rng_below(r, model->length);
    uint64_t edge = 0;
    for (size_t i = rng_below(r, model->count + 1); i > 0; i--)
        edge += model->runs[i - 1].length;
    return rng_chance(r, 0.5) ? edge - any_size(r, dab_min(edge, 100))
                              : edge + any_size(r, dab_min(model->length - edge, 100));
}

void expect_queries_at(dab_fid *fid, const run_model *model, uint64_t position) {
    SAME(length_of(fid), model->length);
    for (int bit = 0; bit < 2; bit++) {
        const uint64_t rank = runs_rank(model, bit, position);
        const uint64_t next = runs_next(model, bit, position);
        SAME(rank_of(fid, bit, position), rank);
        SAME(select_of(fid, bit, rank), next);
        SAME(next_of(fid, bit, position), next);
        SAME(prev_of(fid, bit, position), runs_prev(model, bit, position));
        bool got;
        if (next == position && position < model->length) {
            OK(dab_fid_get(fid, position, &got));
            SAME(got, bit);
        }
    }
}

static void expect_runs(dab_fid *fid, const run_model *model) {
    dab_fid_cursor *cursor;
    uint64_t start = 0, begin, end;
    OK(dab_fid_cursor_open(fid, 0, &cursor));
    for (size_t i = 0; i < model->count; start += model->runs[i++].length)
        if (model->runs[i].bit) {
            OK(dab_fid_cursor_next_run(cursor, &begin, &end));
            SAME(begin, start);
            SAME(end, start + model->runs[i].length);
        }
    EXPECT_STATUS(dab_fid_cursor_next_run(cursor, &begin, &end), DAB_NO_ANSWER);
    dab_fid_cursor_close(cursor);
}

static void expect_cursor(rng *r, dab_fid *fid, const run_model *model, uint64_t from) {
    enum { MOST = 3000 };
    uint64_t expected[MOST], got[MOST];
    size_t ones = 0;
    uint64_t start = 0;
    for (size_t i = 0; i < model->count; start += model->runs[i++].length)
        for (uint64_t p = dab_max(start, from);
             model->runs[i].bit && p < start + model->runs[i].length && ones < MOST; p++)
            expected[ones++] = p;

    dab_fid_cursor *cursor;
    OK(dab_fid_cursor_open(fid, from, &cursor));
    for (size_t done = 0, count; done < ones; done += count) {
        const size_t capacity = any_size(r, MOST - done);
        count = 1;
        if (capacity == 1)
            OK(dab_fid_cursor_next(cursor, got));
        else
            OK(dab_fid_cursor_read(cursor, got, capacity, &count));
        SAME(count, dab_min(capacity, ones - done));
        CHECK(memcmp(got, expected + done, count * sizeof *got) == 0, "wrong ones after %zu", done);
    }
    if (ones < MOST)
        EXPECT_STATUS(dab_fid_cursor_next(cursor, got), DAB_NO_ANSWER);
    dab_fid_cursor_close(cursor);
}

static void expect_range(dab_fid *fid, const run_model *model, uint64_t begin, uint64_t count) {
    const uint64_t word_count = (count + 63) / 64;
    uint64_t *const words = malloc(word_count * 8 + 8);
    CHECK(words, "out of memory");
    memset(words, 0xff, word_count * 8 + 8);
    OK(dab_fid_read_words(fid, begin, count, words));
    run_model slice = runs_slice(model, begin, begin + count);
    for (int bit = 0; bit < 2; bit++) {
        uint64_t counted;
        OK(dab_fid_count(fid, bit, begin, begin + count, &counted));
        SAME(counted, runs_rank(&slice, bit, count));
    }
    runs_append(&slice, false, word_count * 64 - count);
    runs_append(&slice, true, 64);
    for (uint64_t i = 0, at = 0; i < slice.count; i++)
        for (const uint64_t end = at + slice.runs[i].length; at < end; at++)
            SAME(words[at / 64] >> at % 64 & 1, slice.runs[i].bit);
    runs_free(&slice);
    free(words);
}

static void expect_batches(rng *r, dab_fid *fid, const run_model *model, bool bit) {
    enum { COUNT = 20 };
    uint64_t positions[COUNT], ranks[COUNT], found[COUNT];
    bool bits[COUNT];
    const uint64_t last = runs_prev(model, bit, model->length);
    const size_t n = last == NOWHERE ? 0 : COUNT;
    for (size_t i = 0; i < n; i++)
        positions[i] = dab_min(any_position(r, model), last);
    OK(dab_fid_get_many(fid, positions, n, bits));
    OK(dab_fid_rank_many(fid, bit, positions, n, ranks));
    OK(dab_fid_select_many(fid, bit, ranks, n, found));
    for (size_t i = 0; i < n; i++) {
        SAME(ranks[i], runs_rank(model, bit, positions[i]));
        SAME(found[i], runs_select(model, bit, ranks[i]));
        SAME(bits[i] == bit, found[i] == positions[i]);
    }
}

void expect_content(rng *r, dab_fid *fid, const run_model *model) {
    uint64_t ones;
    OK(dab_fid_ones(fid, &ones));
    SAME(ones, runs_rank(model, true, model->length));
    const uint64_t position = any_position(r, model);
    expect_queries_at(fid, model, position);
    expect_batches(r, fid, model, rng_chance(r, 0.5));
    expect_range(fid, model, position, any_size(r, dab_min(model->length - position, 50000)));
    expect_cursor(r, fid, model, position);
    expect_runs(fid, model);
}
