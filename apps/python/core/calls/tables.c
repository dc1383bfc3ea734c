/* Tables. */
#include "callbacks.h"

CALL(table_create, QUICK, TAKES(TXN, TEXT), TABLE) {
    return dab_table_create(in[0].txn, in[1].text, &out->table);
}

CALL(table_open, QUICK, TAKES(TXN, TEXT), TABLE) {
    return dab_table_open(in[0].txn, in[1].text, &out->table);
}

CALL(table_stat, QUICK, TAKES(TABLE), MEMORY) {
    dab_table_info info = {.size = sizeof info};
    TRY(dab_table_stat(in[0].table, &info));
    const uint64_t facts[] = {info.rows, info.next_id};
    return call_give(out, facts, sizeof facts);
}

/* ---- Columns ---- */

/* Gives the name and the type of each, and ends each of those with a NUL. */
CALL(table_columns, QUICK, TAKES(TABLE), MEMORY) {
    dab_table_info table = {.size = sizeof table};
    TRY(dab_table_stat(in[0].table, &table));
    TRY(call_reserve(out, 2 * table.columns, DAB_MAX_NAME_BYTES + 1));
    char *end = out->memory.bytes;
    for (uint32_t i = 0; i < table.columns; i++) {
        dab_column_info column = {.size = sizeof column};
        TRY(dab_table_column(in[0].table, i, &column));
        end = stpcpy(stpcpy(end, column.name) + 1, dab_column_type_name(column.type)) + 1;
    }
    out->memory.size = (size_t)(end - (char *)out->memory.bytes);
    return DAB_OK;
}

CALL(table_column_bytes, LONG, TAKES(TABLE, TEXT), NUMBER) {
    uint32_t number;
    TRY(dab_table_find_column(in[0].table, in[1].text, &number));
    return dab_table_column_bytes(in[0].table, number, &out->number);
}

CALL(table_add_column, LONG, TAKES(TABLE, TEXT, TEXT), NOTHING) {
    dab_column_type type;
    TRY(dab_column_type_from_name(in[2].text, &type));
    return dab_table_add_column(in[0].table, in[1].text, type);
}

CALL(table_drop_column, LONG, TAKES(TABLE, TEXT), NOTHING) {
    return dab_table_drop_column(in[0].table, in[1].text);
}

/* ---- Questions ----
 * Values are given as _columns.py reads them: four words for their count, type, scale and bytes;
 * those bytes, which are numbers or texts that end with a NUL; a null flag for each; and padding to
 * a whole word. */

enum { HEADER_WORDS = 4 };

static size_t value_bytes(const dab_output *values, size_t count) {
    if (values->type != DAB_TYPE_TEXT)
        return count * sizeof(int64_t);
    size_t size = count;
    for (size_t i = 0; i < count; i++)
        size += values->texts[i] ? strlen(values->texts[i]) : 0;
    return size;
}

static dab_status append_values(span *to, const dab_output *values, size_t count) {
    const size_t size = value_bytes(values, count);
    const uint64_t header[HEADER_WORDS] = {count, values->type, values->scale, size};
    const size_t padded = sizeof header + (size + count + 7) / 8 * 8;
    char *const grown = realloc(to->bytes, to->size + padded);
    if (!grown)
        return call_refuse(DAB_NO_MEMORY, "the result does not fit in memory");
    char *end = mempcpy(grown + to->size, header, sizeof header);
    *to = (span){grown, to->size + padded};
    if (!count)
        return DAB_OK;
    if (values->type == DAB_TYPE_TEXT)
        for (size_t i = 0; i < count; i++)
            end = stpcpy(end, values->texts[i] ? values->texts[i] : "") + 1;
    else
        end = mempcpy(end, values->numbers, size);
    memcpy(end, values->nulls, count);
    return DAB_OK;
}

CALL(table_where, LONG, TAKES(TABLE, TEXT, VALUES), QUERY) {
    const dab_query_options options = query_options(in[2].values);
    return dab_table_where(in[0].table, in[1].text, &options, &out->query);
}

CALL(table_fetch, LONG, TAKES(TABLE, NUMBERS, TEXT), MEMORY) {
    const numbers ids = in[1].numbers;
    dab_output values = {.column = in[2].text,
                         .numbers = calloc(ids.count + 1, sizeof(int64_t)),
                         .texts = calloc(ids.count + 1, sizeof(char *)),
                         .nulls = calloc(ids.count + 1, sizeof(bool))};
    dab_status status = values.numbers && values.texts && values.nulls
                            ? dab_table_fetch(in[0].table, ids.items, ids.count, &values, 1)
                            : call_refuse(DAB_NO_MEMORY, "the result does not fit in memory");
    if (status == DAB_OK)
        status = append_values(&out->memory, &values, ids.count);
    free(values.numbers);
    free(values.texts);
    free(values.nulls);
    return status;
}

/* Takes the column, whether it descends, an offset and the most ids to give. */
CALL(table_order, LONG, TAKES(TABLE, ROWS, TEXT, FLAG, NUMBER, NUMBER), MEMORY) {
    size_t count;
    TRY(call_reserve(out, in[5].number, sizeof(uint64_t)));
    TRY(dab_table_order(in[0].table, in[1].query, in[2].text, in[3].flag, in[4].number,
                        out->memory.bytes, (size_t)in[5].number, &count));
    out->memory.size = count * sizeof(uint64_t);
    return DAB_OK;
}

/* Takes the aggregate, its column and that of the groups. Gives the results, then any keys. */
CALL(table_aggregate, LONG, TAKES(TABLE, ROWS, SMALL, TEXT, TEXT), MEMORY) {
    dab_groups *groups;
    TRY(dab_table_aggregate(in[0].table, in[1].query, (dab_aggregate)in[2].small, in[3].text,
                            in[4].text, &groups));
    dab_status status = append_values(&out->memory, &groups->results, groups->count);
    if (status == DAB_OK && in[4].text)
        status = append_values(&out->memory, &groups->keys, groups->count);
    dab_groups_free(groups);
    return status;
}

/* ---- Changes ---- */

static dab_status require_rows(inputs given, size_t rows) {
    return !given.count || given.rows == rows
               ? DAB_OK
               : call_refuse(DAB_INVALID, "there must be one value for each row");
}

/* Gives the range of the new ids. */
CALL(table_append, LONG, TAKES(TABLE, INPUTS), MEMORY) {
    const inputs given = in[1].inputs;
    TRY(call_reserve(out, 2, sizeof(uint64_t)));
    uint64_t *const ids = out->memory.bytes;
    TRY(dab_table_append(in[0].table, given.items, given.count, given.rows, &ids[0]));
    ids[1] = ids[0] + given.rows;
    return DAB_OK;
}

CALL(table_update, LONG, TAKES(TABLE, NUMBERS, INPUTS), NOTHING) {
    const numbers ids = in[1].numbers;
    TRY(require_rows(in[2].inputs, ids.count));
    return dab_table_update(in[0].table, ids.items, ids.count, in[2].inputs.items,
                            in[2].inputs.count);
}

CALL(table_update_where, LONG, TAKES(TABLE, ROWS, INPUTS), NUMBER) {
    TRY(require_rows(in[2].inputs, 1));
    return dab_table_update_where(in[0].table, in[1].query, in[2].inputs.items, in[2].inputs.count,
                                  &out->number);
}

CALL(table_delete, LONG, TAKES(TABLE, IDS), NUMBER) {
    return dab_table_delete(in[0].table, in[1].numbers.items, in[1].numbers.count, &out->number);
}

CALL(table_delete_where, LONG, TAKES(TABLE, ROWS), NUMBER) {
    return dab_table_delete_where(in[0].table, in[1].query, &out->number);
}

/* ---- Import and export ---- */

/* The arguments that read_options() takes. The types are pairs of a column and its type. */
#define OPTIONS FLAG, FLAG, SYMBOL, SMALL, TEXTS, TEXTS, TEXT, FLAG, SMALL

static dab_status read_options(const value *in, dab_column_choice types[DAB_MAX_COLUMNS],
                               dab_table_import_options *options) {
    const texts pairs = in[4].texts;
    if (pairs.count / 2 > DAB_MAX_COLUMNS)
        return call_refuse(DAB_LIMIT, "there are more types than a table can have columns");
    for (size_t i = 0; i < pairs.count / 2; i++) {
        types[i].column = pairs.items[2 * i];
        TRY(dab_column_type_from_name(pairs.items[2 * i + 1], &types[i].type));
    }
    *options = (dab_table_import_options){.size = sizeof *options,
                                          .replace = in[0].flag,
                                          .no_header = in[1].flag,
                                          .decimal_mark = (char)in[2].symbol,
                                          .dates = (dab_date_order)in[3].small,
                                          .types = types,
                                          .type_count = pairs.count / 2,
                                          .nulls = in[5].texts.items,
                                          .null_count = in[5].texts.count,
                                          .temp_dir = in[6].text,
                                          .has_units = in[7].flag,
                                          .tuning = (dab_tuning)in[8].small};
    return DAB_OK;
}

CALL(table_import, LONG, TAKES(TXN, TEXT, SOURCE, PROGRESS, OPTIONS), TABLE) {
    dab_column_choice types[DAB_MAX_COLUMNS];
    dab_table_import_options options;
    TRY(read_options(in + 4, types, &options));
    return dab_table_import(in[0].txn, in[1].text, in[2].source, &options, &out->table);
}

CALL(table_append_from, LONG, TAKES(TABLE, SOURCE, PROGRESS, OPTIONS), NUMBER) {
    dab_column_choice types[DAB_MAX_COLUMNS];
    dab_table_import_options options;
    TRY(read_options(in + 3, types, &options));
    return dab_table_append_from(in[0].table, in[1].source, &options, &out->number);
}

CALL(table_export, LONG,
     TAKES(TABLE, ROWS, SINK, PROGRESS, TEXT, TEXTS, TEXT, FLAG, NUMBER, NUMBER), NOTHING) {
    dab_table_export_options options = {.size = sizeof options,
                                        .columns = in[5].texts.items,
                                        .column_count = in[5].texts.count,
                                        .order_by = in[6].text,
                                        .descending = in[7].flag,
                                        .has_limit = in[9].number != UINT64_MAX,
                                        .offset = in[8].number,
                                        .limit = in[9].number};
    TRY(dab_table_format_from_name(in[4].text, &options.format));
    return dab_table_export(in[0].table, in[1].query, &options, in[2].sink);
}
