/* The inner loops of set work, in the form that suits this processor. All forms give the same
 * answers. */
#ifndef DAB_SETS_KERNELS_H
#define DAB_SETS_KERNELS_H

#include "base/cpu.h"
#include "sets/segment.h"

/* How new bits join the bits that are there. */
typedef enum dab_blend { DAB_BLEND_COPY, DAB_BLEND_AND, DAB_BLEND_OR, DAB_BLEND_XOR } dab_blend;

static inline uint64_t dab_blend_word(dab_blend blend, uint64_t old, uint64_t word) {
    if (blend == DAB_BLEND_AND)
        return old & word;
    return blend == DAB_BLEND_OR ? old | word : blend == DAB_BLEND_XOR ? old ^ word : word;
}

enum { DAB_MOST_SLICES = 64, DAB_GATHER_SLACK = 8 };

/* The codes of 64 x `count` positions. Slice i has bit i of each. */
typedef struct dab_slices {
    uint32_t width;
    size_t count;
    const uint64_t *words[DAB_MOST_SLICES];
    const uint64_t *ahead[DAB_MOST_SLICES]; /* as many words to prefetch, or NULL */
} dab_slices;

typedef struct dab_set_kernels {
    /* Blends `from` XOR `mask` into `to`. */
    void (*blend)(uint64_t *to, const uint64_t *from, size_t count, dab_blend blend, uint64_t mask);

    /* Sets (OR), clears (AND) or flips (XOR) the intervals. to[0] starts at `origin`. */
    void (*mark)(uint64_t *to, uint32_t origin, const dab_intervals *intervals, dab_blend blend);

    /* The ones in words, and in intervals. */
    uint64_t (*count)(const uint64_t *words, size_t count);
    uint64_t (*measure)(const dab_intervals *intervals);

    /* `first` and `last` have room for as many intervals as both inputs. Returns their number. */
    uint32_t (*intersect)(const dab_intervals *a, const dab_intervals *b, uint32_t *first,
                          uint32_t *last);

    /* Both write the positions of as many whole words or intervals as surely fit, and return how
     * many those are. They set *written, and may write over all of `positions`. */
    size_t (*extract)(const uint64_t *words, size_t count, uint64_t origin, uint64_t *positions,
                      size_t capacity, size_t *written);
    uint32_t (*expand)(const dab_intervals *intervals, uint64_t zone, uint64_t *positions,
                       size_t capacity, size_t *written);

    /* Writes `count` numbers, from `first` up. */
    void (*number)(uint64_t first, size_t count, uint64_t *positions);

    /* Writes for each position whether low <= its code <= high. The bounds fit the width. */
    void (*within)(const dab_slices *slices, uint64_t low, uint64_t high, uint64_t *words);

    /* Writes the codes of the mask's ones and returns their number. It may write over
     * DAB_GATHER_SLACK more. */
    size_t (*gather)(const dab_slices *slices, const uint64_t *mask, uint64_t *codes);

    /* Both go between the ones of a mask and a string of `bits` from `offset` on, and may touch the
     * word after that string's last. One keeps the ones of the mask whose bits are set. The other
     * writes the bits that `words` has at the mask's ones, over zeros. */
    void (*spread)(const uint64_t *bits, size_t offset, uint64_t *mask, size_t count);
    void (*squeeze)(const uint64_t *words, const uint64_t *mask, size_t count, uint64_t *bits,
                    size_t offset);
} dab_set_kernels;

/* The level is no more than dab_cpu_for_sets(). */
const dab_set_kernels *dab_set_kernels_for(dab_cpu_level level);

const dab_set_kernels *dab_set_kernels_here(void);

#endif
