#include "block/leaves.h"

#include "code/relaxed.h"

bool dab_relaxed_leaf_runs(const dab_node *leaf, const uint8_t *string, uint32_t at,
                           dab_runs *runs) {
    if (!dab_is_constant(leaf))
        return dab_runs_decode(leaf, string, at, runs);
    runs->count = 1;
    runs->first_bit = leaf->label;
    runs->lengths[0] = leaf->length;
    return true;
}

bool dab_relaxed_leaf_window(const dab_node *leaf, const uint8_t *string, uint32_t at,
                             uint64_t position, dab_window *window) {
    dab_runs runs;
    if (!dab_relaxed_leaf_runs(leaf, string, at, &runs))
        return false;
    const uint64_t start = position / 64 * 64;
    *window = (dab_window){.start = start, .count = (uint32_t)dab_min(leaf->length - start, 64)};
    uint64_t begin = 0;
    for (uint32_t i = 0; i < runs.count && begin < start + window->count; i++) {
        const uint64_t end = begin + runs.lengths[i];
        const uint64_t fill = dab_fill(runs.first_bit ^ (i & 1));
        window->ones_before += (dab_min(end, start) - dab_min(begin, start)) & fill;
        if (end > start)
            window->word |= dab_first(fill, end - start) & fill << (dab_max(begin, start) - start);
        begin = end;
    }
    return true;
}

bool dab_relaxed_leaf_select(const dab_node *leaf, const uint8_t *string, uint32_t at, bool bit,
                             uint64_t *k) {
    dab_runs runs;
    if (!dab_relaxed_leaf_runs(leaf, string, at, &runs))
        return false;
    uint64_t begin = 0;
    for (uint32_t i = 0; i < runs.count; begin += runs.lengths[i++]) {
        if ((runs.first_bit ^ (i & 1)) != bit)
            *k += runs.lengths[i];
        else if (*k < begin + runs.lengths[i])
            return true;
    }
    return false;
}
