#include "base/error.h"
#include "formats/decode/compressions.h"
#include "formats/decode/unzip.h"

#include <lzma.h>

enum { STATE_BYTES = 1 << 20 }; /* that the decoder needs beside its dictionary */

typedef struct xz_stage {
    dab_unzip_stage unzip;
    lzma_stream stream;
} xz_stage;

static dab_status start_stream(lzma_stream *stream) {
    const uint64_t most = (UINT64_C(1) << DAB_UNZIP_MEMORY_LOG2) + STATE_BYTES;
    return lzma_stream_decoder(stream, most, 0) == LZMA_OK ? DAB_OK : DAB_FAIL_MEMORY();
}

static dab_status step(dab_unzip_stage *unzip, dab_bytes *in, uint8_t *out, size_t capacity,
                       size_t *count) {
    lzma_stream *const stream = &((xz_stage *)unzip)->stream;
    if (unzip->between_streams) {
        if (!dab_unzip_pass_padding(in))
            return DAB_OK;
        DAB_TRY(start_stream(stream));
    }
    stream->next_out = out;
    stream->avail_out = capacity;
    stream->next_in = in->at;
    stream->avail_in = in->count;
    const lzma_ret result = lzma_code(stream, LZMA_RUN);
    *count = capacity - stream->avail_out;
    *in = (dab_bytes){stream->next_in, stream->avail_in};
    unzip->between_streams = result == LZMA_STREAM_END;
    switch (result) {
    case LZMA_OK:
    case LZMA_STREAM_END:
    case LZMA_BUF_ERROR:
        return DAB_OK;
    case LZMA_MEM_ERROR:
        return DAB_FAIL_MEMORY();
    case LZMA_MEMLIMIT_ERROR:
        return dab_unzip_refuse_memory(unzip);
    case LZMA_FORMAT_ERROR:
        return dab_unzip_refuse_damage(unzip, "other data follows its end");
    case LZMA_OPTIONS_ERROR:
        return dab_unzip_refuse_damage(unzip, "it uses a filter that liblzma does not know");
    default:
        return dab_unzip_refuse_damage(unzip, "it fails a check");
    }
}

static void release(dab_stage *stage) {
    lzma_end(&((xz_stage *)stage)->stream);
}

dab_status dab_push_xz(dab_source *source) {
    static const dab_stage_kind kind = {sizeof(xz_stage), dab_unzip_produce, release};
    dab_stage *stage;
    DAB_TRY(dab_stage_push(source, &kind, &stage));
    xz_stage *const xz = (xz_stage *)stage;
    xz->unzip = (dab_unzip_stage){*stage, "xz", step, false};
    return start_stream(&xz->stream);
}
