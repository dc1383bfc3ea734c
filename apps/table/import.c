/* Importing and appending a file. The table is not touched until all of the file has proved good.
 */
#include "fid/handle.h"
#include "table/census.h"
#include "table/sheet.h"

#include <stdlib.h>

static dab_status read_options(const dab_table_import_options *given,
                               dab_table_import_options *options) {
    DAB_TRY(dab_table_read_options(given, sizeof *options, options));
    DAB_REQUIRE_ARRAY(options->types, options->type_count);
    DAB_REQUIRE_ARRAY(options->nulls, options->null_count);
    for (size_t i = 0; i < options->type_count; i++)
        if (!options->types[i].column || !dab_column_type_name(options->types[i].type))
            return DAB_FAIL(DAB_INVALID, "each choice of a type needs a column and a known type");
    for (size_t i = 0; i < options->null_count; i++)
        DAB_REQUIRE(options->nulls[i]);
    if ((options->decimal_mark && options->decimal_mark != '.' && options->decimal_mark != ',') ||
        (uint32_t)options->dates > DAB_DATES_MONTH_FIRST)
        return DAB_FAIL(DAB_INVALID, "the decimal mark or the order of dates is unknown");
    return DAB_OK;
}

typedef struct target {
    dab_column *column;
    dab_batch batch;
    dab_census census;
} target;

static dab_status convert_chunk(const dab_sheet *sheet, const target *targets, bool for_census) {
    const char *cell = sheet->spool.chunk;
    for (size_t row = 0; row < sheet->spool.rows; row++)
        for (size_t i = 0, bytes; i < sheet->width; i++, cell += bytes + 1) {
            bytes = strlen(cell);
            if (i >= sheet->columns || (for_census && !targets[i].census.column))
                continue;
            const dab_batch *const batch = &targets[i].batch;
            if (batch->texts) {
                batch->nulls[row] = !bytes;
                batch->texts[row] = bytes ? cell : NULL;
                continue;
            }
            const dab_bytes core = dab_cell_core((dab_bytes){(const uint8_t *)cell, bytes});
            batch->nulls[row] = !core.count;
            if (core.count && !dab_guess_read(&sheet->guesses[i], core, &batch->numbers[row]))
                return DAB_FAIL(DAB_IO, "the temporary copy of %s is damaged",
                                dab_source_name(sheet->source));
        }
    return DAB_OK;
}

static dab_status prepare_target(dab_table *table, const dab_sheet *sheet, size_t index,
                                 target *to) {
    const dab_guess *const guess = &sheet->guesses[index];
    const dab_number_facts *const facts = dab_guess_numbers(guess);
    DAB_TRY(dab_table_require(table, guess->name, &to->column));
    if (guess->type == DAB_TYPE_DECIMAL)
        DAB_TRY(
            dab_column_set_scale(to->column, facts->scale, dab_min32(facts->shown, facts->scale)));
    if (!sheet->table && guess->type != DAB_TYPE_TEXT)
        to->census = (dab_census){.column = to->column, .rows = sheet->rows};
    return dab_batch_make(guess->type, (size_t)dab_min(sheet->rows, sheet->spool.most_rows),
                          &to->batch);
}

static dab_status next_chunk(const dab_table *table, dab_sheet *sheet) {
    DAB_TRY(dab_spool_advance(&sheet->spool));
    DAB_TRY(dab_source_poll(sheet->source));
    return dab_table_writable(table); /* the callback may have ended the transaction */
}

/* For most tables, this ends after the first chunk. */
static dab_status choose_palettes(const dab_table *table, dab_sheet *sheet, target *targets) {
    for (bool goes_on = sheet->rows; goes_on;) {
        goes_on = false;
        DAB_TRY(convert_chunk(sheet, targets, true));
        for (target *to = targets; to < targets + sheet->columns; to++) {
            to->batch.count = sheet->spool.rows;
            DAB_TRY(dab_census_take(&to->census, &to->batch));
            goes_on |= to->census.seen < to->census.rows;
        }
        if (goes_on)
            DAB_TRY(next_chunk(table, sheet));
    }
    for (target *to = targets; to < targets + sheet->columns; to++) {
        DAB_TRY(dab_census_conclude(&to->census));
        dab_census_free(&to->census);
    }
    return dab_spool_rewind(&sheet->spool);
}

static dab_status append_chunks(dab_table *table, dab_sheet *sheet, target *targets) {
    const size_t count = sheet->columns;
    for (size_t i = 0; i < count; i++)
        DAB_TRY(prepare_target(table, sheet, i, &targets[i]));
    if (!sheet->table)
        DAB_TRY(choose_palettes(table, sheet, targets));
    while (sheet->spool.rows) {
        DAB_TRY(convert_chunk(sheet, targets, false));
        for (target *to = targets; to < targets + count; to++) {
            to->batch.count = sheet->spool.rows;
            DAB_TRY(dab_column_admit(to->column, &to->batch));
            DAB_TRY(dab_column_append(to->column, &to->batch));
        }
        DAB_TRY(dab_table_add_rows(table, sheet->spool.rows));
        DAB_TRY(next_chunk(table, sheet));
    }
    return DAB_OK;
}

static dab_status append_sheet(dab_table *table, dab_sheet *sheet) {
    target *const targets = calloc(sheet->columns + 1, sizeof *targets);
    if (!targets)
        return DAB_FAIL_MEMORY();
    const dab_status status = append_chunks(table, sheet, targets);
    for (size_t i = 0; i < sheet->columns; i++) {
        dab_batch_free(&targets[i].batch);
        dab_census_free(&targets[i].census);
    }
    free(targets);
    return status;
}

/* A failure only discards the draft. */
static dab_status fill_draft(dab_vector *first, dab_sheet *sheet, dab_table **table) {
    DAB_TRY(dab_sheet_read(sheet));
    DAB_TRY(dab_spool_rewind(&sheet->spool));
    DAB_TRY(dab_table_make(first, table));
    for (size_t i = 0; i < sheet->columns; i++)
        DAB_TRY(dab_table_make_column(*table, sheet->names[i], sheet->guesses[i].type));
    DAB_TRY(dab_table_prepare_growth(*table, sheet->rows));
    DAB_TRY(append_sheet(*table, sheet));
    (*table)->is_fresh = true;
    return dab_schema_save(*table);
}

dab_status dab_table_import(dab_txn *txn, const char *name, dab_source *source,
                            const dab_table_import_options *options, dab_table **table) {
    dab_sheet sheet = {.source = source};
    dab_vector *first;
    dab_table *made = NULL;
    if (table)
        *table = NULL;
    DAB_REQUIRE(source);
    DAB_TRY(read_options(options, &sheet.options));
    DAB_TRY(dab_object_draft(txn, name, DAB_KIND_TABLE, sheet.options.replace, &first));
    const dab_status status = fill_draft(first, &sheet, &made);
    dab_sheet_free(&sheet);
    DAB_TRY(dab_object_finish(first, status));
    if (!table)
        return dab_table_close(made);
    *table = made;
    return DAB_OK;
}

static dab_status append_file(dab_table *table, dab_sheet *sheet) {
    DAB_TRY(dab_sheet_read(sheet));
    DAB_TRY(dab_spool_rewind(&sheet->spool));
    DAB_TRY(dab_table_writable(table));
    DAB_TRY(dab_table_prepare_growth(table, sheet->rows));
    for (const dab_guess *guess = sheet->guesses; guess < sheet->guesses + sheet->columns; guess++)
        if (guess->type == DAB_TYPE_DECIMAL)
            DAB_TRY(dab_column_check_scale(dab_table_look_up(table, guess->name),
                                           dab_guess_numbers(guess)->scale));
    if (sheet->columns < table->column_count)
        dab_source_notice(
            sheet->source, 0,
            "it has %zu of the table's %u columns, so its rows are null in the others",
            sheet->columns, table->column_count);
    return sheet->rows ? dab_table_changed(table, append_sheet(table, sheet)) : DAB_OK;
}

dab_status dab_table_append_from(dab_table *table, dab_source *source,
                                 const dab_table_import_options *options, uint64_t *count) {
    dab_sheet sheet = {.source = source, .table = table};
    DAB_TRY(dab_table_writable(table));
    DAB_REQUIRE(source);
    DAB_TRY(read_options(options, &sheet.options));
    if (sheet.options.type_count || sheet.options.replace)
        return DAB_FAIL(DAB_INVALID, "an append keeps the table and its types");
    dab_txn *const txn = dab_vector_txn(table->first);
    dab_txn_enter(txn);
    const dab_status status = append_file(table, &sheet);
    if (count)
        *count = status == DAB_OK ? sheet.rows : 0;
    dab_sheet_free(&sheet);
    return dab_txn_leave(txn, status);
}
