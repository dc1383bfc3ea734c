/* Little-endian integers and varints at any alignment: the only way bytes on disk are read. */
#ifndef DAB_BASE_BYTES_H
#define DAB_BASE_BYTES_H

#include <endian.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

static inline uint16_t dab_load16(const uint8_t *at) {
    uint16_t value;
    memcpy(&value, at, sizeof value);
    return le16toh(value);
}

static inline uint32_t dab_load32(const uint8_t *at) {
    uint32_t value;
    memcpy(&value, at, sizeof value);
    return le32toh(value);
}

static inline uint64_t dab_load40(const uint8_t *at) {
    return dab_load32(at) | (uint64_t)at[4] << 32;
}

static inline uint64_t dab_load64(const uint8_t *at) {
    uint64_t value;
    memcpy(&value, at, sizeof value);
    return le64toh(value);
}

static inline void dab_store16(uint8_t *at, uint16_t value) {
    value = htole16(value);
    memcpy(at, &value, sizeof value);
}

static inline void dab_store32(uint8_t *at, uint32_t value) {
    value = htole32(value);
    memcpy(at, &value, sizeof value);
}

static inline void dab_store40(uint8_t *at, uint64_t value) {
    dab_store32(at, (uint32_t)value);
    at[4] = (uint8_t)(value >> 32);
}

static inline void dab_store64(uint8_t *at, uint64_t value) {
    value = htole64(value);
    memcpy(at, &value, sizeof value);
}

enum { DAB_MAX_VARINT_BYTES = 10 };

/* Seven bits a byte, low bits first. Returns the byte after the last one written. */
static inline uint8_t *dab_store_varint(uint8_t *at, uint64_t value) {
    for (; value >= 0x80; value >>= 7)
        *at++ = (uint8_t)(value | 0x80);
    *at++ = (uint8_t)value;
    return at;
}

/* Advances *at. False if the varint does not end before `end`. */
static inline bool dab_load_varint(const uint8_t **at, const uint8_t *end, uint64_t *value) {
    *value = 0;
    for (uint32_t shift = 0; shift < 64 && *at < end; shift += 7) {
        const uint8_t byte = *(*at)++;
        *value |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return true;
    }
    return false;
}

#endif
