#include "table/digest.h"

#include "table/palette.h"

#include <string.h>

enum { MOST_RANGES = 4 };

/* Writes the mask's rows that have `bit` in `words`, and returns their number. */
static uint64_t pick(const uint64_t *mask, const uint64_t *words, bool bit, size_t count,
                     uint64_t *picked) {
    const dab_set_kernels *const kernels = dab_set_kernels_here();
    memcpy(picked, mask, count * sizeof *mask);
    kernels->blend(picked, words, count, DAB_BLEND_AND, dab_fill(!bit));
    return kernels->count(picked, count);
}

static dab_wide sum_of_codes(const dab_slices *slices, const uint64_t *mask) {
    _Alignas(64) uint64_t picked[DAB_PIECE_WORDS];
    dab_wide sum = 0;
    for (uint32_t bit = slices->width; bit--;)
        sum = 2 * sum + pick(mask, slices->words[bit], true, slices->count, picked);
    return sum;
}

void dab_lens_sum(dab_lens *lens, const uint64_t *mask, dab_wide *sum) {
    if (lens->column->palette) {
        for (size_t i = dab_lens_gather(lens, mask); i--;)
            *sum += lens->numbers[i];
        return;
    }
    _Alignas(64) uint64_t negative[DAB_PIECE_WORDS];
    const size_t count = lens->slices.count;
    const dab_coding coding = lens->column->coding;
    dab_wide steps = sum_of_codes(&lens->slices, mask);
    if (lens->signs && pick(mask, lens->signs, true, count, negative))
        steps -= 2 * sum_of_codes(&lens->slices, negative);
    /* Only bits that stand for no value can make these wrap around. */
    (void)__builtin_mul_overflow(steps, coding.unit, &steps);
    (void)__builtin_add_overflow(*sum, steps, sum);
    (void)__builtin_add_overflow(
        *sum, (dab_wide)coding.base * dab_set_kernels_here()->count(mask, count), sum);
}

/* The places whose numbers lie from `low` to `high`. The last range may take in others too. */
static size_t palette_ranges(const dab_column *column, dab_wide low, dab_wide high,
                             dab_code_range *ranges) {
    const dab_palette *const palette = column->palette;
    size_t count = 0;
    for (uint64_t place = 0; place < palette->count && dab_width(place) <= column->width; place++) {
        if (palette->numbers[place] < low || palette->numbers[place] > high)
            continue;
        if (count == MOST_RANGES || (count && ranges[count - 1].high + 1 == place))
            ranges[count - 1].high = place;
        else
            ranges[count++] = (dab_code_range){place, place, false};
    }
    return count;
}

void dab_lens_rule_out(const dab_lens *lens, uint64_t *mask, int64_t rival, bool descending) {
    const dab_column *const column = lens->column;
    const dab_set_kernels *const kernels = dab_set_kernels_here();
    const dab_wide low = descending ? (dab_wide)rival + 1 : INT64_MIN;
    const dab_wide high = descending ? INT64_MAX : (dab_wide)rival - 1;
    uint64_t better[DAB_PIECE_WORDS];
    dab_code_range ranges[MOST_RANGES];
    size_t count = column->palette
                       ? palette_ranges(column, low, high, ranges)
                       : dab_coding_ranges(column->coding, column->width, low, high, ranges);
    count -= count && !lens->signs && ranges[count - 1].negative;
    dab_match_ranges(&lens->slices, lens->signs, ranges, count, better);
    if (lens->nulls && !descending)
        kernels->blend(better, lens->nulls, lens->slices.count, DAB_BLEND_OR, 0);
    kernels->blend(mask, better, lens->slices.count, DAB_BLEND_AND, 0);
}

/* The rows that are chosen, and those that still tie for the places that are left. */
typedef struct contest {
    uint64_t *chosen;
    size_t count;
    uint64_t places;
    _Alignas(64) uint64_t tied[DAB_PIECE_WORDS];
} contest;

/* Prefers the rows that have `bit`. Returns the bit of those that still tie. */
static bool prefer(contest *c, const uint64_t *words, bool bit) {
    const dab_set_kernels *const kernels = dab_set_kernels_here();
    _Alignas(64) uint64_t preferred[DAB_PIECE_WORDS];
    const uint64_t rows = pick(c->tied, words, bit, c->count, preferred);
    if (rows >= c->places) {
        memcpy(c->tied, preferred, c->count * sizeof *preferred);
        return bit;
    }
    if (rows) {
        kernels->blend(c->chosen, preferred, c->count, DAB_BLEND_OR, 0);
        kernels->blend(c->tied, preferred, c->count, DAB_BLEND_XOR, 0);
    }
    c->places -= rows;
    return !bit;
}

void dab_lens_narrow(const dab_lens *lens, uint64_t *mask, uint64_t wanted, bool descending) {
    contest c = {mask, lens->slices.count, wanted, {0}};
    memcpy(c.tied, mask, c.count * sizeof *mask);
    memset(mask, 0, c.count * sizeof *mask);
    if (lens->nulls)
        (void)prefer(&c, lens->nulls, !descending);
    const bool negative = lens->signs && prefer(&c, lens->signs, !descending);
    for (uint32_t bit = lens->slices.width; bit--;)
        (void)prefer(&c, lens->slices.words[bit], descending != negative);
    for (size_t at = 0; at < c.count && c.places; at++)
        for (uint64_t word = c.tied[at]; word && c.places; word &= word - 1, c.places--)
            mask[at] |= word & -word;
}
