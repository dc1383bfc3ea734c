/* What decoding gives: a list of *strips*, each in the form that its node yields most cheaply. The
 * query engine's segments, plain words and dab_bits are all made from these. Invariants:
 * 1. Strips ascend and do not overlap. What none covers is zeros.
 * 2. A strip's `ones` are those of its bits.
 * 3. A strip with words or numbers is no longer than DAB_MAX_STRIP_BITS. A number is the low 32
 * bits of a position, so it stays right when the strip is cut. */
#ifndef DAB_CODE_STRIPS_H
#define DAB_CODE_STRIPS_H

#include "base/error.h"
#include "bits/bits.h"
#include "node/scratch.h"

#include <assert.h>

enum { DAB_MAX_STRIP_LEVEL = 30, DAB_MAX_STRIP_BITS = 1 << DAB_MAX_STRIP_LEVEL };

typedef enum dab_strip_form {
    DAB_STRIP_WORDS,  /* plain bits, which start `skipped` bits into words[0] */
    DAB_STRIP_PLACES, /* all bits are `bit`, but for those at the numbers */
    DAB_STRIP_EDGES   /* it starts with `bit`, which changes at each number */
} dab_strip_form;

typedef struct dab_strip {
    struct dab_strip *next;
    uint64_t begin;
    uint64_t length;
    uint64_t ones;
    union {
        uint64_t *words;
        uint32_t *numbers; /* ascending */
    };
    uint32_t count; /* of numbers */
    dab_strip_form form;
    uint8_t skipped;
    bool bit;
} dab_strip;

/* Where the positions of ones go, as they are read. */
typedef struct dab_outlet {
    uint64_t *next;
    uint64_t *end;
} dab_outlet;

/* The bits of [begin, end). Strips may reach out of that until dab_strips_trim(). */
typedef struct dab_strips {
    dab_scratch *scratch; /* holds the strips, their words and their numbers */
    uint64_t begin;
    uint64_t end;
    dab_strip *first;
    dab_strip *last;
    /* Words are wanted where more than one bit in so many is odd. It is a hint for the leaves that
     * can give either form, and 0 asks them for lists. */
    uint32_t words_gap;
    /* If there is one, a leaf may write its ones there in place of being the first strip. The range
     * then begins after that leaf. */
    dab_outlet *outlet;
} dab_strips;

static inline dab_strips dab_strips_for(dab_scratch *scratch, uint64_t begin, uint64_t end) {
    assert(begin <= end);
    return (dab_strips){scratch, begin, end, NULL, NULL, 0, NULL};
}

static inline bool dab_strips_want(const dab_strips *strips, uint64_t start, uint64_t length) {
    return start < strips->end && start + length > strips->begin;
}

static inline uint64_t dab_strip_end(const dab_strip *strip) {
    return strip->begin + strip->length;
}

static inline bool dab_strip_is_constant(const dab_strip *strip) {
    return strip->form != DAB_STRIP_WORDS && !strip->count;
}

/* How far into the strip its number i lies. */
static inline uint32_t dab_strip_offset(const dab_strip *strip, uint32_t i) {
    return strip->numbers[i] - (uint32_t)strip->begin;
}

/* The 64 bits of a strip of words from bit 64 i on, with zeros past its end. */
static inline uint64_t dab_strip_word(const dab_strip *strip, size_t i) {
    const uint64_t left = strip->length - 64 * i;
    uint64_t word = strip->words[i] >> strip->skipped;
    if (strip->skipped && left > 64U - strip->skipped)
        word |= strip->words[i + 1] << (64 - strip->skipped);
    return dab_first(word, left);
}

/* ---- Adding ---- */

/* Appends a strip, with room for `bytes` of words or numbers that the caller fills in. NULL for
 * lack of memory. */
DAB_HOT dab_strip *dab_strips_add(dab_strips *strips, dab_strip strip, size_t bytes) {
    assert(strip.length && strip.ones <= strip.length);
    assert(!strips->last || dab_strip_end(strips->last) <= strip.begin);
    assert(dab_strip_is_constant(&strip) || strip.length <= DAB_MAX_STRIP_BITS);
    dab_strip *const added = dab_scratch_take(strips->scratch, sizeof strip + bytes);
    if (!added)
        return NULL;
    /* Field by field, or the compiler builds it on the stack and then waits to copy it. */
    added->next = NULL;
    added->begin = strip.begin;
    added->length = strip.length;
    added->ones = strip.ones;
    added->count = strip.count;
    added->form = strip.form;
    added->skipped = strip.skipped;
    added->bit = strip.bit;
    added->words = (uint64_t *)(added + 1);
    *(strips->last ? &strips->last->next : &strips->first) = added;
    return strips->last = added;
}

/* Likewise a strip of words, which it returns. There is a word for the bit after its end too. */
DAB_HOT uint64_t *dab_strips_add_words(dab_strips *strips, uint64_t begin, uint64_t length,
                                       uint64_t ones) {
    const dab_strip *const strip =
        dab_strips_add(strips, (dab_strip){.begin = begin, .length = length, .ones = ones},
                       (length / 64 + 1) * sizeof(uint64_t));
    return strip ? strip->words : NULL;
}

/* Appends a run of any length, which may be 0. */
static inline dab_status dab_strips_add_run(dab_strips *strips, bool bit, uint64_t begin,
                                            uint64_t length) {
    const dab_strip run = {
        .begin = begin, .length = length, .ones = length, .form = DAB_STRIP_EDGES, .bit = true};
    return !bit || !length || dab_strips_add(strips, run, 0) ? DAB_OK : DAB_FAIL_MEMORY();
}

/* Fills empty strips from decoded bits that start at the position `origin`, and trims them. */
dab_status dab_strips_add_bits(dab_strips *strips, const dab_bits *bits, uint64_t origin);

/* ---- Reading ---- */

/* The part [begin, end) of a strip, which shares its words or numbers. */
dab_strip dab_strip_slice(const dab_strip *strip, uint64_t begin, uint64_t end);

/* Cuts off what lies outside the wanted range. The calls below need that done. */
void dab_strips_trim(dab_strips *strips);

/* Writes `count` words that start at the position `origin`, and hold the strips before `stop`. */
void dab_strips_paint(const dab_strip *strip, const dab_strip *stop, uint64_t origin,
                      uint64_t *words, size_t count);

/* As dab_bits_unpack(), for the whole range. */
void dab_strips_unpack(const dab_strips *strips, uint64_t *words, uint64_t at);

/* Appends the whole range to `bits`. */
dab_status dab_strips_append_to(const dab_strips *strips, dab_bits *bits);

#endif
