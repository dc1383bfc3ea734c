/* Writing portable Roaring, with each container in its smallest form.
 *
 * Counts and offsets come before what they describe, and a sink cannot seek. So one walk over the
 * runs of ones plans each 32-bit bitmap, and a second follows it and writes the containers. */
#include "base/bytes.h"
#include "base/error.h"
#include "formats/binary/roaring.h"
#include "formats/binary/roaring_pass.h"
#include "formats/codecs.h"
#include "query/run_feed.h"

#include <stdlib.h>

enum { BITSET_BYTES = DAB_ROARING_WORDS * 8 };

/* ---- Walking the runs ---- */

/* [begin, end) is what is left of the present run; it is empty after the last. */
typedef struct walk {
    dab_run_feed feed;
    uint64_t begin;
    uint64_t end;
} walk;

static bool walk_ended(const walk *w) {
    return w->begin == w->end;
}

/* Whether the walk goes on with a position whose bits from `shift` up are `prefix`. */
static bool walk_within(const walk *w, uint32_t shift, uint64_t prefix) {
    return !walk_ended(w) && w->begin >> shift == prefix;
}

static dab_status walk_next(walk *w) {
    dab_id_run run;
    DAB_TRY(dab_run_feed_next(&w->feed, &run));
    w->begin = run.begin;
    w->end = run.end;
    return DAB_OK;
}

static dab_status walk_open(walk *w, dab_query *query) {
    dab_run_feed_start(&w->feed, query, 0);
    return walk_next(w);
}

/* Takes the present run, as far as its container goes. */
static dab_status walk_take(walk *w, uint32_t *start, uint32_t *count) {
    *start = w->begin % DAB_ROARING_SPAN;
    *count = (uint32_t)dab_min(w->end - w->begin, DAB_ROARING_SPAN - *start);
    w->begin += *count;
    return walk_ended(w) ? walk_next(w) : DAB_OK;
}

/* ---- One 32-bit bitmap ---- */

typedef struct writer {
    dab_sink *sink;
    uint64_t length;
    walk planning;
    walk writing;
    uint32_t count;
    bool run_cookie;
    uint32_t container_bytes;
    dab_container containers[DAB_ROARING_MAX_CONTAINERS]; /* offsets count from the first */
} writer;

static dab_status plan_bitmap(writer *w, uint64_t high) {
    w->count = 0;
    w->run_cookie = false;
    w->container_bytes = 0;
    while (walk_within(&w->planning, 32, high)) {
        const uint64_t prefix = w->planning.begin >> 16;
        uint32_t ones = 0;
        uint32_t run_bytes = 2;
        for (; walk_within(&w->planning, 16, prefix); run_bytes += 4) {
            uint32_t start;
            uint32_t count;
            DAB_TRY(walk_take(&w->planning, &start, &count));
            ones += count;
        }
        const uint32_t plain_bytes = ones <= DAB_ROARING_MAX_ARRAY ? 2 * ones : BITSET_BYTES;
        const bool has_runs = run_bytes < plain_bytes;
        w->containers[w->count++] =
            (dab_container){ones, w->container_bytes, (uint16_t)prefix, has_runs};
        w->run_cookie |= has_runs;
        w->container_bytes += dab_min32(run_bytes, plain_bytes);
        DAB_TRY(dab_sink_progress(w->sink, w->writing.begin, w->length));
    }
    return DAB_OK;
}

static dab_status put32(dab_sink *sink, uint32_t value) {
    uint8_t bytes[4];
    dab_store32(bytes, value);
    return dab_sink_write(sink, bytes, sizeof bytes);
}

static uint32_t header_bytes(const writer *w) {
    const uint32_t each = dab_roaring_has_offsets(w->run_cookie, w->count) ? 8 : 4;
    return (w->run_cookie ? 4 + (w->count + 7) / 8 : 8) + each * w->count;
}

static dab_status write_header(const writer *w) {
    const uint32_t flag_bytes = w->run_cookie ? (w->count + 7) / 8 : 0;
    if (w->run_cookie) {
        DAB_TRY(put32(w->sink, DAB_ROARING_RUN_COOKIE | (w->count - 1) << 16));
    } else {
        DAB_TRY(put32(w->sink, DAB_ROARING_PLAIN_COOKIE));
        DAB_TRY(put32(w->sink, w->count));
    }
    for (uint32_t first = 0; first < flag_bytes * 8; first += 8) {
        uint8_t flags = 0;
        for (uint32_t i = first; i < dab_min32(first + 8, w->count); i++)
            flags |= (uint8_t)(w->containers[i].has_runs << i % 8);
        DAB_TRY(dab_sink_write(w->sink, &flags, 1));
    }
    for (uint32_t i = 0; i < w->count; i++)
        DAB_TRY(put32(w->sink, w->containers[i].key | (w->containers[i].ones - 1) << 16));
    for (uint32_t i = 0; i < w->count && dab_roaring_has_offsets(w->run_cookie, w->count); i++)
        DAB_TRY(put32(w->sink, header_bytes(w) + w->containers[i].offset));
    return DAB_OK;
}

static dab_status write_container(writer *w, const dab_container *container) {
    const uint64_t prefix = w->writing.begin >> 16;
    const bool is_bitset = !container->has_runs && container->ones > DAB_ROARING_MAX_ARRAY;
    uint8_t *out;
    DAB_TRY(dab_sink_progress(w->sink, w->writing.begin, w->length));
    DAB_TRY(dab_sink_reserve(w->sink, BITSET_BYTES, &out));
    size_t used = container->has_runs ? 2 : is_bitset ? BITSET_BYTES : 0;
    memset(out, 0, used);
    while (walk_within(&w->writing, 16, prefix)) {
        uint32_t at;
        uint32_t count;
        DAB_TRY(walk_take(&w->writing, &at, &count));
        if (container->has_runs) {
            dab_store32(out + used, at | (count - 1) << 16);
            used += 4;
        } else if (is_bitset) {
            for (; count; count--, at++)
                out[at / 8] |= (uint8_t)(1U << at % 8);
        } else {
            for (; count; count--, at++, used += 2)
                dab_store16(out + used, (uint16_t)at);
        }
    }
    if (container->has_runs)
        dab_store16(out, (uint16_t)(used / 4));
    dab_sink_advance(w->sink, used);
    return DAB_OK;
}

static dab_status write_bitmap(writer *w, uint64_t high) {
    DAB_TRY(plan_bitmap(w, high));
    DAB_TRY(write_header(w));
    for (uint32_t i = 0; i < w->count; i++)
        DAB_TRY(write_container(w, &w->containers[i]));
    return DAB_OK;
}

/* ---- Buckets ---- */

static dab_status count_buckets(const writer *w, dab_query *query, uint64_t *count) {
    *count = 0;
    for (uint64_t from = 0; from < w->length;) {
        uint64_t one;
        DAB_TRY(dab_sink_progress(w->sink, 0, w->length));
        size_t found;
        DAB_TRY(dab_query_seek(query, from));
        DAB_TRY(dab_query_read(query, &one, 1, &found));
        if (!found)
            break;
        ++*count;
        from = dab_min(one | UINT32_MAX, w->length - 1) + 1;
    }
    return DAB_OK;
}

static dab_status write_all(writer *w, dab_query *query, dab_format format) {
    DAB_TRY(walk_open(&w->planning, query));
    DAB_TRY(walk_open(&w->writing, query));
    if (format == DAB_FORMAT_ROARING)
        return write_bitmap(w, 0);
    uint64_t buckets;
    DAB_TRY(count_buckets(w, query, &buckets));
    DAB_TRY(put32(w->sink, (uint32_t)buckets));
    DAB_TRY(put32(w->sink, (uint32_t)(buckets >> 32)));
    while (!walk_ended(&w->planning)) {
        const uint64_t high = w->planning.begin >> 32;
        DAB_TRY(put32(w->sink, (uint32_t)high));
        DAB_TRY(write_bitmap(w, high));
    }
    return DAB_OK;
}

static dab_status measure_all(writer *w, dab_query *query, uint64_t most, uint64_t *bytes) {
    DAB_TRY(walk_open(&w->planning, query));
    w->writing.begin = 0;
    for (*bytes = sizeof(uint64_t); !walk_ended(&w->planning) && *bytes <= most;) {
        DAB_TRY(plan_bitmap(w, w->planning.begin >> 32));
        *bytes += sizeof(uint32_t) + header_bytes(w) + w->container_bytes;
    }
    return DAB_OK;
}

dab_status dab_measure_roaring64(dab_query *query, uint64_t length, dab_sink *sink, uint64_t most,
                                 uint64_t *bytes) {
    enum { FULL_CONTAINER_BYTES = 10 }; /* at the least, with its descriptor */
    uint64_t ones;
    DAB_TRY(dab_query_count(query, &ones));
    *bytes = ones / DAB_ROARING_SPAN * FULL_CONTAINER_BYTES;
    if (*bytes > most)
        return DAB_OK;
    writer *const w = malloc(sizeof *w);
    if (!w)
        return DAB_FAIL_MEMORY();
    w->sink = sink;
    w->length = length;
    const dab_status status = measure_all(w, query, most, bytes);
    free(w);
    return status;
}

dab_status dab_write_roaring(dab_query *query, uint64_t length, dab_format format, dab_sink *sink) {
    writer *const w = malloc(sizeof *w);
    if (!w)
        return DAB_FAIL_MEMORY();
    w->sink = sink;
    w->length = length;
    const dab_status status = write_all(w, query, format);
    free(w);
    return status;
}
