/* Verifying and copying a table. Both ask the query engine, so their time follows what is stored.
 */
#include "table/rules.h"

#include "query/query.h"
#include "table/compare.h"
#include "table/dictionary.h"
#include "table/scan.h"

#include <stdlib.h>

static dab_form form_of(uint16_t part) {
    if (part == DAB_SCHEMA_PART)
        return DAB_FORM_LEGEND;
    return part >= DAB_FIRST_COLUMN_PART && dab_role_of(part) < DAB_ROLE_NULLS ? DAB_FORM_BYTES
                                                                               : DAB_FORM_BITS;
}

/* ---- Verifying ---- */

static dab_status column_damage(const dab_column *column, const char *what) {
    return DAB_FAIL(DAB_DAMAGED, "column \"%s\" has %s", column->name, what);
}

/* The live rows that break an invariant of the table, or whose codes are not allowed. */
static dab_term *bad_rows(dab_formula *f, const dab_column *column, const dab_code_set *allowed) {
    static const dab_code_range zeros[] = {{0, 0, false}, {0, 0, true}};
    const dab_code_set plus_zero = {.ranges = zeros, .range_count = 1};
    const dab_code_set minus_zero = {.ranges = zeros + 1, .range_count = 1};
    dab_vector *const nulls = column->parts[DAB_ROLE_NULLS];
    dab_term *const good_null = dab_joined(f, DAB_TERM_AND, dab_formula_set(f, nulls),
                                           dab_codes_term(f, column, &plus_zero));
    dab_term *const good_value = dab_joined(f, DAB_TERM_AND, dab_negated(dab_formula_set(f, nulls)),
                                            dab_codes_term(f, column, allowed));
    dab_term *const bad =
        dab_joined(f, DAB_TERM_OR, dab_negated(dab_joined(f, DAB_TERM_OR, good_null, good_value)),
                   dab_codes_term(f, column, &minus_zero));
    return dab_joined(f, DAB_TERM_AND, bad, dab_formula_set(f, column->table->live));
}

static dab_status check_dictionary(dab_column *column) {
    DAB_TRY(dab_dictionary_open(column));
    const dab_dictionary *const dictionary = column->dictionary;
    uint64_t bytes = 0;
    for (size_t i = 0; i < dictionary->page_count; i++) {
        DAB_TRY(dab_dictionary_load(column, &dictionary->pages[i]));
        bytes += dictionary->pages[i].stored_bytes;
        dab_table_trim_texts(column->table, 0);
    }
    return 8 * bytes == dab_vector_length(column->parts[DAB_ROLE_PAGES])
               ? DAB_OK
               : column_damage(column, "bytes that are on no page of its dictionary");
}

static dab_status check_column(dab_column *column) {
    dab_wide greatest = dab_type_greatest(column->type);
    DAB_TRY(dab_column_open(column));
    if (column->type == DAB_TYPE_TEXT) {
        DAB_TRY(check_dictionary(column));
        greatest = (dab_wide)column->dictionary->count - 1;
    }
    dab_code_range ranges[2];
    const dab_code_set allowed = {.ranges = ranges,
                                  .range_count = dab_coding_ranges(column->coding, column->width,
                                                                   dab_type_least(column->type),
                                                                   greatest, ranges)};
    dab_query query;
    bool is_sound = false;
    dab_query_start(&query);
    dab_status status = dab_query_take_root(&query, bad_rows(&query.formula, column, &allowed));
    if (status == DAB_OK)
        status = dab_query_is_empty(&query, &is_sound);
    dab_query_end(&query);
    DAB_TRY(status);
    return is_sound ? DAB_OK : column_damage(column, "a row whose bits stand for no value");
}

static dab_status check(dab_vector *first) {
    dab_table *table;
    DAB_TRY(dab_table_of(first, &table));
    uint32_t parts = DAB_FIRST_COLUMN_PART;
    for (uint32_t i = 0; i < table->column_count; i++) {
        DAB_TRY(check_column(table->columns[i]));
        parts += dab_past_roles(table->columns[i]) - dab_first_role(table->columns[i]);
    }
    dab_status status = DAB_OK;
    for (uint16_t number = 0; status == DAB_OK; status = dab_part_next(first, number + 1U, &number))
        if (!parts--)
            return DAB_FAIL(DAB_DAMAGED, "the table has a part that belongs to no column");
    return status == DAB_NO_ANSWER ? DAB_OK : status;
}

/* ---- Copying, which leaves out what only deleted rows and old values need ---- */

static dab_status copy_live_bits(const dab_table *table, dab_vector *from, dab_vector *to) {
    dab_query query;
    dab_formula *const f = &query.formula;
    dab_query_start(&query);
    dab_status status =
        dab_query_take_root(&query, dab_joined(f, DAB_TERM_AND, dab_formula_set(f, from),
                                               dab_formula_set(f, table->live)));
    if (status == DAB_OK)
        status = dab_query_fill(&query, to);
    dab_query_end(&query);
    return status;
}

typedef struct census {
    uint64_t *used; /* a bit for each code */
    uint64_t codes;
} census;

static dab_status note_codes(void *context, const dab_row_piece *piece) {
    const census *const c = context;
    dab_lens *const lens = piece->lenses[0];
    for (size_t i = dab_lens_gather(lens, piece->mask); i--;) {
        const uint64_t code = (uint64_t)lens->numbers[i];
        if (!lens->is_null[i] && code < c->codes)
            c->used[code / 64] |= UINT64_C(1) << code % 64;
    }
    return DAB_OK;
}

static dab_status copy_used_texts(dab_column *column, uint32_t role, dab_vector *to, bool *copied) {
    DAB_TRY(dab_dictionary_open(column));
    const size_t words = (size_t)(column->dictionary->count / 64 + 1);
    census c = {calloc(words, sizeof *c.used), column->dictionary->count};
    if (!c.used)
        return DAB_FAIL_MEMORY();
    dab_status status = dab_table_scan(column->table, NULL, column, NULL, note_codes, &c);
    *copied = dab_set_kernels_here()->count(c.used, words) < c.codes;
    if (status == DAB_OK && *copied)
        status = dab_dictionary_copy(column, c.used, role == DAB_ROLE_DIRECTORY ? to : NULL,
                                     role == DAB_ROLE_PAGES ? to : NULL);
    free(c.used);
    return status;
}

static dab_status copy_part(dab_vector *first, dab_vector *from, dab_vector *to, bool *copied) {
    const uint16_t number = dab_part_of(from)->owner.part;
    dab_table *table;
    if (number < DAB_FIRST_COLUMN_PART)
        return DAB_OK;
    DAB_TRY(dab_table_of(first, &table));
    dab_column *const column = dab_column_of_part(table, number);
    if (!column)
        return DAB_OK;
    DAB_TRY(dab_column_open(column));
    if (dab_role_of(number) < DAB_ROLE_NULLS)
        return copy_used_texts(column, dab_role_of(number), to, copied);
    *copied = dab_vector_ones(table->live) < dab_table_rows(table);
    return *copied ? copy_live_bits(table, from, to) : DAB_OK;
}

const dab_kind_rules dab_table_rules = {.name = "table",
                                        .form_of = form_of,
                                        .copy_part = copy_part,
                                        .check_object = check,
                                        .keeps_ones = true,
                                        .repair = dab_table_repair};
