#include "cli/kinds/kind.h"

static dab_status create(object *o) {
    return dab_table_create(o->txn, o->name, &o->table);
}

static dab_status open_table(object *o) {
    return dab_table_open(o->txn, o->name, &o->table);
}

static dab_status close_table(const object *o) {
    return dab_table_close(o->table);
}

static dab_status length_of(const object *o, uint64_t *length) {
    dab_table_info info = {.size = sizeof info};
    const dab_status status = dab_table_stat(o->table, &info);
    *length = info.rows;
    return status;
}

static dab_status measure(const object *o, object_figures *figures) {
    dab_table_info info = {.size = sizeof info};
    dab_status status = dab_table_stat(o->table, &info);
    figures->counts[0] = (named_count){"rows", info.rows};
    figures->counts[1] = (named_count){"deleted_rows", info.next_id - info.rows};
    figures->has_columns = true;
    for (uint32_t i = 0; i < info.columns && status == DAB_OK; i++) {
        column_figures *const column = &figures->columns[figures->column_count++];
        column->info.size = sizeof column->info;
        if ((status = dab_table_column(o->table, i, &column->info)) == DAB_OK)
            status = dab_table_column_bytes(o->table, i, &column->bytes);
    }
    return status;
}

/* Its import and export have options of their own, and are in cli/table. */
const kind_commands table_commands = {
    .create = create,
    .open = open_table,
    .close = close_table,
    .length = length_of,
    .measure = measure,
};
