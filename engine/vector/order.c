/* A radix sort in two passes, of words that hold a value's highest bits above its place. */
#include "vector/order.h"

enum { DIGIT_BITS = 10, DIGITS = 1 << DIGIT_BITS, PLACE_BITS = 32 };

/* Turns the count of each digit into the place of its first value. */
static void accumulate(uint32_t counts[DIGITS]) {
    for (uint32_t digit = 0, before = 0; digit < DIGITS; digit++) {
        const uint32_t count = counts[digit];
        counts[digit] = before;
        before += count;
    }
}

void dab_order_roughly(const uint64_t *values, size_t n, uint64_t greatest, uint64_t *sorted,
                       uint64_t *order) {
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

bool dab_is_ascending(const uint64_t *values, size_t n) {
    for (size_t i = 1; i < n; i++)
        if (values[i] < values[i - 1])
            return false;
    return true;
}
