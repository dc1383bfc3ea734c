/* Strings of bits in memory, low bit first. Reads touch up to 8 bytes past their last bit, and
 * writes overwrite as many, so a string is written from its start to its end. */
#ifndef DAB_BASE_BITSTRING_H
#define DAB_BASE_BITSTRING_H

#include "base/bytes.h"
#include "base/word.h"

enum { DAB_MAX_FIELD_BITS = 56, DAB_BITSTRING_SLACK = 16 };

static inline uint64_t dab_get_field(const uint8_t *string, uint32_t at, uint32_t bits) {
    return dab_low(dab_load64(string + at / 8) >> at % 8, bits);
}

/* `value` has no more bits than a field. Zeros follow it to the end of its last byte. */
static inline void dab_put_field(uint8_t *string, uint32_t at, uint64_t value) {
    dab_store64(string + at / 8, dab_low(string[at / 8], at % 8) | value << at % 8);
}

/* Like dab_put_field(), but it keeps the bits that follow. */
static inline void dab_set_field(uint8_t *string, uint32_t at, uint32_t bits, uint64_t value) {
    const uint64_t mask = dab_low(UINT64_MAX, bits) << at % 8;
    dab_store64(string + at / 8, (dab_load64(string + at / 8) & ~mask) | value << at % 8);
}

static inline uint64_t dab_get_wide_field(const uint8_t *string, uint32_t at, uint32_t bits) {
    if (bits <= DAB_MAX_FIELD_BITS)
        return dab_get_field(string, at, bits);
    return dab_get_field(string, at, 32) | dab_get_field(string, at + 32, bits - 32) << 32;
}

/* Writes up to 64 bits, and returns where they end. */
static inline uint32_t dab_put_wide_field(uint8_t *string, uint32_t at, uint64_t value,
                                          uint32_t bits) {
    dab_put_field(string, at, dab_low(value, DAB_MAX_FIELD_BITS));
    if (bits > DAB_MAX_FIELD_BITS)
        dab_put_field(string, at + DAB_MAX_FIELD_BITS, value >> DAB_MAX_FIELD_BITS);
    return at + bits;
}

static inline void dab_put_zeros(uint8_t *string, uint32_t at, uint32_t bits) {
    for (uint32_t done = 0; done < bits; done += DAB_MAX_FIELD_BITS)
        dab_put_field(string, at + done, 0);
}

/* As dab_put_field() for fields in a row, but none waits for the store of the one before. */
typedef struct dab_field_writer {
    uint8_t *to;
    uint64_t pending; /* the `used` bits of that byte */
    uint32_t used;
} dab_field_writer;

DAB_HOT dab_field_writer dab_field_writer_at(uint8_t *string, uint32_t at) {
    return (dab_field_writer){string + at / 8, dab_low(string[at / 8], at % 8), at % 8};
}

DAB_HOT void dab_write_field(dab_field_writer *writer, uint64_t value, uint32_t bits) {
    writer->pending |= value << writer->used;
    writer->used += bits;
    dab_store64(writer->to, writer->pending);
    writer->to += writer->used / 8;
    writer->pending >>= writer->used / 8 * 8;
    writer->used %= 8;
}

#endif
