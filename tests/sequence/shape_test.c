/* Shapes: Huffman's construction, grafts and the stored record. */
#include "sequence/shape.h"
#include "support/harness.h"

#include <dabdb.h> /* the private names must not clash with the public ones */

#include <string.h>

/* Joins the two least counts until one is left, and sums what it made. */
static uint64_t least_cost(const uint64_t counts[DAB_SYMBOLS]) {
    uint64_t left[DAB_SYMBOLS];
    size_t count = 0;
    for (size_t symbol = 0; symbol < DAB_SYMBOLS; symbol++)
        if (counts[symbol])
            left[count++] = counts[symbol];
    uint64_t cost = count == 1 ? left[0] : 0;
    while (count > 1) {
        uint64_t joined = 0;
        for (int taken = 0; taken < 2; taken++) {
            size_t least = 0;
            for (size_t i = 1; i < count; i++)
                least = left[i] < left[least] ? i : least;
            joined += left[least];
            left[least] = left[--count];
        }
        cost += left[count++] = joined;
    }
    return cost;
}

static void expect_record_round_trips(const dab_wavelet_shape *shape) {
    uint8_t record[DAB_MAX_SHAPE_BYTES];
    dab_wavelet_shape read;
    CHECK(dab_shape_read(&read, record, dab_shape_write(shape, record)), "the record is refused");
    SAME(read.leaves, shape->leaves);
    CHECK(memcmp(read.symbols, shape->symbols, DAB_SYMBOLS) == 0 &&
              memcmp(read.zero_leaves, shape->zero_leaves, DAB_MAX_FORKS) == 0,
          "the shape differs");
}

Test(shape, a_fitted_shape_has_the_least_cost) {
    rng r = seeded(1);
    for (uint32_t symbols = 0; symbols <= DAB_SYMBOLS; symbols++) {
        uint64_t counts[DAB_SYMBOLS] = {0};
        for (uint32_t i = 0; i < symbols; i++)
            counts[(i * 7 + symbols) % DAB_SYMBOLS] =
                1 + (rng_next(&r) >> (18 + rng_below(&r, 46)));
        dab_wavelet_shape shape;
        dab_shape_fit(&shape, counts);
        SAME(dab_shape_cost(&shape, counts), least_cost(counts));
        for (uint32_t symbol = 0; symbol < DAB_SYMBOLS && symbols != 1; symbol++)
            SAME(dab_shape_has(&shape, (uint8_t)symbol), counts[symbol] != 0);
        expect_record_round_trips(&shape);
    }
}

Test(shape, a_graft_adds_one_part_and_renames_none) {
    rng r = seeded(2);
    for (int deepest = 0; deepest < 2; deepest++) {
        static bool known[1 << 16];
        dab_wavelet_shape shape;
        memset(known, 0, sizeof known);
        dab_shape_start(&shape, 0);
        for (uint32_t symbol = 1; symbol < DAB_SYMBOLS; symbol++) {
            const uint8_t host = (uint8_t)(deepest ? 0 : rng_below(&r, symbol));
            dab_wavelet_branch forks[DAB_MAX_FORKS];
            dab_shape_graft(&shape, host, (uint8_t)symbol);
            known[dab_fork_number(host, (uint8_t)symbol)] = true;
            SAME(dab_shape_forks(&shape, forks), symbol);
            for (uint32_t i = 0; i < symbol; i++)
                CHECK(known[dab_shape_part(&shape, forks[i])], "a fork has a new number");
            expect_record_round_trips(&shape);
        }
    }
}

Test(shape, the_records_accepted_are_the_binary_trees_of_distinct_symbols) {
    dab_wavelet_shape shape;
    uint32_t accepted = 0;
    for (uint32_t digits = 0; digits < 6 * 6 * 6 * 6; digits++) {
        const uint8_t record[] = {
            9, 8, 7, 6, 5, digits % 6, digits / 6 % 6, digits / 36 % 6, (uint8_t)(digits / 216)};
        accepted += dab_shape_read(&shape, record, sizeof record);
    }
    SAME(accepted, 14);
    CHECK(!dab_shape_read(&shape, (const uint8_t[]){4, 4, 1}, 3), "a symbol has two leaves");
    CHECK(!dab_shape_read(&shape, (const uint8_t[]){4}, 1), "a lone leaf is a shape");
    CHECK(!dab_shape_read(&shape, (const uint8_t[]){4, 5, 1, 1}, 4), "a spare byte passes");
}
