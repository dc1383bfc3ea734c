/* Kernels on bit slices: words in which slice i has bit i of each position's code. */
#ifndef DAB_SETS_KERNELS_SLICES_H
#define DAB_SETS_KERNELS_SLICES_H

#include "sets/kernels.h"
#include "sets/transpose.h"

#include <string.h>

#ifdef __AVX2__
#include <immintrin.h>
#endif

#if defined(__AVX512F__)
enum { VECTOR_WORDS = 8 };
#elif defined(__AVX2__)
enum { VECTOR_WORDS = 4 };
#else
enum { VECTOR_WORDS = 2 };
#endif

enum { LINE_WORDS = 8, STRIDE_VECTORS = 4, STRIDE_WORDS = STRIDE_VECTORS * VECTOR_WORDS };

typedef uint64_t word_vector __attribute__((vector_size(8 * VECTOR_WORDS)));

/* A comparison goes from the lowest bit up, and each bit at which the two differ overrules it. */
#define MAJORITY(a, b, c) (((a) & (b)) | ((c) & ((a) | (b))))

DAB_HOT void within_stride(const dab_slices *slices, uint64_t low, uint64_t high, size_t at,
                           uint64_t *words) {
    word_vector at_least[STRIDE_VECTORS];
    word_vector above[STRIDE_VECTORS];
    for (size_t i = 0; i < STRIDE_VECTORS; i++) {
        above[i] = (word_vector){0};
        at_least[i] = ~above[i];
    }
    for (uint32_t bit = 0; bit < slices->width; bit++, low >>= 1, high >>= 1)
        for (size_t i = 0; i < STRIDE_VECTORS; i++) {
            if (i * VECTOR_WORDS % LINE_WORDS == 0 && slices->ahead[bit])
                __builtin_prefetch(slices->ahead[bit] + at + i * VECTOR_WORDS, 0, 2);
            word_vector bits;
            memcpy(&bits, slices->words[bit] + at + i * VECTOR_WORDS, sizeof bits);
            at_least[i] = MAJORITY(at_least[i], bits, (low & 1) - 1);
            above[i] = MAJORITY(above[i], bits, (high & 1) - 1);
        }
    for (size_t i = 0; i < STRIDE_VECTORS; i++) {
        const word_vector inside = at_least[i] & ~above[i];
        memcpy(words + at + i * VECTOR_WORDS, &inside, sizeof inside);
    }
}

static void codes_within(const dab_slices *slices, uint64_t low, uint64_t high, uint64_t *words) {
    size_t at = 0;
    for (; at + STRIDE_WORDS <= slices->count; at += STRIDE_WORDS)
        within_stride(slices, low, high, at, words);
    for (; at < slices->count; at++) {
        uint64_t at_least = UINT64_MAX;
        uint64_t above = 0;
        for (uint32_t bit = 0; bit < slices->width; bit++) {
            at_least = MAJORITY(at_least, slices->words[bit][at], (low >> bit & 1) - 1);
            above = MAJORITY(above, slices->words[bit][at], (high >> bit & 1) - 1);
        }
        words[at] = at_least & ~above;
    }
}

#ifdef __AVX512VBMI2__

/* A word is a mask of 64 bytes, so eight slices make one byte of every code in eight steps. */
DAB_HOT void gather_word(const dab_slices *slices, size_t at, uint64_t mask, uint64_t *codes) {
    const uint32_t count = dab_popcount(mask);
    uint32_t first = 0;
    do {
        __m512i bytes = _mm512_setzero_si512();
        for (uint32_t bit = dab_min32(slices->width, first + 8); bit-- > first;) {
            bytes = _mm512_add_epi8(bytes, bytes);
            bytes =
                _mm512_mask_sub_epi8(bytes, slices->words[bit][at], bytes, _mm512_set1_epi8(-1));
        }
        bytes = _mm512_maskz_compress_epi8(mask, bytes);
        for (uint32_t i = 0; i < count; i += 8) {
            __m512i wide = _mm512_cvtepu8_epi64(_mm512_castsi512_si128(bytes));
            if (first)
                wide = _mm512_or_si512(_mm512_sll_epi64(wide, _mm_cvtsi32_si128((int)first)),
                                       _mm512_loadu_si512(codes + i));
            _mm512_storeu_si512(codes + i, wide);
            bytes = _mm512_alignr_epi64(bytes, bytes, 1);
        }
        first += 8;
    } while (first < slices->width);
}

#else

DAB_HOT void gather_word(const dab_slices *slices, size_t at, uint64_t mask, uint64_t *codes) {
    enum { BITS_PER_TRANSPOSITION = 192 }; /* that could be picked one by one in its time */
    if (dab_popcount(mask) * slices->width < BITS_PER_TRANSPOSITION) {
        for (; mask; mask &= mask - 1) {
            uint64_t code = 0;
            for (uint32_t bit = slices->width; bit--;)
                code = 2 * code + (slices->words[bit][at] >> dab_lowest(mask) & 1);
            *codes++ = code;
        }
        return;
    }
    uint64_t square[64] = {0};
    for (uint32_t bit = 0; bit < slices->width; bit++)
        square[bit] = slices->words[bit][at];
    dab_transpose(square);
    for (; mask; mask &= mask - 1)
        *codes++ = square[dab_lowest(mask)];
}

#endif

static size_t gather_codes(const dab_slices *slices, const uint64_t *mask, uint64_t *codes) {
    size_t count = 0;
    for (size_t at = 0; at < slices->count; at++) {
        if (!mask[at])
            continue;
        gather_word(slices, at, mask[at], codes + count);
        count += dab_popcount(mask[at]);
    }
    return count;
}

static void spread_bits(const uint64_t *bits, size_t offset, uint64_t *mask, size_t count) {
    for (size_t at = 0; at < count; at++) {
        if (!mask[at])
            continue;
        const uint64_t *const pair = bits + offset / 64;
        const uint64_t next = pair[0] >> offset % 64 | pair[1] << 1 << (63 - offset % 64);
        offset += dab_popcount(mask[at]);
        mask[at] = dab_deposit(next, mask[at]);
    }
}

static void squeeze_bits(const uint64_t *words, const uint64_t *mask, size_t count, uint64_t *bits,
                         size_t offset) {
    for (size_t at = 0; at < count; offset += dab_popcount(mask[at++])) {
        if (!words[at])
            continue;
        const uint64_t picked = dab_extract(words[at], mask[at]);
        bits[offset / 64] |= picked << offset % 64;
        bits[offset / 64 + 1] |= picked >> 1 >> (63 - offset % 64);
    }
}

#endif
