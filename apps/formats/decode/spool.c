#include "formats/decode/spool.h"

#include "base/error.h"
#include "base/word.h"
#include "formats/stage.h"
#include "formats/temporary.h"

#include <assert.h>
#include <string.h>

struct dab_spool {
    dab_stage stage;
    dab_bytes whole; /* a short input, in the stage below */
    dab_temporary file;
    uint64_t size;
    uint64_t next;
    uint64_t end;
};

dab_status dab_spool_read(const dab_spool *spool, uint64_t offset, uint8_t *bytes, size_t count) {
    assert(offset <= spool->size && count <= spool->size - offset);
    if (!spool->whole.at)
        return dab_temporary_read(&spool->file, offset, bytes, count);
    memcpy(bytes, spool->whole.at + offset, count);
    return DAB_OK;
}

static dab_status produce(dab_stage *stage, uint8_t *out, size_t capacity, size_t *count) {
    dab_spool *const spool = (dab_spool *)stage;
    *count = dab_min(capacity, spool->end - spool->next);
    spool->next += *count;
    DAB_TRY(dab_source_poll(stage->source));
    return dab_spool_read(spool, spool->next - *count, out, *count);
}

static void release(dab_stage *stage) {
    dab_temporary_close(&((dab_spool *)stage)->file);
}

static dab_status fill(dab_spool *spool, const char *folder) {
    dab_stage *const below = spool->stage.below;
    dab_bytes in;
    DAB_TRY(dab_stage_peek(below, DAB_WINDOW_BYTES, &in));
    if (in.count < DAB_WINDOW_BYTES) {
        spool->whole = in;
        spool->size = in.count;
        return DAB_OK;
    }
    DAB_TRY(dab_temporary_open(&spool->file, folder, "hold", spool->stage.source));
    while (in.count) {
        DAB_TRY(dab_sink_write(spool->file.sink, in.at, in.count));
        spool->size += in.count;
        dab_stage_skip(below, in.count);
        DAB_TRY(dab_stage_peek(below, 1, &in));
    }
    return dab_sink_flush(spool->file.sink);
}

dab_status dab_source_spool(dab_source *source, const char *folder, dab_spool **spool,
                            uint64_t *size) {
    static const dab_stage_kind kind = {sizeof(dab_spool), produce, release};
    dab_stage *stage;
    DAB_TRY(dab_stage_push(source, &kind, &stage));
    *spool = (dab_spool *)stage;
    DAB_TRY(fill(*spool, folder));
    *size = (*spool)->size;
    return DAB_OK;
}

void dab_spool_select(dab_spool *spool, uint64_t offset, uint64_t count) {
    spool->next = offset;
    spool->end = offset + count;
    spool->stage.begin = spool->stage.end = 0;
    spool->stage.ended = false;
}
