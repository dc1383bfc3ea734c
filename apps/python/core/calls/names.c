/* The catalog of names, and blobs, which need no handle. */
#include "call.h"

CALL(kind_of, QUICK, TAKES(TXN, TEXT), TEXT) {
    dab_kind kind;
    TRY(dab_kind_of(in[0].txn, in[1].text, &kind));
    out->text = dab_kind_name(kind);
    return DAB_OK;
}

CALL(drop, LONG, TAKES(TXN, TEXT), NOTHING) {
    return dab_drop(in[0].txn, in[1].text);
}

CALL(drop_prefix, LONG, TAKES(TXN, TEXT), NUMBER) {
    return dab_drop_prefix(in[0].txn, in[1].text, &out->number);
}

CALL(rename_object, QUICK, TAKES(TXN, TEXT, TEXT), NOTHING) {
    return dab_rename(in[0].txn, in[1].text, in[2].text);
}

CALL(object_stat, LONG, TAKES(TXN, TEXT), MEMORY) {
    dab_object_info info = {.size = sizeof info};
    TRY(dab_object_stat(in[0].txn, in[1].text, &info));
    const uint64_t facts[] = {info.blocks,       info.stored_bytes, info.tree_bytes,
                              info.header_bytes, info.index_bytes,  info.catalog_bytes};
    return call_give(out, facts, sizeof facts);
}

CALL(tune, LONG, TAKES(TXN, TEXT, SMALL), NOTHING) {
    return dab_tune(in[0].txn, in[1].text, (dab_tuning)in[2].small);
}

CALL(tuning_of, QUICK, TAKES(TXN, TEXT), NUMBER) {
    dab_tuning tuning;
    TRY(dab_tuning_of(in[0].txn, in[1].text, &tuning));
    out->number = tuning;
    return DAB_OK;
}

static dab_status list_names(dab_name_cursor *cursor, const char *from, bool backward,
                             uint32_t count, span *list) {
    const char *name;
    char *end = list->bytes;
    dab_status status =
        (backward ? dab_name_cursor_seek_back : dab_name_cursor_seek)(cursor, from, &name, NULL);
    while (count && (status == DAB_OK || status == DAB_NEWER_FORMAT)) {
        end = stpcpy(end, name) + 1;
        status = --count
                     ? (backward ? dab_name_cursor_prev : dab_name_cursor_next)(cursor, &name, NULL)
                     : DAB_OK;
    }
    list->size = (size_t)(end - (char *)list->bytes);
    return status == DAB_NO_ANSWER ? DAB_OK : status;
}

/* Takes a prefix, a name to start from, whether to go backward, and a count. Each name that it
 * gives ends with a NUL. */
CALL(names, QUICK, TAKES(TXN, TEXT, TEXT, FLAG, SMALL), MEMORY) {
    dab_name_cursor *cursor;
    TRY(call_reserve(out, in[4].small, DAB_MAX_NAME_BYTES + 1));
    TRY(dab_name_cursor_open(in[0].txn, in[1].text, &cursor));
    const dab_status status = list_names(cursor, in[2].text, in[3].flag, in[4].small, &out->memory);
    dab_name_cursor_close(cursor);
    return status;
}

/* ---- Blobs ---- */

CALL(blob_put, QUICK, TAKES(TXN, TEXT, BYTES), NOTHING) {
    return dab_blob_put(in[0].txn, in[1].text, in[2].memory.bytes, in[2].memory.size);
}

CALL(blob_size, QUICK, TAKES(TXN, TEXT), NUMBER) {
    return dab_blob_size(in[0].txn, in[1].text, &out->number);
}

CALL(blob_read, QUICK, TAKES(TXN, TEXT, NUMBER, NUMBER), MEMORY) {
    TRY(call_reserve(out, in[3].number, 1));
    return dab_blob_read(in[0].txn, in[1].text, in[2].number, out->memory.size, out->memory.bytes);
}

CALL(blob_import, LONG, TAKES(TXN, TEXT, SOURCE, IMPORT_OPTIONS, PROGRESS), NOTHING) {
    return dab_blob_import(in[0].txn, in[1].text, in[2].source, &in[3].import_options);
}

CALL(blob_export, LONG, TAKES(TXN, TEXT, SINK, PROGRESS), NOTHING) {
    return dab_blob_export(in[0].txn, in[1].text, in[2].sink);
}
