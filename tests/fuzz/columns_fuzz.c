/* A file is refused and stores nothing, or gives a table that every format can write, and that can
 * take the same file again. */
#include "fuzz/parser.h"

#include <dabdb/table.h>

static uint64_t rows_of(dab_table *table) {
    dab_table_info info = {.size = sizeof info};
    PROMISE(dab_table_stat(table, &info) == DAB_OK);
    return info.rows;
}

static void export_all(dab_table *table) {
    dab_table_export_options options = DAB_TABLE_EXPORT_OPTIONS_INIT;
    for (options.format = DAB_TABLE_CSV; options.format <= DAB_TABLE_ALIGNED; options.format++) {
        dab_sink *sink;
        const void *bytes;
        size_t count;
        PROMISE(dab_sink_to_memory(&sink) == DAB_OK);
        PROMISE(dab_table_export(table, NULL, &options, sink) == DAB_OK);
        PROMISE(dab_sink_contents(sink, &bytes, &count) == DAB_OK);
        for (size_t i = 0; i < count && options.format >= DAB_TABLE_JSONL; i++)
            PROMISE(((const uint8_t *)bytes)[i] >= ' ' || ((const uint8_t *)bytes)[i] == '\n');
        dab_sink_close(sink);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    dab_table_import_options options = DAB_TABLE_IMPORT_OPTIONS_INIT;
    stepped_input first = {data, size, SIZE_MAX}, second = {data, size, 7};
    dab_source *const source = open_stepped(&first), *const again = open_stepped(&second);
    dab_txn *const txn = begin_scratch();
    dab_table *table;
    const dab_column_choice choice = {"column1", (dab_column_type)(1 + size / 8 % DAB_TYPE_TEXT)};
    options.no_header = size % 4 == 0;
    options.has_units = size % 7 == 0;
    options.types = &choice;
    options.type_count = size % 8 == 0;
    const dab_status status = dab_table_import(txn, "t", source, &options, &table);
    if (status == DAB_OK) {
        const uint64_t rows = rows_of(table);
        export_all(table);
        const dab_status appended = dab_table_append_from(table, again, &options, NULL);
        PROMISE(appended == DAB_OK || appended == DAB_BAD_INPUT);
        PROMISE(rows_of(table) == (appended == DAB_OK ? 2 * rows : rows));
    } else {
        PROMISE(status == DAB_BAD_INPUT || status == DAB_LIMIT);
        PROMISE(dab_table_open(txn, "t", &table) == DAB_NOT_FOUND);
    }
    dab_abort(txn);
    dab_source_close(source);
    dab_source_close(again);
    return 0;
}
