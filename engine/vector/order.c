/* Radix sorts. */
#include "vector/order.h"

#include <assert.h>
#include <string.h>

enum { DIGIT_BITS = 10, DIGITS = 1 << DIGIT_BITS, PLACE_BITS = 32 };

/* Turns the count of each digit into the place of its first value. */
static void accumulate(uint32_t counts[DIGITS]) {
    for (uint32_t digit = 0, before = 0; digit < DIGITS; digit++) {
        const uint32_t count = counts[digit];
        counts[digit] = before;
        before += count;
    }
}

/* Two passes, over words that hold a value's highest bits above its place. */
void dab_order_roughly(const uint64_t *values, size_t n, uint64_t greatest, uint64_t *sorted,
                       uint64_t *order) {
    assert(n <= UINT32_MAX);
    const uint32_t shift = dab_less32(dab_width(greatest), 2 * DIGIT_BITS);
    uint32_t low[DIGITS] = {0};
    uint32_t high[DIGITS] = {0};
    for (size_t i = 0; i < n; i++) {
        low[(values[i] >> shift) % DIGITS]++;
        high[values[i] >> shift >> DIGIT_BITS]++;
    }
    accumulate(low);
    accumulate(high);
    for (size_t i = 0; i < n; i++)
        sorted[low[(values[i] >> shift) % DIGITS]++] = values[i] >> shift << PLACE_BITS | i;
    for (size_t i = 0; i < n; i++)
        order[high[sorted[i] >> PLACE_BITS >> DIGIT_BITS]++] = sorted[i];
    for (size_t i = 0; i < n; i++)
        sorted[i] = values[(uint32_t)order[i]];
}

enum { MOST_EXACT_DIGIT_BITS = 12 };

static void distribute(const uint64_t *from, uint64_t *to, size_t n, uint32_t shift,
                       uint32_t digit_bits) {
    size_t places[1 << MOST_EXACT_DIGIT_BITS];
    memset(places, 0, sizeof *places << digit_bits);
    for (size_t i = 0; i < n; i++)
        places[dab_low(from[i] >> shift, digit_bits)]++;
    for (size_t digit = 0, sum = 0; !(digit >> digit_bits); digit++) {
        const size_t here = places[digit];
        places[digit] = sum;
        sum += here;
    }
    for (size_t i = 0; i < n; i++)
        to[places[dab_low(from[i] >> shift, digit_bits)]++] = from[i];
}

/* One pass for each digit in which the values differ. */
const uint64_t *dab_sort_stably(uint64_t *values, uint64_t *scratch, size_t n, uint32_t low_bits) {
    const uint32_t digit_bits = dab_min32(dab_width(n) + 1, MOST_EXACT_DIGIT_BITS);
    uint64_t differing = 0;
    for (size_t i = 1; i < n; i++)
        differing |= values[i] ^ values[0];
    differing &= UINT64_MAX << low_bits;
    while (differing) {
        const uint32_t shift = dab_lowest(differing);
        distribute(values, scratch, n, shift, digit_bits);
        differing &= ~(dab_low(UINT64_MAX, digit_bits) << shift);
        uint64_t *const sorted = scratch;
        scratch = values;
        values = sorted;
    }
    return values;
}

const uint64_t *dab_sort(uint64_t *values, uint64_t *scratch, size_t n) {
    return dab_sort_stably(values, scratch, n, 0);
}

bool dab_is_ascending(const uint64_t *values, size_t n) {
    for (size_t i = 1; i < n; i++)
        if (values[i] < values[i - 1])
            return false;
    return true;
}
