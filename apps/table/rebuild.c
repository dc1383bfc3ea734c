/* Copying a table that has changed. Its live rows are written as an import would write them, so
 * nothing is left of deleted rows, of old values, or of a coding that was chosen for those. */
#include "query/query.h"
#include "table/encoder.h"
#include "table/feed.h"
#include "table/rules.h"
#include "table/scan.h"
#include "table/seats.h"

#include <stdlib.h>

enum { BATCH_ROWS = DAB_ENCODED_TEXTS };

typedef struct mover {
    dab_feed feed;
    const dab_copying *copying;
    dab_query *live;
    dab_column *from;
    uint64_t *seats;
    uint64_t next; /* the seat to read from */
} mover;

/* Passes over a long stretch of nulls, which may be far longer than what is stored. */
static dab_status skip_nulls(mover *m, uint64_t *skipped) {
    dab_vector *const nulls = m->from->parts[DAB_ROLE_NULLS];
    dab_vector *const live = m->from->table->live;
    uint64_t end = dab_vector_length(nulls);
    uint64_t before;
    *skipped = 0;
    DAB_TRY(dab_vector_rank(nulls, m->next, &before));
    if (m->next - before < end - dab_vector_ones(nulls))
        DAB_TRY(dab_vector_select(nulls, false, m->next - before, &end));
    if (end - m->next < BATCH_ROWS)
        return DAB_OK;
    DAB_TRY(dab_vector_rank(live, m->next, &before));
    DAB_TRY(dab_vector_rank(live, m->next = end, skipped));
    *skipped -= before;
    return DAB_OK;
}

/* Cuts the batch short where its texts would take too much memory. */
static dab_status find_texts(mover *m) {
    dab_batch *const batch = &m->feed.batch;
    dab_table *const table = m->from->table;
    DAB_TRY(dab_dictionary_open(m->from));
    dab_table_trim_texts(table, DAB_KEPT_TEXT_BYTES);
    for (size_t i = 0; i < batch->count; i++) {
        batch->texts[i] = NULL;
        if (!batch->nulls[i])
            DAB_TRY(dab_dictionary_text(m->from, (uint64_t)batch->numbers[i], &batch->texts[i]));
        if (table->text_bytes > 2 * DAB_KEPT_TEXT_BYTES)
            batch->count = i + 1;
    }
    return DAB_OK;
}

static dab_status read_batch(dab_feed *feed, bool restart) {
    mover *const m = (mover *)feed;
    dab_batch *const batch = &feed->batch;
    m->next = restart ? 0 : m->next;
    DAB_TRY(skip_nulls(m, &feed->nulls));
    DAB_TRY(dab_query_seek(m->live, m->next));
    DAB_TRY(dab_query_read(m->live, m->seats, BATCH_ROWS, &batch->count));
    if (!batch->count && !feed->nulls)
        return DAB_FAIL(DAB_DAMAGED, "table \"%s\" has fewer rows than it counts",
                        dab_table_name(m->from->table));
    DAB_TRY(dab_column_read(m->from, m->seats, batch->count, batch->numbers, batch->nulls));
    if (batch->texts)
        DAB_TRY(find_texts(m));
    m->next = batch->count ? m->seats[batch->count - 1] + 1 : m->next;
    return m->copying->advance(m->copying, batch->count * m->from->width / 8);
}

static dab_status move_column(mover *m, dab_table *to) {
    dab_column *const from = m->from;
    DAB_TRY(dab_column_open(from));
    DAB_TRY(dab_table_make_column(to, from->name, from->type));
    dab_column *const column = to->columns[to->column_count - 1];
    column->scale = from->scale;
    column->shown = from->shown;
    dab_status status = dab_batch_make(from->type, BATCH_ROWS, &m->feed.batch);
    if (status == DAB_OK)
        status = dab_column_fill(column, &m->feed);
    dab_batch_free(&m->feed.batch);
    dab_dictionary_close(from);
    return status;
}

static dab_status move_columns(const dab_table *from, dab_table *to, const dab_copying *copying) {
    mover m = {.feed = {.read = read_batch, .rows = dab_vector_ones(from->live)},
               .copying = copying,
               .seats = calloc(BATCH_ROWS, sizeof *m.seats)};
    dab_status status = m.seats ? dab_query_of(from->live, &m.live) : DAB_FAIL_MEMORY();
    for (uint32_t i = 0; i < from->column_count && status == DAB_OK; i++) {
        m.from = from->columns[i];
        status = move_column(&m, to);
    }
    dab_query_close(m.live);
    free(m.seats);
    return status;
}

static dab_status seat_live_ids(const dab_table *from, dab_table *to) {
    dab_query query;
    dab_formula *const f = &query.formula;
    DAB_TRY(dab_part_create(to->first, DAB_SEATED_PART, &to->seated));
    to->has_seated = true;
    dab_query_start(&query);
    dab_status status =
        dab_query_take_root(&query, dab_over_ids(f, from, dab_formula_set(f, from->live)));
    if (status == DAB_OK)
        status = dab_query_fill(&query, to->seated);
    dab_query_end(&query);
    return status;
}

dab_status dab_table_rebuild(dab_vector *first, dab_vector *target, const dab_copying *copying,
                             bool *copied) {
    dab_table *from;
    dab_table *to;
    DAB_TRY(dab_table_of(first, &from));
    *copied = !from->is_fresh;
    if (!*copied)
        return DAB_OK;
    DAB_TRY(dab_table_make(target, &to));
    DAB_TRY(move_columns(from, to, copying));
    DAB_TRY(dab_vector_splice_run(to->live, 0, 0, true, dab_vector_ones(from->live)));
    if (dab_table_seats(to) < dab_table_next_id(from))
        DAB_TRY(seat_live_ids(from, to));
    to->is_fresh = true;
    return dab_schema_save(to);
}
