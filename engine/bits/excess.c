/* Summarising parentheses: a listed word costs eight table look-ups, and an unlisted run O(1). */
#include "bits/excess.h"

#include <assert.h>

/* The compiler works out the byte table: first each nibble's excess after one, two, three and all
 * of its bits, then each byte as a pair of nibbles. */
#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))
#define STEP(n, i) (((n) >> (i)) % 2 * 2 - 1)
#define NIBBLE(n)                                                                                  \
    A##n = STEP(n, 0), B##n = A##n + STEP(n, 1), C##n = B##n + STEP(n, 2),                         \
    TOTAL##n = C##n + STEP(n, 3), MIN##n = LESSER(LESSER(A##n, B##n), LESSER(C##n, TOTAL##n)),     \
    MAX##n = GREATER(GREATER(A##n, B##n), GREATER(C##n, TOTAL##n)),                                \
    COUNT##n = (A##n == MIN##n) + (B##n == MIN##n) + (C##n == MIN##n) + (TOTAL##n == MIN##n)
#define BYTE(low, high)                                                                            \
    {                                                                                              \
        TOTAL##low + TOTAL##high, LESSER(MIN##low, TOTAL##low + MIN##high),                        \
            GREATER(MAX##low, TOTAL##low + MAX##high),                                             \
            (MIN##low <= TOTAL##low + MIN##high ? COUNT##low : 0) +                                \
                (MIN##low >= TOTAL##low + MIN##high ? COUNT##high : 0)                             \
    }
#define ROW(high)                                                                                  \
    BYTE(0, high), BYTE(1, high), BYTE(2, high), BYTE(3, high), BYTE(4, high), BYTE(5, high),      \
        BYTE(6, high), BYTE(7, high), BYTE(8, high), BYTE(9, high), BYTE(10, high),                \
        BYTE(11, high), BYTE(12, high), BYTE(13, high), BYTE(14, high), BYTE(15, high)
#define SIXTEEN(X)                                                                                 \
    X(0), X(1), X(2), X(3), X(4), X(5), X(6), X(7), X(8), X(9), X(10), X(11), X(12), X(13), X(14), \
        X(15)

enum { SIXTEEN(NIBBLE) };

/* The summary of each byte, low bit first. */
typedef struct byte_excess {
    int8_t total;
    int8_t min;
    int8_t max;
    uint8_t min_count;
} byte_excess;

static const byte_excess byte_excesses[256] = {SIXTEEN(ROW)};

/* Ready to be extended by a stretch that starts with `first`. */
static inline dab_excess start_with(bool first) {
    return (dab_excess){.min = INT64_MAX, .max = INT64_MIN, .first = first};
}

static inline void extend_by_word(dab_excess *sum, uint64_t word, uint32_t count) {
    sum->leaves += dab_popcount(dab_first((word << 1 | sum->last) & ~word, count));
    sum->last = word >> (count - 1) & 1;
    for (; count >= 8; count -= 8, word >>= 8) {
        const byte_excess *byte = &byte_excesses[word & 0xff];
        dab_excess_extend(sum, byte->total, byte->min, byte->max, byte->min_count);
    }
    for (; count; count--, word >>= 1) {
        const int64_t step = word & 1 ? 1 : -1;
        dab_excess_extend(sum, step, step, step, 1);
    }
}

static inline void extend_by_run(dab_excess *sum, bool bit, uint64_t count) {
    const int64_t total = bit ? (int64_t)count : -(int64_t)count;
    sum->leaves += sum->last && !bit;
    sum->last = bit;
    dab_excess_extend(sum, total, bit ? 1 : total, bit ? total : -1, 1);
}

dab_excess dab_excess_of_word(uint64_t word, uint32_t count) {
    assert(count >= 1 && count <= 64);
    dab_excess sum = start_with(word & 1);
    extend_by_word(&sum, word, count);
    return sum;
}

dab_excess dab_excess_of_run(bool bit, uint64_t count) {
    assert(count >= 1);
    dab_excess sum = start_with(bit);
    extend_by_run(&sum, bit, count);
    return sum;
}

dab_excess dab_excess_of(const dab_bits *bits, uint64_t begin, uint64_t end) {
    assert(begin < end && end <= bits->length);
    dab_excess sum = start_with(dab_bits_get(bits, begin));
    for (size_t at = dab_bits_find(bits, begin / 64); begin < end;) {
        const uint64_t listed = at < bits->count ? bits->words[at].index * 64 : end;
        uint64_t count;
        if (begin < listed) {
            count = dab_min(listed, end) - begin;
            extend_by_run(&sum, dab_bits_gap(bits, at) & 1, count);
        } else {
            count = dab_min(64 - begin % 64, end - begin);
            extend_by_word(&sum, bits->words[at++].word >> begin % 64, (uint32_t)count);
        }
        begin += count;
    }
    return sum;
}

/* Spreads the bits over the bytes of a word, sums them there, and finds the first sum that fits. */
static uint32_t find_in_byte(uint64_t byte, int64_t excess) {
    const uint64_t lows = 0x0101010101010101;
    const uint64_t bits = ((byte * lows & 0x8040201008040201) + 0x7f * lows) >> 7 & lows;
    const uint64_t excesses_plus_8 = 2 * bits * lows + 0x0001020304050607;
    const uint64_t differences = excesses_plus_8 ^ (uint64_t)(excess + 8) * lows;
    return dab_lowest((differences - lows) & 0x80 * lows) / 8;
}

uint32_t dab_excess_find(uint64_t word, uint32_t count, int64_t excess) {
    assert(count <= 64);
    if (excess < -64 || excess > 64)
        return count;
    for (uint32_t at = 0; at < count; at += 8, word >>= 8) {
        const byte_excess *const byte = &byte_excesses[word & 0xff];
        if (byte->min <= excess && excess <= byte->max)
            return dab_min32(at + find_in_byte(word & 0xff, excess), count);
        excess -= byte->total;
    }
    return count;
}
