#include "table/spelling.h"

#include "formats/text/blanks.h"
#include "table/calendar.h"
#include "table/number.h"

enum { FULL_WIDTH_OFFSET = 0xfee0, SERIAL_DIGITS = 5, DAY_SECONDS = 86400 };

_Static_assert((int)DAB_RESPELLED_BYTES >= (int)DAB_VALUE_TEXT_BYTES, "a timestamp has room");

static bool is_currency(uint32_t code) {
    return code == '$' || (code >= 0xa2 && code <= 0xa5) || (code >= 0x20a0 && code <= 0x20cf) ||
           code == 0xffe5;
}

/* Narrows full-width characters. On request it drops one currency sign that is not among digits. */
static dab_bytes narrowed(dab_bytes cell, bool drops_currency, char *room) {
    size_t count = 0;
    for (size_t bytes; cell.count; cell = dab_after(cell, bytes)) {
        uint32_t code = cell.at[0];
        bytes = code < 0x80 ? 1 : dab_first_character(cell, &code);
        const bool is_wide = code - FULL_WIDTH_OFFSET - '!' <= '~' - '!';
        code -= is_wide ? FULL_WIDTH_OFFSET : 0;
        if (drops_currency && is_currency(code) &&
            (bytes == cell.count || !count || (count == 1 && *room == '-'))) {
            drops_currency = false;
            bytes += dab_blank_bytes(dab_after(cell, bytes));
        } else if (is_wide) {
            room[count++] = (char)code;
        } else {
            memcpy(room + count, cell.at, bytes);
            count += bytes;
        }
    }
    return dab_trimmed((dab_bytes){(const uint8_t *)room, count});
}

/* Only numbers of five digits, which leaves years and dates such as 20010131 alone. */
static dab_bytes from_serial(dab_bytes text, char *room) {
    enum { SCALE = 9 };
    dab_number number;
    bool exact;
    const bool has_fraction = text.count > SERIAL_DIGITS;
    const char mark = has_fraction && text.at[SERIAL_DIGITS] == ',' ? ',' : '.';
    if (text.count < SERIAL_DIGITS || (has_fraction && text.at[SERIAL_DIGITS] != (uint8_t)mark) ||
        !dab_number_read((const char *)text.at, text.count, mark, false, &number))
        return text;
    const dab_wide unit = dab_power_of_ten(SCALE);
    const dab_wide days = dab_number_floor(&number, SCALE, &exact);
    if (days < unit * dab_power_of_ten(SERIAL_DIGITS - 1) ||
        days >= unit * dab_power_of_ten(SERIAL_DIGITS))
        return text;
    const int64_t seconds = (int64_t)((days * DAY_SECONDS + unit / 2) / unit);
    const int64_t micros = seconds * DAB_SECOND_MICROS - DAB_SERIAL_OF_1970 * DAB_DAY_MICROS;
    return (dab_bytes){(const uint8_t *)room, micros % DAB_DAY_MICROS
                                                  ? dab_timestamp_write(micros, room)
                                                  : dab_date_write(micros / DAB_DAY_MICROS, room)};
}

dab_bytes dab_respelled(dab_bytes cell, dab_column_type type, char room[DAB_RESPELLED_BYTES]) {
    if (type == DAB_TYPE_TEXT || cell.count > DAB_RESPELLED_BYTES)
        return (dab_bytes){0};
    const bool is_number = type <= DAB_TYPE_DECIMAL;
    dab_bytes plain = narrowed(cell, is_number, room);
    if (!is_number)
        plain = from_serial(plain, room);
    return dab_same_bytes(plain, cell) ? (dab_bytes){0} : plain;
}
