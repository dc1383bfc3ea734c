/* Next and prev start from a transaction's one finger, which must never outlast its bits. */
#include "subject.h"

TestSuite(finger, .timeout = 120);

enum { LENGTH = 400000 };

static uint64_t naive_next(const bit_model *model, bool bit, uint64_t from) {
    while (from < model->length && model->bits[from] != bit)
        from++;
    return from < model->length ? from : NOWHERE;
}

static void expect_next(const subject *s, uint64_t from) {
    for (int bit = 0; bit < 2; bit++)
        SAME(next_of(s->f.fid, bit, from), naive_next(&s->model, bit, from));
}

static bool has_finger(const subject *s) {
    return vector_of(s)->head.workspace->finger_vector == vector_of(s);
}

Test(finger, an_edit_under_it_or_before_it_is_seen) {
    static const bit_texture textures[] = {TEXTURE_DENSE, TEXTURE_TENTH, TEXTURE_PATCHWORK};
    rng r = seeded(1);
    for (size_t i = 0; i < sizeof textures / sizeof *textures; i++) {
        subject s = subject_of(&r, 0, textures[i], LENGTH);
        for (int round = 0; round < 90; round++) {
            const uint64_t position = 100 + rng_below(&r, LENGTH - 200);
            expect_next(&s, position);
            CHECK(has_finger(&s), "a stored block gave no finger");
            if (round % 3 == 0)
                flip_at(&s, position);
            else if (round % 3 == 1)
                insert_at(&s, rng_below(&r, position), textures[i], 1);
            else
                delete_at(&s, rng_below(&r, position), 1);
            for (uint64_t near = position - 40; near < position + 40; near++)
                expect_next(&s, near);
            fixture_commit(&s.f);
        }
        subject_end(&s);
    }
}

Test(finger, two_vectors_take_turns_at_the_same_positions) {
    rng r = seeded(2);
    subject s = subject_of(&r, 0, TEXTURE_DENSE, LENGTH);
    dab_fid *zeros;
    OK(dab_fid_create(s.f.txn, "zeros", LENGTH, &zeros));
    fixture_commit(&s.f);
    OK(dab_fid_open(s.f.txn, "zeros", &zeros));
    for (int round = 0; round < 100; round++) {
        const uint64_t position = anywhere(&s);
        SAME(next_of(zeros, true, position), NOWHERE);
        expect_next(&s, position);
    }
    subject_end(&s);
}

/* A seek may stop at a block's edge only if no subtree lies across it. */
Test(finger, it_is_lifted_when_blocks_are_encoded_anew) {
    rng r = seeded(3);
    subject s = subject_of(&r, 0, TEXTURE_DENSE, LENGTH);
    insert_at(&s, 0, TEXTURE_DENSE, 50000);
    expect_next(&s, LENGTH);
    CHECK(vector_of(&s)->holdings.held_count && has_finger(&s), "the test has missed its state");
    uint8_t record[DAB_MAX_ROOT_BYTES];
    uint32_t bytes;
    OK(dab_vector_save(vector_of(&s), record, &bytes));
    CHECK(!has_finger(&s), "the finger is still there");
    flip_at(&s, 0);
    subject_end(&s);
}
