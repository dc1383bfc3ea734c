#include "table/number.h"

#include <assert.h>
#include <string.h>

enum { MOST_EXPONENT_DIGITS = 4, MOST_NARROW_DIGITS = 19 };

int64_t dab_power_of_ten(uint32_t exponent) {
    static const int64_t powers[DAB_MAX_SCALE + 1] = {1,
                                                      10,
                                                      100,
                                                      1000,
                                                      10000,
                                                      100000,
                                                      1000000,
                                                      10000000,
                                                      100000000,
                                                      1000000000,
                                                      10000000000,
                                                      100000000000,
                                                      1000000000000,
                                                      10000000000000,
                                                      100000000000000,
                                                      1000000000000000,
                                                      10000000000000000,
                                                      100000000000000000,
                                                      1000000000000000000};
    assert(exponent <= DAB_MAX_SCALE);
    return powers[exponent];
}

/* Digits stay below this, so that one more always fits. */
static dab_wide digits_limit(void) {
    return (dab_wide)1 << 120;
}

typedef struct scanner {
    const char *at;
    const char *end;
    dab_number *number;
} scanner;

static bool at_digit(const scanner *s) {
    return s->at < s->end && (uint8_t)(*s->at - '0') < 10;
}

static bool take(scanner *s, const char *bytes) {
    const size_t count = strlen(bytes);
    const bool found = (size_t)(s->end - s->at) >= count && !memcmp(s->at, bytes, count);
    s->at += found ? count : 0;
    return found;
}

/* Returns how many there are. */
static size_t take_digits(scanner *s, bool fraction) {
    dab_number *const number = s->number;
    const char *const start = s->at;
    for (; at_digit(s); s->at++) {
        const bool has_room = number->digits < digits_limit();
        if (has_room)
            number->digits = 10 * number->digits + (*s->at - '0');
        number->is_cut |= !has_room && *s->at != '0';
        number->scale += fraction - !has_room;
    }
    return (size_t)(s->at - start);
}

static bool take_groups(scanner *s, char mark) {
    const char *const signs[] = {mark == '.' ? "," : ".", " ", "'", "\u00a0", "\u202f", "\u2019"};
    for (size_t i = 0; i < sizeof signs / sizeof *signs && !s->number->has_groups; i++)
        while (take(s, signs[i])) {
            s->number->has_groups = true;
            if (take_digits(s, false) != 3)
                return false;
        }
    return true;
}

static bool take_exponent(scanner *s) {
    const bool negative = take(s, "-");
    const bool has_sign = negative || take(s, "+");
    const char *const start = s->at;
    int32_t exponent = 0;
    for (; at_digit(s) && s->at - start < MOST_EXPONENT_DIGITS; s->at++)
        exponent = 10 * exponent + (*s->at - '0');
    s->number->scale += negative ? exponent : -exponent;
    s->number->is_label |= !has_sign && !s->number->has_fraction;
    s->number->has_fraction = true;
    return s->at > start;
}

/* What follows `whole` digits. */
static bool take_rest(scanner *s, size_t whole, char mark, bool groups) {
    if (groups && whole - 1 < 3 && s->number->digits && *s->at != mark && !take_groups(s, mark))
        return false;
    if (s->at < s->end && *s->at == mark) {
        s->at++;
        s->number->has_fraction = true;
        if (!take_digits(s, true))
            return false;
    } else if (!whole) {
        return false;
    }
    if ((take(s, "e") || take(s, "E")) && !take_exponent(s))
        return false;
    return s->at == s->end;
}

static bool read_any(const char *text, size_t bytes, char mark, bool groups, dab_number *number) {
    *number = (dab_number){0};
    scanner s = {text, text + bytes, number};
    const bool negative = !at_digit(&s) && (take(&s, "-") || take(&s, "\u2212"));
    const bool plus = !negative && take(&s, "+");
    const char *const first = s.at;
    const size_t whole = take_digits(&s, false);
    if (s.at == s.end ? !whole : !take_rest(&s, whole, mark, groups))
        return false;
    number->is_label |= (whole > 1 && *first == '0') || (plus && !number->has_fraction);
    number->digits = negative ? -number->digits : number->digits;
    return true;
}

static inline const char *add_digits(const char *at, const char *end, uint64_t *digits) {
    for (; at < end && (uint8_t)(*at - '0') < 10; at++)
        *digits = 10 * *digits + (uint8_t)(*at - '0');
    return at;
}

/* Most numbers are a few digits, with at most a minus and a mark, and need no wide arithmetic. */
bool dab_number_read(const char *text, size_t bytes, char mark, bool groups, dab_number *number) {
    const bool negative = bytes && *text == '-';
    const char *const first = text + negative;
    const char *const end = text + bytes;
    uint64_t digits = 0;
    const char *const point = add_digits(first, end, &digits);
    const bool has_fraction = end - point > 1 && *point == mark;
    const char *const past = has_fraction ? add_digits(point + 1, end, &digits) : point;
    if (past < end || point == first || end - first - has_fraction > MOST_NARROW_DIGITS)
        return read_any(text, bytes, mark, groups, number);
    *number = (dab_number){.digits = (dab_wide)digits * (1 - 2 * negative),
                           .scale = (int32_t)(end - point - has_fraction),
                           .has_fraction = has_fraction,
                           .is_label = point - first > 1 && *first == '0'};
    return true;
}

dab_wide dab_number_floor(const dab_number *number, uint32_t scale, bool *exact) {
    const bool negative = number->digits < 0;
    dab_wide size = negative ? -number->digits : number->digits;
    int64_t shift = (int64_t)scale - number->scale;
    *exact = !number->is_cut;
    for (; shift > 0 && size && size < digits_limit(); shift--)
        size *= 10;
    for (; shift < 0 && size; shift++, size /= 10)
        *exact &= size % 10 == 0;
    return negative ? -size - !*exact : size;
}

size_t dab_number_write(int64_t value, uint32_t scale, uint32_t shown, char *text) {
    uint64_t size = value < 0 ? -(uint64_t)value : (uint64_t)value;
    for (; scale > shown && size % 10 == 0; scale--)
        size /= 10;
    char room[DAB_VALUE_TEXT_BYTES];
    char *const end = room + sizeof room;
    char *at = end;
    for (uint32_t place = 0; size || place <= scale; place++, size /= 10) {
        if (place && place == scale)
            *--at = '.';
        *--at = (char)('0' + size % 10);
    }
    if (value < 0)
        *--at = '-';
    memcpy(text, at, (size_t)(end - at));
    text[end - at] = '\0';
    return (size_t)(end - at);
}
