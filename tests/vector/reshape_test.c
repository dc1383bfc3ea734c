/* Blocks split and merge as a vector grows and shrinks. */
#include "subject.h"

TestSuite(reshape, .timeout = 240);

/* On average, blocks fill this share of their size at least. One that shrinks looks for a neighbour
 * only when it has halved again. */
typedef enum fullness { GROWING = 4, SHRINKING = 8 } fullness;

static void expect_well_cut(const subject *s, uint32_t block_bytes, fullness share) {
    const dab_object_info info = object_info(s->f.txn, "v");
    if (test_tuning() == DAB_TUNE_SPEED)
        block_bytes = dab_max(block_bytes / 2, DAB_MIN_BLOCK_BYTES);
    CHECK(info.tree_bytes <= info.blocks * (block_bytes + 2) &&
              info.tree_bytes >= dab_less32((uint32_t)info.blocks, 2) * block_bytes / share,
          "%" PRIu64 " bytes lie in %" PRIu64 " blocks", info.tree_bytes, info.blocks);
}

typedef enum site { AT_RANDOM, AT_FRONT, IN_MIDDLE, AT_END, SITE_COUNT } site;

static uint64_t place_at(const subject *s, site where) {
    const uint64_t last = s->model.length - 1;
    return where == AT_RANDOM ? anywhere(s) : last * (where - AT_FRONT) / 2;
}

/* Transactions of a few edits patch their blocks, and longer ones hold them. */
static void end_some_transactions(subject *s, uint32_t block_bytes, fullness share) {
    if (!rng_chance(s->r, s->model.length / 5000 % 2 ? 0.3 : 0.01))
        return;
    fixture_commit(&s->f);
    expect_well_cut(s, block_bytes, share);
    if (s->model.length)
        expect_at(s, anywhere(s));
}

static void grow_and_drain(rng *r, uint32_t block_bytes, bit_texture texture, site where,
                           uint64_t length, uint64_t step) {
    subject s = subject_of(r, block_bytes, texture, 1);
    while (s.model.length < length) {
        insert_at(&s, place_at(&s, where), texture, 1 + any_size(r, step));
        end_some_transactions(&s, block_bytes, GROWING);
    }
    expect_whole(&s);
    CHECK(blocks_of(&s) >= 4, "it has grown to only %" PRIu64 " blocks", blocks_of(&s));
    while (s.model.length > 100) {
        const uint64_t count = 1 + any_size(r, dab_min(step, s.model.length - 2));
        delete_at(&s, dab_min(place_at(&s, where), s.model.length - count), count);
        end_some_transactions(&s, block_bytes, SHRINKING);
    }
    SAME(blocks_of(&s), 1);
    subject_end(&s);
}

Test(reshape, small_blocks_split_and_merge_under_single_inserts_and_deletes) {
    rng r = seeded(1);
    for (site where = 0; where < SITE_COUNT; where++)
        grow_and_drain(&r, DAB_MIN_BLOCK_BYTES, TEXTURE_DENSE, where, 8000 + scaled(7000), 0);
}

Test(reshape, default_blocks_split_and_merge_under_short_inserts_and_deletes) {
    rng r = seeded(2);
    for (site where = 0; where < SITE_COUNT; where++)
        grow_and_drain(&r, DAB_DEFAULT_BLOCK_BYTES, where % 2 ? TEXTURE_DENSE : TEXTURE_TENTH,
                       where, 200000, 1000);
}

Test(reshape, sets_alone_split_blocks_and_merge_them_back_into_the_catalog_entry) {
    enum { LENGTH = 1 << 16, ODD_STRIDE = 40503 };
    rng r = seeded(3);
    subject s = subject_of(&r, DAB_MIN_BLOCK_BYTES, TEXTURE_ZEROS, LENGTH);
    for (int bit = 1; bit >= 0; bit--) {
        for (uint64_t i = 0; i < LENGTH / 8; i++) {
            set_at(&s, i * ODD_STRIDE % LENGTH, bit);
            end_some_transactions(&s, DAB_MIN_BLOCK_BYTES, bit ? GROWING : SHRINKING);
        }
        expect_whole(&s);
        CHECK(bit ? blocks_of(&s) >= 16 : blocks_of(&s) == 1, "%" PRIu64 " blocks", blocks_of(&s));
    }
    SAME(object_info(s.f.txn, "v").index_bytes, 0);
    subject_end(&s);
}
