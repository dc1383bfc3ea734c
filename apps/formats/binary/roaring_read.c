/* Reading portable Roaring in one pass. Every count, offset and order in it is checked. */
#include "base/bytes.h"
#include "base/error.h"
#include "formats/binary/roaring.h"
#include "formats/binary/roaring_pass.h"
#include "formats/codecs.h"

#include <inttypes.h>
#include <stdlib.h>
#include <zlib.h>

typedef struct reader {
    dab_roaring_pass *pass;
    uint64_t field; /* where the bytes taken last began */
    dab_container *containers;
    uint32_t capacity;
    uint64_t numbers[DAB_ROARING_MAX_ARRAY]; /* the members or the words of one container */
} reader;

#define REFUSE(r, format, ...)                                                                     \
    DAB_FAIL_INPUT((r)->pass->source, 0, "byte %" PRIu64 ": not a sound Roaring bitmap: " format,  \
                   (r)->field, __VA_ARGS__)

static dab_status take(reader *r, size_t count, const char *what, const uint8_t **bytes) {
    dab_bytes in;
    DAB_TRY(dab_source_peek(r->pass->source, count, &in));
    r->field = r->pass->offset;
    if (in.count < count)
        return REFUSE(r, "it is cut short in %s", what);
    dab_source_skip(r->pass->source, count);
    r->pass->offset += count;
    if (r->pass->framed)
        r->pass->checksum = (uint32_t)crc32_z(r->pass->checksum, in.at, count);
    *bytes = in.at;
    return DAB_OK;
}

/* ---- Containers ---- */

static dab_status check_ones(reader *r, const dab_container *container, uint32_t ones) {
    if (ones != container->ones)
        return REFUSE(r, "container %u has %u members, but its header says %u", container->key,
                      ones, container->ones);
    return DAB_OK;
}

static dab_status read_array(reader *r, const dab_container *container, uint64_t base) {
    const uint8_t *at;
    DAB_TRY(take(r, container->ones * 2, "an array container", &at));
    for (size_t i = 0; i < container->ones; i++) {
        r->numbers[i] = base + dab_load16(at + 2 * i);
        if (i && r->numbers[i] <= r->numbers[i - 1])
            return REFUSE(r, "the members of container %u do not ascend", container->key);
    }
    return !r->pass->builder ? DAB_OK
                             : dab_builder_add_ones(r->pass->builder, r->numbers, container->ones);
}

static dab_status read_bitset(reader *r, const dab_container *container, uint64_t base) {
    const uint8_t *at;
    DAB_TRY(take(r, DAB_ROARING_WORDS * 8, "a bitset container", &at));
    uint32_t ones = 0;
    for (size_t i = 0; i < DAB_ROARING_WORDS; i++) {
        r->numbers[i] = dab_load64(at + 8 * i);
        ones += dab_popcount(r->numbers[i]);
    }
    DAB_TRY(check_ones(r, container, ones));
    return !r->pass->builder
               ? DAB_OK
               : dab_builder_add_words(r->pass->builder, base, r->numbers, DAB_ROARING_WORDS);
}

static dab_status read_runs(reader *r, const dab_container *container, uint64_t base) {
    const uint8_t *at;
    DAB_TRY(take(r, 2, "a run container", &at));
    uint32_t ones = 0;
    for (uint32_t left = dab_load16(at), end = 0; left; left--) {
        DAB_TRY(take(r, 4, "a run container", &at));
        const uint32_t start = dab_load16(at);
        const uint32_t count = dab_load16(at + 2) + 1U;
        if (start < end)
            return REFUSE(r, "the runs of container %u overlap or do not ascend", container->key);
        end = start + count;
        if (end > DAB_ROARING_SPAN)
            return REFUSE(r, "a run passes the end of container %u", container->key);
        ones += count;
        if (r->pass->builder)
            DAB_TRY(dab_builder_add_run(r->pass->builder, base + start, count));
    }
    return check_ones(r, container, ones);
}

/* ---- Bitmaps ---- */

static dab_status read_cookie(reader *r, uint32_t *count, bool *run_cookie) {
    const uint8_t *at;
    DAB_TRY(take(r, 4, "the cookie", &at));
    *run_cookie = dab_load16(at) == DAB_ROARING_RUN_COOKIE;
    *count = dab_load16(at + 2) + 1U;
    if (*run_cookie)
        return DAB_OK;
    if (dab_load32(at) != DAB_ROARING_PLAIN_COOKIE)
        return REFUSE(r, "0x%08x is no cookie of the portable format", dab_load32(at));
    DAB_TRY(take(r, 4, "the cookie", &at));
    *count = dab_load32(at);
    if (*count > DAB_ROARING_MAX_CONTAINERS)
        return REFUSE(r, "it claims %u containers", *count);
    return DAB_OK;
}

static dab_status read_descriptors(reader *r, uint32_t count, bool run_cookie) {
    if (count > r->capacity) {
        dab_container *const containers = reallocarray(r->containers, count, sizeof *containers);
        if (!containers)
            return DAB_FAIL_MEMORY();
        r->containers = containers;
        r->capacity = count;
    }
    const uint8_t *at;
    DAB_TRY(take(r, run_cookie ? (count + 7) / 8 : 0, "the run flags", &at));
    for (uint32_t i = 0; i < count; i++)
        r->containers[i] = (dab_container){.has_runs = run_cookie && at[i / 8] >> i % 8 & 1};
    for (uint32_t i = 0; i < count; i++) {
        DAB_TRY(take(r, 4, "the list of containers", &at));
        r->containers[i].key = dab_load16(at);
        r->containers[i].ones = dab_load16(at + 2) + 1U;
        if (i && r->containers[i].key <= r->containers[i - 1].key)
            return REFUSE(r, "container %u follows container %u", r->containers[i].key,
                          r->containers[i - 1].key);
    }
    for (uint32_t i = 0; i < count && dab_roaring_has_offsets(run_cookie, count); i++) {
        DAB_TRY(take(r, 4, "the offsets", &at));
        r->containers[i].offset = dab_load32(at);
    }
    return DAB_OK;
}

static dab_status read_bitmap(reader *r, uint64_t high) {
    const uint64_t start = r->pass->offset;
    uint32_t count;
    bool run_cookie;
    DAB_TRY(read_cookie(r, &count, &run_cookie));
    DAB_TRY(read_descriptors(r, count, run_cookie));
    for (uint32_t i = 0; i < count; i++) {
        const dab_container *const container = &r->containers[i];
        const uint64_t base = high << 32 | (uint64_t)container->key << 16;
        r->field = r->pass->offset;
        if (dab_roaring_has_offsets(run_cookie, count) &&
            container->offset != r->pass->offset - start)
            return REFUSE(r, "container %u starts here, not at its offset %u", container->key,
                          container->offset);
        r->pass->ones += container->ones;
        if (container->has_runs)
            DAB_TRY(read_runs(r, container, base));
        else if (container->ones <= DAB_ROARING_MAX_ARRAY)
            DAB_TRY(read_array(r, container, base));
        else
            DAB_TRY(read_bitset(r, container, base));
    }
    return DAB_OK;
}

static dab_status read_buckets(reader *r) {
    const uint8_t *at;
    DAB_TRY(take(r, 8, "the count of buckets", &at));
    const uint64_t count = dab_load64(at);
    if (count > UINT64_C(1) << 32)
        return REFUSE(r, "it claims %" PRIu64 " buckets; from Java, save it in the portable format",
                      count);
    for (uint64_t i = 0, least = 0; i < count; i++) {
        DAB_TRY(take(r, 4, "the key of a bucket", &at));
        const uint64_t high = dab_load32(at);
        if (high < least)
            return REFUSE(r, "bucket %" PRIu64 " follows bucket %" PRIu64, high, least - 1);
        if (r->pass->framed && high > INT32_MAX)
            return REFUSE(r, "%s", "a deletion vector holds only positions below 2^63");
        least = high + 1;
        DAB_TRY(read_bitmap(r, high));
    }
    return DAB_OK;
}

dab_status dab_roaring_read(dab_roaring_pass *pass, dab_format format) {
    reader *const r = calloc(1, sizeof *r);
    if (!r)
        return DAB_FAIL_MEMORY();
    r->pass = pass;
    const dab_status status = format == DAB_FORMAT_ROARING ? read_bitmap(r, 0) : read_buckets(r);
    free(r->containers);
    free(r);
    return status;
}

dab_status dab_read_roaring(dab_builder *builder, dab_format format) {
    dab_roaring_pass pass = {builder->source, .builder = builder};
    dab_bytes rest;
    DAB_TRY(dab_roaring_read(&pass, format));
    DAB_TRY(dab_source_peek(builder->source, 1, &rest));
    if (rest.count)
        return DAB_FAIL_INPUT(builder->source, 0,
                              "byte %" PRIu64
                              ": not a sound Roaring bitmap: other data follows its end",
                              pass.offset);
    return DAB_OK;
}
