#include "formats/binary/deletion_vector.h"

#include "base/bytes.h"
#include "base/error.h"
#include "formats/binary/roaring_pass.h"
#include "formats/codecs.h"

#include <inttypes.h>
#include <zlib.h>

enum { FIELD_BYTES = 4, LEAST_LENGTH = FIELD_BYTES + 8 };

static const uint8_t magic[FIELD_BYTES] = {0xd1, 0xd3, 0x39, 0x64};

#define REFUSE(source, offset, format, ...)                                                        \
    DAB_FAIL_INPUT(source, 0, "the deletion vector at byte %" PRIu64 " is damaged: " format,       \
                   offset, __VA_ARGS__)

static uint32_t load_big(const uint8_t *at) {
    return __builtin_bswap32(dab_load32(at));
}

dab_status dab_frame_measure(const dab_source *source, uint64_t offset,
                             const uint8_t head[DAB_FRAME_HEAD_BYTES], uint64_t *bytes) {
    const uint32_t length = load_big(head);
    if (memcmp(head + FIELD_BYTES, magic, sizeof magic) != 0)
        return REFUSE(source, offset, "its magic number is %08X, not D1D33964",
                      load_big(head + FIELD_BYTES));
    if (length < LEAST_LENGTH || length > INT32_MAX)
        return REFUSE(source, offset, "its length is given as %u", length);
    *bytes = length + 2 * (uint64_t)FIELD_BYTES;
    return DAB_OK;
}

dab_status dab_frame_read(dab_source *source, dab_builder *builder, uint64_t offset, uint64_t bytes,
                          uint64_t *ones) {
    dab_bytes in;
    uint64_t stated = 0;
    DAB_TRY(dab_source_peek(source, DAB_FRAME_HEAD_BYTES, &in));
    if (in.count >= DAB_FRAME_HEAD_BYTES)
        DAB_TRY(dab_frame_measure(source, offset, in.at, &stated));
    if (!stated || stated != bytes)
        return REFUSE(source, offset,
                      "by its length it has %" PRIu64 " bytes, but by the footer %" PRIu64, stated,
                      bytes);
    dab_source_skip(source, DAB_FRAME_HEAD_BYTES);
    const uint64_t end = offset + bytes - FIELD_BYTES;
    dab_roaring_pass pass = {source, builder, .offset = offset + DAB_FRAME_HEAD_BYTES,
                             .framed = true, .checksum = (uint32_t)crc32(0, magic, sizeof magic)};
    DAB_TRY(dab_roaring_read(&pass, DAB_FORMAT_ROARING64));
    if (pass.offset != end)
        return REFUSE(source, offset,
                      "its bitmap ends at byte %" PRIu64 ", but by its length at %" PRIu64,
                      pass.offset, end);
    DAB_TRY(dab_source_peek(source, FIELD_BYTES, &in));
    if (load_big(in.at) != pass.checksum)
        return REFUSE(source, offset, "its checksum is %08X, but the CRC-32 of its bytes is %08X",
                      load_big(in.at), pass.checksum);
    *ones = pass.ones;
    return DAB_OK;
}

static dab_status write_big(dab_sink *sink, uint32_t value) {
    uint8_t bytes[FIELD_BYTES];
    dab_store32(bytes, __builtin_bswap32(value));
    return dab_sink_write(sink, bytes, sizeof bytes);
}

dab_status dab_write_deletion_vector(dab_query *query, uint64_t length, dab_sink *sink) {
    const uint64_t most = INT32_MAX - sizeof magic;
    uint64_t bytes;
    DAB_TRY(dab_measure_roaring64(query, length, sink, most, &bytes));
    if (bytes > most)
        return DAB_FAIL(DAB_LIMIT, "a deletion vector holds only up to 2 GiB: use roaring64");
    DAB_TRY(write_big(sink, (uint32_t)(bytes + sizeof magic)));
    dab_sink_begin_checksum(sink);
    DAB_TRY(dab_sink_write(sink, magic, sizeof magic));
    DAB_TRY(dab_write_roaring(query, length, DAB_FORMAT_ROARING64, sink));
    return write_big(sink, dab_sink_end_checksum(sink));
}
