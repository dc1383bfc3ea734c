/* Arithmetic on one 64-bit word. */
#ifndef DAB_BASE_WORD_H
#define DAB_BASE_WORD_H

#include <stdbool.h>
#include <stdint.h>

/* For the inner loops and their entry points: their state stays in registers only if all of their
 * calls are inlined. A build for checking is spared the time that this takes to compile. */
#ifdef NDEBUG
#define DAB_HOT __attribute__((always_inline)) static inline
#define DAB_FLAT __attribute__((flatten)) static
#else
#define DAB_HOT static inline
#define DAB_FLAT static
#endif

/* For an entry point that its caller must not pay for unless it is called. */
#define DAB_APART __attribute__((noinline)) DAB_FLAT

/* The low `count` bits, for count <= 63. */
static inline uint64_t dab_low(uint64_t word, uint32_t count) {
    return word & ((UINT64_C(1) << count) - 1);
}

/* The low `count` bits, for any count. */
static inline uint64_t dab_first(uint64_t word, uint64_t count) {
    return count < 64 ? dab_low(word, (uint32_t)count) : word;
}

/* The bits needed to write `value`; none for 0. */
static inline uint32_t dab_width(uint64_t value) {
#ifdef __LZCNT__
    return 64 - (uint32_t)__builtin_ia32_lzcnt_u64(value);
#else
    return value ? 64 - (uint32_t)__builtin_clzll(value) : 0;
#endif
}

static inline uint32_t dab_popcount(uint64_t word) {
#if defined(__x86_64__) && !defined(__POPCNT__)
    /* The baseline x86-64 target lacks the instruction, and its library routine is slow. */
    if (__builtin_expect(__builtin_cpu_supports("popcnt"), 1)) {
        __asm__ volatile("popcnt %0, %0" : "+r"(word) : : "cc");
        return (uint32_t)word;
    }
#endif
    return (uint32_t)__builtin_popcountll(word);
}

/* The position of the lowest one of a word that has one. */
static inline uint32_t dab_lowest(uint64_t word) {
    return (uint32_t)__builtin_ctzll(word);
}

/* The position of the one that has k others below it; 63 if there are too few. */
static inline uint32_t dab_select_in_word(uint64_t word, uint32_t k) {
#ifdef __BMI2__
    return dab_lowest(__builtin_ia32_pdep_di(UINT64_C(1) << k % 64, word) | UINT64_C(1) << 63);
#else
    uint32_t position = 0;
    for (uint32_t half = 32; half; half /= 2) {
        const uint32_t below = dab_popcount(dab_low(word >> position, half));
        position += k >= below ? half : 0;
        k -= k >= below ? below : 0;
    }
    return position;
#endif
}

static inline bool dab_is_power_of_two(uint64_t value) {
    return value && !(value & (value - 1));
}

/* 64 copies of a bit. */
static inline uint64_t dab_fill(bool bit) {
    return -(uint64_t)bit;
}

/* The bits of a word that a mask picks, side by side. */
static inline uint64_t dab_extract(uint64_t word, uint64_t mask) {
#ifdef __BMI2__
    return __builtin_ia32_pext_di(word, mask);
#else
    uint64_t picked = 0;
    for (word &= mask; word; word &= word - 1)
        picked |= UINT64_C(1) << dab_popcount(dab_low(mask, dab_lowest(word)));
    return picked;
#endif
}

/* The low bits of a word, spread over the ones of a mask. */
static inline uint64_t dab_deposit(uint64_t word, uint64_t mask) {
#ifdef __BMI2__
    return __builtin_ia32_pdep_di(word, mask);
#else
    uint64_t spread = 0;
    for (; word && mask; word >>= 1, mask &= mask - 1)
        spread |= mask & -mask & dab_fill(word & 1);
    return spread;
#endif
}

static inline uint64_t dab_min(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static inline uint64_t dab_max(uint64_t a, uint64_t b) {
    return a > b ? a : b;
}

static inline uint32_t dab_min32(uint32_t a, uint32_t b) {
    return a < b ? a : b;
}

/* a - b, or 0 if b is the larger. */
static inline uint32_t dab_less32(uint32_t a, uint32_t b) {
    return (a - b) & -(uint32_t)(a > b); /* compilers turn the plain form into a branch */
}

static inline uint64_t dab_less(uint64_t a, uint64_t b) {
    return a > b ? a - b : 0;
}

#endif
