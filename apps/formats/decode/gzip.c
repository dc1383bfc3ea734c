#include "base/error.h"
#include "formats/decode/compressions.h"
#include "formats/decode/unzip.h"

#define ZLIB_CONST
#include <zlib.h>

enum { GZIP_ONLY = 16 + MAX_WBITS, FIRST_BYTE = 0x1f };

typedef struct gzip_stage {
    dab_unzip_stage unzip;
    z_stream stream;
} gzip_stage;

static dab_status step(dab_unzip_stage *unzip, dab_bytes *in, uint8_t *out, size_t capacity,
                       size_t *count) {
    z_stream *const stream = &((gzip_stage *)unzip)->stream;
    if (unzip->between_streams) {
        if (!dab_unzip_pass_padding(in))
            return DAB_OK;
        if (in->at[0] != FIRST_BYTE)
            return DAB_FAIL_INPUT(unzip->stage.source, 0,
                                  "other data follows the end of the gzip data");
        (void)inflateReset(stream);
    }
    stream->next_in = in->at;
    stream->avail_in = (uInt)in->count;
    stream->next_out = out;
    stream->avail_out = (uInt)capacity;
    const int result = inflate(stream, Z_NO_FLUSH);
    *in = (dab_bytes){stream->next_in, stream->avail_in};
    *count = capacity - stream->avail_out;
    unzip->between_streams = result == Z_STREAM_END;
    if (result == Z_MEM_ERROR)
        return DAB_FAIL_MEMORY();
    if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR)
        return dab_unzip_refuse_damage(unzip, stream->msg ? stream->msg : zError(result));
    return DAB_OK;
}

static void release(dab_stage *stage) {
    (void)inflateEnd(&((gzip_stage *)stage)->stream);
}

dab_status dab_push_gzip(dab_source *source) {
    static const dab_stage_kind kind = {sizeof(gzip_stage), dab_unzip_produce, release};
    dab_stage *stage;
    DAB_TRY(dab_stage_push(source, &kind, &stage));
    gzip_stage *const gzip = (gzip_stage *)stage;
    gzip->unzip = (dab_unzip_stage){*stage, "gzip", step, false};
    return inflateInit2(&gzip->stream, GZIP_ONLY) == Z_OK ? DAB_OK : DAB_FAIL_MEMORY();
}
