#include "table/calendar.h"

#include "table/number.h"

#include <string.h>
#include <strings.h>

/* Years are counted from March, so that a leap day is the last of its year. */
enum { DAYS_IN_400_YEARS = 146097, DAYS_BEFORE_1970 = 719468, FRACTION_DIGITS = 6 };

typedef struct date {
    uint32_t year;
    uint32_t month;
    uint32_t day;
} date;

static uint32_t days_before_year(uint32_t year) {
    return 365 * year + year / 4 - year / 100 + year / 400;
}

static uint32_t days_before_month(uint32_t months_after_march) {
    return (153 * months_after_march + 2) / 5;
}

static int64_t days_of(date d) {
    return (int64_t)days_before_year(d.year - (d.month < 3)) +
           days_before_month((d.month + 9) % 12) + d.day - 1 - DAYS_BEFORE_1970;
}

static date date_of(int64_t days) {
    const uint32_t count = (uint32_t)(days + DAYS_BEFORE_1970);
    uint32_t year = (uint32_t)(400 * (uint64_t)count / DAYS_IN_400_YEARS) + 1;
    while (days_before_year(year) > count)
        year--;
    const uint32_t in_year = count - days_before_year(year);
    const uint32_t month = (5 * in_year + 2) / 153;
    return (date){year + (month >= 10), (month + 2) % 12 + 1,
                  in_year - days_before_month(month) + 1};
}

static bool exists(date d) {
    static const uint8_t lengths[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    const bool leap = d.month == 2 && d.year % 4 == 0 && (d.year % 100 || d.year % 400 == 0);
    return d.year && d.month - 1 < 12 && d.day - 1 < (uint32_t)lengths[d.month - 1] + leap;
}

/* ---- Reading ---- */

typedef struct scanner {
    const char *at;
    const char *end;
} scanner;

static inline bool take(scanner *s, char byte) {
    const bool found = s->at < s->end && *s->at == byte;
    s->at += found;
    return found;
}

static bool take_word(scanner *s, const char *word, size_t bytes) {
    const bool found = (size_t)(s->end - s->at) >= bytes && !strncasecmp(s->at, word, bytes);
    s->at += found ? bytes : 0;
    return found;
}

/* Returns how many digits it took. */
static inline uint32_t take_number(scanner *s, uint32_t most, uint32_t *number) {
    uint32_t count = 0;
    for (*number = 0; count < most && s->at < s->end && (uint8_t)(*s->at - '0') < 10; count++)
        *number = 10 * *number + (uint32_t)(*s->at++ - '0');
    return count;
}

static bool take_month_name(scanner *s, uint32_t *month) {
    static const char *const names[] = {"january",   "february", "march",    "april",
                                        "may",       "june",     "july",     "august",
                                        "september", "october",  "november", "december"};
    for (*month = 1; *month <= 12; ++*month)
        if (take_word(s, names[*month - 1], strlen(names[*month - 1])) ||
            take_word(s, names[*month - 1], 3))
            return true;
    return false;
}

static bool take_year(scanner *s, date *d) {
    return take_number(s, 4, &d->year) == 4;
}

static bool take_after_month_name(scanner *s, date *d) {
    if (!take(s, ' ') || !take_number(s, 2, &d->day))
        return false;
    (void)take(s, ',');
    return take(s, ' ') && take_year(s, d);
}

static bool take_date(scanner *s, dab_date_order order, date *d, bool *needs_order) {
    uint32_t first;
    const uint32_t digits = take_number(s, 4, &first);
    if (!digits)
        return take_month_name(s, &d->month) && take_after_month_name(s, d);
    if (s->at == s->end || digits == 3)
        return false;
    const char sign = *s->at++;
    if (sign != '-' && sign != '/' && sign != '.' && sign != ' ')
        return false;
    if (digits == 4) {
        d->year = first;
        return sign != ' ' && take_number(s, 2, &d->month) && take(s, sign) &&
               take_number(s, 2, &d->day);
    }
    *needs_order = take_number(s, 2, &d->month);
    d->day = first;
    if (*needs_order && order == DAB_DATES_MONTH_FIRST)
        *d = (date){.month = first, .day = d->month};
    return (*needs_order ? order && sign != ' ' : take_month_name(s, &d->month)) && take(s, sign) &&
           take_year(s, d);
}

/* Digits past the microseconds must be zeros. */
static bool take_fraction(scanner *s, int64_t *micros) {
    uint32_t fraction;
    const uint32_t digits = take_number(s, FRACTION_DIGITS, &fraction);
    *micros += fraction * dab_power_of_ten(FRACTION_DIGITS - digits);
    while (take(s, '0'))
        continue;
    return digits;
}

static bool take_zone(scanner *s, dab_moment *moment) {
    moment->has_zone = true;
    if (take(s, 'Z') || take_word(s, "utc", 3))
        return true;
    const bool west = take(s, '-');
    uint32_t hours;
    uint32_t minutes = 0;
    if ((!west && !take(s, '+')) || take_number(s, 2, &hours) != 2)
        return false;
    if ((take(s, ':') || s->at < s->end) && take_number(s, 2, &minutes) != 2)
        return false;
    moment->micros += (west ? 60 : -60) * DAB_SECOND_MICROS * (60 * hours + minutes);
    return hours < 24 && minutes < 60;
}

/* What may follow the seconds. */
static bool take_suffixes(scanner *s, uint32_t *hour, dab_moment *moment) {
    (void)take(s, ' ');
    const bool afternoon = take_word(s, "pm", 2);
    if (afternoon || take_word(s, "am", 2)) {
        if (*hour - 1 >= 12)
            return false;
        *hour = *hour % 12 + 12 * afternoon;
        if (!take(s, ' '))
            return true;
    }
    return take_zone(s, moment);
}

static bool take_time(scanner *s, dab_moment *moment) {
    uint32_t hour;
    uint32_t minute;
    uint32_t second = 0;
    if (!take_number(s, 2, &hour) || !take(s, ':') || take_number(s, 2, &minute) != 2)
        return false;
    if (take(s, ':') && (take_number(s, 2, &second) != 2 ||
                         ((take(s, '.') || take(s, ',')) && !take_fraction(s, &moment->micros))))
        return false;
    if (s->at < s->end && !take_suffixes(s, &hour, moment))
        return false;
    moment->micros += DAB_SECOND_MICROS * (3600 * hour + 60 * minute + second);
    return hour < 24 && minute < 60 && second < 60;
}

bool dab_moment_read(const char *text, size_t bytes, dab_date_order order, dab_moment *moment) {
    scanner s = {text, text + bytes};
    date d;
    *moment = (dab_moment){0};
    if (!take_date(&s, order, &d, &moment->needs_order) || !exists(d))
        return false;
    moment->micros = days_of(d) * DAB_DAY_MICROS;
    (void)take(&s, ',');
    moment->has_time = take(&s, ' ') || take(&s, 'T');
    if (moment->has_time ? !take_time(&s, moment) : s.at[-1] == ',')
        return false;
    return s.at == s.end && moment->micros >= DAB_FIRST_DAY * DAB_DAY_MICROS &&
           moment->micros < (DAB_LAST_DAY + 1) * DAB_DAY_MICROS;
}

/* ---- Writing ---- */

static char *put(char *at, uint32_t number, uint32_t digits, char after) {
    for (uint32_t place = digits; place--; number /= 10)
        at[place] = (char)('0' + number % 10);
    at[digits] = after;
    return at + digits + 1;
}

size_t dab_date_write(int64_t days, char *text) {
    const date d = date_of(days < DAB_FIRST_DAY  ? DAB_FIRST_DAY
                           : days > DAB_LAST_DAY ? DAB_LAST_DAY
                                                 : days);
    return (size_t)(put(put(put(text, d.year, 4, '-'), d.month, 2, '-'), d.day, 2, '\0') - text) -
           1;
}

size_t dab_timestamp_write(int64_t micros, char *text) {
    const int64_t rest = micros % DAB_DAY_MICROS;
    const int64_t in_day = rest < 0 ? rest + DAB_DAY_MICROS : rest;
    const uint32_t seconds = (uint32_t)(in_day / DAB_SECOND_MICROS);
    const uint32_t fraction = (uint32_t)(in_day % DAB_SECOND_MICROS);
    char *at = text + dab_date_write(micros / DAB_DAY_MICROS - (rest < 0), text);
    *at++ = ' ';
    at = put(put(at, seconds / 3600, 2, ':'), seconds / 60 % 60, 2, ':');
    at = put(at, seconds % 60, 2, fraction ? '.' : '\0');
    if (fraction)
        at = fraction % 1000 ? put(at, fraction, FRACTION_DIGITS, '\0')
                             : put(at, fraction / 1000, 3, '\0');
    return (size_t)(at - text) - 1;
}
