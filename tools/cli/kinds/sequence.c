#include "cli/kinds/kind.h"
#include "console/interrupt.h"

#include <string.h>

static dab_status create(object *o) {
    return dab_sequence_create(o->txn, o->name, &o->sequence);
}

static dab_status open_handle(object *o) {
    return dab_sequence_open(o->txn, o->name, &o->sequence);
}

static dab_status close_handle(const object *o) {
    return dab_sequence_close(o->sequence);
}

static dab_status length_of(const object *o, uint64_t *length) {
    return dab_sequence_length(o->sequence, length);
}

static dab_status get(const object *o, uint8_t value, uint64_t position, uint64_t *answer) {
    const dab_status status = dab_sequence_get(o->sequence, position, &value);
    *answer = value;
    return status;
}

static dab_status rank(const object *o, uint8_t value, uint64_t position, uint64_t *count) {
    return dab_sequence_rank(o->sequence, value, position, count);
}

static dab_status select_value(const object *o, uint8_t value, uint64_t k, uint64_t *position) {
    return dab_sequence_select(o->sequence, value, k, position);
}

static dab_status next(const object *o, uint8_t value, uint64_t from, uint64_t *position) {
    return dab_sequence_next(o->sequence, value, from, position);
}

static dab_status prev(const object *o, uint8_t value, uint64_t from, uint64_t *position) {
    return dab_sequence_prev(o->sequence, value, from, position);
}

static dab_status put(const object *o, uint64_t position, uint8_t value) {
    return dab_sequence_set(o->sequence, position, value);
}

static outcome insert(const object *o, uint64_t position, uint8_t value, uint64_t copies) {
    if (copies == 1)
        return outcome_of(dab_sequence_insert(o->sequence, position, value));
    /* A sequence takes its symbols one by one. */
    if (copies > UINT32_MAX)
        return FAIL(FAILED, "a sequence takes at most %u copies at a time", UINT32_MAX);
    uint8_t symbols[1 << 16];
    memset(symbols, value, sizeof symbols);
    do {
        const size_t count = copies < sizeof symbols ? (size_t)copies : sizeof symbols;
        CALL(dab_sequence_insert_symbols(o->sequence, position, symbols, count));
        position += count;
        copies -= count;
    } while (copies && !interrupted());
    return DONE;
}

static dab_status append(const object *o, uint8_t value) {
    return dab_sequence_append(o->sequence, &value, 1);
}

static dab_status erase(const object *o, uint64_t begin, uint64_t end) {
    return end - begin == 1 ? dab_sequence_delete(o->sequence, begin)
                            : dab_sequence_delete_range(o->sequence, begin, end);
}

static const kind_edits edits = {put, insert, append, erase};

static dab_status import(dab_txn *txn, const char *name, dab_source *source, const char *format,
                         const dab_import_options *options) {
    (void)format;
    return dab_sequence_import(txn, name, source, options, NULL);
}

static dab_status export(const object *o, dab_format format, dab_sink *sink) {
    (void)format;
    return dab_sequence_export(o->sequence, sink);
}

static const kind_transfers transfers = {is_bytes_format, is_bytes_format, import, export};

static dab_status entropy_bits(const object *o, double *bits) {
    return dab_sequence_entropy_bits(o->sequence, bits);
}

static dab_status measure(const object *o, object_figures *f) {
    uint64_t counts[DAB_SYMBOLS];
    const dab_status status = dab_sequence_counts(o->sequence, counts);
    f->counts[0].key = "distinct_symbols";
    for (size_t symbol = 0; status == DAB_OK && symbol < DAB_SYMBOLS; symbol++)
        f->counts[0].count += counts[symbol] > 0;
    return status;
}

const kind_commands sequence_commands = {
    .create = create,
    .open = open_handle,
    .close = close_handle,
    .length = length_of,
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
