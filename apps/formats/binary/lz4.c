#include "formats/binary/lz4.h"

#include "base/bytes.h"
#include "base/error.h"
#include "formats/text/blanks.h"

#include <stdlib.h>
#include <xxhash.h>

enum {
    MAGIC = 0x184d2204,
    FLAGS_AT = 4,
    SIZE_AT = 6,
    HEADER_BYTES = 15,
    /* The flags. */
    VERSION_MASK = 0xc0,
    VERSION_1 = 0x40,
    BLOCK_CHECKSUMS = 0x10,
    HAS_SIZE = 0x08,
    CONTENT_CHECKSUM = 0x04,
    HAS_DICTIONARY = 0x01,
    LEAST_MATCH = 4
};

typedef struct output {
    uint8_t *at;
    size_t count;
    size_t capacity;
} output;

/* Each of these returns false for damage. */

static bool take_word(dab_bytes *in, uint32_t *word) {
    if (in->count < 4)
        return false;
    *word = dab_load32(in->at);
    *in = dab_after(*in, 4);
    return true;
}

/* A length of 15 goes on in bytes, for as long as they are 255. */
static bool extend_length(dab_bytes *in, size_t *length) {
    for (bool more = *length == 15; more; *in = dab_after(*in, 1)) {
        if (!in->count)
            return false;
        *length += in->at[0];
        more = in->at[0] == 255;
    }
    return true;
}

static bool copy_literals(dab_bytes *in, size_t count, output *out) {
    if (count > in->count || count > out->capacity - out->count)
        return false;
    memcpy(out->at + out->count, in->at, count);
    out->count += count;
    *in = dab_after(*in, count);
    return true;
}

static bool expand_block(dab_bytes in, output *out) {
    while (in.count) {
        size_t literals = in.at[0] >> 4;
        size_t match = in.at[0] & 15;
        in = dab_after(in, 1);
        if (!extend_length(&in, &literals) || !copy_literals(&in, literals, out) || in.count == 1)
            return false;
        if (!in.count)
            break;
        const size_t distance = dab_load16(in.at);
        in = dab_after(in, 2);
        if (!extend_length(&in, &match) || !distance || distance > out->count ||
            match + LEAST_MATCH > out->capacity - out->count)
            return false;
        for (match += LEAST_MATCH; match; match--, out->count++)
            out->at[out->count] = out->at[out->count - distance];
    }
    return true;
}

static bool has_checksum_of(dab_bytes *in, const uint8_t *bytes, size_t count) {
    uint32_t checksum;
    return take_word(in, &checksum) && checksum == XXH32(bytes, count, 0);
}

static bool expand_blocks(dab_bytes in, uint8_t flags, output *out) {
    uint32_t head = 1;
    while (take_word(&in, &head) && head) {
        const dab_bytes block = {in.at, head & INT32_MAX};
        dab_bytes stored = block;
        if (block.count > in.count || !(head > INT32_MAX ? copy_literals(&stored, block.count, out)
                                                         : expand_block(block, out)))
            return false;
        in = dab_after(in, block.count);
        if ((flags & BLOCK_CHECKSUMS) && !has_checksum_of(&in, block.at, block.count))
            return false;
    }
    return !head && out->count == out->capacity &&
           (!(flags & CONTENT_CHECKSUM) || has_checksum_of(&in, out->at, out->count)) && !in.count;
}

dab_status dab_lz4_expand(const dab_source *source, dab_bytes frame, size_t most, uint8_t **content,
                          size_t *count) {
    if (frame.count < HEADER_BYTES || dab_load32(frame.at) != MAGIC ||
        (frame.at[FLAGS_AT] & (VERSION_MASK | HAS_SIZE | HAS_DICTIONARY)) != (VERSION_1 | HAS_SIZE))
        return DAB_FAIL_INPUT(source, 0, "the compressed footer is no LZ4 frame with its size");
    const uint64_t size = dab_load64(frame.at + SIZE_AT);
    if (size > most)
        return DAB_FAIL_PAST_LIMIT(source, 0, "the LZ4 data expands to more than %zu MiB",
                                   most >> 20);
    output out = {malloc(size + 1), 0, size};
    if (!out.at)
        return DAB_FAIL_MEMORY();
    if (!expand_blocks(dab_after(frame, HEADER_BYTES), frame.at[FLAGS_AT], &out)) {
        free(out.at);
        return DAB_FAIL_INPUT(source, 0, "the LZ4 data is damaged");
    }
    *content = out.at;
    *count = out.count;
    return DAB_OK;
}
