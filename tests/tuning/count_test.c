/* Counting and selecting in a string, at every alignment. */
#include "code/leaves/count.h"
#include "support/harness.h"

#include <stdlib.h>

TestSuite(count, .timeout = 60);

static void expect_selects(const uint8_t *string, uint32_t at, uint32_t count, bool bit) {
    uint32_t k = 0;
    for (uint32_t i = 0; i < count; i++)
        if (dab_get_field(string, at + i, 1) == bit)
            SAME(dab_select_in_string(string, at, count, dab_fill(!bit), k++), i);
    for (uint32_t more = 0; more < 300; more += 1 + more)
        CHECK(dab_select_in_string(string, at, count, dab_fill(!bit), k + more) >= count,
              "it has selected a bit that is not there");
    SAME(dab_count_in_string(string, at, count), bit ? k : count - k);
}

Test(count, agrees_with_a_scan_and_stays_within_the_slack) {
    rng r = seeded(1);
    for (uint32_t round = 0; round < 600; round++) {
        const uint32_t at = round % 131;
        const uint32_t count = (uint32_t)rng_below(&r, round % 3 ? 700 : 70);
        const size_t bytes = (at + count) / 8 + DAB_BITSTRING_SLACK;
        const double density = (round % 5) / 4.0;
        uint8_t *const string = calloc(bytes, 1);
        CHECK(string, "out of memory");
        for (size_t i = 0; i < 8 * bytes; i++)
            string[i / 8] |= (uint8_t)(rng_chance(&r, i - at < count ? density : 0.5) << i % 8);
        expect_selects(string, at, count, false);
        expect_selects(string, at, count, true);
        free(string);
    }
}
