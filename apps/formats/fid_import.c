/* Importing a FID: the choice of a reader, and the draft that it fills. */
#include "base/error.h"
#include "fid/handle.h"
#include "formats/codecs.h"
#include "formats/detect.h"
#include "formats/format.h"
#include "formats/import.h"

/* An option that only one format has states that format. */
static dab_status stated_format(const dab_import_options *options, dab_format *format) {
    const bool for_ints = options->column || options->ranges;
    DAB_TRY(dab_format_check(options->format));
    *format = options->format != DAB_FORMAT_AUTO ? options->format
              : for_ints                         ? DAB_FORMAT_INTS
              : options->vector                  ? DAB_FORMAT_DELETION_VECTOR
                                                 : DAB_FORMAT_AUTO;
    if (for_ints && *format != DAB_FORMAT_INTS)
        return DAB_FAIL(DAB_INVALID, "the format %s has no %s", dab_format_name(*format),
                        options->column ? "columns" : "ranges");
    if (options->vector && *format != DAB_FORMAT_DELETION_VECTOR)
        return DAB_FAIL(DAB_INVALID, "the format %s has no vectors to choose from",
                        dab_format_name(*format));
    return DAB_OK;
}

static dab_status read_as(dab_format format, dab_builder *builder,
                          const dab_import_options *options, uint64_t *length) {
    switch (format) {
    case DAB_FORMAT_BITS:
        return dab_read_bit_text(builder, length);
    case DAB_FORMAT_RAW:
    case DAB_FORMAT_REDIS:
        return dab_read_packed(builder, format, length);
    case DAB_FORMAT_ROARING:
    case DAB_FORMAT_ROARING64:
        return dab_read_roaring(builder, format);
    case DAB_FORMAT_DELETION_VECTOR:
        return dab_read_deletion_vector(builder, options);
    case DAB_FORMAT_NPY:
        return dab_read_npy(builder, options, length);
    default:
        return dab_read_ints(builder, options);
    }
}

static dab_status fill(dab_builder *builder, const dab_import_options *options) {
    dab_format format;
    uint64_t length = 0;
    DAB_TRY(stated_format(options, &format));
    if (format == DAB_FORMAT_AUTO || format >= DAB_FORMAT_ROARING)
        DAB_TRY(dab_detect_format(builder->source, &format));
    DAB_TRY(read_as(format, builder, options, &length));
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
