/* Eight bits to the byte: raw has the low bit first, and redis the high bit. */
#include "base/bytes.h"
#include "base/error.h"
#include "formats/codecs.h"
#include "formats/signatures.h"
#include "query/query.h"

#include <stdlib.h>

enum { BATCH_WORDS = DAB_SINK_BYTES / 8, BATCH_BITS = BATCH_WORDS * 64 };

/* Turns the format's order within each byte into ours, or ours into the format's. */
static inline uint64_t reorder(uint64_t word, dab_format format) {
    if (format == DAB_FORMAT_RAW)
        return word;
    word = (word & 0x5555555555555555) << 1 | (word >> 1 & 0x5555555555555555);
    word = (word & 0x3333333333333333) << 2 | (word >> 2 & 0x3333333333333333);
    return (word & 0x0f0f0f0f0f0f0f0f) << 4 | (word >> 4 & 0x0f0f0f0f0f0f0f0f);
}

static dab_status read_batches(dab_builder *builder, dab_format format, uint64_t *words,
                               uint64_t *length) {
    uint8_t last = 0;
    for (*length = 0;;) {
        dab_bytes in;
        DAB_TRY(dab_source_peek(builder->source, BATCH_WORDS * 8, &in));
        if (!in.count)
            break;
        const size_t bytes = dab_min(in.count, BATCH_WORDS * 8);
        const size_t count = (bytes + 7) / 8;
        words[count - 1] = 0;
        memcpy(words, in.at, bytes);
        last = in.at[bytes - 1];
        dab_source_skip(builder->source, bytes);
        for (size_t i = 0; i < count; i++)
            words[i] = reorder(le64toh(words[i]), format);
        DAB_TRY(dab_builder_add_words(builder, *length, words, count));
        *length += (uint64_t)bytes * 8;
    }
    if (format == DAB_FORMAT_REDIS && last == '\n')
        dab_source_notice(builder->source, 0,
                          "ends with a line end, which was taken as bits; redis-cli adds one to "
                          "what GET gives, and `head -c -1` removes it");
    return DAB_OK;
}

dab_status dab_read_packed(dab_builder *builder, dab_format format, uint64_t *length) {
    /* Any bytes are a bitmap, so a signature proves nothing. */
    dab_bytes start;
    DAB_TRY(dab_source_peek(builder->source, DAB_WINDOW_BYTES, &start));
    const dab_signature *const found = start.count > 2 ? dab_signature_of(start) : NULL;
    if (found)
        dab_source_notice(
            builder->source, 0,
            "seems to be %s, but %s input is taken as it is, with any header; if it is that, %s",
            found->what, dab_format_name(format), found->advice);
    uint64_t *const words = malloc(BATCH_WORDS * sizeof *words);
    if (!words)
        return DAB_FAIL_MEMORY();
    const dab_status status = read_batches(builder, format, words, length);
    free(words);
    return status;
}

static dab_status write_batches(dab_query *query, uint64_t length, dab_format format,
                                uint64_t *words, dab_sink *sink) {
    for (uint64_t done = 0; done < length; done += BATCH_BITS) {
        const size_t bits = dab_min(length - done, BATCH_BITS);
        DAB_TRY(dab_sink_progress(sink, done, length));
        DAB_TRY(dab_query_read_words(query, done, done + bits, words));
        for (size_t i = 0; i * 64 < bits; i++)
            words[i] = htole64(reorder(words[i], format));
        DAB_TRY(dab_sink_write(sink, words, (bits + 7) / 8));
    }
    return DAB_OK;
}

dab_status dab_write_packed(dab_query *query, uint64_t length, dab_format format, dab_sink *sink) {
    uint64_t *const words = malloc(BATCH_WORDS * sizeof *words);
    if (!words)
        return DAB_FAIL_MEMORY();
    const dab_status status = write_batches(query, length, format, words, sink);
    free(words);
    return status;
}
