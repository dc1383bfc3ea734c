#include "formats/decode/unzip.h"

#include "base/error.h"

dab_status dab_unzip_produce(dab_stage *stage, uint8_t *out, size_t capacity, size_t *count) {
    dab_unzip_stage *const unzip = (dab_unzip_stage *)stage;
    *count = 0;
    /* A library may hold output back, so the first round goes without waiting for input. */
    for (size_t want = 0; !*count; want = 1) {
        dab_bytes in;
        DAB_TRY(dab_stage_peek(stage->below, want, &in));
        if (in.count < want)
            return unzip->between_streams
                       ? DAB_OK
                       : DAB_FAIL_INPUT(stage->source, 0, "the %s data is cut short", unzip->name);
        if (!in.count && unzip->between_streams)
            continue;
        const size_t given = in.count;
        DAB_TRY(unzip->step(unzip, &in, out, capacity, count));
        dab_stage_skip(stage->below, given - in.count);
    }
    /* A little input can make much output, and only reads would call the progress callback. */
    return dab_source_poll(stage->source);
}

bool dab_unzip_pass_padding(dab_bytes *in) {
    while (in->count && !in->at[0])
        *in = (dab_bytes){in->at + 1, in->count - 1};
    return in->count != 0;
}

dab_status dab_unzip_refuse_damage(const dab_unzip_stage *stage, const char *cause) {
    return DAB_FAIL_INPUT(stage->stage.source, 0, "the %s data is damaged: %s", stage->name, cause);
}

dab_status dab_unzip_refuse_memory(const dab_unzip_stage *stage) {
    return DAB_FAIL_PAST_LIMIT(stage->stage.source, 0,
                               "the %s data needs more than %d MiB of memory to decompress: pipe "
                               "it through %scat",
                               stage->name, 1 << (DAB_UNZIP_MEMORY_LOG2 - 20), stage->name);
}
