/* Batches of queries against single ones and the model, on every kind of block. */
#include "subject.h"

#include <stdlib.h>

TestSuite(batches, .timeout = 240);

/* A LARGE batch is sorted first. */
enum { MOST = 200, LARGE = 2500 };

typedef enum order { RANDOM, ASCENDING, DESCENDING, REPEATING, NEARBY, ORDER_COUNT } order;

/* Arguments below `bound`, with both extremes among them now and then. */
static void make_arguments(rng *r, order kind, uint64_t bound, size_t n, uint64_t *arguments) {
    const uint64_t stride = any_size(r, 2 * bound / n + 1);
    uint64_t at = rng_chance(r, 0.5) ? 0 : rng_below(r, bound);
    for (size_t i = 0; i < n; i++) {
        if (kind == RANDOM || (kind == REPEATING && rng_chance(r, 0.2)))
            at = rng_chance(r, 0.05) ? bound - 1 : rng_below(r, bound);
        const uint64_t jitter = kind == NEARBY ? any_size(r, 20000) : 0;
        arguments[kind == DESCENDING ? n - 1 - i : i] = dab_min(at + jitter, bound - 1);
        at += kind == ASCENDING || kind == DESCENDING ? rng_below(r, stride + 1) : 0;
    }
}

typedef dab_status many_fn(dab_fid *fid, bool bit, const uint64_t *arguments, size_t n,
                           uint64_t *answers);
typedef uint64_t single_fn(dab_fid *fid, bool bit, uint64_t argument);

/* Leaves the answers in place of the arguments. */
static void expect_many(dab_fid *fid, many_fn *many, single_fn *single, bool bit, uint64_t *values,
                        size_t n) {
    uint64_t answers[LARGE];
    OK(many(fid, bit, values, n, answers));
    for (size_t i = 0; i < n; i++)
        SAME(answers[i], single(fid, bit, values[i]));
    OK(many(fid, bit, values, n, values));
    for (size_t i = 0; i < n; i++)
        SAME(values[i], answers[i]);
}

static void expect_batch(const subject *s, order kind, bool bit, size_t n) {
    dab_fid *const fid = s->f.fid;
    uint64_t values[LARGE];
    bool bits[LARGE];
    make_arguments(s->r, kind, s->model.length, n, values);
    expect_at(s, values[0]);
    OK(dab_fid_get_many(fid, values, n, bits));
    for (size_t i = 0; i < n; i++)
        SAME(bits[i], s->model.bits[values[i]]);

    make_arguments(s->r, kind, s->model.length + 1, n, values);
    expect_many(fid, dab_fid_rank_many, rank_of, bit, values, n);

    const uint64_t count = rank_of(fid, bit, s->model.length);
    if (!count)
        return;
    make_arguments(s->r, kind, count, n, values);
    expect_many(fid, dab_fid_select_many, select_of, bit, values, n);
    for (size_t i = 0; i < n; i++)
        SAME(s->model.bits[values[i]], bit);
}

static void expect_batches(const subject *s) {
    for (uint32_t i = 0; i < 2 * ORDER_COUNT * (1 + scaled(2)); i++)
        expect_batch(s, i % ORDER_COUNT, i % 2, 1 + rng_below(s->r, i % 3 ? MOST : 40));
    expect_batch(s, rng_below(s->r, ORDER_COUNT), rng_chance(s->r, 0.5), LARGE);
}

static uint32_t most_pieces(const subject *s) {
    uint32_t most = 0;
    dab_site site;
    for (uint64_t at = 0; at < s->model.length; at += site.place.length) {
        OK(dab_vector_find(vector_of(s), DAB_KEY_POSITION, at, &site, NULL));
        most = dab_max(most, site.vm.view.count);
    }
    return most;
}

/* Fresh; then ragged, and in pieces from growing where they lay; then with a block held. */
static uint32_t expect_batches_through_edits(rng *r, uint32_t block_bytes, bit_texture texture,
                                             uint64_t length) {
    subject s = subject_of(r, block_bytes, texture, length);
    expect_batches(&s);
    for (int i = 0; i < 120; i++) {
        insert_at(&s, anywhere(&s), i % 4 ? texture : TEXTURE_DENSE, 1 + rng_below(r, 200));
        if (i % 3 == 2)
            fixture_commit(&s.f);
    }
    const uint32_t pieces = most_pieces(&s);
    expect_batches(&s);
    for (uint64_t i = 0; i < 8; i++)
        flip_at(&s, s.model.length / 2 + i);
    expect_batch(&s, NEARBY, true, MOST);
    subject_end(&s);
    return pieces;
}

/* The level is chosen once in a process, and each test has its own. */
static void expect_batches_on(const char *name, dab_cpu_level level) {
    static const uint64_t lengths[TEXTURE_COUNT] = {
        [TEXTURE_DENSE] = 150000,       [TEXTURE_TENTH] = 300000,    [TEXTURE_SPARSE] = 1200000,
        [TEXTURE_CLUSTERED] = 600000,   [TEXTURE_ZEROS] = 100000,    [TEXTURE_ONES] = 100000,
        [TEXTURE_NEARLY_FULL] = 600000, [TEXTURE_PATCHWORK] = 400000};
    SAME(setenv("DABDB_KERNELS", name, true), 0);
    if (dab_cpu() < level)
        cr_skip_test("this processor lacks %s", name);
    SAME(dab_cpu(), level);
    rng r = seeded(level);
    uint32_t pieces = 0;
    for (bit_texture texture = 0; texture < TEXTURE_COUNT; texture++) {
        const uint32_t block_bytes = texture <= TEXTURE_SPARSE ? 0 : DAB_MIN_BLOCK_BYTES;
        pieces = dab_max(pieces,
                         expect_batches_through_edits(&r, block_bytes, texture, lengths[texture]));
    }
    CHECK(pieces > 2, "no block lay in more than the two pieces that need no search");
}

Test(batches, equal_single_queries_on_the_portable_kernels) {
    expect_batches_on("portable", DAB_CPU_PORTABLE);
}

Test(batches, equal_single_queries_on_avx2) {
    expect_batches_on("avx2", DAB_CPU_AVX2);
}

Test(batches, equal_single_queries_on_avx512) {
    expect_batches_on("avx512", DAB_CPU_AVX512);
}

Test(batches, a_batch_sorted_in_pieces_spans_all_64_bits) {
    enum { MEMBERS = 40000, QUERIES = 600000 };
    const uint64_t stride = UINT64_MAX / MEMBERS;
    rng r = seeded(7);
    subject s = subject_of(&r, 0, TEXTURE_ZEROS, 1);
    uint64_t *const members = malloc(MEMBERS * sizeof *members);
    uint64_t *const positions = malloc(QUERIES * sizeof *positions);
    uint64_t *const zeros = malloc(QUERIES * sizeof *zeros);
    for (uint64_t i = 0; i < MEMBERS; i++)
        members[i] = i * stride + 1 + rng_below(&r, stride - 1);
    OK(dab_fid_append_positions(s.f.fid, members, MEMBERS));
    fixture_commit(&s.f);

    for (size_t i = 0; i < QUERIES; i++)
        zeros[i] = positions[i] =
            i % 2 ? members[rng_below(&r, MEMBERS)] + 1 : rng_below(&r, members[MEMBERS - 1]);
    OK(dab_fid_rank_many(s.f.fid, false, zeros, QUERIES, zeros));
    for (size_t i = 0; i < QUERIES; i++) {
        const uint64_t before = dab_min(positions[i] / stride, MEMBERS - 1);
        SAME(positions[i] - zeros[i], before + (members[before] < positions[i]));
    }
    OK(dab_fid_resize(s.f.fid, 1));
    subject_end(&s);
    free(members);
    free(positions);
    free(zeros);
}
