#include "cli/kinds/kind.h"

static dab_status create(object *o) {
    return dab_blob_put(o->txn, o->name, "", 0);
}

static dab_status length_of(const object *o, uint64_t *length) {
    return dab_blob_size(o->txn, o->name, length);
}

static dab_status get(const object *o, uint8_t value, uint64_t position, uint64_t *answer) {
    const dab_status status = dab_blob_read(o->txn, o->name, position, 1, &value);
    *answer = value;
    return status;
}

static dab_status import(dab_txn *txn, const char *name, dab_source *source, const char *format,
                         const dab_import_options *options) {
    (void)format;
    return dab_blob_import(txn, name, source, options);
}

static dab_status export(const object *o, dab_format format, dab_sink *sink) {
    (void)format;
    return dab_blob_export(o->txn, o->name, sink);
}

static const kind_transfers transfers = {is_bytes_format, is_bytes_format, import, export};

static dab_status entropy_bits(const object *o, double *bits) {
    uint64_t length = 0;
    const dab_status status = length_of(o, &length);
    *bits = 8 * (double)length;
    return status;
}

const kind_commands blob_commands = {
    .create = create,
    .length = length_of,
    .queries = {[QUERY_GET] = get},
    .transfers = &transfers,
    .entropy_bits = entropy_bits,
};
