#include "crash/faults/interchange.h"

#include "base/error.h"

#include <stdio.h>
#include <string.h>

enum { ID_COUNT = 1201, ID_STEP = 401 };

static dab_status expect(bool right) {
    return right ? DAB_OK : DAB_FAIL(DAB_DAMAGED, "a wrong result");
}

static dab_status import(dab_txn *txn, dab_kind kind, const char *name, const void *bytes,
                         size_t count, const dab_import_options *options) {
    dab_source *source = NULL;
    DAB_TRY(dab_source_from_memory(bytes, count, NULL, &source));
    dab_status status;
    if (kind == DAB_KIND_FID)
        status = dab_fid_import(txn, name, source, options, NULL);
    else if (kind == DAB_KIND_SEQUENCE)
        status = dab_sequence_import(txn, name, source, options, NULL);
    else if (kind == DAB_KIND_TREE)
        status = dab_tree_import(txn, name, source, DAB_TREE_AUTO, options, NULL);
    else
        status = dab_blob_import(txn, name, source, options);
    dab_source_close(source);
    return status;
}

/* Out of order, and more than the sort's memory holds. */
static dab_status import_ids(dab_txn *txn, dab_fid **ids) {
    static char text[8 * ID_COUNT] = "row,id\n";
    size_t bytes = strlen("row,id\n");
    for (uint32_t i = 0; i < ID_COUNT; i++)
        bytes += (size_t)snprintf(text + bytes, sizeof text - bytes, "x,%u\n",
                                  2 * (i * ID_STEP % ID_COUNT));
    dab_import_options options = DAB_IMPORT_OPTIONS_INIT;
    options.column = "id";
    options.sort_memory_kib = 4;
    uint64_t ones = 0;
    DAB_TRY(import(txn, DAB_KIND_FID, "ids", text, bytes, &options));
    DAB_TRY(dab_fid_open(txn, "ids", ids));
    DAB_TRY(dab_fid_ones(*ids, &ones));
    return expect(ones == ID_COUNT);
}

static dab_status round_trip(dab_txn *txn, dab_fid *ids, dab_format format, dab_sink *sink) {
    dab_import_options options = DAB_IMPORT_OPTIONS_INIT;
    options.format = format;
    options.replace = true;
    const void *bytes = NULL;
    size_t count = 0;
    DAB_TRY(dab_fid_export(ids, format, sink));
    DAB_TRY(dab_sink_contents(sink, &bytes, &count));
    DAB_TRY(import(txn, DAB_KIND_FID, "again", bytes, count, &options));

    dab_fid *both[] = {ids, NULL};
    uint64_t differing = 0;
    DAB_TRY(dab_fid_open(txn, "again", &both[1]));
    DAB_TRY(dab_fid_combine_count(DAB_XOR, both, 2, NULL, &differing));
    return expect(!differing);
}

static dab_status combine_and_rename(dab_txn *txn, dab_fid *ids) {
    dab_fid *both[] = {ids, NULL};
    dab_fid *result = NULL;
    uint64_t positions[] = {2000, 0, 7};
    DAB_TRY(dab_fid_open(txn, "again", &both[1]));
    DAB_TRY(dab_fid_combine(txn, "result", DAB_AND, both, 2, NULL, &result));
    DAB_TRY(dab_rename(txn, "result", "renamed"));
    DAB_TRY(dab_fid_rank_many(result, true, positions, 3, positions));
    return expect(positions[0] == 1000 && positions[1] == 0 && positions[2] == 4);
}

static dab_status work(dab_txn *txn) {
    static const char xml[] = "<a><b/><c><d/></c></a>";
    DAB_TRY(import(txn, DAB_KIND_TREE, "xml", xml, strlen(xml), NULL));
    DAB_TRY(import(txn, DAB_KIND_TREE, "parens", "(())", 4, NULL));
    DAB_TRY(import(txn, DAB_KIND_SEQUENCE, "letters", "ACCAGT", 6, NULL));
    DAB_TRY(import(txn, DAB_KIND_BLOB, "bytes", xml, strlen(xml), NULL));
    dab_fid *ids = NULL;
    DAB_TRY(import_ids(txn, &ids));
    for (dab_format format = DAB_FORMAT_INTS; format <= DAB_FORMAT_ROARING64; format++) {
        dab_sink *sink = NULL;
        DAB_TRY(dab_sink_to_memory(&sink));
        const dab_status status = round_trip(txn, ids, format, sink);
        dab_sink_close(sink);
        DAB_TRY(status);
    }
    return combine_and_rename(txn, ids);
}

dab_status interchange(dab_store *store) {
    dab_txn *txn = NULL;
    DAB_TRY(dab_begin(store, DAB_WRITE, &txn));
    const dab_status status = work(txn);
    dab_abort(txn);
    return status;
}
