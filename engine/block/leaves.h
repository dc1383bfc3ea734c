/* Queries on the leaves that may have any length: a constant one, or one of runs. Its string starts
 * at bit `at`. False means damage. */
#ifndef DAB_BLOCK_LEAVES_H
#define DAB_BLOCK_LEAVES_H

#include "bits/bits.h"
#include "code/run_reader.h"

/* The window starts at a multiple of 64. */
static inline bool dab_relaxed_leaf_window(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                           uint64_t position, dab_window *window) {
    dab_run_reader run;
    if (!dab_run_reader_start(leaf, string, at, &run))
        return false;
    const uint64_t start = position / 64 * 64;
    const uint32_t count = (uint32_t)dab_min(leaf->length - start, 64);
    uint64_t ones = 0;
    while (run.end <= start) {
        if (!dab_run_reader_next(&run))
            return false;
        ones += (run.end - run.begin) & dab_fill(run.bit);
    }
    ones -= (run.end - start) & dab_fill(run.bit);
    uint64_t word = dab_fill(run.bit);
    while (run.end - start < count) {
        if (!dab_run_reader_next(&run))
            return false;
        word ^= UINT64_MAX << (run.begin - start);
    }
    *window = (dab_window){start, ones, dab_first(word, count), count};
    return true;
}

/* Turns *k into the position of the bit that has k others before it. */
static inline bool dab_relaxed_leaf_select(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                           bool bit, uint64_t *k) {
    dab_run_reader run;
    if (!dab_run_reader_start(leaf, string, at, &run))
        return false;
    for (uint64_t position = *k; run.end < leaf->length && dab_run_reader_next(&run);) {
        if (run.bit != bit) {
            position += run.end - run.begin;
        } else if (position < run.end) {
            *k = position;
            return true;
        }
    }
    return false;
}

#endif
