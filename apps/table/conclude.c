/* Settling the types of a file's columns, and telling what a user may not expect. */
#include "table/guess.h"

#include "base/error.h"

#include <string.h>

/* The decimal mark that other columns leave no doubt about, as a reading's bit; or 0. */
static uint32_t mark_of_file(const dab_guess *guesses, size_t count) {
    uint32_t marks = 0;
    for (const dab_guess *guess = guesses; guess < guesses + count; guess++)
        if ((guess->readings == DAB_AS_POINT || guess->readings == DAB_AS_COMMA) &&
            guess->numbers[guess->readings == DAB_AS_COMMA].has_fraction)
            marks |= guess->readings;
    return marks == DAB_AS_NUMBERS ? 0 : marks;
}

static dab_status leave_in_doubt(dab_guess *guess, dab_source *source, const char *doubt) {
    if (guess->is_given)
        return DAB_FAIL_INPUT(source, guess->doubt_line, "in column \"%s\", \"%s\" %s", guess->name,
                              guess->doubt.text, doubt);
    dab_source_notice(source, guess->doubt_line, "column \"%s\" is text, as \"%s\" %s", guess->name,
                      guess->doubt.text, doubt);
    guess->type = DAB_TYPE_TEXT;
    return DAB_OK;
}

/* Numbers near those of our days are suspect by themselves, and others by the column's name. */
static void suspect_serials(const dab_guess *guess, dab_source *source) {
    enum { SERIAL_OF_2010 = 40179, SERIAL_OF_2035 = 49310, TELLING_VALUES = 3 };
    const bool is_named = strcasestr(guess->name, "date") || strcasestr(guess->name, "day") ||
                          strcasestr(guess->name, "time");
    const bool is_recent = guess->least >= SERIAL_OF_2010 && guess->greatest < SERIAL_OF_2035 &&
                           guess->values >= TELLING_VALUES;
    if (guess->least >= DAB_LEAST_SERIAL && guess->greatest < DAB_PAST_SERIALS &&
        (is_named || is_recent))
        dab_source_notice(source, 0,
                          "column \"%s\" has numbers; if they are a spreadsheet's dates, give "
                          "--type %s=%s",
                          guess->name, guess->name,
                          guess->type == DAB_TYPE_INTEGER ? "date" : "timestamp");
}

static dab_status conclude_numbers(dab_guess *guess, dab_source *source, uint32_t mark,
                                   bool semicolons) {
    if (guess->readings == DAB_AS_NUMBERS && guess->doubt_line) {
        /* A point stays what it was on the way out, however it was meant. */
        const bool has_commas = guess->numbers[DAB_READ_POINT].has_groups;
        guess->readings = mark ? mark : !has_commas ? DAB_AS_POINT : semicolons ? DAB_AS_COMMA : 0;
        if (!mark && !has_commas && semicolons)
            dab_source_notice(source, guess->doubt_line,
                              "column \"%s\": read \"%s\" with a decimal point; if that parts "
                              "thousands, give --decimal comma",
                              guess->name, guess->doubt.text);
    }
    if (!guess->readings)
        return leave_in_doubt(
            guess, source,
            "may have a decimal comma or thousands; give --decimal comma or --decimal point");
    guess->reading = guess->readings == DAB_AS_COMMA ? DAB_READ_COMMA : DAB_READ_POINT;
    const dab_number_facts *const facts = dab_guess_numbers(guess);
    const bool has_comma = guess->reading == DAB_READ_COMMA && facts->has_fraction;
    if (!guess->type)
        guess->type = facts->scale ? DAB_TYPE_DECIMAL : DAB_TYPE_INTEGER;
    if (!guess->is_given)
        suspect_serials(guess, source);
    if (!guess->is_given && (has_comma || facts->has_groups))
        dab_source_notice(source, 0,
                          "column \"%s\": read numbers with %s; --type keeps them as text",
                          guess->name, has_comma ? "a decimal comma" : "their thousands parted");
    return DAB_OK;
}

static dab_status conclude_moments(dab_guess *guess, dab_source *source) {
    if (guess->readings == DAB_AS_MOMENTS && guess->doubt_line)
        return leave_in_doubt(
            guess, source,
            "may have the day or the month first; give --dates day-first or --dates month-first");
    guess->reading =
        guess->readings == DAB_AS_MONTH_FIRST ? DAB_READ_MONTH_FIRST : DAB_READ_DAY_FIRST;
    if (!guess->type && guess->has_zone && guess->lacks_zone) {
        dab_source_notice(source, 0,
                          "column \"%s\" is text, as only some of its times have a zone; "
                          "with --type, the others count as UTC",
                          guess->name);
        guess->type = DAB_TYPE_TEXT;
    } else if (guess->has_zone) {
        dab_source_notice(source, 0, "column \"%s\": times with a zone are stored in UTC",
                          guess->name);
    }
    if (!guess->type)
        guess->type = guess->has_time ? DAB_TYPE_TIMESTAMP : DAB_TYPE_DATE;
    return DAB_OK;
}

/* Whether most cells of a column that has become text are values. */
static bool is_mostly_values(const dab_guess *guess) {
    return 2 * (guess->values + guess->alike + guess->misfit_is_respellable) >
           guess->values + guess->sampled;
}

/* The type that would take all the cells that are known. */
static dab_column_type type_to_choose(const dab_guess *guess) {
    if (guess->found_type >= DAB_TYPE_DATE)
        return guess->has_time ? DAB_TYPE_TIMESTAMP : guess->found_type;
    return guess->numbers->has_fraction ? DAB_TYPE_DECIMAL : guess->found_type;
}

static void conclude_text(dab_guess *guess, dab_source *source, bool may_be_unit) {
    const char *const name = guess->name;
    const char *const misfit = guess->misfit.text;
    guess->type = DAB_TYPE_TEXT;
    if (guess->is_too_long)
        dab_source_notice(source, guess->misfit_line,
                          "column \"%s\" is text, as with \"%s\" its numbers do not fit 18 digits",
                          name, misfit);
    else if (guess->misfit_is_label || !is_mostly_values(guess))
        return;
    else if (guess->misfit_is_respellable)
        dab_source_notice(source, guess->misfit_line,
                          "column \"%s\" is text, because of \"%s\"; --type %s=%s reads that too",
                          name, misfit, name, dab_column_type_name(type_to_choose(guess)));
    else
        dab_source_notice(source, guess->misfit_line,
                          "column \"%s\" is text, because of \"%s\"; if %sthat means no value, "
                          "name it with --null",
                          name, misfit, may_be_unit ? "this row has units, give --units; if " : "");
}

/* No column has a value in the first row, and one has nothing else after it. */
static bool may_start_with_units(const dab_guess *guesses, size_t count, uint64_t first_line) {
    bool found = false;
    for (const dab_guess *guess = guesses; guess < guesses + count; guess++) {
        if (guess->first_value_line == first_line)
            return false;
        found |= guess->misfit_line == first_line && guess->alike && guess->alike == guess->sampled;
    }
    return found;
}

dab_status dab_guess_conclude(dab_guess *guesses, size_t count, dab_source *source,
                              uint8_t delimiter, uint64_t first_line) {
    const uint32_t mark = mark_of_file(guesses, count);
    const bool has_units = may_start_with_units(guesses, count, first_line);
    for (dab_guess *guess = guesses; guess < guesses + count; guess++) {
        if (guess->respelled_line)
            dab_source_notice(source, guess->respelled_line,
                              "column \"%s\": read \"%s\" and its like as plain values",
                              guess->name, guess->respelled.text);
        if (!guess->readings || (!guess->values && !guess->is_given))
            conclude_text(guess, source, has_units && guess->misfit_line == first_line);
        else if (guess->readings & DAB_AS_NUMBERS)
            DAB_TRY(conclude_numbers(guess, source, mark, delimiter == ';'));
        else
            DAB_TRY(conclude_moments(guess, source));
    }
    return DAB_OK;
}
