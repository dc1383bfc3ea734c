/* A palette has the commonest numbers first, which leaves the high slices nearly empty. Those and
 * the others are each in order, so a range of numbers is two ranges of places at most. */
#include "table/census.h"

#include "table/palette.h"

#include <stdlib.h>

enum {
    MOST_NUMBERS = DAB_MOST_PALETTE_NUMBERS / 2, /* which leaves room for later ones */
    LEAST_SAVED_BYTES = 128
};

typedef struct tally {
    int64_t number;
    uint64_t count;
    uint32_t rank; /* 0 for the commonest */
} tally;

static int commonest_first(const void *a, const void *b) {
    const tally *const x = a;
    const tally *const y = b;
    return x->count != y->count ? (x->count < y->count) - (x->count > y->count)
                                : dab_ascending(&x->number, &y->number);
}

static int by_number(const void *a, const void *b) {
    return dab_ascending(&((const tally *)a)->number, &((const tally *)b)->number);
}

/* The bits for each row with a palette that starts with the `common` commonest. */
static double cost_with(const tally *tallies, uint32_t n, uint32_t common) {
    dab_slice_counts counts = {0};
    uint64_t next[] = {0, common};
    for (uint32_t i = 0; i < n; i++)
        dab_count_code(&counts, next[tallies[i].rank >= common]++, false, tallies[i].count);
    return dab_slices_entropy(&counts);
}

static double cost_without(const tally *tallies, uint32_t n, dab_coding coding) {
    dab_slice_counts counts = {0};
    for (uint32_t i = 0; i < n; i++)
        dab_count_code(&counts, dab_coding_code(coding, tallies[i].number),
                       tallies[i].number < coding.base, tallies[i].count);
    return dab_slices_entropy(&counts);
}

/* Writes the best palette for the numbers so far, and tells whether it pays. */
static bool design(const dab_census *census, tally *tallies, dab_palette *best) {
    const double least_share = 0.1;  /* of the bits, that it must save */
    const double second_range = 0.1; /* what that is worth, in bits for each row */
    const uint32_t n = census->palette->count;
    for (uint32_t i = 0; i < n; i++)
        tallies[i] = (tally){census->palette->numbers[i], census->counts[i], 0};
    qsort(tallies, n, sizeof *tallies, commonest_first);
    for (uint32_t i = 0; i < n; i++)
        tallies[i].rank = i;
    qsort(tallies, n, sizeof *tallies, by_number);
    uint32_t common = 0;
    double with = cost_with(tallies, n, common);
    for (uint32_t other = 1; other < n; other *= 2) {
        const double cost = cost_with(tallies, n, other) + second_range;
        common = cost < with ? other : common;
        with = cost < with ? cost : with;
    }
    uint32_t next[] = {0, common};
    for (best->count = 0; best->count < n; best->count++)
        best->numbers[next[tallies[best->count].rank >= common]++] = tallies[best->count].number;
    const double without = cost_without(tallies, n, census->coding);
    /* A run costs about as much as one row. */
    const double runs = (double)census->runs / (double)census->seen * (double)census->rows;
    return with < (1 - least_share) * without &&
           (without - with) * runs / 8 > (double)(2 * dab_palette_bytes(best) + LEAST_SAVED_BYTES);
}

/* Gives NULL if none pays. */
static dab_status find_palette(const dab_census *census, dab_palette **palette) {
    tally *const tallies = calloc(census->palette->count + 1, sizeof *tallies);
    *palette = dab_palette_make();
    const dab_status status = tallies && *palette ? DAB_OK : DAB_FAIL_MEMORY();
    if (status != DAB_OK || !design(census, tallies, *palette)) {
        dab_palette_free(*palette);
        *palette = NULL;
    }
    free(tallies);
    return status;
}

void dab_census_free(dab_census *census) {
    dab_palette_free(census->palette);
    free(census->counts);
    *census = (dab_census){0};
}

static dab_status count(dab_census *census, const dab_batch *batch) {
    census->coding = dab_coding_fit(census->coding, census->column->type, batch->numbers,
                                    batch->nulls, batch->count);
    DAB_TRY(dab_palette_place(census->palette, batch->numbers, batch->nulls, batch->count,
                              MOST_NUMBERS, batch->numbers));
    int64_t before = -1;
    for (size_t i = 0; i < batch->count; i++)
        if (!batch->nulls[i]) {
            census->counts[batch->numbers[i]]++;
            census->runs += batch->numbers[i] != before;
            before = batch->numbers[i];
        }
    census->seen += batch->count;
    return DAB_OK;
}

/* The first values decide whether the others are worth reading. DAB_NO_ANSWER if they are not. */
static dab_status take(dab_census *census, const dab_batch *batch) {
    if (!census->palette) {
        census->palette = dab_palette_make();
        census->counts = calloc(MOST_NUMBERS, sizeof *census->counts);
    }
    if (!census->palette || !census->counts)
        return DAB_FAIL_MEMORY();
    const bool is_first = !census->runs;
    DAB_TRY(count(census, batch));
    if (!is_first || !census->runs || census->seen == census->rows)
        return DAB_OK;
    dab_palette *palette;
    DAB_TRY(find_palette(census, &palette));
    const bool pays = palette;
    dab_palette_free(palette);
    return pays ? DAB_OK : DAB_NO_ANSWER;
}

dab_status dab_census_take(dab_census *census, const dab_batch *batch) {
    const dab_status status = census->column ? take(census, batch) : DAB_OK;
    if (status != DAB_NO_ANSWER)
        return status;
    dab_census_free(census);
    return DAB_OK;
}

dab_status dab_census_conclude(dab_census *census) {
    dab_column *const column = census->column;
    if (!census->runs)
        return DAB_OK;
    DAB_TRY(find_palette(census, &column->palette));
    if (!column->palette)
        return DAB_OK;
    column->has_palette = true;
    column->coding = (dab_coding){0, 1};
    DAB_TRY(dab_part_create(column->table->first, dab_role_part(column, DAB_ROLE_PALETTE),
                            &column->parts[DAB_ROLE_PALETTE]));
    return dab_palette_save(column);
}
