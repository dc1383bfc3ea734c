/* Long seeded histories of every kind of edit, with commits, aborts, reopens and held snapshots. */
#include "expect.h"

#include <stdlib.h>

TestSuite(history, .timeout = 300);

enum { SNAPSHOTS = 2 };

typedef struct snapshot {
    dab_txn *txn;
    run_model model;
} snapshot;

typedef struct history {
    rng r;
    fixture f;
    bit_texture texture;
    uint64_t longest_range;
    uint64_t last_position;
    run_model model;
    run_model committed;
    snapshot held[SNAPSHOTS];
} history;

static uint64_t room(const history *h) {
    return UINT64_MAX - h->model.length;
}

/* Edits come back to the same place often, so that one block drifts, grows and drains. */
static uint64_t place_of_edit(history *h) {
    if (rng_chance(&h->r, 0.6))
        h->last_position = any_position(&h->r, &h->model);
    h->last_position = dab_min(h->last_position, h->model.length);
    return h->last_position + any_size(&h->r, dab_min(h->model.length - h->last_position, 300));
}

static void edit_bit(history *h, uint64_t at, bool bit) {
    const uint64_t choice = rng_below(&h->r, 8);
    if (choice < 4 && at < h->model.length) {
        OK(dab_fid_set(h->f.fid, at, bit));
        runs_splice_run(&h->model, at, at + 1, bit, 1);
    } else if (choice < 6 && at < h->model.length) {
        OK(dab_fid_delete(h->f.fid, at));
        runs_splice_run(&h->model, at, at + 1, bit, 0);
    } else if (room(h)) {
        OK(at == h->model.length ? dab_fid_append(h->f.fid, bit)
                                 : dab_fid_insert(h->f.fid, at, bit));
        runs_splice_run(&h->model, at, at, bit, 1);
    }
}

static void edit_range(history *h, uint64_t at, bool bit) {
    const uint64_t length = h->model.length;
    const uint64_t size = any_size(&h->r, h->longest_range);
    const uint64_t end = at + dab_min(size, length - at);
    const uint64_t more = dab_min(size, room(h));
    const uint64_t resized = bit ? length + more : length - dab_min(size, length);
    switch (rng_below(&h->r, 6)) {
    case 0:
        OK(dab_fid_set_range(h->f.fid, at, end, bit));
        runs_splice_run(&h->model, at, end, bit, end - at);
        break;
    case 1:
        OK(dab_fid_flip_range(h->f.fid, at, end));
        runs_flip(&h->model, at, end);
        break;
    case 2:
        OK(at == length ? dab_fid_append_run(h->f.fid, bit, more)
                        : dab_fid_insert_run(h->f.fid, at, bit, more));
        runs_splice_run(&h->model, at, at, bit, more);
        break;
    case 3:
        OK(dab_fid_resize(h->f.fid, resized));
        runs_splice_run(&h->model, dab_min(length, resized), length, false, bit ? more : 0);
        break;
    default:
        OK(dab_fid_delete_range(h->f.fid, at, end));
        runs_splice_run(&h->model, at, end, bit, 0);
    }
}

static void insert_words(history *h, uint64_t at, uint64_t count) {
    bit_model bits = bit_model_make(&h->r, h->texture, count);
    uint64_t *const words = bit_model_words(&bits);
    words[count / 64] |= UINT64_MAX << count % 64; /* spare bits are to be ignored */
    OK(at == h->model.length ? dab_fid_append_words(h->f.fid, words, count)
                             : dab_fid_insert_words(h->f.fid, at, words, count));
    run_model with = runs_of_bits(&bits);
    runs_splice(&h->model, at, at, &with);
    runs_free(&with);
    free(words);
    bit_model_free(&bits);
}

static void append_positions(history *h) {
    enum { MOST = 100 };
    uint64_t positions[MOST];
    const uint64_t widest_gap = any_size(&h->r, h->longest_range / MOST);
    const size_t wanted = any_size(&h->r, MOST);
    size_t n = 0;
    for (; n < wanted && room(h); n++) {
        runs_append(&h->model, false, any_size(&h->r, dab_min(widest_gap, room(h) - 1)));
        positions[n] = h->model.length;
        runs_append(&h->model, true, 1);
    }
    OK(dab_fid_append_positions(h->f.fid, positions, n));
}

static void edit(history *h) {
    const uint64_t at = place_of_edit(h);
    const uint64_t choice = rng_below(&h->r, 100);
    if (choice < 70)
        edit_bit(h, at, rng_chance(&h->r, 0.5));
    else if (choice < 90)
        edit_range(h, at, rng_chance(&h->r, 0.5));
    else if (choice < 98)
        insert_words(h, at, any_size(&h->r, dab_min(room(h), 8000)));
    else
        append_positions(h);
    /* A query may make the vector encode what it holds, so not every edit gets one. */
    if (rng_chance(&h->r, 0.3))
        expect_queries_at(h->f.fid, &h->model, dab_min(at, h->model.length));
}

static void copy_model(run_model *to, const run_model *from) {
    runs_free(to);
    *to = runs_slice(from, 0, from->length);
}

static void release(history *h, snapshot *held) {
    if (!held->txn)
        return;
    dab_fid *fid;
    OK(dab_fid_open(held->txn, "v", &fid));
    expect_content(&h->r, fid, &held->model);
    dab_abort(held->txn);
    held->txn = NULL;
    runs_free(&held->model);
}

static void release_all(history *h) {
    for (int i = 0; i < SNAPSHOTS; i++)
        release(h, &h->held[i]);
}

static void end_transaction(history *h) {
    const uint64_t choice = rng_below(&h->r, 10);
    if (choice < 3) {
        snapshot *const held = &h->held[rng_below(&h->r, SNAPSHOTS)];
        release(h, held);
        held->txn = begin_read(h->f.store);
        copy_model(&held->model, &h->committed);
    }
    if (choice % 5 == 0) {
        fixture_abort(&h->f);
        copy_model(&h->model, &h->committed);
        return;
    }
    if (choice == 9) {
        release_all(h);
        fixture_reopen(&h->f);
    } else {
        fixture_commit(&h->f);
    }
    copy_model(&h->committed, &h->model);
}

/* The vector starts as `zeros` zeros and then `bits` bits of the texture. */
static void run_history(uint64_t seed, bit_texture texture, uint32_t block_bytes, uint64_t zeros,
                        uint64_t bits, uint32_t transactions) {
    dab_options options = test_options();
    options.block_bytes = block_bytes;
    history h = {.r = seeded(seed),
                 .f = fixture_with(options, zeros),
                 .texture = texture,
                 .longest_range = zeros / 64 + bits / 8 + 50};
    runs_append(&h.model, false, zeros);
    insert_words(&h, zeros, bits);
    fixture_commit(&h.f);
    copy_model(&h.committed, &h.model);
    for (uint32_t i = 0; i < transactions; i++) {
        for (uint64_t edits = any_size(&h.r, 127); edits > 0; edits--)
            edit(&h);
        if (rng_chance(&h.r, 0.3))
            expect_content(&h.r, h.f.fid, &h.model);
        end_transaction(&h);
        if (rng_chance(&h.r, 0.3))
            expect_content(&h.r, h.f.fid, &h.model);
    }
    release_all(&h);
    fixture_reopen(&h.f);
    expect_content(&h.r, h.f.fid, &h.model);
    fixture_end(&h.f);
    runs_free(&h.model);
    runs_free(&h.committed);
}

Test(history, every_texture_matches_the_model) {
    static const uint64_t lengths[TEXTURE_COUNT] = {
        [TEXTURE_DENSE] = 50000,         [TEXTURE_TENTH] = 110000,    [TEXTURE_SPARSE] = 2500000,
        [TEXTURE_CLUSTERED] = 2500000,   [TEXTURE_ZEROS] = 1000000,   [TEXTURE_ONES] = 1000000,
        [TEXTURE_NEARLY_FULL] = 2500000, [TEXTURE_PATCHWORK] = 200000};
    for (bit_texture texture = 0; texture < TEXTURE_COUNT; texture++)
        run_history(10 + texture, texture, 0, 0, lengths[texture], 10 + scaled(30));
}

Test(history, every_texture_matches_the_model_in_small_blocks) {
    for (bit_texture texture = 0; texture < TEXTURE_COUNT; texture++)
        run_history(20 + texture, texture, DAB_MIN_BLOCK_BYTES, 0,
                    texture <= TEXTURE_TENTH ? 20000 : 100000, 20 + scaled(40));
}

Test(history, tiny_vectors_grow_out_of_their_catalog_entry) {
    for (bit_texture texture = 0; texture < TEXTURE_COUNT; texture++)
        run_history(30 + texture, texture, 0, 0, UINT64_C(100) * texture, 40);
}

Test(history, positions_above_2_to_the_32) {
    run_history(40, TEXTURE_PATCHWORK, 0, UINT64_C(5) << 31, 20000, 100);
}

Test(history, positions_above_2_to_the_63) {
    run_history(41, TEXTURE_PATCHWORK, 0, UINT64_C(3) << 62, 20000, 100);
    run_history(42, TEXTURE_CLUSTERED, DAB_MIN_BLOCK_BYTES, UINT64_C(3) << 62, 20000, 100);
}

Test(history, the_longest_vector) {
    run_history(43, TEXTURE_TENTH, 512, UINT64_MAX - 5000, 5000, 100);
}
