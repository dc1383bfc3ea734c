/* Exporting a FID or a query's result, once the format is known to hold it. */
#include "base/error.h"
#include "fid/handle.h"
#include "formats/codecs.h"
#include "formats/format.h"
#include "query/query.h"

#include <inttypes.h>
#include <stdio.h>

static bool holds(dab_format format, const uint64_t measures[]) {
    const dab_limited limited = dab_format_facts_of(format)->limited;
    const uint64_t limit = UINT64_C(1) << dab_format_facts_of(format)->limit_log2;
    return limited == DAB_LIMITS_LAST_ONE ? measures[limited] < limit : measures[limited] <= limit;
}

static dab_status take_measures(dab_query *query, uint64_t measures[]) {
    size_t found;
    DAB_TRY(dab_query_count(query, &measures[DAB_LIMITS_ONES]));
    if (!measures[DAB_LIMITS_ONES])
        return DAB_OK;
    DAB_TRY(dab_query_skip(query, measures[DAB_LIMITS_ONES] - 1, NULL));
    DAB_TRY(dab_query_read(query, &measures[DAB_LIMITS_LAST_ONE], 1, &found));
    return dab_query_seek(query, 0);
}

/* `subject` names what is exported. */
static dab_status check_fit(dab_query *query, const char *subject, uint64_t length,
                            dab_format format) {
    static const char *const wording[][2] = {
        [DAB_LIMITS_ONES] = {"a count of", "counts up to"},
        [DAB_LIMITS_LENGTH] = {"the length", "lengths up to"},
        [DAB_LIMITS_LAST_ONE] = {"a one at", "positions below"},
    };
    if (length <= UINT64_C(1) << dab_format_facts_of(format)->limit_log2)
        return DAB_OK;
    uint64_t measures[DAB_LIMITS_LAST_ONE + 1] = {0, length};
    DAB_TRY(take_measures(query, measures));
    if (holds(format, measures))
        return DAB_OK;
    const dab_limited limited = dab_format_facts_of(format)->limited;
    const char *const way_out = limited == DAB_LIMITS_LENGTH && holds(DAB_FORMAT_RAW, measures)
                                    ? "use raw"
                                : holds(DAB_FORMAT_ROARING64, measures)
                                    ? "use roaring64"
                                    : "no format can hold it, so copy the store instead";
    return DAB_FAIL(DAB_LIMIT, "%s has %s %" PRIu64 ", and the format %s holds only %s 2^%u: %s",
                    subject, wording[limited][0], measures[limited],
                    dab_format_facts_of(format)->name, wording[limited][1],
                    dab_format_facts_of(format)->limit_log2, way_out);
}

static dab_status write_as(dab_format format, dab_query *query, uint64_t length, dab_sink *sink) {
    switch (format) {
    case DAB_FORMAT_BITS:
        return dab_write_bit_text(query, length, sink);
    case DAB_FORMAT_RAW:
    case DAB_FORMAT_REDIS:
        return dab_write_packed(query, length, format, sink);
    case DAB_FORMAT_ROARING:
    case DAB_FORMAT_ROARING64:
        return dab_write_roaring(query, length, format, sink);
    case DAB_FORMAT_DELETION_VECTOR:
        return dab_write_deletion_vector(query, length, sink);
    case DAB_FORMAT_NPY:
        return dab_write_npy(query, length, sink);
    default:
        return dab_write_ints(query, length, sink);
    }
}

static dab_status export_from_start(dab_query *query, const char *subject, dab_format format,
                                    dab_sink *sink) {
    uint64_t length;
    DAB_TRY(dab_format_check(format));
    format = format == DAB_FORMAT_AUTO ? DAB_FORMAT_INTS : format;
    DAB_TRY(dab_query_length(query, &length));
    DAB_TRY(dab_query_seek(query, 0));
    DAB_TRY(check_fit(query, subject, length, format));
    DAB_TRY(dab_sink_progress(sink, 0, length));
    DAB_TRY(write_as(format, query, length, sink));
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
