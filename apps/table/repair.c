/* Mending a table. A cell that has lost any of its bits, or its text, becomes null, and the report
 * names its column and its rows. Every other cell is as it was. */
#include "base/bytes.h"
#include "query/query.h"
#include "table/column.h"
#include "table/compare.h"
#include "table/dictionary.h"
#include "table/palette.h"
#include "table/rules.h"
#include "table/seats.h"

#include <stdio.h>
#include <stdlib.h>

enum { RUNS_AT_ONCE = 256 };

typedef struct mender {
    dab_table *table;
    const dab_repair *repair;
    dab_id_run
        *losses; /* of one column; has room for one for each gap, and one more for each part */
    size_t loss_count;
} mender;

/* Where a part stops being what it was for good: after a gap of unknown length, all has moved. */
static uint64_t trusted_length(const mender *m, uint16_t number, const dab_vector *part) {
    uint64_t length = dab_vector_length(part);
    for (size_t i = 0; i < m->repair->gap_count; i++)
        if (m->repair->gaps[i].part == number && !m->repair->gaps[i].length_known)
            length = dab_min(length, m->repair->gaps[i].begin);
    return length;
}

static dab_status open_or_make(const mender *m, uint16_t number, dab_vector **part) {
    const dab_status status = dab_part_open(m->table->first, number, part);
    return status == DAB_NOT_FOUND ? dab_part_create(m->table->first, number, part) : status;
}

static dab_status open_parts(const mender *m, uint64_t *longest) {
    dab_table *const table = m->table;
    DAB_TRY(open_or_make(m, DAB_LIVE_PART, &table->live));
    *longest = dab_table_seats(table);
    for (uint32_t i = 0; i < table->column_count; i++) {
        dab_column *const column = table->columns[i];
        for (uint32_t role = dab_first_role(column); role < dab_past_roles(column); role++) {
            DAB_TRY(open_or_make(m, dab_role_part(column, role), &column->parts[role]));
            if (role >= DAB_ROLE_NULLS)
                *longest = dab_max(*longest, dab_vector_length(column->parts[role]));
        }
    }
    return *longest > DAB_MAX_ROWS ? DAB_FAIL(DAB_DAMAGED, "it has more rows than a table can")
                                   : DAB_OK;
}

/* ---- Ids ---- */

/* Whether a gap was filled with other bits than it had. One that was all alike was not. */
static dab_status is_changed(dab_vector *part, const dab_gap *gap, bool *changed) {
    uint64_t before;
    uint64_t through;
    DAB_TRY(dab_vector_rank(part, gap->begin, &before));
    DAB_TRY(dab_vector_rank(part, gap->end, &through));
    *changed = !gap->ones_known || (through > before && through - before < gap->end - gap->begin);
    return DAB_OK;
}

/* The rows keep their values and their order. Where it is not known how many a gap had, all later
 * rows get new ids too. Raises *seats if more ids than that have one. */
static dab_status mend_seated(const mender *m, uint64_t *seats) {
    static const char cause[] =
        "the ids of these rows are lost, so they have the first of the range";
    DAB_TRY(open_or_make(m, DAB_SEATED_PART, &m->table->seated));
    dab_vector *const seated = m->table->seated;
    const uint64_t length = dab_vector_length(seated);
    uint64_t trusted = length;
    bool is_whole = true;
    for (size_t i = 0; i < m->repair->gap_count && is_whole; i++) {
        const dab_gap *const gap = &m->repair->gaps[i];
        bool changed = false;
        if (gap->part != DAB_SEATED_PART)
            continue;
        is_whole = gap->length_known && gap->ones_known;
        if (is_whole)
            DAB_TRY(is_changed(seated, gap, &changed));
        else
            trusted = gap->begin;
        if (changed)
            DAB_TRY(m->repair->lose_as(m->repair, gap->begin, gap->end, cause));
    }
    uint64_t placed;
    DAB_TRY(dab_vector_rank(seated, trusted, &placed));
    *seats = dab_max(*seats, placed);
    if (is_whole && placed == *seats)
        return DAB_OK;
    const uint64_t end = trusted + (*seats - placed);
    DAB_TRY(dab_vector_splice_run(seated, trusted, length, true, end - trusted));
    DAB_TRY(dab_vector_splice_run(seated, end, end, false, dab_less(length, end)));
    return m->repair->lose_as(m->repair, trusted, dab_max(length, end), cause);
}

/* Reports the ids that span some seats. */
static dab_status lose_seats(const mender *m, dab_id_run seats, const char *cause) {
    uint64_t ids[] = {seats.begin, seats.end - 1};
    DAB_TRY(dab_seats_to_ids(m->table, ids, 2));
    return m->repair->lose_as(m->repair, ids[0], ids[1] + 1, cause);
}

/* ---- The live rows ---- */

/* Of the two mistakes, bringing a deleted row back loses nothing. */
static dab_status revive(const mender *m, uint64_t begin, uint64_t end) {
    dab_vector *const live = m->table->live;
    DAB_TRY(dab_vector_splice_run(live, begin, dab_min(end, dab_vector_length(live)), true,
                                  end - begin));
    return lose_seats(m, (dab_id_run){begin, end},
                      "which of these rows were deleted is lost, so all of them are there");
}

static dab_status mend_live(const mender *m, uint64_t rows) {
    dab_vector *const live = m->table->live;
    const uint64_t trusted = trusted_length(m, DAB_LIVE_PART, live);
    for (const dab_gap *gap = m->repair->gaps; gap < m->repair->gaps + m->repair->gap_count;
         gap++) {
        bool changed;
        if (gap->part != DAB_LIVE_PART || gap->begin >= trusted)
            continue;
        DAB_TRY(is_changed(live, gap, &changed));
        if (changed)
            DAB_TRY(revive(m, gap->begin, gap->end));
    }
    if (trusted < rows)
        return revive(m, trusted, rows);
    for (size_t i = 0; i < m->repair->gap_count; i++)
        if (m->repair->gaps[i].part == DAB_LIVE_PART && !m->repair->gaps[i].length_known)
            return m->repair->lose_as(m->repair, dab_table_next_id(m->table),
                                      dab_table_next_id(m->table),
                                      "rows may be missing from here on");
    return DAB_OK;
}

/* ---- Columns ---- */

static void note_loss(mender *m, uint64_t begin, uint64_t end) {
    if (begin < end)
        m->losses[m->loss_count++] = (dab_id_run){begin, end};
}

static dab_status mend_bits(mender *m, dab_column *column, uint32_t role) {
    const uint16_t number = dab_role_part(column, role);
    dab_vector *const part = column->parts[role];
    const uint64_t rows = dab_table_seats(m->table);
    const uint64_t length = dab_vector_length(part);
    note_loss(m, trusted_length(m, number, part), rows);
    for (size_t i = 0; i < m->repair->gap_count; i++)
        if (m->repair->gaps[i].part == number)
            note_loss(m, m->repair->gaps[i].begin, m->repair->gaps[i].end);
    return dab_vector_splice_run(part, length, length, false, rows - length);
}

static int by_begin(const void *a, const void *b) {
    const uint64_t x = ((const dab_id_run *)a)->begin;
    const uint64_t y = ((const dab_id_run *)b)->begin;
    return (x > y) - (x < y);
}

static dab_status report(const mender *m, const dab_column *column, dab_id_run rows,
                         const char *which) {
    char cause[DAB_MAX_NAME_BYTES + 100];
    (void)snprintf(cause, sizeof cause, "column \"%s\" is lost in %s, and is now null there",
                   column->name, which);
    return lose_seats(m, rows, cause);
}

static dab_status erase_losses(mender *m, dab_column *column) {
    qsort(m->losses, m->loss_count, sizeof *m->losses, by_begin);
    for (size_t i = 0; i < m->loss_count;) {
        dab_id_run loss = m->losses[i];
        for (; i < m->loss_count && m->losses[i].begin <= loss.end; i++)
            loss.end = dab_max(loss.end, m->losses[i].end);
        DAB_TRY(dab_column_erase(column, loss.begin, loss.end));
        DAB_TRY(report(m, column, loss, "these rows"));
    }
    return DAB_OK;
}

/* ---- Palettes and dictionaries. A page of texts tells by its checksum whether it is whole. ----
 */

/* Cuts a list after its last entry that can be trusted, and opens it. */
static dab_status mend_list(const mender *m, dab_column *column, uint32_t role,
                            uint32_t most_entry_bytes, dab_status (*open)(dab_column *column)) {
    dab_vector *const list = column->parts[role];
    uint64_t trusted = dab_vector_length(list);
    for (size_t i = 0; i < m->repair->gap_count; i++)
        if (m->repair->gaps[i].part == dab_role_part(column, role))
            trusted = dab_min(trusted, m->repair->gaps[i].begin);
    for (uint32_t cut = 0;; cut++) {
        DAB_TRY(dab_vector_splice_run(list, 8 * dab_less(trusted / 8, cut), dab_vector_length(list),
                                      false, 0));
        const dab_status status = open(column);
        if (status != DAB_DAMAGED || cut == most_entry_bytes)
            return status;
    }
}

static dab_status erase_rows(const mender *m, dab_column *column, dab_query *query) {
    dab_id_run runs[RUNS_AT_ONCE];
    dab_id_run span = {0};
    for (size_t count = RUNS_AT_ONCE; count == RUNS_AT_ONCE;) {
        DAB_TRY(dab_query_read_runs(query, runs, RUNS_AT_ONCE, &count));
        for (size_t i = 0; i < count; i++) {
            span = (dab_id_run){span.end ? span.begin : runs[i].begin, runs[i].end};
            DAB_TRY(dab_column_erase(column, runs[i].begin, runs[i].end));
        }
    }
    return span.end ? report(m, column, span, "some or all of these rows") : DAB_OK;
}

/* Of the live rows that have a value, erases those whose codes are not kept. */
static dab_status erase_unlisted(const mender *m, dab_column *column, const uint64_t *kept,
                                 uint64_t codes) {
    const dab_code_set set = {.members = kept, .member_limit = codes};
    dab_query query;
    dab_formula *const f = &query.formula;
    dab_query_start(&query);
    dab_term *const sound = dab_joined(f, DAB_TERM_OR, dab_codes_term(f, column, &set),
                                       dab_formula_set(f, column->parts[DAB_ROLE_NULLS]));
    dab_status status = dab_query_take_root(&query, dab_joined(f, DAB_TERM_AND, dab_negated(sound),
                                                               dab_formula_set(f, m->table->live)));
    if (status == DAB_OK)
        status = erase_rows(m, column, &query);
    dab_query_end(&query);
    return status;
}

static dab_status mend_texts(const mender *m, dab_column *column) {
    DAB_TRY(mend_list(m, column, DAB_ROLE_OUTLINE, DAB_MOST_ENTRY_BYTES, dab_dictionary_open));
    const uint64_t codes = column->dictionary->count;
    uint64_t *const kept = calloc(codes / 64 + 1, sizeof *kept);
    dab_status status = kept ? dab_dictionary_salvage(column, kept) : DAB_FAIL_MEMORY();
    if (status == DAB_OK)
        status = erase_unlisted(m, column, kept, codes);
    free(kept);
    return status;
}

static dab_status mend_palette(const mender *m, dab_column *column) {
    DAB_TRY(mend_list(m, column, DAB_ROLE_PALETTE, DAB_MAX_VARINT_BYTES, dab_palette_load));
    uint64_t kept[DAB_MOST_PALETTE_NUMBERS / 64];
    memset(kept, UINT8_MAX, sizeof kept);
    return erase_unlisted(m, column, kept, column->palette->count);
}

static dab_status mend_all(mender *m) {
    dab_table *const table = m->table;
    uint64_t rows;
    if ((m->repair->gap_count && m->repair->gaps->part == DAB_SCHEMA_PART) ||
        !dab_vector_length(table->first))
        return DAB_FAIL(DAB_DAMAGED, "its list of columns is lost");
    DAB_TRY(dab_schema_load(table));
    DAB_TRY(open_parts(m, &rows));
    if (table->has_seated)
        DAB_TRY(mend_seated(m, &rows));
    if (!rows && m->repair->parts_may_be_missing)
        DAB_TRY(m->repair->lose_as(m->repair, 0, 0, "it has no rows, and may have lost them"));
    DAB_TRY(mend_live(m, rows));
    for (uint32_t i = 0; i < table->column_count; i++) {
        dab_column *const column = table->columns[i];
        m->loss_count = 0;
        for (uint32_t role = DAB_ROLE_NULLS; role < dab_past_roles(column); role++)
            DAB_TRY(mend_bits(m, column, role));
        DAB_TRY(erase_losses(m, column));
        if (column->type == DAB_TYPE_TEXT)
            DAB_TRY(mend_texts(m, column));
        if (column->has_palette)
            DAB_TRY(mend_palette(m, column));
    }
    return DAB_OK;
}

dab_status dab_table_repair(dab_vector *first, const dab_repair *repair) {
    dab_table table = {.first = first};
    mender m = {&table, repair, calloc(repair->gap_count + DAB_COLUMN_PARTS, sizeof *m.losses), 0};
    const dab_status status = m.losses ? mend_all(&m) : DAB_FAIL_MEMORY();
    free(m.losses);
    dab_table_free_columns(&table);
    return status;
}
