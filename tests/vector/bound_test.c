/* The size of each stored block against log2 C(length, ones). */
#include "block/fixture.h"
#include "subject.h"

TestSuite(bound, .timeout = 240);

/* What a block may take: its entropy times `factor`, plus `bits`. */
typedef struct allowance {
    double factor;
    double bits;
} allowance;

typedef allowance allowance_fn(uint64_t length);

static const uint32_t BLOCK_SIZES[] = {DAB_MIN_BLOCK_BYTES, DAB_DEFAULT_BLOCK_BYTES,
                                       DAB_MAX_BLOCK_BYTES};

/* Commits, and returns how many blocks have a length that is a power of two. */
static uint32_t expect_blocks_within(subject *s, allowance_fn *allowance_for) {
    fixture_commit(&s->f);
    uint32_t powers = 0;
    dab_site site;
    for (uint64_t at = 0; at < s->model.length; at += site.place.length) {
        OK(dab_vector_find(vector_of(s), DAB_KEY_POSITION, at, &site, NULL));
        const bit_model part = {s->model.bits + at, site.place.length};
        const double entropy = log_binomial(part.length, bit_model_rank(&part, part.length));
        /* The paper counts one bit for the root's scheme. */
        const uint32_t bits = tree_bits(&(test_block){.block = site.block}) + 1;
        const allowance most = allowance_for(part.length);
        CHECK(bits <= most.factor * entropy + most.bits,
              "a block of length %" PRIu64 " takes %u bits for %f", part.length, bits, entropy);
        powers += dab_is_power_of_two(part.length);
    }
    return powers;
}

static allowance after_splices(uint64_t length) {
    return length < 4096 ? (allowance){1, (double)length / 11 + 192} : (allowance){1.1, 256};
}

/* Another length is a sum of powers of two, which relaxed forks join. */
static allowance after_sets(uint64_t length) {
    if (length >= 64 && dab_is_power_of_two(length))
        return (allowance){1, 3};
    return (allowance){1, 16.0 * dab_popcount(length / 64) + 48};
}

/* Transactions of a few sets patch their blocks, and longer ones hold them. */
static uint32_t set_at_random(subject *s, double chance_of_one, uint64_t most) {
    uint32_t powers = expect_blocks_within(s, after_sets);
    for (uint32_t round = 0; round < 4 + scaled(10); round++) {
        for (uint64_t sets = any_size(s->r, most); sets > 0; sets--)
            set_at(s, anywhere(s), rng_chance(s->r, chance_of_one));
        powers += expect_blocks_within(s, after_sets);
    }
    return powers;
}

Test(bound, blocks_of_a_power_of_two_stay_within_three_bits_under_random_sets) {
    rng r = seeded(1);
    for (uint32_t i = 0; i < 3 * TEXTURE_COUNT; i++) {
        const uint64_t length = (1 << 17) + (i / TEXTURE_COUNT == 1 ? rng_below(&r, 1 << 16) : 0);
        subject s = subject_of(&r, BLOCK_SIZES[i % 3], i % TEXTURE_COUNT, length);
        uint32_t powers = set_at_random(&s, 0.5, 1000);
        powers += set_at_random(&s, i % 2, scaled(30000));
        CHECK(powers || length % 64, "no block had a power of two for its length");
        subject_end(&s);
    }
}

Test(bound, blocks_stay_within_a_tenth_under_random_inserts_and_deletes) {
    rng r = seeded(2);
    for (uint32_t i = 0; i < 3 * TEXTURE_COUNT; i++) {
        const bit_texture texture = i % TEXTURE_COUNT;
        subject s = subject_of(&r, BLOCK_SIZES[i % 3], texture, 1 << 16);
        for (uint32_t round = 0; round < scaled(60); round++) {
            for (uint64_t edits = any_size(&r, 60); edits > 0; edits--) {
                insert_at(&s, anywhere(&s), texture, 1);
                delete_at(&s, anywhere(&s), 1);
            }
            expect_blocks_within(&s, after_splices);
        }
        subject_end(&s);
    }
}
