#include "cli/kinds/kind.h"

static dab_status create(object *o) {
    return dab_fid_create(o->txn, o->name, 0, &o->fid);
}

static dab_status open_handle(object *o) {
    return dab_fid_open(o->txn, o->name, &o->fid);
}

static dab_status close_handle(const object *o) {
    return dab_fid_close(o->fid);
}

static dab_status length_of(const object *o, uint64_t *length) {
    return dab_fid_length(o->fid, length);
}

static dab_status get(const object *o, uint8_t value, uint64_t position, uint64_t *answer) {
    (void)value;
    bool bit = false;
    const dab_status status = dab_fid_get(o->fid, position, &bit);
    *answer = bit;
    return status;
}

static dab_status rank(const object *o, uint8_t value, uint64_t position, uint64_t *count) {
    return dab_fid_rank(o->fid, value, position, count);
}

static dab_status select_value(const object *o, uint8_t value, uint64_t k, uint64_t *position) {
    return dab_fid_select(o->fid, value, k, position);
}

static dab_status next(const object *o, uint8_t value, uint64_t from, uint64_t *position) {
    return dab_fid_next(o->fid, value, from, position);
}

static dab_status prev(const object *o, uint8_t value, uint64_t from, uint64_t *position) {
    return dab_fid_prev(o->fid, value, from, position);
}

static dab_status put(const object *o, uint64_t position, uint8_t value) {
    return dab_fid_set(o->fid, position, value);
}

static outcome insert(const object *o, uint64_t position, uint8_t value, uint64_t copies) {
    return outcome_of(copies == 1 ? dab_fid_insert(o->fid, position, value)
                                  : dab_fid_insert_run(o->fid, position, value, copies));
}

static dab_status append(const object *o, uint8_t value) {
    return dab_fid_append(o->fid, value);
}

static dab_status erase(const object *o, uint64_t begin, uint64_t end) {
    return end - begin == 1 ? dab_fid_delete(o->fid, begin)
                            : dab_fid_delete_range(o->fid, begin, end);
}

static const kind_edits edits = {put, insert, append, erase};

static bool has_format(const char *format) {
    dab_format known;
    return !format || dab_format_from_name(format, &known) == DAB_OK;
}

/* The options name the format. */
static dab_status import(dab_txn *txn, const char *name, dab_source *source, const char *format,
                         const dab_import_options *options) {
    (void)format;
    return dab_fid_import(txn, name, source, options, NULL);
}

static dab_status export(const object *o, dab_format format, dab_sink *sink) {
    return dab_fid_export(o->fid, format, sink);
}

static const kind_transfers transfers = {has_format, has_format, import, export};

static dab_status entropy_bits(const object *o, double *bits) {
    return dab_fid_entropy_bits(o->fid, bits);
}

static dab_status measure(const object *o, object_figures *f) {
    f->counts[0].key = "ones";
    dab_status status = dab_fid_ones(o->fid, &f->counts[0].count);
    f->cells = f->length < SKETCH_CELLS ? (size_t)f->length : SKETCH_CELLS;
    uint64_t begin = 0;
    for (size_t i = 1; status == DAB_OK && i <= f->cells; i++) {
        const uint64_t end = f->length / f->cells * i + f->length % f->cells * i / f->cells;
        uint64_t ones = 0;
        status = dab_fid_count(o->fid, true, begin, end, &ones);
        f->density[i - 1] = (double)ones / (double)(end - begin);
        begin = end;
    }
    return status;
}

const kind_commands fid_commands = {
    .create = create,
    .open = open_handle,
    .close = close_handle,
    .length = length_of,
    .holds_bits = true,
    .queries = {[QUERY_GET] = get,
                [QUERY_RANK] = rank,
                [QUERY_SELECT] = select_value,
                [QUERY_NEXT] = next,
                [QUERY_PREV] = prev},
    .edits = &edits,
    .transfers = &transfers,
    .entropy_bits = entropy_bits,
    .measure = measure,
};
