#include "formats/stream.h"

#include "base/error.h"
#include "base/word.h"

#include <string.h>

dab_status dab_source_read(dab_source *source, uint8_t *bytes, size_t capacity, size_t *count) {
    for (*count = 0; *count < capacity;) {
        dab_bytes next;
        DAB_TRY(dab_source_peek(source, 1, &next));
        if (!next.count)
            break;
        next.count = dab_min(next.count, capacity - *count);
        memcpy(bytes + *count, next.at, next.count);
        dab_source_skip(source, next.count);
        *count += next.count;
    }
    return DAB_OK;
}

dab_status dab_sink_stream(dab_sink *sink, uint64_t total, dab_produce_fn *produce, void *context) {
    for (uint64_t done = 0; done < total; done += DAB_SINK_BYTES) {
        const size_t count = dab_min(total - done, DAB_SINK_BYTES);
        uint8_t *room;
        DAB_TRY(dab_sink_progress(sink, done, total));
        DAB_TRY(dab_sink_reserve(sink, count, &room));
        DAB_TRY(produce(context, done, count, room));
        dab_sink_advance(sink, count);
    }
    return dab_sink_progress(sink, total, total);
}
