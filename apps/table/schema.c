/* The record in part 0 that lists a table's columns. */
#include "base/bytes.h"
#include "blob/bytes.h"
#include "table/handle.h"

#include <stdlib.h>

enum { SLOT, TYPE, SCALE, SHOWN, WIDTH, BASE, UNIT, PALETTE, NAME_BYTES, FIELDS };
enum { HAS_SEATED = 1, IS_FRESH = 2, ALL_FLAGS = 3 };

enum {
    SCHEMA_VERSION = 1,
    HEAD_BYTES = 2, /* the version and the flags */
    MOST_COLUMN_BYTES = FIELDS * DAB_MAX_VARINT_BYTES + DAB_MAX_NAME_BYTES,
    MOST_SCHEMA_BYTES = HEAD_BYTES + DAB_MAX_COLUMNS * MOST_COLUMN_BYTES
};

static dab_status damaged(const dab_table *table) {
    return DAB_FAIL(DAB_DAMAGED, "table \"%s\": its list of columns is malformed",
                    dab_table_name(table));
}

static bool is_sound(const uint64_t fields[FIELDS]) {
    const int64_t base = (int64_t)fields[BASE];
    const int64_t unit = (int64_t)fields[UNIT];
    const bool is_text = fields[TYPE] == DAB_TYPE_TEXT;
    if (fields[PALETTE] > !is_text || ((is_text || fields[PALETTE]) && (base || unit != 1)))
        return false;
    return fields[SLOT] < DAB_MAX_COLUMNS && fields[TYPE] - DAB_TYPE_INTEGER < DAB_TYPE_TEXT &&
           fields[SCALE] <= (fields[TYPE] == DAB_TYPE_DECIMAL ? DAB_MAX_SCALE : 0) &&
           fields[SHOWN] <= fields[SCALE] && fields[WIDTH] <= DAB_MOST_SLICES && unit >= 0 &&
           (unit ? base % unit == 0 : !base) && fields[NAME_BYTES] - 1 < DAB_MAX_NAME_BYTES;
}

static dab_status read_column(dab_table *table, const uint8_t **at, const uint8_t *end,
                              bool *taken) {
    uint64_t fields[FIELDS];
    for (size_t i = 0; i < FIELDS; i++)
        if (!dab_load_varint(at, end, &fields[i]))
            return damaged(table);
    if (!is_sound(fields) || taken[fields[SLOT]] || fields[NAME_BYTES] > (size_t)(end - *at))
        return damaged(table);
    taken[fields[SLOT]] = true;
    dab_column column = {.slot = (uint32_t)fields[SLOT],
                         .type = (dab_column_type)fields[TYPE],
                         .scale = (uint32_t)fields[SCALE],
                         .shown = (uint32_t)fields[SHOWN],
                         .coding = {(int64_t)fields[BASE], (int64_t)fields[UNIT]},
                         .width = (uint32_t)fields[WIDTH],
                         .has_palette = fields[PALETTE]};
    memcpy(column.name, *at, fields[NAME_BYTES]);
    *at += fields[NAME_BYTES];
    if (strlen(column.name) != fields[NAME_BYTES] || dab_table_look_up(table, column.name))
        return damaged(table);
    return dab_table_list_column(table, &column);
}

static dab_status read_record(dab_table *table, uint8_t *record, size_t bytes) {
    bool taken[DAB_MAX_COLUMNS] = {false};
    DAB_TRY(dab_vector_read_bytes(table->first, 0, bytes, record));
    if (record[0] > SCHEMA_VERSION)
        return DAB_FAIL(DAB_NEWER_FORMAT, "table \"%s\" has the layout %u, of a later release",
                        dab_table_name(table), record[0]);
    if (!record[0] || bytes < HEAD_BYTES || record[1] > ALL_FLAGS)
        return damaged(table);
    table->has_seated = record[1] & HAS_SEATED;
    table->is_fresh = record[1] & IS_FRESH;
    for (const uint8_t *at = record + HEAD_BYTES; at < record + bytes;)
        DAB_TRY(read_column(table, &at, record + bytes, taken));
    return DAB_OK;
}

dab_status dab_schema_load(dab_table *table) {
    const uint64_t bits = dab_vector_length(table->first);
    if (!bits || bits % 8 || bits / 8 > MOST_SCHEMA_BYTES)
        return damaged(table);
    uint8_t *const record = malloc(bits / 8);
    const dab_status status = record ? read_record(table, record, bits / 8) : DAB_FAIL_MEMORY();
    free(record);
    return status;
}

static uint8_t *write_column(const dab_column *column, uint8_t *at) {
    const uint64_t fields[FIELDS] = {[SLOT] = column->slot,
                                     [TYPE] = column->type,
                                     [SCALE] = column->scale,
                                     [SHOWN] = column->shown,
                                     [WIDTH] = column->width,
                                     [BASE] = (uint64_t)column->coding.base,
                                     [UNIT] = (uint64_t)column->coding.unit,
                                     [PALETTE] = column->has_palette,
                                     [NAME_BYTES] = strlen(column->name)};
    for (size_t i = 0; i < FIELDS; i++)
        at = dab_store_varint(at, fields[i]);
    return mempcpy(at, column->name, fields[NAME_BYTES]);
}

dab_status dab_schema_save(dab_table *table) {
    uint8_t *const record = malloc(HEAD_BYTES + (size_t)table->column_count * MOST_COLUMN_BYTES);
    if (!record)
        return DAB_FAIL_MEMORY();
    uint8_t *at = record;
    *at++ = SCHEMA_VERSION;
    *at++ = (table->has_seated ? HAS_SEATED : 0) | (table->is_fresh ? IS_FRESH : 0);
    for (uint32_t i = 0; i < table->column_count; i++)
        at = write_column(table->columns[i], at);
    const dab_status status = dab_vector_put_bytes(table->first, record, (size_t)(at - record));
    free(record);
    table->schema_stale = false;
    return status;
}
