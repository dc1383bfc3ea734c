#include "subject.h"

#include <stdlib.h>
#include <string.h>

subject subject_with(rng *r, dab_options options, bit_texture texture, uint64_t length) {
    subject s = {r, fixture_with(options, 0), bit_model_make(r, texture, 0)};
    insert_at(&s, 0, texture, length);
    fixture_commit(&s.f);
    return s;
}

subject subject_of(rng *r, uint32_t block_bytes, bit_texture texture, uint64_t length) {
    dab_options options = test_options();
    options.block_bytes = block_bytes;
    return subject_with(r, options, texture, length);
}

void subject_end(subject *s) {
    expect_whole(s);
    fixture_reopen(&s->f);
    expect_whole(s);
    fixture_end(&s->f);
    bit_model_free(&s->model);
}

uint64_t anywhere(const subject *s) {
    return rng_below(s->r, s->model.length);
}

uint64_t blocks_of(const subject *s) {
    return object_info(s->f.txn, "v").blocks;
}

void set_at(subject *s, uint64_t position, bool bit) {
    OK(dab_fid_set(s->f.fid, position, bit));
    s->model.bits[position] = bit;
}

void flip_at(subject *s, uint64_t position) {
    set_at(s, position, !s->model.bits[position]);
}

void insert_at(subject *s, uint64_t position, bit_texture texture, uint64_t count) {
    bit_model with = bit_model_make(s->r, texture, count);
    uint64_t *const words = bit_model_words(&with);
    OK(count == 1 ? dab_fid_insert(s->f.fid, position, with.bits[0])
                  : dab_fid_insert_words(s->f.fid, position, words, count));
    bit_model_splice(&s->model, position, position, &with);
    free(words);
    bit_model_free(&with);
}

void delete_at(subject *s, uint64_t position, uint64_t count) {
    count = dab_min(count, s->model.length - position);
    OK(count == 1 ? dab_fid_delete(s->f.fid, position)
                  : dab_fid_delete_range(s->f.fid, position, position + count));
    bit_model_splice(&s->model, position, position + count, &(bit_model){0});
}

void expect_at(const subject *s, uint64_t position) {
    const uint64_t ones = bit_model_rank(&s->model, position);
    bool bit;
    OK(dab_fid_get(s->f.fid, position, &bit));
    SAME(bit, s->model.bits[position]);
    SAME(rank_of(s->f.fid, true, position), ones);
    SAME(select_of(s->f.fid, bit, bit ? ones : position - ones), position);
}

void expect_whole(const subject *s) {
    const uint64_t length = s->model.length;
    SAME(length_of(s->f.fid), length);
    uint64_t *const expected = bit_model_words(&s->model);
    uint64_t *const words = malloc(length / 8 + 8);
    CHECK(words, "out of memory");
    OK(dab_fid_read_words(s->f.fid, 0, length, words));
    CHECK(memcmp(words, expected, (length + 63) / 64 * 8) == 0, "the bits differ from the model");
    free(words);
    free(expected);
    for (int i = 0; length && i < 8; i++)
        expect_at(s, anywhere(s));
}
