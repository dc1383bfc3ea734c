/* The stage that unzips. It reads every member of a gzip file, and accepts the input only if each
 * is whole and matches its checksum. */
#include "base/error.h"
#include "formats/stage.h"

#define ZLIB_CONST
#include <zlib.h>

enum { GZIP_ONLY = 16 + MAX_WBITS };

typedef struct gzip_stage {
    dab_stage stage;
    z_stream stream;
    bool between_members;
} gzip_stage;

static const uint8_t magic[] = {0x1f, 0x8b, Z_DEFLATED};

/* Passes the zeros that tape blocking leaves after a member, and starts the next if any. */
static dab_status start_member(gzip_stage *gzip, dab_bytes in) {
    size_t zeros = 0;
    while (zeros < in.count && !in.at[zeros])
        zeros++;
    dab_stage_skip(gzip->stage.below, zeros);
    if (zeros)
        return DAB_OK;
    if (in.at[0] != magic[0])
        return DAB_FAIL_INPUT(gzip->stage.source, 0, "other data follows the end of the gzip data");
    gzip->between_members = false;
    (void)inflateReset(&gzip->stream);
    return DAB_OK;
}

static dab_status produce(dab_stage *stage, uint8_t *out, size_t capacity, size_t *count) {
    gzip_stage *const gzip = (gzip_stage *)stage;
    z_stream *const stream = &gzip->stream;
    stream->next_out = out;
    stream->avail_out = (uInt)capacity;
    /* zlib may hold output back, so the first round goes without waiting for input. */
    for (size_t want = 0; stream->avail_out == capacity; want = 1) {
        dab_bytes in;
        DAB_TRY(dab_stage_peek(stage->below, want, &in));
        if (in.count < want && gzip->between_members)
            break;
        if (in.count < want)
            return DAB_FAIL_INPUT(stage->source, 0, "the gzip data is cut short");
        if (gzip->between_members) {
            if (in.count)
                DAB_TRY(start_member(gzip, in));
            continue;
        }
        stream->next_in = in.at;
        stream->avail_in = (uInt)in.count;
        const int result = inflate(stream, Z_NO_FLUSH);
        dab_stage_skip(stage->below, in.count - stream->avail_in);
        if (result == Z_MEM_ERROR)
            return DAB_FAIL_MEMORY();
        if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR)
            return DAB_FAIL_INPUT(stage->source, 0, "the gzip data is damaged: %s",
                                  stream->msg ? stream->msg : zError(result));
        gzip->between_members = result == Z_STREAM_END;
    }
    *count = capacity - stream->avail_out;
    return DAB_OK;
}

static void release(dab_stage *stage) {
    (void)inflateEnd(&((gzip_stage *)stage)->stream);
}

dab_status dab_source_is_gzip(dab_source *source, bool *is_gzip) {
    *is_gzip = true;
    /* Byte by byte, so as not to wait for more than a short line of a dialogue. */
    for (size_t i = 0; i < sizeof magic && *is_gzip; i++) {
        dab_bytes start;
        DAB_TRY(dab_source_peek(source, i + 1, &start));
        *is_gzip = start.count > i && start.at[i] == magic[i];
    }
    return DAB_OK;
}

dab_status dab_source_unzip(dab_source *source) {
    static const dab_stage_kind kind = {sizeof(gzip_stage), produce, release};
    bool is_gzip;
    DAB_TRY(dab_source_is_gzip(source, &is_gzip));
    if (!is_gzip)
        return DAB_OK;
    dab_stage *stage;
    DAB_TRY(dab_stage_push(source, &kind, &stage));
    if (inflateInit2(&((gzip_stage *)stage)->stream, GZIP_ONLY) != Z_OK)
        return DAB_FAIL_MEMORY();
    return DAB_OK;
}
