/* Exact decimal numbers, read from text and written as text. */
#ifndef DAB_TABLE_NUMBER_H
#define DAB_TABLE_NUMBER_H

#include <dabdb/table.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

__extension__ typedef __int128 dab_wide;

/* Its value is digits / 10^scale. */
typedef struct dab_number {
    dab_wide digits;
    int32_t scale;
    bool is_cut;       /* digits that are not all zeros were dropped from its end */
    bool has_fraction; /* or an exponent */
    bool has_groups;   /* of thousands */
    bool is_label;     /* as 00501, +4930 and 1E5 may be, which a number would not give back */
} dab_number;

/* `mark` is the decimal mark. With `groups`, the other of '.' and ',', a blank or an apostrophe may
 * part the thousands. */
bool dab_number_read(const char *text, size_t bytes, char mark, bool groups, dab_number *number);

/* The number times 10^scale, rounded down. Far outside 64 bits it gives a nearer such value. */
dab_wide dab_number_floor(const dab_number *number, uint32_t scale, bool *exact);

/* For exponents up to DAB_MAX_SCALE. */
int64_t dab_power_of_ten(uint32_t exponent);

static inline bool dab_fits_int64(dab_wide value) {
    return value >= INT64_MIN && value <= INT64_MAX;
}

/* False unless the number times 10^scale is a whole number of 64 bits. */
static inline bool dab_number_at_scale(const dab_number *number, uint32_t scale, int64_t *value) {
    *value = (int64_t)number->digits;
    if (number->scale == (int32_t)scale)
        return !number->is_cut && *value == number->digits;
    bool exact;
    const dab_wide scaled = dab_number_floor(number, scale, &exact);
    *value = (int64_t)scaled;
    return exact && dab_fits_int64(scaled);
}

/* The digits after the point that it was written with, up to DAB_MAX_SCALE. */
static inline uint32_t dab_number_scale(const dab_number *number) {
    return number->scale < 0               ? 0
           : number->scale > DAB_MAX_SCALE ? DAB_MAX_SCALE
                                           : (uint32_t)number->scale;
}

/* For a positive divisor. */
static inline dab_wide dab_divide_down(dab_wide value, dab_wide divisor) {
    return value / divisor - (value % divisor < 0);
}

/* Enough for a number, a date or a timestamp, and a NUL. */
enum { DAB_VALUE_TEXT_BYTES = 40 };

/* Writes value / 10^scale and returns its length. It drops zeros from the end of the fraction,
 * down to `shown` digits. */
size_t dab_number_write(int64_t value, uint32_t scale, uint32_t shown, char *text);

#endif
