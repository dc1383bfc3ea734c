#include "base/error.h"
#include "formats/decode/compressions.h"
#include "formats/decode/unzip.h"

#include <zstd.h>
#include <zstd_errors.h>

typedef struct zstd_stage {
    dab_unzip_stage unzip;
    ZSTD_DCtx *context;
} zstd_stage;

static dab_status step(dab_unzip_stage *unzip, dab_bytes *in, uint8_t *out, size_t capacity,
                       size_t *count) {
    ZSTD_inBuffer from = {in->at, in->count, 0};
    ZSTD_outBuffer to = {.size = capacity};
    to.dst = out;
    const size_t result = ZSTD_decompressStream(((zstd_stage *)unzip)->context, &to, &from);
    *in = (dab_bytes){in->at + from.pos, in->count - from.pos};
    *count = to.pos;
    unzip->between_streams = result == 0;
    switch (ZSTD_getErrorCode(result)) {
    case ZSTD_error_no_error:
        return DAB_OK;
    case ZSTD_error_memory_allocation:
        return DAB_FAIL_MEMORY();
    case ZSTD_error_frameParameter_windowTooLarge:
        return dab_unzip_refuse_memory(unzip);
    default:
        return dab_unzip_refuse_damage(unzip, ZSTD_getErrorName(result));
    }
}

static void release(dab_stage *stage) {
    (void)ZSTD_freeDCtx(((zstd_stage *)stage)->context);
}

dab_status dab_push_zstd(dab_source *source) {
    static const dab_stage_kind kind = {sizeof(zstd_stage), dab_unzip_produce, release};
    dab_stage *stage;
    DAB_TRY(dab_stage_push(source, &kind, &stage));
    zstd_stage *const zstd = (zstd_stage *)stage;
    *zstd = (zstd_stage){{*stage, "zstd", step, false}, ZSTD_createDCtx()};
    if (!zstd->context)
        return DAB_FAIL_MEMORY();
    (void)ZSTD_DCtx_setParameter(zstd->context, ZSTD_d_windowLogMax, DAB_UNZIP_MEMORY_LOG2);
    return DAB_OK;
}
