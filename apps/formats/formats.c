/* Importing and exporting a FID: the choice of format, and what each can hold. */
#include "base/error.h"
#include "fid/handle.h"
#include "formats/codecs.h"
#include "formats/import.h"
#include "query/query.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

typedef enum measure { ONES, LENGTH, LAST_ONE } measure;

/* Redis and Roaring set their own limits. The rest keep a tiny FID from filling a disk. */
static const struct {
    const char *name;
    measure limited;
    uint32_t limit_log2;
} formats[] = {
    [DAB_FORMAT_AUTO] = {"auto", ONES, 0},
    [DAB_FORMAT_INTS] = {"ints", ONES, 36},
    [DAB_FORMAT_BITS] = {"bits", LENGTH, 36},
    [DAB_FORMAT_RAW] = {"raw", LENGTH, 36},
    [DAB_FORMAT_REDIS] = {"redis", LENGTH, 32},
    [DAB_FORMAT_ROARING] = {"roaring", LAST_ONE, 32},
    [DAB_FORMAT_ROARING64] = {"roaring64", ONES, 44},
};

enum { FORMATS = sizeof formats / sizeof *formats };

const char *dab_format_name(dab_format format) {
    return (size_t)format < FORMATS ? formats[format].name : NULL;
}

dab_status dab_format_from_name(const char *name, dab_format *format) {
    DAB_REQUIRE(name);
    DAB_REQUIRE(format);
    for (size_t i = 0; i < FORMATS; i++) {
        if (strcmp(name, formats[i].name) == 0) {
            *format = (dab_format)i;
            return DAB_OK;
        }
    }
    return DAB_FAIL(DAB_INVALID,
                    "\"%.80s\" is not a format of a FID: choose ints, bits, raw, redis, roaring "
                    "or roaring64",
                    name);
}

static dab_status check_format(dab_format format) {
    if (!dab_format_name(format))
        return DAB_FAIL(DAB_INVALID, "%d is not a format", (int)format);
    return DAB_OK;
}

/* ---- Import ---- */

static dab_status read_by_content(dab_builder *builder, const dab_import_options *options) {
    dab_format found;
    DAB_TRY(dab_detect_roaring(builder->source, &found));
    const dab_format format = options->format == DAB_FORMAT_AUTO ? found : options->format;
    if (found != DAB_FORMAT_INTS && found != format)
        return DAB_FAIL_INPUT(builder->source, 0, "this is in the format %s, not %s",
                              formats[found].name, formats[format].name);
    return format == DAB_FORMAT_INTS ? dab_read_ints(builder, options)
                                     : dab_read_roaring(builder, format);
}

static dab_status fill(dab_builder *builder, const dab_import_options *options) {
    const dab_format format = options->format;
    uint64_t length = 0;
    DAB_TRY(check_format(format));
    if (options->column && format != DAB_FORMAT_AUTO && format != DAB_FORMAT_INTS)
        return DAB_FAIL(DAB_INVALID, "the format %s has no columns", formats[format].name);
    if (format == DAB_FORMAT_BITS)
        DAB_TRY(dab_read_bit_text(builder, &length));
    else if (format == DAB_FORMAT_RAW || format == DAB_FORMAT_REDIS)
        DAB_TRY(dab_read_packed(builder, format, &length));
    else if (options->column || format == DAB_FORMAT_INTS)
        DAB_TRY(dab_read_ints(builder, options));
    else
        DAB_TRY(read_by_content(builder, options));
    return dab_builder_finish(builder, options->has_length ? options->length : length);
}

dab_status dab_fid_fill(dab_vector *vector, dab_source *source, const dab_import_options *options) {
    dab_builder builder = {.vector = vector,
                           .source = source,
                           .limit = options->has_length ? options->length : UINT64_MAX};
    const dab_status status = fill(&builder, options);
    dab_bits_free(&builder.piece);
    return status;
}

dab_status dab_fid_import(dab_txn *txn, const char *name, dab_source *source,
                          const dab_import_options *options, dab_fid **fid) {
    if (fid)
        *fid = NULL;
    dab_import_options all;
    dab_vector *vector;
    DAB_TRY(dab_import_start(txn, name, DAB_KIND_FID, source, options, &all, &vector));
    DAB_TRY(dab_object_finish(vector, dab_fid_fill(vector, source, &all)));
    if (!fid)
        return dab_object_release(vector);
    *fid = dab_vector_fid(vector);
    return DAB_OK;
}

/* ---- Export ---- */

static bool holds(dab_format format, const uint64_t measures[]) {
    const measure limited = formats[format].limited;
    const uint64_t limit = UINT64_C(1) << formats[format].limit_log2;
    return limited == LAST_ONE ? measures[limited] < limit : measures[limited] <= limit;
}

static dab_status take_measures(dab_query *query, uint64_t measures[]) {
    size_t found;
    DAB_TRY(dab_query_count(query, &measures[ONES]));
    if (!measures[ONES])
        return DAB_OK;
    DAB_TRY(dab_query_skip(query, measures[ONES] - 1, NULL));
    DAB_TRY(dab_query_read(query, &measures[LAST_ONE], 1, &found));
    return dab_query_seek(query, 0);
}

/* `subject` names what is exported. */
static dab_status check_fit(dab_query *query, const char *subject, uint64_t length,
                            dab_format format) {
    static const char *const wording[][2] = {
        [ONES] = {"a count of", "counts up to"},
        [LENGTH] = {"the length", "lengths up to"},
        [LAST_ONE] = {"a one at", "positions below"},
    };
    if (length <= UINT64_C(1) << formats[format].limit_log2)
        return DAB_OK;
    uint64_t measures[LAST_ONE + 1] = {0, length};
    DAB_TRY(take_measures(query, measures));
    if (holds(format, measures))
        return DAB_OK;
    const measure limited = formats[format].limited;
    const char *const way_out = limited == LENGTH && holds(DAB_FORMAT_RAW, measures) ? "use raw"
                                : holds(DAB_FORMAT_ROARING64, measures)
                                    ? "use roaring64"
                                    : "no format can hold it, so copy the store instead";
    return DAB_FAIL(DAB_LIMIT, "%s has %s %" PRIu64 ", and the format %s holds only %s 2^%u: %s",
                    subject, wording[limited][0], measures[limited], formats[format].name,
                    wording[limited][1], formats[format].limit_log2, way_out);
}

static dab_status export_from_start(dab_query *query, const char *subject, dab_format format,
                                    dab_sink *sink) {
    uint64_t length;
    DAB_TRY(check_format(format));
    format = format == DAB_FORMAT_AUTO ? DAB_FORMAT_INTS : format;
    DAB_TRY(dab_query_length(query, &length));
    DAB_TRY(dab_query_seek(query, 0));
    DAB_TRY(check_fit(query, subject, length, format));
    DAB_TRY(dab_sink_progress(sink, 0, length));
    if (format == DAB_FORMAT_INTS)
        DAB_TRY(dab_write_ints(query, length, sink));
    else if (format == DAB_FORMAT_BITS)
        DAB_TRY(dab_write_bit_text(query, length, sink));
    else if (format == DAB_FORMAT_RAW || format == DAB_FORMAT_REDIS)
        DAB_TRY(dab_write_packed(query, length, format, sink));
    else
        DAB_TRY(dab_write_roaring(query, length, format, sink));
    DAB_TRY(dab_sink_progress(sink, length, length));
    return dab_sink_flush(sink);
}

static dab_status export_query(dab_query *query, const char *subject, dab_format format,
                               dab_sink *sink) {
    const uint64_t position = query->position;
    DAB_TRY(dab_query_hold_txns(query));
    const dab_status status = export_from_start(query, subject, format, sink);
    (void)dab_query_seek(query, position);
    return dab_query_release_txns(query, status);
}

dab_status dab_query_export(dab_query *query, dab_format format, dab_sink *sink) {
    DAB_REQUIRE(query);
    DAB_REQUIRE(sink);
    return export_query(query, "the result", format, sink);
}

dab_status dab_fid_export(dab_fid *fid, dab_format format, dab_sink *sink) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE(sink);
    char subject[DAB_MAX_NAME_BYTES + 3];
    (void)snprintf(subject, sizeof subject, "\"%s\"", dab_vector_name(dab_fid_vector(fid)));
    dab_query *query;
    DAB_TRY(dab_query_of(dab_fid_vector(fid), &query));
    const dab_status status = export_query(query, subject, format, sink);
    dab_query_close(query);
    return status;
}
