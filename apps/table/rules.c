/* Verifying a table. It asks the query engine, so its time follows what is stored. */
#include "table/rules.h"

#include "query/query.h"
#include "table/compare.h"
#include "table/dictionary.h"
#include "table/palette.h"

static dab_form form_of(uint16_t part) {
    if (part == DAB_SCHEMA_PART)
        return DAB_FORM_LEGEND;
    if (part < DAB_FIRST_COLUMN_PART)
        return DAB_FORM_BITS;
    return dab_role_of(part) < DAB_ROLE_NULLS ? DAB_FORM_BYTES : DAB_FORM_SCANNED;
}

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

static dab_status check_page(dab_column *column, dab_text_page *page) {
    DAB_TRY(dab_dictionary_load(column, page));
    for (uint32_t i = 0; i < page->count; i++)
        if (dab_page_side(page, dab_page_text(page, i)))
            return column_damage(column, "a text outside the bounds of its page");
    return DAB_OK;
}

static dab_status check_dictionary(dab_column *column) {
    DAB_TRY(dab_dictionary_open(column));
    const dab_dictionary *const dictionary = column->dictionary;
    uint64_t bytes = 0;
    for (size_t i = 0; i < dictionary->page_count; i++) {
        DAB_TRY(check_page(column, &dictionary->pages[i]));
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
    if (column->palette)
        greatest = (dab_wide)column->palette->count - 1;
    const dab_wide least = column->palette ? 0 : dab_type_least(column->type);
    dab_code_range ranges[2];
    const dab_code_set allowed = {
        .ranges = ranges,
        .range_count = dab_coding_ranges(column->coding, column->width, least, greatest, ranges)};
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
    uint32_t parts = DAB_SEATED_PART + table->has_seated;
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

const dab_kind_rules dab_table_rules = {.name = "table",
                                        .form_of = form_of,
                                        .is_tunable = true,
                                        .copy_object = dab_table_rebuild,
                                        .check_object = check,
                                        .keeps_ones = true,
                                        .repair = dab_table_repair};
