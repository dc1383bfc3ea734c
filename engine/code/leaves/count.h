/* Counting and selecting among the bits of a string. On any bits, these stay within the string and
 * its slack. They load whole words from the start of `string`, so that a load never spans two of
 * the stores that have just gathered it, and has to wait for them. */
#ifndef DAB_CODE_LEAVES_COUNT_H
#define DAB_CODE_LEAVES_COUNT_H

#include "base/bitstring.h"

/* The 64 bits from any bit of a string. */
DAB_HOT uint64_t dab_word_from(const uint8_t *string, uint32_t at) {
    return dab_load64(string + at / 8) >> at % 8 | dab_load64(string + at / 8 + 1) << (8 - at % 8);
}

DAB_HOT uint64_t dab_word_at(const uint8_t *string, size_t index) {
    return dab_load64(string + 8 * index);
}

DAB_HOT uint32_t dab_ones_in_four(const uint8_t *string, size_t index, uint64_t invert) {
    uint32_t ones = 0;
    for (size_t i = 0; i < 4; i++)
        ones += dab_popcount(dab_word_at(string, index + i));
    return invert ? 4 * 64 - ones : ones;
}

/* The ones among `count` bits of a string. */
DAB_HOT uint32_t dab_count_in_string(const uint8_t *string, uint32_t at, uint32_t count) {
    const size_t last = (at + count) / 64;
    size_t index = at / 64;
    uint32_t ones = dab_popcount(dab_low(dab_word_at(string, last), (at + count) % 64)) -
                    dab_popcount(dab_low(dab_word_at(string, index), at % 64));
    const size_t odd_words = (last - index) % 4;
    for (size_t i = 0; i < 3; i++)
        ones +=
            dab_popcount(dab_word_at(string, dab_min(index + i, last)) & dab_fill(i < odd_words));
    for (index += odd_words; index < last; index += 4)
        ones += dab_ones_in_four(string, index, 0);
    return ones;
}

/* Where the one with k others before it lies among four words; 256 if there is none. */
DAB_HOT uint32_t dab_select_in_four(const uint64_t words[4], uint32_t k) {
    const uint32_t in_half = dab_popcount(words[0]) + dab_popcount(words[1]);
    const uint64_t upper = dab_fill(in_half <= k);
    k -= in_half & (uint32_t)upper;
    const uint64_t low = (words[0] & ~upper) | (words[2] & upper);
    const uint64_t high = (words[1] & ~upper) | (words[3] & upper);
    const uint64_t later = dab_fill(dab_popcount(low) <= k);
    k -= dab_popcount(low) & (uint32_t)later;
    const uint64_t word = (low & ~later) | (high & later);
    if (__builtin_expect(k >= dab_popcount(word), 0))
        return 4 * 64;
    return (uint32_t)((128 & upper) + (64 & later)) + dab_select_in_word(word, k);
}

/* Where the one with k others before it lies among `count` bits of a string, each word of which is
 * XORed with `invert`. It gives `count` or more if there is none. */
DAB_HOT uint32_t dab_select_in_string(const uint8_t *string, uint32_t at, uint32_t count,
                                      uint64_t invert, uint32_t k) {
    const size_t last = (at + count) / 64;
    size_t found = at / 64;
    k += dab_popcount(dab_low(dab_word_at(string, found) ^ invert, at % 64));
    /* It counts to the end, since a branch on where to stop would cost more than the rest. */
    uint32_t ones = 0;
    uint32_t before = 0;
    for (size_t index = found; index + 4 <= last; index += 4) {
        const uint32_t four = dab_ones_in_four(string, index, invert);
        ones += four;
        const uint64_t passes = dab_fill(ones <= k);
        before += four & (uint32_t)passes;
        found += 4 & passes;
    }
    const uint64_t words[4] = {dab_word_at(string, found) ^ invert,
                               dab_word_at(string, dab_min(found + 1, last)) ^ invert,
                               dab_word_at(string, dab_min(found + 2, last)) ^ invert,
                               dab_word_at(string, dab_min(found + 3, last)) ^ invert};
    return (uint32_t)(64 * found) - at + dab_select_in_four(words, k - before);
}

#endif
