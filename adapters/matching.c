/* The paper hashes sub-VM bricks and super-VM addresses onto a circle by reversing their bits, and
 * pairs neighbours in rounds. That is parenthesis matching: a sub-VM brick opens, an address
 * closes. So one sweep with a stack gives the same pairs as the rounds. */
#include "matching.h"

#include "base/word.h"

#include <assert.h>

/* The depth of the parentheses is the paper's number of rounds: twice the bits of L at most. */
enum { MAX_DEPTH = 64 };

static uint32_t next_reversed(uint32_t value, uint32_t points) {
    uint32_t bit = points / 2;
    for (; value & bit; bit /= 2)
        value ^= bit;
    return value | bit;
}

void dab_adapter_match(uint32_t first_bricks, uint32_t second_bricks, uint32_t *addresses) {
    const uint32_t bricks = first_bricks + second_bricks;
    assert((uint64_t)first_bricks + second_bricks <= UINT32_C(1) << 30);
    const uint32_t points = UINT32_C(1) << dab_width(bricks);
    uint32_t open[MAX_DEPTH];
    uint32_t open_count = 0;
    uint32_t early[MAX_DEPTH]; /* addresses met before any open brick */
    uint32_t early_count = 0;

    /* The paper numbers address j as j, brick j of the second sub-VM as 3 Lmax + j, and brick j of
     * the first as 3 Lmax + 1 - j. Numbers with the same low bits share a point of the circle,
     * where their high bits put the address before the brick. */
    for (uint32_t i = 0, low = 0; i < points; i++, low = next_reversed(low, points)) {
        assert(open_count < MAX_DEPTH && early_count < MAX_DEPTH);
        if (low >= 1 && low <= bricks && open_count)
            addresses[open[--open_count]] = low - 1;
        else if (low >= 1 && low <= bricks)
            early[early_count++] = low - 1;

        if (low >= 1 && low <= second_bricks)
            open[open_count++] = first_bricks + low - 1;
        else if ((points - low) % points < first_bricks)
            open[open_count++] = (points - low) % points;
    }
    assert(early_count == open_count); /* so the matching is a bijection */
    for (uint32_t i = 0; i < early_count && open_count; i++)
        addresses[open[--open_count]] = early[i];
}
