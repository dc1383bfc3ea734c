/* Appending, updating and deleting rows. Each call checks all that it can before its first step. */
#include "fid/handle.h"
#include "table/intake.h"
#include "table/roster.h"
#include "table/scan.h"
#include "table/seats.h"

#include <stdlib.h>

static dab_status append(dab_table *table, dab_intake *intake, size_t n) {
    DAB_TRY(dab_intake_admit(intake));
    for (size_t i = 0; i < intake->count; i++)
        DAB_TRY(dab_column_append(intake->columns[i].column, &intake->columns[i].batch));
    return dab_table_add_rows(table, n);
}

dab_status dab_table_append(dab_table *table, const dab_input *inputs, size_t input_count, size_t n,
                            uint64_t *first_id) {
    DAB_TRY(dab_table_writable(table));
    DAB_REQUIRE_ARRAY(inputs, input_count);
    DAB_TRY(dab_table_prepare_growth(table, n));
    if (first_id)
        *first_id = dab_table_next_id(table);
    dab_intake intake;
    dab_status status = dab_intake_make(table, inputs, input_count, n, &intake);
    if (status == DAB_OK && n)
        status = dab_table_changed(table, append(table, &intake, n));
    dab_intake_free(&intake);
    return status;
}

/* ---- By id ---- */

static dab_status update(dab_intake *intake, const dab_roster *roster, size_t n) {
    const dab_batch sorted = {roster->numbers, roster->nulls, NULL, roster->count};
    DAB_TRY(dab_intake_admit(intake));
    for (dab_intake_column *taken = intake->columns; taken < intake->columns + intake->count;
         taken++) {
        for (size_t i = 0; i < n; i++) {
            sorted.numbers[dab_roster_place(roster, i)] = taken->batch.numbers[i];
            sorted.nulls[dab_roster_place(roster, i)] = taken->batch.nulls[i];
        }
        DAB_TRY(dab_column_replace(taken->column, roster->seats, &sorted));
    }
    return DAB_OK;
}

dab_status dab_table_update(dab_table *table, const uint64_t *ids, size_t n,
                            const dab_input *inputs, size_t input_count) {
    DAB_TRY(dab_table_writable(table));
    DAB_REQUIRE_ARRAY(ids, n);
    DAB_REQUIRE_ARRAY(inputs, input_count);
    dab_roster roster;
    dab_intake intake = {0};
    dab_status status = dab_roster_make(table, ids, n, &roster);
    if (status == DAB_OK)
        status = dab_intake_make(table, inputs, input_count, n, &intake);
    if (status == DAB_OK && n)
        status = dab_table_changed(table, update(&intake, &roster, n));
    dab_intake_free(&intake);
    dab_roster_free(&roster);
    return status;
}

static dab_status delete_ids(dab_table *table, const uint64_t *ids, size_t n, uint64_t *seats) {
    size_t known = 0;
    for (size_t i = 0; i < n; i++)
        if (ids[i] < dab_table_next_id(table))
            seats[known++] = ids[i];
    DAB_TRY(dab_ids_to_seats(table, seats, known));
    return dab_table_changed(table, dab_fid_remove_many(dab_vector_fid(table->live), seats, known));
}

dab_status dab_table_delete(dab_table *table, const uint64_t *ids, size_t n, uint64_t *count) {
    DAB_TRY(dab_table_writable(table));
    DAB_REQUIRE_ARRAY(ids, n);
    const uint64_t before = dab_vector_ones(table->live);
    uint64_t *const seats = calloc(dab_max(n, 1), sizeof *seats);
    const dab_status status = seats ? delete_ids(table, ids, n, seats) : DAB_FAIL_MEMORY();
    free(seats);
    DAB_TRY(status);
    if (count)
        *count = before - dab_vector_ones(table->live);
    return DAB_OK;
}

/* ---- By query. Its rows are noted first, as the change may alter its answer. ---- */

/* It stops after the last one, as the piece may come again. */
static dab_status note_piece(void *context, const dab_row_piece *piece) {
    dab_bits *const chosen = context;
    for (size_t at = 0; at < piece->words; at++) {
        const uint64_t word = piece->mask[at];
        if (!word)
            continue;
        const uint32_t first = dab_lowest(word);
        DAB_TRY(
            dab_bits_append_run(chosen, false, piece->begin + 64 * at + first - chosen->length));
        DAB_TRY(dab_bits_append_word(chosen, word >> first, dab_width(word) - first));
    }
    return DAB_OK;
}

typedef struct chooser {
    dab_bits chosen;
    uint64_t position;
    size_t hint;
    uint64_t seats[DAB_PIECE_BITS];
    int64_t numbers[DAB_PIECE_BITS];
    bool nulls[DAB_PIECE_BITS];
} chooser;

static size_t next_seats(chooser *c) {
    size_t count = 0;
    while (count < DAB_PIECE_BITS && c->position < c->chosen.length) {
        c->position = dab_bits_next(&c->chosen, true, c->position, &c->hint);
        if (c->position < c->chosen.length)
            c->seats[count++] = c->position++;
    }
    return count;
}

static dab_status update_chosen(dab_intake *intake, chooser *c) {
    DAB_TRY(dab_intake_admit(intake));
    for (size_t count; (count = next_seats(c));)
        for (dab_intake_column *taken = intake->columns; taken < intake->columns + intake->count;
             taken++) {
            for (size_t i = 0; i < count; i++) {
                c->numbers[i] = taken->batch.numbers[0];
                c->nulls[i] = taken->batch.nulls[0];
            }
            DAB_TRY(dab_column_replace(taken->column, c->seats,
                                       &(dab_batch){c->numbers, c->nulls, NULL, count}));
        }
    return DAB_OK;
}

static dab_status delete_chosen(dab_table *table, chooser *c) {
    for (size_t count; (count = next_seats(c));)
        DAB_TRY(dab_vector_set_many(table->live, c->seats, count, false));
    return DAB_OK;
}

/* Without an intake, it deletes. */
static dab_status change_where(dab_table *table, dab_query *rows, dab_intake *intake,
                               uint64_t *count) {
    chooser *const c = calloc(1, sizeof *c);
    if (!c)
        return DAB_FAIL_MEMORY();
    dab_status status = dab_table_scan(table, rows, NULL, NULL, note_piece, &c->chosen);
    if (status == DAB_OK && c->chosen.ones)
        status =
            dab_table_changed(table, intake ? update_chosen(intake, c) : delete_chosen(table, c));
    if (count)
        *count = c->chosen.ones;
    dab_bits_free(&c->chosen);
    free(c);
    return status;
}

dab_status dab_table_update_where(dab_table *table, dab_query *rows, const dab_input *inputs,
                                  size_t input_count, uint64_t *count) {
    DAB_TRY(dab_table_writable(table));
    DAB_REQUIRE_ARRAY(inputs, input_count);
    dab_intake intake;
    dab_status status = dab_intake_make(table, inputs, input_count, 1, &intake);
    if (status == DAB_OK)
        status = change_where(table, rows, &intake, count);
    dab_intake_free(&intake);
    return status;
}

dab_status dab_table_delete_where(dab_table *table, dab_query *rows, uint64_t *count) {
    DAB_TRY(dab_table_writable(table));
    return change_where(table, rows, NULL, count);
}
