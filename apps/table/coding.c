#include "table/coding.h"

#include "table/calendar.h"

#include <math.h>
#include <stdlib.h>

enum { SAMPLE_NUMBERS = 1024 };

int64_t dab_type_least(dab_column_type type) {
    if (type == DAB_TYPE_DATE || type == DAB_TYPE_TIMESTAMP)
        return DAB_FIRST_DAY * (type == DAB_TYPE_DATE ? 1 : DAB_DAY_MICROS);
    return type == DAB_TYPE_TEXT ? 0 : INT64_MIN;
}

int64_t dab_type_greatest(dab_column_type type) {
    if (type == DAB_TYPE_DATE || type == DAB_TYPE_TIMESTAMP)
        return (DAB_LAST_DAY + 1) * (type == DAB_TYPE_DATE ? 1 : DAB_DAY_MICROS) - 1;
    return INT64_MAX;
}

/* A smaller unit makes the column be written anew. So units are only those that people round to,
 * and each divides the one before. */
static int64_t smaller_unit(int64_t unit) {
    const int64_t hour = 3600 * DAB_SECOND_MICROS;
    if (unit == DAB_DAY_MICROS)
        return hour;
    if (unit == hour || unit == hour / 60)
        return unit / 60;
    return unit % 10 ? 1 : unit / 10;
}

static int64_t largest_unit(dab_column_type type) {
    if (type == DAB_TYPE_TIMESTAMP)
        return DAB_DAY_MICROS;
    return type == DAB_TYPE_DATE ? 1 : dab_power_of_ten(DAB_MAX_SCALE);
}

void dab_count_code(dab_slice_counts *counts, uint64_t code, bool negative, uint64_t rows) {
    counts->rows += rows;
    counts->ones[DAB_MOST_SLICES] += negative ? rows : 0;
    for (; code; code &= code - 1)
        counts->ones[dab_lowest(code)] += rows;
}

double dab_slices_entropy(const dab_slice_counts *counts) {
    double entropy = 0;
    for (size_t bit = 0; bit <= DAB_MOST_SLICES; bit++) {
        const double share = (double)counts->ones[bit] / (double)counts->rows;
        if (counts->ones[bit] && counts->ones[bit] < counts->rows)
            entropy -= share * log2(share) + (1 - share) * log2(1 - share);
    }
    return entropy;
}

static double cost_of(dab_coding coding, const int64_t *numbers, size_t n) {
    dab_slice_counts counts = {0};
    for (size_t i = 0; i < n; i++)
        dab_count_code(&counts, dab_coding_code(coding, numbers[i]), numbers[i] < coding.base, 1);
    return dab_slices_entropy(&counts);
}

int dab_ascending(const void *a, const void *b) {
    return (*(const int64_t *)a > *(const int64_t *)b) -
           (*(const int64_t *)a < *(const int64_t *)b);
}

/* The best of 0, the least and the median for a sample of the `count` numbers that are not null. */
static int64_t choose_base(int64_t unit, const int64_t *numbers, const bool *nulls, size_t n,
                           size_t count) {
    const double least_gain = 0.05;
    const size_t step = count / SAMPLE_NUMBERS + 1;
    int64_t sample[SAMPLE_NUMBERS];
    size_t taken = 0;
    for (size_t i = 0, seen = 0; i < n; i++)
        if (!nulls[i] && seen++ % step == 0)
            sample[taken++] = numbers[i];
    if (!taken)
        return 0;
    qsort(sample, taken, sizeof *sample, dab_ascending);
    const int64_t least = sample[0];
    const int64_t median = sample[taken / 2];
    /* Numbers that are far from 0 would need slices that tell nothing. */
    const bool is_far = least > 0 && sample[taken - 1] - least < least / 4;
    int64_t base = is_far ? least : 0;
    for (int turn = 0; turn < 2; turn++) {
        const dab_coding other = {turn ? median : least, unit};
        if (cost_of(other, sample, taken) + least_gain <
            cost_of((dab_coding){base, unit}, sample, taken))
            base = other.base;
    }
    return base;
}

dab_coding dab_coding_fit(dab_coding coding, dab_column_type type, const int64_t *numbers,
                          const bool *nulls, size_t n) {
    if (coding.unit == 1)
        return coding;
    int64_t unit = coding.unit ? coding.unit : largest_unit(type);
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        count += !nulls[i];
        while (unit > 1 && !nulls[i] && numbers[i] % unit)
            unit = smaller_unit(unit);
    }
    if (!count)
        return coding;
    return (dab_coding){coding.unit ? coding.base : choose_base(unit, numbers, nulls, n, count),
                        unit};
}

static size_t add_range(dab_wide low, dab_wide high, bool negative, uint32_t width,
                        dab_code_range *range) {
    const dab_wide greatest = dab_first(UINT64_MAX, width);
    low = low < negative ? negative : low;
    high = high > greatest ? greatest : high;
    if (low > high)
        return 0;
    /* No row is minus zero, so a range may as well have it, and be whole. */
    *range = (dab_code_range){negative && low == 1 ? 0 : (uint64_t)low, (uint64_t)high, negative};
    return 1;
}

size_t dab_coding_ranges(dab_coding coding, uint32_t width, dab_wide low, dab_wide high,
                         dab_code_range *ranges) {
    if (!coding.unit)
        return 0;
    low = -dab_divide_down(coding.base - low, coding.unit);
    high = dab_divide_down(high - coding.base, coding.unit);
    const size_t count = add_range(low, high, false, width, ranges);
    return count + add_range(-high, -low, true, width, ranges + count);
}
