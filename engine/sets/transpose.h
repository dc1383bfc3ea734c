/* Turning 64 codes into their bit slices, and back. */
#ifndef DAB_SETS_TRANSPOSE_H
#define DAB_SETS_TRANSPOSE_H

#include "base/word.h"

/* In each square of 2 x `half` bits, exchanges the two quarters that lie off the diagonal. */
DAB_HOT void dab_exchange_quarters(uint64_t words[64], uint32_t half, uint64_t low_halves) {
    for (uint32_t first = 0; first < 64; first += 2 * half)
        for (uint32_t i = first; i < first + half; i++) {
            const uint64_t differing = (words[i] >> half ^ words[i + half]) & low_halves;
            words[i] ^= differing << half;
            words[i + half] ^= differing;
        }
}

/* Bit j of word i changes places with bit i of word j. */
static inline void dab_transpose(uint64_t words[64]) {
    dab_exchange_quarters(words, 32, UINT64_C(0x00000000ffffffff));
    dab_exchange_quarters(words, 16, UINT64_C(0x0000ffff0000ffff));
    dab_exchange_quarters(words, 8, UINT64_C(0x00ff00ff00ff00ff));
    dab_exchange_quarters(words, 4, UINT64_C(0x0f0f0f0f0f0f0f0f));
    dab_exchange_quarters(words, 2, UINT64_C(0x3333333333333333));
    dab_exchange_quarters(words, 1, UINT64_C(0x5555555555555555));
}

#endif
