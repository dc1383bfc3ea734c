/* Writing a table's rows, a batch at a time, and the results of aggregates. */
#include "fid/handle.h"
#include "formats/sink.h"
#include "table/column.h"
#include "table/groups.h"
#include "table/printer.h"
#include "table/scan.h"
#include "table/seats.h"

#include <stdlib.h>
#include <string.h>

enum { BATCH_CELLS = 1 << 20, MOST_BATCH_ROWS = 1 << 16 };

typedef struct exporter {
    dab_table *table;
    dab_table_export_options options;
    dab_printer printer;
    dab_output *outputs;
    uint64_t *ids;
    size_t capacity; /* of the outputs */
    size_t count;    /* of the ids */
    uint64_t done;
    uint64_t total; /* of the rows that are to be written, or 0 if that is unknown */
} exporter;

static dab_status add_output(exporter *e, size_t index) {
    dab_column *column;
    dab_batch batch;
    DAB_TRY(dab_table_require(e->table,
                              e->options.column_count ? e->options.columns[index]
                                                      : e->table->columns[index]->name,
                              &column));
    const dab_status status = dab_batch_make(column->type, e->capacity, &batch);
    e->outputs[index] = (dab_output){.column = column->name,
                                     .numbers = batch.numbers,
                                     .texts = batch.texts,
                                     .nulls = batch.nulls};
    e->printer.columns[index] =
        (dab_printed_column){column->name, &e->outputs[index], column->shown, 0};
    return status;
}

static dab_status write_batch(exporter *e, const uint64_t *ids, size_t n) {
    DAB_TRY(dab_table_fetch(e->table, ids, n, e->outputs, e->printer.column_count));
    DAB_TRY(dab_print_rows(&e->printer, 0, n));
    e->done += n;
    DAB_TRY(dab_sink_progress(e->printer.sink, e->done, e->total));
    return dab_table_readable(e->table); /* the sink may have ended the transaction */
}

/* Until then, `ids` has seats. */
static dab_status write_seats(exporter *e) {
    const size_t count = e->count;
    e->count = 0;
    DAB_TRY(dab_seats_to_ids(e->table, e->ids, count));
    return write_batch(e, e->ids, count);
}

static dab_status take_piece(void *context, const dab_row_piece *piece) {
    exporter *const e = context;
    for (size_t at = 0; at < piece->words; at++)
        for (uint64_t word = piece->mask[at]; word; word &= word - 1) {
            if (e->options.offset) {
                e->options.offset--;
                continue;
            }
            if (e->done + e->count == e->options.limit)
                return DAB_NO_ANSWER; /* which ends the scan */
            e->ids[e->count++] = piece->begin + 64 * at + dab_lowest(word);
            if (e->count == e->capacity)
                DAB_TRY(write_seats(e));
        }
    return DAB_OK;
}

static dab_status write_by_id(exporter *e, dab_query *rows) {
    e->ids = calloc(e->capacity, sizeof *e->ids);
    if (!e->ids)
        return DAB_FAIL_MEMORY();
    const dab_status status = dab_table_scan(e->table, rows, NULL, NULL, take_piece, e);
    DAB_TRY(status == DAB_NO_ANSWER ? DAB_OK : status);
    return write_seats(e);
}

static dab_status write_in_order(exporter *e, dab_query *rows) {
    const size_t most = (size_t)dab_min(e->options.limit, dab_vector_ones(e->table->live));
    e->ids = calloc(most + 1, sizeof *e->ids);
    if (!e->ids)
        return DAB_FAIL_MEMORY();
    DAB_TRY(dab_table_order(e->table, rows, e->options.order_by, e->options.descending,
                            e->options.offset, e->ids, most, &e->count));
    e->total = e->count;
    do
        DAB_TRY(write_batch(e, e->ids + e->done, (size_t)dab_min(e->count - e->done, e->capacity)));
    while (e->done < e->count);
    return DAB_OK;
}

static dab_status run(exporter *e, dab_query *rows) {
    const size_t count = e->options.column_count ? e->options.column_count : e->table->column_count;
    e->options.limit = e->options.has_limit ? e->options.limit : UINT64_MAX;
    const uint64_t most = dab_min(e->options.limit, dab_vector_ones(e->table->live));
    e->total = rows ? 0 : most;
    e->capacity =
        (size_t)dab_max(dab_min(dab_min(BATCH_CELLS / (count + 1), MOST_BATCH_ROWS), most), 1);
    e->outputs = calloc(count + 1, sizeof *e->outputs);
    e->printer.columns = calloc(count + 1, sizeof *e->printer.columns);
    if (!e->outputs || !e->printer.columns)
        return DAB_FAIL_MEMORY();
    while (e->printer.column_count < count)
        DAB_TRY(add_output(e, e->printer.column_count++));
    DAB_TRY(e->options.order_by ? write_in_order(e, rows) : write_by_id(e, rows));
    return dab_sink_flush(e->printer.sink);
}

dab_status dab_table_export(dab_table *table, dab_query *rows,
                            const dab_table_export_options *options, dab_sink *sink) {
    exporter e = {.table = table};
    DAB_TRY(dab_table_readable(table));
    DAB_REQUIRE(sink);
    DAB_TRY(dab_table_read_options(options, sizeof e.options, &e.options));
    DAB_TRY(dab_table_check_format(e.options.format));
    DAB_REQUIRE_ARRAY(e.options.columns, e.options.column_count);
    if (e.options.column_count > DAB_MAX_COLUMNS)
        return DAB_FAIL(DAB_LIMIT, "an export has %d columns at most", DAB_MAX_COLUMNS);
    if (e.options.descending && !e.options.order_by)
        return DAB_FAIL(DAB_INVALID, "a descending export needs a column to order by");
    e.printer = (dab_printer){.sink = sink, .format = e.options.format, .wants_header = true};
    dab_txn *const txn = dab_vector_txn(table->first);
    dab_txn_enter(txn);
    const dab_status status = run(&e, rows);
    for (size_t i = 0; i < e.printer.column_count; i++)
        dab_batch_free(
            &(dab_batch){e.outputs[i].numbers, e.outputs[i].nulls, e.outputs[i].texts, 0});
    free(e.outputs);
    free(e.printer.columns);
    free(e.ids);
    return dab_txn_leave(txn, status);
}

dab_status dab_groups_export(const dab_groups *groups, dab_table_format format, uint64_t offset,
                             uint64_t limit, dab_sink *sink) {
    static const char *const names[] = {"count", "sum", "min", "max"};
    DAB_REQUIRE(groups);
    DAB_REQUIRE(sink);
    DAB_TRY(dab_table_check_format(format));
    const dab_owned_groups *const owned = (const dab_owned_groups *)groups;
    const bool grouped = groups->keys.type;
    dab_printed_column columns[] = {
        {"value", &groups->keys, owned->keys.shown, 0},
        {names[owned->aggregate], &groups->results, owned->results.shown, 0}};
    dab_printer printer = {sink, format, columns + !grouped, 1U + grouped, true, !grouped};
    const size_t begin = (size_t)dab_min(offset, groups->count);
    DAB_TRY(dab_print_rows(&printer, begin, begin + (size_t)dab_min(limit, groups->count - begin)));
    return dab_sink_flush(sink);
}
