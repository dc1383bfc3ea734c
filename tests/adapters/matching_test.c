#include "matching.h"
#include "support/harness.h"

#include <stdlib.h>
#include <string.h>

TestSuite(matching, .timeout = 120);

enum { MAX_SIZE = 128, MAX_BRICKS = 2048 };

/* ---- The paper's algorithm, brick for brick ---- */

typedef struct point {
    uint32_t hash;
    bool is_brick;
    uint32_t number; /* of the brick among both sub-VMs, or of the address; from 0 */
} point;

static uint32_t reversed(uint32_t value) {
    uint32_t hash = 0;
    for (int bit = 0; bit < 16; bit++)
        hash |= (value >> bit & 1) << (15 - bit);
    return hash;
}

static int clockwise(const void *a, const void *b) {
    return (int)((const point *)a)->hash - (int)((const point *)b)->hash;
}

static void match_in_rounds(uint32_t first, uint32_t second, uint32_t *addresses) {
    enum { L_MAX = 1 << 13 };
    static point circle[2 * MAX_BRICKS];
    uint32_t count = 0;
    for (uint32_t j = 1; j <= first; j++)
        circle[count++] = (point){reversed(3 * L_MAX - j + 1), true, j - 1};
    for (uint32_t j = 1; j <= second; j++)
        circle[count++] = (point){reversed(3 * L_MAX + j), true, first + j - 1};
    for (uint32_t j = 1; j <= first + second; j++)
        circle[count++] = (point){reversed(j), false, j - 1};
    qsort(circle, count, sizeof *circle, clockwise);

    while (count) {
        bool matched[2 * MAX_BRICKS];
        memset(matched, 0, count);
        for (uint32_t i = 0; i < count; i++) {
            const uint32_t next = (i + 1) % count;
            if (circle[i].is_brick && !circle[next].is_brick) {
                addresses[circle[i].number] = circle[next].number;
                matched[i] = matched[next] = true;
            }
        }
        uint32_t left = 0;
        for (uint32_t i = 0; i < count; i++)
            if (!matched[i])
                circle[left++] = circle[i];
        count = left;
    }
}

static void expect_same_as_rounds(uint32_t first, uint32_t second) {
    uint32_t swept[MAX_BRICKS];
    uint32_t in_rounds[MAX_BRICKS];
    dab_adapter_match(first, second, swept);
    match_in_rounds(first, second, in_rounds);
    CHECK(memcmp(swept, in_rounds, (first + second) * sizeof *swept) == 0,
          "the sizes %u and %u are matched differently", first, second);
}

/* The bricks that move when one sub-VM grows by a brick, the new brick included. */
static uint32_t allocation_cost(uint32_t first, uint32_t second, bool to_first) {
    uint32_t before[MAX_BRICKS];
    uint32_t after[MAX_BRICKS];
    dab_adapter_match(first, second, before);
    dab_adapter_match(first + to_first, second + !to_first, after);
    uint32_t cost = 1;
    for (uint32_t brick = 0; brick < first + second; brick++)
        cost += before[brick] != after[brick + (to_first && brick >= first)];
    return cost;
}

static uint32_t worst_cost(uint32_t largest) {
    uint32_t worst = 0;
    for (uint32_t growing = 0; growing < largest; growing++)
        for (uint32_t other = 0; other <= largest; other++) {
            const uint32_t costs[] = {allocation_cost(growing, other, true),
                                      allocation_cost(other, growing, false)};
            for (int i = 0; i < 2; i++)
                worst = costs[i] > worst ? costs[i] : worst;
        }
    return worst;
}

Test(matching, every_pair_of_sizes_gives_a_bijection) {
    for (uint32_t first = 0; first <= MAX_SIZE; first++)
        for (uint32_t second = 0; second <= MAX_SIZE; second++) {
            const uint32_t bricks = first + second;
            uint32_t addresses[2 * MAX_SIZE + 1];
            bool taken[2 * MAX_SIZE] = {0};
            memset(addresses, 0xff, sizeof addresses);
            dab_adapter_match(first, second, addresses);
            for (uint32_t i = 0; i < bricks; i++) {
                CHECK(addresses[i] < bricks && !taken[addresses[i]], "sizes %u and %u, brick %u",
                      first, second, i);
                taken[addresses[i]] = true;
            }
            SAME(addresses[bricks], UINT32_MAX);
        }
}

Test(matching, known_sizes_give_known_addresses) {
    static const struct {
        uint32_t first, second;
        uint32_t from_one[17];
    } known[] = {
        {2, 1, {2, 1, 3}},
        {3, 2, {4, 2, 1, 5, 3}},
        {3, 5, {8, 4, 1, 5, 6, 7, 2, 3}},
        {7, 10, {16, 8, 1, 3, 2, 7, 6, 17, 10, 11, 12, 13, 14, 15, 4, 5, 9}},
    };
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        uint32_t addresses[17];
        dab_adapter_match(known[i].first, known[i].second, addresses);
        for (uint32_t brick = 0; brick < known[i].first + known[i].second; brick++)
            SAME(addresses[brick] + 1, known[i].from_one[brick]);
    }
}

Test(matching, one_sweep_equals_the_papers_rounds) {
    for (uint32_t first = 0; first <= MAX_SIZE; first++)
        for (uint32_t second = 0; second <= MAX_SIZE; second++)
            expect_same_as_rounds(first, second);
    rng r = seeded(1);
    for (int i = 0; i < 100; i++)
        expect_same_as_rounds((uint32_t)rng_below(&r, MAX_BRICKS / 2),
                              (uint32_t)rng_below(&r, MAX_BRICKS / 2));
}

Test(matching, an_allocation_moves_logarithmically_many_bricks) {
    SAME(worst_cost(16), 5);
    SAME(worst_cost(64), 8);
    SAME(worst_cost(128), 9);
}
