/* Long series of edits: close splices, which go to a clip, and scattered edits, which wait in a
 * backlog. Every other call must see through both. */
#include "subject.h"

#include <dabdb/handles.h>
#include <dabdb/query.h>

TestSuite(series, .timeout = 240);

static void interrupt(subject *s, uint64_t position, bit_texture texture) {
    switch (rng_below(s->r, 6)) {
    case 0:
        expect_whole(s);
        break;
    case 1:
        flip_at(s, anywhere(s));
        break;
    case 2:
        delete_at(s, position, any_size(s->r, 3000));
        break;
    case 3:
        insert_at(s, position, texture, any_size(s->r, 3000));
        break;
    case 4:
        CHECK(object_info(s->f.txn, "v").blocks > 0, "it has no blocks");
        break;
    default:
        expect_at(s, anywhere(s));
    }
}

/* Inserts or deletes while it drifts up, drifts down or stays. Counts the edits in a clip. */
static uint32_t type_at(subject *s, uint64_t position, bit_texture texture) {
    const double inserting = (double)rng_below(s->r, 3) / 2;
    const uint64_t drift = rng_below(s->r, 3) - 1;
    uint32_t in_clip = 0;
    for (int i = 0; i < 1200; i++) {
        position = dab_min(position + (position ? drift : 0), s->model.length - 1);
        if (rng_chance(s->r, inserting))
            insert_at(s, position, texture, 1 + rng_below(s->r, 2));
        else
            delete_at(s, position, 1);
        position = dab_min(position, s->model.length - 1);
        in_clip += vector_of(s)->clip != NULL;
        if (i % 50 == 0) {
            flip_at(s, position);
            expect_at(s, position);
        }
        if (rng_chance(s->r, 0.002))
            interrupt(s, position, texture);
    }
    return in_clip;
}

Test(series, close_splices_go_to_a_clip_and_match_the_model) {
    static const bit_texture textures[] = {TEXTURE_DENSE, TEXTURE_SPARSE, TEXTURE_PATCHWORK};
    rng r = seeded(1);
    uint32_t in_clip = 0;
    for (size_t i = 0; i < 3; i++) {
        subject s = subject_of(&r, 0, textures[i], 120000);
        for (int round = 0; round < 12; round++) {
            in_clip += type_at(&s, round % 3 ? anywhere(&s) : 0, textures[i]);
            if (round % 4 == 3)
                fixture_commit(&s.f);
        }
        subject_end(&s);
    }
    CHECK(in_clip > 15000, "only %u edits went to a clip", in_clip);
}

static subject with_clip_and_no_index(rng *r) {
    subject s = subject_of(r, 0, TEXTURE_DENSE, 1);
    while (s.model.length < 6000 || !vector_of(&s)->clip)
        insert_at(&s, 0, TEXTURE_DENSE, 1);
    SAME(vector_of(&s)->index.root, 0);
    return s;
}

Test(series, a_clip_of_a_vector_without_an_index_is_read_cleared_and_aborted) {
    rng r = seeded(2);
    subject s = with_clip_and_no_index(&r);
    subject_end(&s);
    s = with_clip_and_no_index(&r);
    delete_at(&s, 0, s.model.length);
    insert_at(&s, 0, TEXTURE_DENSE, 100);
    subject_end(&s);
    s = with_clip_and_no_index(&r);
    fixture_abort(&s.f);
    SAME(length_of(s.f.fid), 1);
    fixture_end(&s.f);
    bit_model_free(&s.model);
}

static void build_backlog(subject *s, bool bit) {
    for (int i = 0; vector_of(s)->backlog.count < 500; i++) {
        CHECK(i < 100000, "no sets wait");
        set_at(s, anywhere(s), bit);
    }
}

static uint64_t ones_of(const subject *s) {
    return bit_model_rank(&s->model, s->model.length);
}

Test(series, every_call_sees_the_sets_in_a_backlog) {
    rng r = seeded(3);
    subject s = subject_of(&r, DAB_MIN_BLOCK_BYTES, TEXTURE_TENTH, 300000);
    dab_query *query;
    uint64_t count;
    OK(dab_query_open(s.f.txn, "v", NULL, &query));
    for (int round = 0; round < 12; round++) {
        build_backlog(&s, round % 2);
        if (round % 3 == 0)
            OK(dab_fid_ones(s.f.fid, &count));
        else if (round % 3 == 1)
            OK(dab_query_count(query, &count));
        else
            count = rank_of(s.f.fid, true, s.model.length);
        SAME(count, ones_of(&s));
        build_backlog(&s, true);
        interrupt(&s, anywhere(&s), TEXTURE_TENTH);
    }
    dab_query_close(query);
    build_backlog(&s, true);
    EXPECT_STATUS(dab_fid_set(s.f.fid, s.model.length, true), DAB_OUT_OF_RANGE);
    build_backlog(&s, true);
    set_at(&s, vector_of(&s)->backlog.edits[0], false); /* the later set wins */
    build_backlog(&s, false);
    OK(dab_fid_close(s.f.fid));
    fixture_commit(&s.f);
    subject_end(&s);
}

static void flip_by_range(subject *s, uint64_t position) {
    OK(dab_fid_flip_range(s->f.fid, position, position + 1));
    s->model.bits[position] ^= 1;
}

/* One bit: `inserting` is the share of inserts among the edits that change the length. */
static void edit_at(subject *s, uint64_t position, double inserting, bit_texture texture) {
    if (rng_chance(s->r, 0.15)) {
        set_at(s, position, rng_chance(s->r, 0.5));
    } else if (rng_chance(s->r, 0.15)) {
        flip_by_range(s, position);
    } else if (rng_chance(s->r, inserting)) {
        insert_at(s, position, texture, 1);
    } else {
        delete_at(s, position, 1);
    }
}

/* Sets are the quickest way for the model to get a backlog started. */
static void start_script(subject *s, bit_texture texture) {
    for (int i = 0; !vector_of(s)->backlog.count; i++) {
        CHECK(i < 100000, "no edits wait");
        set_at(s, anywhere(s), rng_chance(s->r, 0.01));
    }
    insert_at(s, anywhere(s), texture, 1);
    CHECK(vector_of(s)->backlog.count, "the insert did not wait");
}

Test(series, every_call_sees_the_inserts_deletes_and_flips_in_a_backlog) {
    static const uint64_t lengths[] = {20000, 200000, 80000};
    static const bit_texture textures[] = {TEXTURE_DENSE, TEXTURE_SPARSE, TEXTURE_PATCHWORK};
    rng r = seeded(5);
    for (size_t i = 0; i < 3; i++) {
        subject s = subject_of(&r, DAB_MIN_BLOCK_BYTES, textures[i], lengths[i]);
        for (uint32_t round = 0; round < 9; round++) {
            if (round % 4 == 3)
                build_backlog(&s, round % 8 == 3); /* whose positions then become steps */
            start_script(&s, textures[i]);
            /* All over the vector, or crowded at its start or its end. */
            for (uint64_t left = 300 + rng_below(&r, 900); left; left--) {
                const uint64_t near = rng_below(&r, 40);
                const uint64_t positions[] = {anywhere(&s), near, s.model.length - 1 - near};
                edit_at(&s, positions[round % 3], 0.1 + 0.4 * (round / 3 % 3), textures[i]);
            }
            SAME(length_of(s.f.fid), s.model.length);
            interrupt(&s, anywhere(&s), textures[i]);
            if (round % 2)
                fixture_commit(&s.f);
            expect_whole(&s);
        }
        start_script(&s, textures[i]);
        EXPECT_STATUS(dab_fid_insert(s.f.fid, s.model.length + 1, true), DAB_OUT_OF_RANGE);
        EXPECT_STATUS(dab_fid_delete(s.f.fid, s.model.length), DAB_OUT_OF_RANGE);
        subject_end(&s);
    }
}

Test(series, sets_and_flips_of_one_bit_in_a_backlog_keep_their_order) {
    rng r = seeded(8);
    for (bit_texture texture = 0; texture < TEXTURE_COUNT; texture++) {
        subject s = subject_of(&r, DAB_MIN_BLOCK_BYTES, texture, 50000);
        insert_at(&s, 0, TEXTURE_DENSE, 50000);
        fixture_commit(&s.f);
        build_backlog(&s, true);
        for (int i = 0; i < 3000; i++) {
            const uint64_t near_end = s.model.length - 1 - rng_below(&r, 200);
            const uint64_t position = rng_chance(&r, 0.5) ? near_end : anywhere(&s);
            if (rng_chance(&r, 0.5))
                flip_by_range(&s, position);
            else
                set_at(&s, position, rng_chance(&r, 0.5));
        }
        CHECK(vector_of(&s)->backlog.count > 3000, "the edits did not wait");
        subject_end(&s);
    }
}

Test(series, a_backlog_may_delete_whole_blocks_and_all_but_the_bits_that_it_inserts) {
    rng r = seeded(6);
    subject s = subject_of(&r, DAB_MIN_BLOCK_BYTES, TEXTURE_DENSE, 12000);
    while (!vector_of(&s)->backlog.count)
        edit_at(&s, anywhere(&s), 0.5, TEXTURE_DENSE);
    insert_at(&s, s.model.length - 1, TEXTURE_ONES, 1);
    delete_at(&s, s.model.length - 1, 1);
    while (s.model.length > 1)
        delete_at(&s, rng_below(&r, s.model.length - 1), 1);
    CHECK(vector_of(&s)->backlog.count > 11000, "the deletes did not wait");
    subject_end(&s);
}

Test(series, a_vector_too_long_for_steps_takes_its_inserts_at_once) {
    enum { ROOM = 5 };
    rng r = seeded(7);
    subject s = subject_of(&r, DAB_MIN_BLOCK_BYTES, TEXTURE_DENSE, 40000);
    const uint64_t more = UINT64_MAX - ROOM - s.model.length;
    OK(dab_fid_append_run(s.f.fid, false, more));
    for (uint64_t i = 0; i < ROOM; i++) {
        build_backlog(&s, i % 2);
        insert_at(&s, anywhere(&s), TEXTURE_DENSE, 1);
        SAME(vector_of(&s)->backlog.count, 0);
    }
    build_backlog(&s, true);
    EXPECT_STATUS(dab_fid_insert(s.f.fid, 0, true), DAB_LIMIT);
    OK(dab_fid_resize(s.f.fid, s.model.length));
    subject_end(&s);
}

Test(series, a_backlog_keeps_to_its_share_of_the_budget_and_goes_with_its_vector) {
    enum { MIB = 1 << 20 };
    rng r = seeded(4);
    dab_options options = test_options();
    options.write_budget_mib = 1;
    subject s = subject_with(&r, options, TEXTURE_SPARSE, 4000000);
    size_t most = 0;
    for (int i = 0; i < 100000; i++) {
        set_at(&s, anywhere(&s), true);
        most = dab_max(most, vector_of(&s)->backlog.capacity * sizeof(uint64_t));
    }
    SAME(most, MIB / 8);
    fixture_commit(&s.f);
    expect_whole(&s);
    bit_model committed = bit_model_copy(&s.model);
    build_backlog(&s, true);
    OK(dab_drop(s.f.txn, "v"));
    EXPECT_STATUS(dab_fid_set(s.f.fid, 0, true), DAB_NOT_FOUND);
    fixture_abort(&s.f);
    build_backlog(&s, true);
    fixture_abort(&s.f);
    bit_model_free(&s.model);
    s.model = committed;
    subject_end(&s);
}
