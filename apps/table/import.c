/* Importing and appending a file. The table is not touched until all of the file has proved good.
 */
#include "fid/handle.h"
#include "table/feed.h"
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

/* The values of one of a sheet's columns. */
typedef struct sheet_feed {
    dab_feed feed;
    dab_sheet *sheet;
    const dab_table *table;
    size_t index;
    uint64_t place; /* in the spool */
} sheet_feed;

static dab_status convert_chunk(dab_sheet *sheet, size_t index, uint64_t *place, dab_batch *batch) {
    const char *cell;
    DAB_TRY(dab_spool_cells(&sheet->spool, index, place, &cell, &batch->count));
    bool is_sound = batch->count;
    for (size_t row = 0, bytes; row < batch->count; row++, cell += bytes + 1) {
        bytes = strlen(cell);
        if (sheet->guesses[index].type == DAB_TYPE_TEXT) {
            batch->nulls[row] = !bytes;
            batch->texts[row] = bytes ? cell : NULL;
            continue;
        }
        const dab_bytes core = dab_cell_core((dab_bytes){(const uint8_t *)cell, bytes});
        batch->nulls[row] = !core.count;
        is_sound &=
            !core.count || dab_guess_read(&sheet->guesses[index], core, &batch->numbers[row]);
    }
    return is_sound ? DAB_OK
                    : DAB_FAIL(DAB_IO, "the temporary copy of %s is damaged",
                               dab_source_name(sheet->source));
}

static dab_status poll_source(const dab_sheet *sheet, const dab_table *table) {
    DAB_TRY(dab_source_poll(sheet->source));
    return dab_table_writable(table); /* the callback may have ended the transaction */
}

static dab_status prepare_column(dab_table *table, const dab_guess *guess, dab_column **column) {
    const dab_number_facts *const facts = dab_guess_numbers(guess);
    DAB_TRY(dab_table_require(table, guess->name, column));
    if (guess->type != DAB_TYPE_DECIMAL)
        return DAB_OK;
    return dab_column_set_scale(*column, facts->scale, dab_min32(facts->shown, facts->scale));
}

static dab_status make_batch(const dab_sheet *sheet, size_t index, dab_batch *batch) {
    return dab_batch_make(sheet->guesses[index].type,
                          (size_t)dab_min(sheet->rows, sheet->spool.most_rows), batch);
}

/* ---- A new table ---- */

static dab_status read_chunk(dab_feed *feed, bool restart) {
    sheet_feed *const f = (sheet_feed *)feed;
    f->place = restart ? 0 : f->place;
    DAB_TRY(poll_source(f->sheet, f->table));
    return convert_chunk(f->sheet, f->index, &f->place, &feed->batch);
}

static dab_status import_column(dab_table *table, dab_sheet *sheet, size_t index) {
    sheet_feed f = {{read_chunk, sheet->rows, 0, {0}}, sheet, table, index, 0};
    dab_column *column;
    DAB_TRY(dab_table_make_column(table, sheet->names[index], sheet->guesses[index].type));
    DAB_TRY(prepare_column(table, &sheet->guesses[index], &column));
    dab_status status = make_batch(sheet, index, &f.feed.batch);
    if (status == DAB_OK)
        status = dab_column_fill(column, &f.feed);
    dab_batch_free(&f.feed.batch);
    return status;
}

/* A failure only discards the draft. */
static dab_status fill_draft(dab_vector *first, dab_sheet *sheet, dab_table **table) {
    DAB_TRY(dab_object_tune(first, sheet->options.tuning));
    DAB_TRY(dab_sheet_read(sheet));
    DAB_TRY(dab_table_make(first, table));
    DAB_TRY(dab_table_prepare_growth(*table, sheet->rows));
    for (size_t i = 0; i < sheet->columns; i++)
        DAB_TRY(import_column(*table, sheet, i));
    DAB_TRY(dab_table_add_rows(*table, sheet->rows));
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

/* ---- More rows. The table is whole after each chunk, when the program is called back. ---- */

static dab_status append_cells(dab_table *table, dab_sheet *sheet, size_t index, uint64_t *place,
                               dab_batch *batch) {
    dab_column *column;
    DAB_TRY(make_batch(sheet, index, batch));
    DAB_TRY(prepare_column(table, &sheet->guesses[index], &column));
    DAB_TRY(convert_chunk(sheet, index, place, batch));
    DAB_TRY(dab_column_admit(column, batch));
    return dab_column_append(column, batch);
}

static dab_status append_chunk(dab_table *table, dab_sheet *sheet, uint64_t *place,
                               uint64_t *done) {
    const uint64_t chunk = *place;
    dab_batch batch = {0};
    for (size_t i = 0; i < sheet->columns; i++) {
        *place = chunk;
        const dab_status status = append_cells(table, sheet, i, place, &batch);
        dab_batch_free(&batch);
        DAB_TRY(status);
    }
    *done += batch.count;
    return dab_table_add_rows(table, batch.count);
}

static dab_status append_sheet(dab_table *table, dab_sheet *sheet) {
    for (uint64_t place = 0, done = 0; done < sheet->rows;) {
        DAB_TRY(dab_table_changed(table, append_chunk(table, sheet, &place, &done)));
        DAB_TRY(dab_txn_guard(dab_vector_txn(table->first), poll_source(sheet, table)));
    }
    return DAB_OK;
}

static dab_status append_file(dab_table *table, dab_sheet *sheet) {
    DAB_TRY(dab_sheet_read(sheet));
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
    return append_sheet(table, sheet);
}

dab_status dab_table_append_from(dab_table *table, dab_source *source,
                                 const dab_table_import_options *options, uint64_t *count) {
    dab_sheet sheet = {.source = source, .table = table};
    DAB_TRY(dab_table_writable(table));
    DAB_REQUIRE(source);
    DAB_TRY(read_options(options, &sheet.options));
    if (sheet.options.replace || sheet.options.tuning)
        return DAB_FAIL(DAB_INVALID, "an append keeps the table and its tuning");
    dab_txn *const txn = dab_vector_txn(table->first);
    dab_txn_enter(txn);
    const dab_status status = append_file(table, &sheet);
    if (count)
        *count = status == DAB_OK ? sheet.rows : 0;
    dab_sheet_free(&sheet);
    return dab_txn_leave(txn, status);
}
