#include "families.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const tree_spec specs[] = {
    {FAMILY_MAXIMUM, 1, 1, 1},        {FAMILY_MAXIMUM, 1, 1, 64},
    {FAMILY_MAXIMUM, 7, 7, 1},        {FAMILY_MAXIMUM, 7, 7, 2},
    {FAMILY_MAXIMUM, 101, 101, 4096}, {FAMILY_MAXIMUM, 3, 3, 2048},
    {FAMILY_SUM, 2, 513, 512},        {FAMILY_SUM, 16, 1024, 64},
    {FAMILY_SCRAMBLE, 40, 23, 1024},  {FAMILY_SCRAMBLE, 5, 300, 128},
    {FAMILY_TOP_BITS, 65536, 4, 512}, {FAMILY_TOP_BITS, 1000, 1, 256},
};
const size_t spec_count = sizeof specs / sizeof *specs;

static uint32_t hashed(const tree_spec *s, uint64_t value) {
    return (uint32_t)rng_below(&(rng){value}, s->labels);
}

static uint32_t leaf(void *context, uint32_t symbol) {
    const tree_spec *const s = context;
    if (s->kind == FAMILY_SCRAMBLE)
        return hashed(s, symbol);
    return s->kind == FAMILY_TOP_BITS ? symbol * s->labels / s->alphabet : symbol;
}

static uint32_t combine(void *context, uint32_t left, uint32_t right, uint32_t length) {
    const tree_spec *const s = context;
    if (s->kind == FAMILY_SCRAMBLE)
        return hashed(s, (uint64_t)length << 32 | left << 16 | right);
    if (s->kind == FAMILY_SUM)
        return left + right;
    return left > right ? left : right;
}

dab_label_family family_of(const tree_spec *s) {
    dab_label_family family = DAB_LABEL_FAMILY_INIT;
    family.alphabet = s->alphabet;
    family.labels = s->labels;
    family.leaf = leaf;
    family.combine = combine;
    family.context = (void *)s;
    return family;
}

uint32_t naive_label(const tree_spec *s, const uint32_t *symbols, uint32_t length) {
    if (length == 1)
        return leaf((void *)s, *symbols);
    return combine((void *)s, naive_label(s, symbols, length / 2),
                   naive_label(s, symbols + length / 2, length / 2), length);
}

/* *log_sum = log2(2^*log_sum + 2^log_term) */
static void add_in_logs(double *log_sum, double log_term) {
    const double high = fmax(*log_sum, log_term);
    *log_sum = high + log2(1 + exp2(fmin(*log_sum, log_term) - high));
}

static void clear_counts(double log_counts[DAB_DABTREE_MAX_LABELS]) {
    for (uint32_t label = 0; label < DAB_DABTREE_MAX_LABELS; label++)
        log_counts[label] = -INFINITY;
}

void count_arrays(const tree_spec *s, double log_counts[DAB_DABTREE_MAX_LABELS]) {
    clear_counts(log_counts);
    for (uint32_t symbol = 0; symbol < s->alphabet; symbol++)
        add_in_logs(&log_counts[leaf((void *)s, symbol)], 0);
    for (uint32_t length = 2; length <= s->length; length *= 2) {
        double below[DAB_DABTREE_MAX_LABELS];
        memcpy(below, log_counts, sizeof below);
        clear_counts(log_counts);
        for (uint32_t left = 0; left < s->labels; left++)
            for (uint32_t right = 0; below[left] >= 0 && right < s->labels; right++)
                if (below[right] >= 0)
                    add_in_logs(&log_counts[combine((void *)s, left, right, length)],
                                below[left] + below[right]);
    }
}

uint32_t any_symbol(rng *r, const tree_spec *s) {
    return (uint32_t)rng_below(r, rng_chance(r, 0.5) ? s->alphabet : 1 + s->alphabet / 8);
}

uint32_t *any_array(rng *r, const tree_spec *s) {
    uint32_t *const symbols = malloc(s->length * sizeof *symbols);
    CHECK(symbols, "out of memory");
    const bool uniform = rng_chance(r, 0.4);
    uint64_t bound = s->alphabet;
    for (uint32_t i = 0; i < s->length; i++) {
        if (!uniform && (!i || rng_chance(r, 3.0 / s->length)))
            bound = rng_chance(r, 0.4) ? 1 : 1 + rng_below(r, s->alphabet);
        symbols[i] = (uint32_t)rng_below(r, bound);
    }
    return symbols;
}
