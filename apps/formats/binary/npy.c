/* NumPy's format: a magic, a version, the header's length, a Python dict that gives the type and
 * the shape, and then the elements. Integers are ids, and booleans are a mask. */
#include "base/bytes.h"
#include "formats/codecs.h"
#include "formats/fill/sorter.h"
#include "formats/text/blanks.h"
#include "formats/text/skipped.h"

#include <inttypes.h>
#include <stdio.h>

static const char magic[] = "\x93NUMPY";

enum {
    VERSION_AT = sizeof magic - 1,
    LENGTH_AT = VERSION_AT + 2,
    WRITTEN_HEADER_BYTES = 128, /* with the magic; the elements start at a multiple of 64 */
    BATCH = 1 << 12
};

typedef struct array {
    uint8_t kind; /* b, i or u */
    size_t element_bytes;
    bool big_endian;
    uint64_t count;
} array;

#define REFUSE(source, ...) DAB_FAIL_INPUT(source, 0, "not a sound npy file: " __VA_ARGS__)

/* ---- The header ---- */

/* The header from a key's value on, or nothing. */
static dab_bytes value_of(dab_bytes header, const char *key) {
    const uint8_t *const found = memmem(header.at, header.count, key, strlen(key));
    dab_bytes value =
        dab_after(header, found ? (size_t)(found - header.at) + strlen(key) : header.count);
    if (dab_take_all(&value, "'\"") != 1 || !dab_take_all(&value, ": "))
        value.count = 0;
    return value;
}

static dab_status read_type(dab_source *source, dab_bytes value, array *a) {
    if (dab_starts_with(value, "["))
        return DAB_FAIL_INPUT(source, 0,
                              "this array has records: save the field that holds the ids");
    if (dab_take_all(&value, "'\"") != 1)
        return REFUSE(source, "its header gives no type");
    size_t bytes = 0;
    while (bytes < value.count && value.at[bytes] != '\'' && value.at[bytes] != '"')
        bytes++;
    const uint8_t *const type = value.at;
    const bool is_integer =
        bytes == 3 && (type[1] == 'i' || type[1] == 'u') && type[2] && strchr("1248", type[2]) &&
        (type[0] == '<' || type[0] == '>' || (type[0] == '|' && type[2] == '1'));
    if (!is_integer && !(bytes == 3 && type[1] == 'b' && type[2] == '1'))
        return DAB_FAIL_INPUT(
            source, 0,
            "this array has the type \"%s\": save integers as ids, or booleans as a mask",
            dab_excerpt_of((dab_bytes){type, bytes}).text);
    *a = (array){type[1], (size_t)(type[2] - '0'), type[0] == '>', 1};
    return DAB_OK;
}

/* Axes of length 1 change nothing, and make the order of the others moot. */
static dab_status read_shape(dab_source *source, dab_bytes value, array *a) {
    if (!dab_take_text(&value, "("))
        return REFUSE(source, "its header gives no shape");
    size_t long_axes = 0;
    for (; !dab_take_text(&value, ")"); (void)dab_take_all(&value, "L, ")) {
        const uint8_t *digit = value.at;
        uint64_t length = 0;
        bool overflows = !dab_take_all(&value, "0123456789");
        for (; digit < value.at; digit++)
            overflows |= __builtin_mul_overflow(length, 10, &length) ||
                         __builtin_add_overflow(length, *digit - '0', &length);
        if (overflows || __builtin_mul_overflow(a->count, length, &a->count))
            return REFUSE(source, "its shape is malformed");
        long_axes += length > 1;
    }
    if (long_axes > 1 && a->count)
        return DAB_FAIL_INPUT(source, 0,
                              "this array has %zu dimensions: save one column of it, or all of it "
                              "after ravel()",
                              long_axes);
    return DAB_OK;
}

static dab_status read_header(dab_source *source, array *a) {
    dab_bytes in;
    DAB_TRY(dab_source_peek(source, LENGTH_AT + 4, &in));
    if (!dab_starts_with(in, magic))
        return REFUSE(source, "it lacks the magic number");
    if (in.count < LENGTH_AT + 4)
        return REFUSE(source, "it is cut short in its header");
    const uint8_t version = in.at[VERSION_AT];
    if (version < 1 || version > 3)
        return DAB_FAIL_INPUT(source, 0, "this is version %u of npy, and dabdb reads 1 to 3",
                              version);
    const size_t bytes =
        version == 1 ? dab_load16(in.at + LENGTH_AT) : dab_load32(in.at + LENGTH_AT);
    dab_source_skip(source, LENGTH_AT + (version == 1 ? 2U : 4U));
    if (bytes > DAB_WINDOW_BYTES)
        return DAB_FAIL_PAST_LIMIT(source, 0, "the npy header is longer than %d KiB",
                                   DAB_WINDOW_BYTES >> 10);
    DAB_TRY(dab_source_peek(source, bytes, &in));
    if (in.count < bytes)
        return REFUSE(source, "it is cut short in its header");
    dab_source_skip(source, in.count = bytes);
    DAB_TRY(read_type(source, value_of(in, "descr"), a));
    return read_shape(source, value_of(in, "shape"), a);
}

/* ---- The elements ---- */

/* Consumes up to BATCH of the elements that follow the first `done`. */
static dab_status take_batch(dab_source *source, const array *a, uint64_t done, dab_bytes *batch) {
    const size_t bytes = dab_min(a->count - done, BATCH) * a->element_bytes;
    DAB_TRY(dab_source_peek(source, bytes, batch));
    if (batch->count < bytes)
        return REFUSE(source, "it is cut short after %" PRIu64 " of %" PRIu64 " elements",
                      done + batch->count / a->element_bytes, a->count);
    dab_source_skip(source, batch->count = bytes);
    return DAB_OK;
}

static dab_status read_mask(dab_builder *builder, const array *a) {
    for (uint64_t done = 0; done < a->count; done += BATCH) {
        uint64_t words[BATCH / 64] = {0};
        dab_bytes batch;
        DAB_TRY(take_batch(builder->source, a, done, &batch));
        for (size_t i = 0; i < batch.count; i++)
            words[i / 64] |= (uint64_t)(batch.at[i] != 0) << i % 64;
        DAB_TRY(dab_builder_add_words(builder, done, words, BATCH / 64));
    }
    return DAB_OK;
}

static inline uint64_t load_element(const array *a, const uint8_t *at) {
    const uint64_t value = a->element_bytes == 8   ? dab_load64(at)
                           : a->element_bytes == 4 ? dab_load32(at)
                           : a->element_bytes == 2 ? dab_load16(at)
                                                   : *at;
    return a->big_endian ? __builtin_bswap64(value) >> (64 - 8 * a->element_bytes) : value;
}

static dab_status read_ids(dab_sorter *sorter, const array *a) {
    dab_source *const source = sorter->builder->source;
    const uint64_t sign = a->kind == 'i' ? UINT64_C(1) << (8 * a->element_bytes - 1) : 0;
    for (uint64_t done = 0; done < a->count; done += BATCH) {
        dab_bytes batch;
        DAB_TRY(take_batch(source, a, done, &batch));
        for (size_t at = 0; at < batch.count; at += a->element_bytes) {
            const uint64_t id = load_element(a, batch.at + at);
            if (id & sign)
                return DAB_FAIL_INPUT(source, 0,
                                      "element %" PRIu64 " is negative, and ids count from 0",
                                      done + at / a->element_bytes);
            DAB_TRY(dab_sorter_add(sorter, 0, id));
        }
    }
    const bool ascending = sorter->ascending;
    DAB_TRY(dab_sorter_finish(sorter));
    if (a->count > 2 && sorter->builder->end <= 2)
        dab_source_notice(source, 0,
                          "took its elements as ids, though all are 0 or 1; if it is a mask, save "
                          "it after astype(bool)");
    else if (a->kind == 'u' && a->element_bytes == 1 && !ascending)
        dab_source_notice(source, 0,
                          "took its bytes as ids; if packbits() made them, write them with "
                          "tofile(), and give --format redis");
    return DAB_OK;
}

dab_status dab_read_npy(dab_builder *builder, const dab_import_options *options, uint64_t *length) {
    array a;
    DAB_TRY(read_header(builder->source, &a));
    dab_sorter sorter = dab_sorter_make(builder, options);
    const dab_status status = a.kind == 'b' ? read_mask(builder, &a) : read_ids(&sorter, &a);
    dab_sorter_free(&sorter);
    DAB_TRY(status);
    *length = a.kind == 'b' ? a.count : 0;
    dab_bytes rest;
    DAB_TRY(dab_source_peek(builder->source, 1, &rest));
    return rest.count ? REFUSE(builder->source, "other data follows its last element") : DAB_OK;
}

/* ---- Writing ---- */

static dab_status write_header(uint64_t count, dab_sink *sink) {
    enum { TEXT_AT = LENGTH_AT + 2, TEXT_BYTES = WRITTEN_HEADER_BYTES - TEXT_AT };
    char header[WRITTEN_HEADER_BYTES] = {[VERSION_AT] = 1, [LENGTH_AT] = TEXT_BYTES};
    memcpy(header, magic, VERSION_AT);
    const int used =
        snprintf(header + TEXT_AT, TEXT_BYTES,
                 "{'descr': '<u8', 'fortran_order': False, 'shape': (%" PRIu64 ",), }", count);
    memset(header + TEXT_AT + used, ' ', (size_t)(TEXT_BYTES - used));
    header[WRITTEN_HEADER_BYTES - 1] = '\n';
    return dab_sink_write(sink, header, sizeof header);
}

dab_status dab_write_npy(dab_query *query, uint64_t length, dab_sink *sink) {
    uint64_t ones;
    DAB_TRY(dab_query_count(query, &ones));
    DAB_TRY(write_header(ones, sink));
    for (;;) {
        uint64_t ids[BATCH];
        size_t count;
        DAB_TRY(dab_query_read(query, ids, BATCH, &count));
        if (!count)
            return DAB_OK;
        DAB_TRY(dab_sink_progress(sink, ids[0], length));
        for (size_t i = 0; i < count; i++)
            ids[i] = htole64(ids[i]);
        DAB_TRY(dab_sink_write(sink, ids, count * sizeof *ids));
    }
}
