/* Dates and timestamps of the Gregorian calendar, read from text and written as text. */
#ifndef DAB_TABLE_CALENDAR_H
#define DAB_TABLE_CALENDAR_H

#include <dabdb/table.h>

#define DAB_SECOND_MICROS INT64_C(1000000)
#define DAB_DAY_MICROS (86400 * DAB_SECOND_MICROS)

/* 0001-01-01 and 9999-12-31. */
enum { DAB_FIRST_DAY = -719162, DAB_LAST_DAY = 2932896 };

typedef struct dab_moment {
    int64_t micros; /* in UTC, if it has a zone */
    bool has_time;
    bool has_zone;
    bool needs_order; /* its day and month are both numbers, and come before the year */
} dab_moment;

/* Reads 2001-01-31, 2001/1/31, 31 Jan 2001, 31-Jan-2001 or January 31, 2001, and with an order
 * 31/01/2001 or 1.31.2001. A time may follow: T08:30, 8:30:00.25 PM or 08:30:00+01:00. */
bool dab_moment_read(const char *text, size_t bytes, dab_date_order order, dab_moment *moment);

/* Both write the ISO form and return its length. They take any value, and DAB_VALUE_TEXT_BYTES. */
size_t dab_date_write(int64_t days, char *text);
size_t dab_timestamp_write(int64_t micros, char *text);

#endif
