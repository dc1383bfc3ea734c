/* A tree as a row of parentheses. The commands on its nodes are in cli/tree.c. */
#include "cli/kinds/kind.h"

#include <math.h>
#include <string.h>

static dab_status create(object *o) {
    return dab_tree_create(o->txn, o->name, &o->tree);
}

static dab_status open_handle(object *o) {
    return dab_tree_open(o->txn, o->name, &o->tree);
}

static dab_status close_handle(const object *o) {
    return dab_tree_close(o->tree);
}

static dab_status length_of(const object *o, uint64_t *length) {
    const dab_status status = dab_tree_nodes(o->tree, length);
    *length *= 2;
    return status;
}

static dab_status get(const object *o, uint8_t value, uint64_t position, uint64_t *answer) {
    (void)value;
    bool bit = false;
    const dab_status status = dab_tree_is_open(o->tree, position, &bit);
    *answer = bit;
    return status;
}

static dab_status rank(const object *o, uint8_t value, uint64_t position, uint64_t *count) {
    return dab_tree_rank(o->tree, value, position, count);
}

static dab_status select_value(const object *o, uint8_t value, uint64_t k, uint64_t *position) {
    return dab_tree_select(o->tree, value, k, position);
}

static bool writes(const char *format) {
    return !format || strcmp(format, "parens") == 0;
}

static bool reads(const char *format) {
    return writes(format) || strcmp(format, "xml") == 0;
}

static dab_status import(dab_txn *txn, const char *name, dab_source *source, const char *format,
                         const dab_import_options *options) {
    const dab_tree_format chosen = !format          ? DAB_TREE_AUTO
                                   : writes(format) ? DAB_TREE_PARENS
                                                    : DAB_TREE_XML;
    return dab_tree_import(txn, name, source, chosen, options, NULL);
}

static dab_status export(const object *o, dab_format format, dab_sink *sink) {
    (void)format;
    return dab_tree_export(o->tree, sink);
}

static const kind_transfers transfers = {reads, writes, import, export};

/* There are C(2m, m) / (m + 1) trees of m + 1 nodes. */
static dab_status entropy_bits(const object *o, double *bits) {
    uint64_t nodes = 0;
    const dab_status status = dab_tree_nodes(o->tree, &nodes);
    const double m = (double)nodes - 1;
    *bits = nodes < 3 ? 0 : (lgamma(2 * m + 1) - lgamma(m + 1) - lgamma(m + 2)) / M_LN2;
    return status;
}

static dab_status measure(const object *o, object_figures *f) {
    f->counts[0] = (named_count){"nodes", f->length / 2};
    f->counts[1].key = "leaves";
    return dab_tree_leaves(o->tree, &f->counts[1].count);
}

const kind_commands tree_commands = {
    .create = create,
    .open = open_handle,
    .close = close_handle,
    .length = length_of,
    .holds_bits = true,
    .queries = {[QUERY_GET] = get, [QUERY_RANK] = rank, [QUERY_SELECT] = select_value},
    .transfers = &transfers,
    .entropy_bits = entropy_bits,
    .measure = measure,
};
