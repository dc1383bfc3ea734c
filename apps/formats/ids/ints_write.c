/* Writing the format ints: one id a line. */
#include "base/bytes.h"
#include "base/error.h"
#include "formats/codecs.h"

enum { BATCH_IDS = 1 << 10, MAX_DIGITS = 20 };

static const uint64_t eight_zeros = 0x3030303030303030;
static const uint64_t nine_digits = 100000000;

/* The digits of a number below 10^8, one a byte, with the first lowest. All lanes of the word are
 * divided at once: two by 100, and then four by 10. */
static inline uint64_t spread_digits(uint64_t number) {
    const uint64_t fours = number / 10000 | number % 10000 << 32;
    const uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007f0000007f;
    const uint64_t pairs = hundreds | (fours - 100 * hundreds) << 16;
    const uint64_t tens = (pairs * 103 >> 10) & 0x000f000f000f000f;
    return tens | (pairs - 10 * tens) << 8;
}

/* Writes over MAX_DIGITS bytes at most, and returns the end of the number. */
static inline uint8_t *put_number(uint8_t *out, uint64_t number) {
    uint64_t groups[2];
    size_t count = 0;
    for (; number >= nine_digits; number /= nine_digits)
        groups[count++] = spread_digits(number % nine_digits);
    const uint64_t first = spread_digits(number);
    const uint32_t zeros = first ? dab_lowest(first) / 8 : 7;
    dab_store64(out, (first | eight_zeros) >> 8 * zeros);
    for (out += 8 - zeros; count; out += 8)
        dab_store64(out, groups[--count] | eight_zeros);
    return out;
}

dab_status dab_write_ints(dab_query *query, uint64_t length, dab_sink *sink) {
    for (;;) {
        uint64_t ids[BATCH_IDS];
        size_t count;
        uint8_t *room;
        DAB_TRY(dab_query_read(query, ids, BATCH_IDS, &count));
        if (!count)
            return DAB_OK;
        DAB_TRY(dab_sink_progress(sink, ids[0], length));
        DAB_TRY(dab_sink_reserve(sink, count * (MAX_DIGITS + 1), &room));
        uint8_t *out = room;
        for (size_t i = 0; i < count; i++) {
            out = put_number(out, ids[i]);
            *out++ = '\n';
        }
        dab_sink_advance(sink, (size_t)(out - room));
    }
}
