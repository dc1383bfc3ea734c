/* Importing and exporting a sequence, one byte a symbol. */
#include "formats/import.h"
#include "formats/stream.h"
#include "sequence/handle.h"

#include <stdlib.h>

/* The first piece sets the shape, so a large one saves rewrites. */
enum { PIECE_BYTES = 1 << 22 };

static dab_status append_all(dab_sequence *sequence, dab_source *source, uint8_t *piece) {
    for (size_t count = PIECE_BYTES; count == PIECE_BYTES;) {
        DAB_TRY(dab_source_read(source, piece, PIECE_BYTES, &count));
        DAB_TRY(dab_sequence_append(sequence, piece, count));
    }
    return DAB_OK;
}

static dab_status fill(dab_vector *draft, dab_source *source, dab_sequence **sequence) {
    DAB_TRY(dab_sequence_of(draft, sequence));
    uint8_t *const piece = malloc(PIECE_BYTES);
    if (!piece)
        return DAB_FAIL_MEMORY();
    const dab_status status = append_all(*sequence, source, piece);
    free(piece);
    return status;
}

dab_status dab_sequence_import(dab_txn *txn, const char *name, dab_source *source,
                               const dab_import_options *options, dab_sequence **sequence) {
    dab_vector *draft;
    dab_sequence *made = NULL;
    if (sequence)
        *sequence = NULL;
    DAB_TRY(dab_import_start(txn, name, DAB_KIND_SEQUENCE, source, options, NULL, &draft));
    DAB_TRY(dab_object_finish(draft, fill(draft, source, &made)));
    if (!sequence)
        return dab_object_release(draft);
    *sequence = made;
    return DAB_OK;
}

static dab_status produce(void *sequence, uint64_t begin, size_t count, uint8_t *symbols) {
    return dab_sequence_extract(sequence, begin, count, symbols);
}

dab_status dab_sequence_export(dab_sequence *sequence, dab_sink *sink) {
    DAB_REQUIRE(sink);
    uint64_t length;
    DAB_TRY(dab_sequence_length(sequence, &length));
    dab_txn *const txn = dab_vector_txn(sequence->first);
    dab_txn_enter(txn);
    const dab_status status = dab_sink_stream(sink, length, produce, sequence);
    return dab_txn_leave(txn, status == DAB_OK ? dab_sink_flush(sink) : status);
}
