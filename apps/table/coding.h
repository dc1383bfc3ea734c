/* How a column's numbers become codes: number = base + unit x code, or base - unit x code.
 *
 * A sign of its own, around a base in the midst of the values, keeps the high slices nearly empty.
 * Two's complement would repeat the sign in each of them. */
#ifndef DAB_TABLE_CODING_H
#define DAB_TABLE_CODING_H

#include "query/codes.h"
#include "table/number.h"

#include <dabdb/table.h>

typedef struct dab_coding {
    int64_t base; /* a multiple of the unit */
    int64_t unit; /* 0 until the column has had a value */
} dab_coding;

static inline uint64_t dab_coding_code(dab_coding coding, int64_t number) {
    const uint64_t distance = number < coding.base ? (uint64_t)coding.base - (uint64_t)number
                                                   : (uint64_t)number - (uint64_t)coding.base;
    return coding.unit > 1 ? distance / (uint64_t)coding.unit : distance;
}

static inline int64_t dab_coding_number(dab_coding coding, uint64_t code, bool negative) {
    const uint64_t distance = code * (uint64_t)coding.unit;
    return (int64_t)((uint64_t)coding.base + (negative ? -distance : distance));
}

/* The least and the greatest number of a type. */
int64_t dab_type_least(dab_column_type type);
int64_t dab_type_greatest(dab_column_type type);

/* Compares two numbers, for qsort(). */
int dab_ascending(const void *a, const void *b);

/* The ones that some rows put in each slice, and last in the signs. It starts as zeros. */
typedef struct dab_slice_counts {
    uint64_t rows;
    uint64_t ones[DAB_MOST_SLICES + 1];
} dab_slice_counts;

void dab_count_code(dab_slice_counts *counts, uint64_t code, bool negative, uint64_t rows);

/* The bits that each row would take, if the slices were stored at their entropy. */
double dab_slices_entropy(const dab_slice_counts *counts);

/* The coding that holds these numbers too. It has the same base, unless it had no unit. */
dab_coding dab_coding_fit(dab_coding coding, dab_column_type type, const int64_t *numbers,
                          const bool *nulls, size_t n);

/* Writes the ranges of the codes of `width` bits whose numbers lie from `low` to `high`, and
 * returns their number, which is 2 at most. */
size_t dab_coding_ranges(dab_coding coding, uint32_t width, dab_wide low, dab_wide high,
                         dab_code_range *ranges);

#endif
