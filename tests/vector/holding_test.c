/* Blocks that are patched where they lie, and blocks that a transaction holds decoded. */
#include "subject.h"

TestSuite(holding, .timeout = 240);

enum { MIB = 1 << 20, PLACES = 5 };

static size_t held_blocks(const subject *s) {
    return vector_of(s)->holdings.held_count;
}

static size_t held_bytes(const subject *s) {
    const dab_shared *const shared = vector_of(s)->head.workspace->shared;
    return shared ? shared->held_bytes : 0;
}

static void edit_at(subject *s, uint64_t position, bit_texture texture) {
    const uint64_t choice = rng_below(s->r, 100);
    if (choice < 50)
        flip_at(s, position);
    else if (choice < 75)
        insert_at(s, position, texture, choice < 70 ? 1 : any_size(s->r, 2000));
    else
        delete_at(s, position, choice < 95 ? 1 : any_size(s->r, 2000));
}

/* Bursts at a few places have their blocks held, while single edits elsewhere move them about. */
static void mix_edits(subject *s, bit_texture texture, uint32_t *patches_beside_held) {
    uint64_t places[PLACES];
    for (int i = 0; i < PLACES; i++)
        places[i] = anywhere(s);
    for (int i = 0; i < 60; i++) {
        const uint64_t place = places[rng_below(s->r, PLACES)];
        for (uint64_t burst = rng_below(s->r, 8); burst > 0; burst--)
            edit_at(s, (place + rng_below(s->r, 100)) % s->model.length, texture);
        const dab_vm_ref patched = vector_of(s)->last_patched;
        edit_at(s, anywhere(s), texture);
        *patches_beside_held += held_blocks(s) > 1 && vector_of(s)->last_patched != patched;
        if (rng_chance(s->r, 0.3))
            expect_at(s, rng_chance(s->r, 0.5) ? anywhere(s) : place % s->model.length);
    }
}

Test(holding, patched_and_held_blocks_mix_in_one_transaction) {
    static const bit_texture textures[] = {TEXTURE_DENSE, TEXTURE_TENTH, TEXTURE_PATCHWORK};
    rng r = seeded(1);
    for (size_t i = 0; i < 6; i++) {
        const bit_texture texture = textures[i / 2];
        subject s = subject_of(&r, i % 2 ? DAB_MIN_BLOCK_BYTES : 1024, texture, 300000);
        uint32_t patches_beside_held = 0;
        for (uint32_t round = 0; round < 3 + scaled(5); round++) {
            bit_model before = bit_model_copy(&s.model);
            mix_edits(&s, texture, &patches_beside_held);
            expect_whole(&s);
            if (round % 3 == 1) {
                fixture_abort(&s.f);
                bit_model_splice(&s.model, 0, s.model.length, &before);
            } else {
                fixture_commit(&s.f);
            }
            bit_model_free(&before);
        }
        CHECK(patches_beside_held > 20, "only %u patches met held blocks", patches_beside_held);
        subject_end(&s);
    }
}

/* Edits that stay in one block have it held. */
static void hold_block_at(subject *s, uint64_t position) {
    for (uint64_t i = 0; i < 8; i++)
        flip_at(s, position + i);
}

Test(holding, ranges_across_held_and_stored_blocks_are_replaced) {
    rng r = seeded(2);
    subject s = subject_of(&r, DAB_MIN_BLOCK_BYTES, TEXTURE_TENTH, 200000);
    for (uint32_t round = 0; round < scaled(200); round++) {
        const uint64_t count = 1 + rng_below(&r, 20000);
        const uint64_t begin = round % 8 ? rng_below(&r, s.model.length - count)
                                         : round / 8 % 2 * (s.model.length - count);
        for (int i = 0; i < 4; i++)
            hold_block_at(&s, dab_min(begin + rng_below(&r, 2 * count), s.model.length - 8));
        CHECK(held_blocks(&s), "no block is held");
        if (round % 3) {
            delete_at(&s, begin, count);
            insert_at(&s, anywhere(&s), TEXTURE_TENTH, count);
        } else {
            OK(dab_fid_flip_range(s.f.fid, begin, begin + count));
            for (uint64_t at = begin; at < begin + count; at++)
                s.model.bits[at] ^= 1;
        }
        expect_at(&s, begin);
        if (round % 10 == 9)
            fixture_commit(&s.f);
    }
    subject_end(&s);
}

Test(holding, vectors_share_a_write_budget_of_one_mib) {
    enum { LENGTH = 3 << 20, STRIDE = 2000 };
    rng r = seeded(3);
    dab_options options = test_options();
    options.write_budget_mib = 1;
    subject first = subject_with(&r, options, TEXTURE_DENSE, LENGTH);
    subject second = {&r, first.f, bit_model_make(&r, TEXTURE_ZEROS, 0)};
    OK(dab_fid_create(first.f.txn, "w", 0, &second.f.fid));
    insert_at(&second, 0, TEXTURE_TENTH, LENGTH);

    size_t most = 0;
    uint32_t flushes = 0;
    for (uint64_t at = 0; at < 2 * LENGTH; at += STRIDE) {
        const size_t before = held_blocks(&first);
        hold_block_at(&first, at % LENGTH);
        hold_block_at(&second, rng_below(&r, LENGTH - 8));
        flushes += held_blocks(&first) < before;
        most = dab_max(most, held_bytes(&first));
    }
    /* The budget is checked when an edit takes memory, so a block or two may go over it. */
    CHECK(flushes >= 2 && most <= MIB + MIB / 16, "%u flushes, and %zu bytes held", flushes, most);
    expect_whole(&second);
    fixture_commit(&first.f);
    OK(dab_fid_open(first.f.txn, "w", &second.f.fid));
    expect_whole(&second);
    bit_model_free(&second.model);
    subject_end(&first);
}

Test(holding, a_held_block_that_keeps_growing_is_stored_before_the_commit) {
    rng r = seeded(4);
    for (int by_sets = 0; by_sets < 2; by_sets++) {
        subject s = subject_of(&r, 0, TEXTURE_ZEROS, by_sets ? 1 << 21 : 1000);
        for (int i = 0; i < (by_sets ? 8000 : 500); i++) {
            if (by_sets)
                set_at(&s, anywhere(&s), true);
            else
                insert_at(&s, s.model.length / 2, TEXTURE_DENSE, 1000);
        }
        dab_span block;
        OK(dab_vector_block_at(vector_of(&s), 0, &block));
        CHECK(block.length < s.model.length, "one block has it all");
        subject_end(&s);
    }
}

/* A flush looks for a held block as far down as all the deletes may have moved it. */
Test(holding, held_blocks_are_found_after_deletes_of_more_than_2_to_the_64_bits) {
    const uint64_t huge = UINT64_C(3) << 62;
    rng r = seeded(5);
    subject s = subject_of(&r, DAB_MIN_BLOCK_BYTES, TEXTURE_DENSE, 30000);
    for (uint64_t round = 1; round <= 3; round++) {
        OK(dab_fid_insert_run(s.f.fid, 100, false, huge));
        for (uint64_t at = 8000 * round; at < 8000 * round + 8; at++)
            OK(dab_fid_set(s.f.fid, huge + at, s.model.bits[at] ^= 1));
        OK(dab_fid_delete_range(s.f.fid, 100, 100 + huge));
    }
    SAME(vector_of(&s)->holdings.deleted, UINT64_MAX);
    CHECK(held_blocks(&s) >= 3, "only %zu blocks are held", held_blocks(&s));
    subject_end(&s);
}
