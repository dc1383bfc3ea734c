/* Opening a table and its columns, and adding and dropping columns. */
#include "table/handle.h"

#include "base/later_fields.h"
#include "table/encoder.h"
#include "table/palette.h"
#include "vector/root.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_LISTED_BYTES = 400, IDLE_TEXT_BYTES = 1 << 16 };

static const char *const type_names[] = {NULL, "integer", "decimal", "date", "timestamp", "text"};

const char *dab_column_type_name(dab_column_type type) {
    return (uint32_t)type <= DAB_TYPE_TEXT ? type_names[type] : NULL;
}

dab_status dab_column_type_from_name(const char *name, dab_column_type *type) {
    DAB_REQUIRE(name);
    DAB_REQUIRE(type);
    for (*type = DAB_TYPE_INTEGER; *type < DAB_TYPE_TEXT && strcmp(name, type_names[*type]) != 0;)
        ++*type;
    if (!strcmp(name, type_names[*type]))
        return DAB_OK;
    return DAB_FAIL(DAB_INVALID,
                    "there is no type \"%s\"; there are integer, decimal, date, timestamp and text",
                    name);
}

dab_status dab_table_read_options(const void *given, size_t bytes, void *options) {
    memset(options, 0, bytes);
    if (!given)
        return DAB_OK;
    const uint32_t size = *(const uint32_t *)given;
    if (size < bytes || size > DAB_MAX_OPTIONS_BYTES)
        return DAB_FAIL(DAB_INVALID, "a table's options must start from their _INIT");
    if (dab_sets_later_field(given, size, bytes))
        return DAB_FAIL(DAB_INVALID, "a table's option needs a later release of dabdb");
    memcpy(options, given, bytes);
    return DAB_OK;
}

/* ---- Tables ---- */

static void free_column(dab_column *column) {
    dab_encoder_free(column->encoder);
    dab_dictionary_close(column);
    dab_palette_free(column->palette);
    free(column);
}

void dab_table_free_columns(dab_table *table) {
    for (uint32_t i = 0; i < table->column_count; i++)
        free_column(table->columns[i]);
    free(table->columns);
}

static void free_table(void *table) {
    dab_table_free_columns(table);
    free(table);
}

static dab_status open_part(const dab_table *table, uint16_t number, dab_vector **part) {
    const dab_status status = dab_part_open(table->first, number, part);
    if (status != DAB_NOT_FOUND)
        return status;
    return DAB_FAIL(DAB_DAMAGED, "table \"%s\": part %u is missing", dab_table_name(table), number);
}

static dab_status load(dab_table *table) {
    DAB_TRY(dab_schema_load(table));
    DAB_TRY(open_part(table, DAB_LIVE_PART, &table->live));
    if (table->has_seated)
        DAB_TRY(open_part(table, DAB_SEATED_PART, &table->seated));
    if (table->seated && dab_vector_ones(table->seated) != dab_table_seats(table))
        return DAB_FAIL(DAB_DAMAGED, "table \"%s\" does not have an id for each row",
                        dab_table_name(table));
    if (dab_table_next_id(table) > DAB_MAX_ROWS)
        return DAB_FAIL(DAB_DAMAGED, "table \"%s\" has more rows than a table can",
                        dab_table_name(table));
    return DAB_OK;
}

dab_status dab_table_of(dab_vector *first, dab_table **table) {
    *table = dab_object_attached(first);
    if (*table)
        return DAB_OK;
    dab_table *const made = calloc(1, sizeof *made);
    if (!made)
        return DAB_FAIL_MEMORY();
    made->first = first;
    const dab_status status = load(made);
    if (status == DAB_OK)
        dab_object_attach(first, *table = made, free_table);
    else
        free_table(made);
    return status;
}

dab_status dab_table_make(dab_vector *first, dab_table **table) {
    dab_table empty = {.first = first};
    DAB_TRY(dab_schema_save(&empty));
    DAB_TRY(dab_part_create(first, DAB_LIVE_PART, &empty.live));
    return dab_table_of(first, table);
}

dab_status dab_table_create(dab_txn *txn, const char *name, dab_table **table) {
    DAB_REQUIRE(table);
    dab_vector *first;
    *table = NULL;
    DAB_TRY(dab_object_create(txn, name, DAB_KIND_TABLE, &first));
    return dab_txn_guard(txn, dab_table_make(first, table));
}

dab_status dab_table_open(dab_txn *txn, const char *name, dab_table **table) {
    DAB_REQUIRE(table);
    dab_vector *first;
    *table = NULL;
    DAB_TRY(dab_object_open(txn, name, DAB_KIND_TABLE, &first));
    const dab_status status = dab_table_of(first, table);
    return status == DAB_OK ? DAB_OK : dab_object_release_after(first, status);
}

dab_status dab_table_close(dab_table *table) {
    if (!table)
        return DAB_OK;
    /* An idle object lingers within a budget, which does not know of these. */
    for (uint32_t i = 0; i < table->column_count; i++) {
        dab_encoder_free(table->columns[i]->encoder);
        table->columns[i]->encoder = NULL;
    }
    dab_table_trim_texts(table, IDLE_TEXT_BYTES);
    return dab_object_release(table->first);
}

dab_status dab_table_readable(const dab_table *table) {
    return table ? dab_vector_readable(table->first) : DAB_FAIL(DAB_INVALID, "the table is NULL");
}

dab_status dab_table_writable(const dab_table *table) {
    DAB_TRY(dab_table_readable(table));
    return dab_vector_writable(table->first);
}

dab_status dab_table_changed(dab_table *table, dab_status status) {
    table->version++;
    table->schema_stale |= table->is_fresh;
    table->is_fresh = false;
    if (status == DAB_OK && table->schema_stale)
        status = dab_schema_save(table);
    dab_table_trim_texts(table, DAB_KEPT_TEXT_BYTES);
    return dab_txn_guard(dab_vector_txn(table->first), status);
}

dab_status dab_table_stat(dab_table *table, dab_table_info *info) {
    DAB_TRY(dab_table_readable(table));
    DAB_REQUIRE(info);
    if (info->size < sizeof *info)
        return DAB_FAIL(DAB_INVALID, "the size of the table's info is not set");
    *info = (dab_table_info){info->size, table->column_count, dab_vector_ones(table->live),
                             dab_table_next_id(table)};
    return DAB_OK;
}

/* ---- Finding columns ---- */

dab_column *dab_table_look_up(const dab_table *table, const char *name) {
    for (uint32_t i = 0; i < table->column_count; i++)
        if (!strcmp(table->columns[i]->name, name))
            return table->columns[i];
    return NULL;
}

static dab_status no_such_column(const dab_table *table, const char *name) {
    char list[MOST_LISTED_BYTES + DAB_MAX_NAME_BYTES + sizeof ", \"\""] = "none";
    uint32_t listed = 0;
    for (size_t at = 0; listed < table->column_count && at < MOST_LISTED_BYTES; listed++)
        at += (size_t)snprintf(list + at, sizeof list - at, "%s\"%s\"", listed ? ", " : "",
                               table->columns[listed]->name);
    return DAB_FAIL(DAB_NOT_FOUND, "table \"%s\" has no column \"%s\"; it has %s%s",
                    dab_table_name(table), name, list, listed < table->column_count ? "..." : "");
}

dab_status dab_table_find_column(dab_table *table, const char *name, uint32_t *number) {
    DAB_TRY(dab_table_readable(table));
    DAB_REQUIRE(number);
    if (!name)
        return DAB_FAIL(DAB_INVALID, "the name of a column is NULL");
    for (*number = 0; *number < table->column_count; ++*number)
        if (!strcmp(table->columns[*number]->name, name))
            return DAB_OK;
    return no_such_column(table, name);
}

dab_status dab_column_open(dab_column *column) {
    const dab_table *const table = column->table;
    for (uint32_t role = dab_first_role(column); role < dab_past_roles(column); role++) {
        if (column->parts[role])
            continue;
        dab_vector *part;
        DAB_TRY(open_part(table, dab_role_part(column, role), &part));
        if (role >= DAB_ROLE_NULLS && dab_vector_length(part) != dab_table_seats(table))
            return DAB_FAIL(DAB_DAMAGED,
                            "table \"%s\": column \"%s\" does not have a bit for each row",
                            dab_table_name(table), column->name);
        column->parts[role] = part;
    }
    return column->has_palette && !column->palette ? dab_palette_load(column) : DAB_OK;
}

dab_status dab_table_require(dab_table *table, const char *name, dab_column **column) {
    uint32_t number;
    DAB_TRY(dab_table_find_column(table, name, &number));
    *column = table->columns[number];
    return dab_column_open(*column);
}

static dab_status column_at(const dab_table *table, uint32_t number, dab_column **column) {
    DAB_TRY(dab_table_readable(table));
    if (number >= table->column_count)
        return DAB_FAIL(DAB_OUT_OF_RANGE,
                        "table \"%s\" has no column %" PRIu32 ", as it has %" PRIu32,
                        dab_table_name(table), number, table->column_count);
    *column = table->columns[number];
    return DAB_OK;
}

dab_status dab_table_column(dab_table *table, uint32_t number, dab_column_info *info) {
    dab_column *column;
    DAB_TRY(column_at(table, number, &column));
    DAB_REQUIRE(info);
    if (info->size < sizeof *info)
        return DAB_FAIL(DAB_INVALID, "the size of the column's info is not set");
    *info = (dab_column_info){info->size, column->type, column->name, column->scale};
    return DAB_OK;
}

dab_status dab_table_column_bytes(dab_table *table, uint32_t number, uint64_t *bytes) {
    dab_column *column;
    DAB_TRY(column_at(table, number, &column));
    DAB_REQUIRE(bytes);
    DAB_TRY(dab_column_open(column));
    DAB_TRY(dab_object_save(table->first));
    dab_object_info info = {0};
    uint32_t inline_bytes;
    for (uint32_t role = dab_first_role(column); role < dab_past_roles(column); role++)
        DAB_TRY(dab_vector_measure(column->parts[role], &info, &inline_bytes));
    *bytes = info.tree_bytes + info.header_bytes + info.index_bytes;
    return DAB_OK;
}

/* ---- Adding and dropping columns ---- */

dab_status dab_table_list_column(dab_table *table, const dab_column *model) {
    dab_column **const columns =
        realloc(table->columns, (table->column_count + 1) * sizeof(dab_column *));
    if (!columns)
        return DAB_FAIL_MEMORY();
    table->columns = columns;
    dab_column *const column = malloc(sizeof *column);
    if (!column)
        return DAB_FAIL_MEMORY();
    *column = *model;
    column->table = table;
    columns[table->column_count++] = column;
    return DAB_OK;
}

static uint32_t free_slot(const dab_table *table) {
    bool taken[DAB_MAX_COLUMNS] = {false};
    for (uint32_t i = 0; i < table->column_count; i++)
        taken[table->columns[i]->slot] = true;
    uint32_t slot = 0;
    while (taken[slot])
        slot++;
    return slot;
}

dab_status dab_table_make_column(dab_table *table, const char *name, dab_column_type type) {
    dab_column model = {
        .slot = free_slot(table), .type = type, .coding = {0, type == DAB_TYPE_TEXT}};
    dab_column *const column = &model;
    memcpy(model.name, name, strlen(name) + 1);
    for (uint32_t role = dab_first_role(column); role < dab_past_roles(column); role++) {
        DAB_TRY(dab_part_create(table->first, dab_role_part(column, role), &column->parts[role]));
        if (role >= DAB_ROLE_NULLS)
            DAB_TRY(dab_vector_splice_run(column->parts[role], 0, 0, role == DAB_ROLE_NULLS,
                                          dab_table_seats(table)));
    }
    table->schema_stale = true;
    return dab_table_list_column(table, column);
}

dab_status dab_table_add_column(dab_table *table, const char *name, dab_column_type type) {
    DAB_TRY(dab_table_writable(table));
    DAB_REQUIRE(name);
    if (!*name || !dab_column_type_name(type))
        return DAB_FAIL(DAB_INVALID, "a column needs a name and a known type");
    if (strlen(name) > DAB_MAX_NAME_BYTES)
        return DAB_FAIL(DAB_LIMIT, "the name of a column has %d bytes at most", DAB_MAX_NAME_BYTES);
    if (dab_table_look_up(table, name))
        return DAB_FAIL(DAB_EXISTS, "table \"%s\" already has a column \"%s\"",
                        dab_table_name(table), name);
    if (table->column_count == DAB_MAX_COLUMNS)
        return DAB_FAIL(DAB_LIMIT, "a table has %d columns at most", DAB_MAX_COLUMNS);
    return dab_table_changed(table, dab_table_make_column(table, name, type));
}

static dab_status drop_column(dab_table *table, uint32_t number) {
    dab_column *const column = table->columns[number];
    for (uint32_t role = dab_first_role(column); role < dab_past_roles(column); role++)
        DAB_TRY(dab_part_drop(column->parts[role]));
    free_column(column);
    memmove(table->columns + number, table->columns + number + 1,
            (--table->column_count - number) * sizeof(dab_column *));
    table->schema_stale = true;
    return DAB_OK;
}

dab_status dab_table_drop_column(dab_table *table, const char *name) {
    uint32_t number;
    DAB_TRY(dab_table_writable(table));
    DAB_TRY(dab_table_find_column(table, name, &number));
    DAB_TRY(dab_column_open(table->columns[number]));
    return dab_table_changed(table, drop_column(table, number));
}
