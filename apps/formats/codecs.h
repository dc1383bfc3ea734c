/* The reader and the writer of each outside format of a FID.
 *
 * A reader takes the whole of its builder's source. One whose format has a length gives it, and the
 * caller finishes the builder. A writer is given only a result that its format can hold, and the
 * caller flushes the sink. */
#ifndef DAB_FORMATS_CODECS_H
#define DAB_FORMATS_CODECS_H

#include "formats/fill/builder.h"
#include "formats/sink.h"

#include <dabdb/query.h>

dab_status dab_read_ints(dab_builder *builder, const dab_import_options *options);
dab_status dab_write_ints(dab_query *query, uint64_t length, dab_sink *sink);

dab_status dab_read_bit_text(dab_builder *builder, uint64_t *length);
dab_status dab_write_bit_text(dab_query *query, uint64_t length, dab_sink *sink);

/* `format` is raw or redis. */
dab_status dab_read_packed(dab_builder *builder, dab_format format, uint64_t *length);
dab_status dab_write_packed(dab_query *query, uint64_t length, dab_format format, dab_sink *sink);

/* `format` is roaring or roaring64. */
dab_status dab_read_roaring(dab_builder *builder, dab_format format);
dab_status dab_write_roaring(dab_query *query, uint64_t length, dab_format format, dab_sink *sink);

dab_status dab_read_deletion_vector(dab_builder *builder, const dab_import_options *options);
dab_status dab_write_deletion_vector(dab_query *query, uint64_t length, dab_sink *sink);

dab_status dab_read_npy(dab_builder *builder, const dab_import_options *options, uint64_t *length);
dab_status dab_write_npy(dab_query *query, uint64_t length, dab_sink *sink);

#endif
