#include "table/compare.h"

#include "formats/text/skipped.h"
#include "table/calendar.h"
#include "table/dictionary.h"
#include "table/intake.h"
#include "table/palette.h"

#include <stdlib.h>
#include <string.h>

dab_term *dab_joined(dab_formula *formula, dab_term_kind kind, dab_term *first, dab_term *second) {
    dab_term *const term = first && second ? dab_formula_term(formula, kind) : NULL;
    if (term) {
        term->first = first;
        first->next = second;
    }
    return term;
}

dab_term *dab_codes_term(dab_formula *formula, const dab_column *column,
                         const dab_code_set *codes) {
    if (!codes->members && !codes->range_count)
        return dab_formula_term(formula, DAB_TERM_OR); /* of nothing */
    dab_term *const term = dab_formula_term(formula, DAB_TERM_CODES);
    dab_code_test *const test =
        dab_formula_allocate(formula, sizeof *test + column->width * sizeof(dab_term *));
    if (!term || !test)
        return NULL;
    *test = (dab_code_test){*codes, NULL, column->width};
    term->test = test;
    if (dab_vector_ones(column->parts[DAB_ROLE_SIGNS]) && !codes->members &&
        !(test->sign = dab_formula_set(formula, column->parts[DAB_ROLE_SIGNS])))
        return NULL;
    /* The negative ones come last. */
    while (!test->sign && test->passing.range_count &&
           codes->ranges[test->passing.range_count - 1].negative)
        test->passing.range_count--;
    for (uint32_t bit = 0; bit < column->width; bit++)
        if (!(test->slices[bit] = dab_formula_set(formula, column->parts[DAB_ROLE_SLICES + bit])))
            return NULL;
    return term;
}

static bool is_given(const dab_literal *literal) {
    return literal && literal->text;
}

static size_t list_length(const dab_comparison *comparison) {
    size_t count = 0;
    for (const dab_literal *literal = comparison->list; literal; literal = literal->next)
        count++;
    return count;
}

static dab_status wrong_type(const dab_column *column, const dab_literal *literal) {
    const bool is_moment = column->type == DAB_TYPE_DATE || column->type == DAB_TYPE_TIMESTAMP;
    const bool is_quoted = is_moment || column->type == DAB_TYPE_TEXT;
    const char *const quote = literal->is_number ? "" : "'";
    return DAB_FAIL(
        DAB_BAD_INPUT, "column \"%s\" is of type %s, so it is compared with %s%s, not with %s%s%s",
        column->name, dab_column_type_name(column->type),
        is_quoted ? dab_type_wanted(column->type) : "a number",
        is_quoted ? " in single quotes" : "", quote,
        dab_excerpt_of((dab_bytes){(const uint8_t *)literal->text, strlen(literal->text)}).text,
        quote);
}

/* ---- Codes that are found one by one. They are ranges while those are few, and then bits. ---- */

typedef struct collector {
    dab_formula *formula;
    dab_code_set *codes;
    dab_code_range *ranges;
    uint64_t *members;
} collector;

/* For codes below `limit`. */
static dab_status start_collecting(dab_formula *formula, const dab_column *column, uint64_t limit,
                                   dab_code_set *codes, collector *c) {
    *c = (collector){formula, codes,
                     dab_formula_allocate(formula, DAB_FEW_RANGES * sizeof *c->ranges), NULL};
    *codes = (dab_code_set){
        .ranges = c->ranges,
        .member_limit = dab_width(limit) > column->width ? UINT64_C(1) << column->width : limit};
    return c->ranges ? DAB_OK : DAB_FAIL_MEMORY();
}

static void add_member(uint64_t *members, uint64_t code) {
    members[code / 64] |= UINT64_C(1) << code % 64;
}

static dab_status turn_to_bits(collector *c) {
    const size_t bytes = dab_words_met(0, c->codes->member_limit) * sizeof *c->members;
    c->codes->members = c->members = dab_formula_allocate(c->formula, bytes);
    if (!c->members)
        return DAB_FAIL_MEMORY();
    memset(c->members, 0, bytes);
    for (size_t i = 0; i < c->codes->range_count; i++)
        for (uint64_t code = c->ranges[i].low; code <= c->ranges[i].high; code++)
            add_member(c->members, code);
    c->codes->range_count = 0;
    return DAB_OK;
}

static inline dab_status collect(collector *c, uint64_t code) {
    size_t *const count = &c->codes->range_count;
    if (code >= c->codes->member_limit)
        return DAB_OK;
    if (*count && c->ranges[*count - 1].high + 1 == code) {
        c->ranges[*count - 1].high = code;
        return DAB_OK;
    }
    if (*count == DAB_FEW_RANGES)
        DAB_TRY(turn_to_bits(c));
    if (c->members)
        add_member(c->members, code);
    else
        c->ranges[(*count)++] = (dab_code_range){code, code, false};
    return DAB_OK;
}

/* ---- Numbers ---- */

/* The greatest number of the column that is not above a value. */
static dab_status floor_of(const dab_column *column, const dab_literal *literal, dab_wide *floor,
                           bool *exact) {
    const size_t bytes = strlen(literal->text);
    dab_number number;
    dab_moment moment;
    if (column->type == DAB_TYPE_INTEGER || column->type == DAB_TYPE_DECIMAL) {
        if (!literal->is_number || !dab_number_read(literal->text, bytes, '.', false, &number))
            return wrong_type(column, literal);
        *floor = dab_number_floor(&number, column->scale, exact);
        return DAB_OK;
    }
    if (literal->is_number || !dab_moment_read(literal->text, bytes, DAB_DATES_AUTO, &moment))
        return wrong_type(column, literal);
    const int64_t step = column->type == DAB_TYPE_DATE ? DAB_DAY_MICROS : 1;
    *floor = dab_divide_down(moment.micros, step);
    *exact = moment.micros % step == 0;
    return DAB_OK;
}

/* Beside a palette, these are ranges of the numbers themselves. */
static size_t ranges_between(const dab_column *column, dab_wide low, dab_wide high,
                             dab_code_range *ranges) {
    return dab_coding_ranges(column->coding, column->palette ? DAB_MOST_SLICES : column->width, low,
                             high, ranges);
}

static dab_status bounded_ranges(const dab_column *column, const dab_comparison *comparison,
                                 dab_code_range *ranges, size_t *count) {
    dab_wide low = INT64_MIN;
    dab_wide high = INT64_MAX;
    bool exact;
    if (is_given(comparison->lower.value)) {
        DAB_TRY(floor_of(column, comparison->lower.value, &low, &exact));
        low += !exact || comparison->lower.is_strict;
    }
    if (is_given(comparison->upper.value)) {
        DAB_TRY(floor_of(column, comparison->upper.value, &high, &exact));
        high -= exact && comparison->upper.is_strict;
    }
    *count = ranges_between(column, low, high, ranges);
    return DAB_OK;
}

static int by_sign_and_code(const void *a, const void *b) {
    const dab_code_range *const x = a;
    const dab_code_range *const y = b;
    return x->negative != y->negative ? x->negative - y->negative
                                      : (x->low > y->low) - (x->low < y->low);
}

static dab_status listed_ranges(const dab_column *column, const dab_literal *literal,
                                dab_code_range *ranges, size_t *count) {
    size_t listed = 0;
    for (; literal; literal = literal->next) {
        dab_wide value;
        bool exact = false;
        if (literal->text)
            DAB_TRY(floor_of(column, literal, &value, &exact));
        if (exact)
            listed += ranges_between(column, value, value, ranges + listed);
    }
    qsort(ranges, listed, sizeof *ranges, by_sign_and_code);
    for (size_t i = 0; i < listed; i++) {
        dab_code_range *const last = ranges + dab_less(*count, 1);
        if (*count && last->negative == ranges[i].negative &&
            dab_less(ranges[i].low, 1) <= last->high)
            last->high = ranges[i].high;
        else
            ranges[(*count)++] = ranges[i];
    }
    return DAB_OK;
}

/* Turns a set of numbers into that of their places. */
static dab_status find_in_palette(dab_formula *formula, const dab_column *column,
                                  dab_code_set *codes) {
    const dab_code_set numbers = *codes;
    const dab_palette *const palette = column->palette;
    collector c;
    DAB_TRY(start_collecting(formula, column, palette->count, codes, &c));
    for (uint32_t place = 0; place < palette->count; place++) {
        const int64_t number = palette->numbers[place];
        if (dab_code_passes(&numbers, dab_coding_code(column->coding, number), number < 0))
            DAB_TRY(collect(&c, place));
    }
    return DAB_OK;
}

static dab_status number_codes(dab_formula *formula, const dab_column *column,
                               const dab_comparison *comparison, dab_code_set *codes) {
    dab_code_range *const ranges =
        dab_formula_allocate(formula, (list_length(comparison) + 2) * sizeof *ranges);
    if (!ranges)
        return DAB_FAIL_MEMORY();
    codes->ranges = ranges;
    DAB_TRY(comparison->list ? listed_ranges(column, comparison->list, ranges, &codes->range_count)
                             : bounded_ranges(column, comparison, ranges, &codes->range_count));
    return column->palette ? find_in_palette(formula, column, codes) : DAB_OK;
}

/* ---- Texts ---- */

typedef struct text_test {
    const dab_comparison *comparison;
    const char **listed; /* in order */
    size_t count;
} text_test;

static int by_bytes(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static bool passes(const text_test *test, const char *text) {
    const dab_bound *const lower = &test->comparison->lower;
    const dab_bound *const upper = &test->comparison->upper;
    if (test->comparison->list)
        return bsearch(&text, test->listed, test->count, sizeof text, by_bytes);
    return (!is_given(lower->value) || strcmp(text, lower->value->text) >= lower->is_strict) &&
           (!is_given(upper->value) || strcmp(upper->value->text, text) >= upper->is_strict);
}

static dab_status check_texts(const dab_column *column, const dab_literal *literal) {
    for (; literal; literal = literal->next)
        if (literal->text && literal->is_number)
            return wrong_type(column, literal);
    return DAB_OK;
}

static dab_status start_test(dab_formula *formula, const dab_column *column, text_test *test) {
    const dab_comparison *const comparison = test->comparison;
    DAB_TRY(check_texts(column, comparison->list));
    DAB_TRY(check_texts(column, comparison->lower.value));
    DAB_TRY(check_texts(column, comparison->upper.value));
    test->listed =
        dab_formula_allocate(formula, (list_length(comparison) + 1) * sizeof *test->listed);
    if (!test->listed)
        return DAB_FAIL_MEMORY();
    for (const dab_literal *literal = comparison->list; literal; literal = literal->next)
        if (literal->text)
            test->listed[test->count++] = literal->text;
    qsort(test->listed, test->count, sizeof *test->listed, by_bytes);
    return DAB_OK;
}

typedef enum verdict { NONE_PASS, ALL_PASS, SOME_PASS } verdict;

static int page_against(const void *page, const void *listed) {
    return -dab_page_side(page, *(const char *const *)listed);
}

/* By its bounds alone. */
static verdict judge_page(const text_test *test, const dab_text_page *page) {
    const dab_literal *const lower = test->comparison->lower.value;
    const dab_literal *const upper = test->comparison->upper.value;
    if (test->comparison->list)
        return bsearch(page, test->listed, test->count, sizeof *test->listed, page_against)
                   ? SOME_PASS
                   : NONE_PASS;
    const int low = is_given(lower) ? dab_page_side(page, lower->text) : -1;
    const int high = is_given(upper) ? dab_page_side(page, upper->text) : 1;
    return low > 0 || high < 0 ? NONE_PASS : low && high ? ALL_PASS : SOME_PASS;
}

static dab_status collect_page(collector *c, dab_column *column, const text_test *test,
                               dab_text_page *page) {
    const verdict found = judge_page(test, page);
    if (found == SOME_PASS) {
        dab_table_trim_texts(column->table, DAB_KEPT_TEXT_BYTES);
        DAB_TRY(dab_dictionary_load(column, page));
    }
    for (uint32_t i = 0; found != NONE_PASS && i < page->count; i++)
        if (found == ALL_PASS || passes(test, dab_page_text(page, i)))
            DAB_TRY(collect(c, page->first_code + i));
    return DAB_OK;
}

static dab_status text_codes(dab_formula *formula, dab_column *column,
                             const dab_comparison *comparison, dab_code_set *codes) {
    text_test test = {.comparison = comparison};
    collector c;
    DAB_TRY(start_test(formula, column, &test));
    DAB_TRY(dab_dictionary_open(column));
    const dab_dictionary *const dictionary = column->dictionary;
    DAB_TRY(start_collecting(formula, column, dictionary->count, codes, &c));
    for (size_t i = 0; i < dictionary->page_count; i++)
        DAB_TRY(collect_page(&c, column, &test, &dictionary->pages[i]));
    return DAB_OK;
}

dab_status dab_comparison_codes(dab_formula *formula, dab_column *column,
                                const dab_comparison *comparison, dab_code_set *codes) {
    *codes = (dab_code_set){0};
    return column->type == DAB_TYPE_TEXT ? text_codes(formula, column, comparison, codes)
                                         : number_codes(formula, column, comparison, codes);
}
