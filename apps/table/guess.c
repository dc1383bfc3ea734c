#include "table/guess.h"

#include "table/calendar.h"
#include "table/intake.h"

#include <string.h>

enum {
    POINT = 1 << DAB_READ_POINT,
    COMMA = 1 << DAB_READ_COMMA,
    DAY_FIRST = 1 << DAB_READ_DAY_FIRST,
    MONTH_FIRST = 1 << DAB_READ_MONTH_FIRST,
    NUMBERS = POINT | COMMA,
    MOMENTS = DAY_FIRST | MONTH_FIRST
};

dab_guess dab_guess_start(const char *name, dab_column_type type, uint32_t scale,
                          const dab_table_import_options *options) {
    const dab_number_facts none = {scale, DAB_MAX_SCALE, DAB_MAX_SCALE, false, false};
    const uint32_t numbers = options->decimal_mark == '.' ? POINT
                             : options->decimal_mark      ? COMMA
                                                          : NUMBERS;
    const uint32_t moments = options->dates == DAB_DATES_DAY_FIRST ? DAY_FIRST
                             : options->dates                      ? MONTH_FIRST
                                                                   : MOMENTS;
    const uint32_t readings = !type                      ? numbers | moments
                              : type <= DAB_TYPE_DECIMAL ? numbers
                              : type == DAB_TYPE_TEXT    ? 0
                                                         : moments;
    return (dab_guess){.name = name,
                       .type = type,
                       .is_given = type,
                       .readings = readings,
                       .numbers = {none, none}};
}

static bool read_number(dab_bytes cell, dab_reading reading, dab_number *number) {
    return dab_number_read((const char *)cell.at, cell.count, reading == DAB_READ_COMMA ? ',' : '.',
                           true, number);
}

static bool read_moment(dab_bytes cell, dab_reading reading, dab_moment *moment) {
    return dab_moment_read(
        (const char *)cell.at, cell.count,
        reading == DAB_READ_DAY_FIRST ? DAB_DATES_DAY_FIRST : DAB_DATES_MONTH_FIRST, moment);
}

bool dab_guess_read(const dab_guess *guess, dab_bytes cell, int64_t *number) {
    dab_number read;
    dab_moment moment;
    if (guess->type <= DAB_TYPE_DECIMAL)
        return read_number(cell, guess->reading, &read) &&
               dab_number_at_scale(&read, dab_guess_numbers(guess)->scale, number);
    return read_moment(cell, guess->reading, &moment) &&
           dab_moment_number(guess->type, moment.micros, number);
}

/* ---- Cells ---- */

static inline bool note_number(dab_guess *guess, dab_number_facts *facts,
                               const dab_number *number) {
    const uint32_t scale = guess->type == DAB_TYPE_INTEGER ? 0 : dab_number_scale(number);
    int64_t value;
    if (number->is_label && !guess->is_given)
        return false;
    facts->has_fraction |= number->has_fraction;
    facts->has_groups |= number->has_groups;
    facts->scale = scale > facts->scale ? scale : facts->scale;
    facts->shown = dab_min32(facts->shown, scale);
    bool fits = dab_number_at_scale(number, scale, &value) && facts->scale <= facts->room;
    while (fits && !dab_fits_int64((dab_wide)value * dab_power_of_ten(facts->room - scale)))
        fits = facts->scale <= --facts->room;
    guess->is_too_long = !fits && guess->type != DAB_TYPE_INTEGER;
    return fits;
}

/* Each returns the readings of its sort that fit, and says whether they give two values. */
static uint32_t take_number(dab_guess *guess, dab_bytes cell, bool *in_doubt) {
    uint32_t fitting = 0;
    bool is_plain = false;
    dab_number number;
    for (dab_reading reading = DAB_READ_POINT; reading <= DAB_READ_COMMA; reading++) {
        if (!(guess->readings >> reading & 1) ||
            (!is_plain && !read_number(cell, reading, &number)))
            continue;
        is_plain = !number.has_fraction && !number.has_groups;
        fitting |= (uint32_t)note_number(guess, &guess->numbers[reading], &number) << reading;
    }
    *in_doubt = fitting == NUMBERS && !is_plain &&
                (memchr(cell.at, '.', cell.count) || memchr(cell.at, ',', cell.count));
    return fitting;
}

static uint32_t take_moment(dab_guess *guess, dab_bytes cell, bool *in_doubt) {
    uint32_t fitting = 0;
    int64_t values[2] = {0};
    for (dab_reading reading = DAB_READ_DAY_FIRST; reading <= DAB_READ_MONTH_FIRST; reading++) {
        dab_moment moment;
        if (!(guess->readings >> reading & 1) || !read_moment(cell, reading, &moment) ||
            !dab_moment_number(guess->type, moment.micros, &values[reading % 2]))
            continue;
        guess->has_time |= moment.has_time;
        *(moment.has_zone ? &guess->has_zone : &guess->lacks_zone) = true;
        if (!moment.needs_order)
            return guess->readings & MOMENTS;
        fitting |= 1U << reading;
    }
    *in_doubt = fitting == MOMENTS && values[0] != values[1];
    return fitting;
}

/* A column may have become text by its very first cell, which is worth a notice too. */
static void sample(dab_guess *guess, dab_bytes cell) {
    dab_number number;
    dab_moment moment;
    guess->sampled++;
    guess->alike += (read_number(cell, DAB_READ_POINT, &number) && !number.is_label) ||
                    read_moment(cell, DAB_READ_DAY_FIRST, &moment);
}

dab_status dab_guess_take(dab_guess *guess, dab_source *source, uint64_t line, dab_bytes cell) {
    if (!guess->readings) {
        sample(guess, cell);
        return DAB_OK;
    }
    bool in_doubt = false;
    guess->is_too_long = false;
    uint32_t fitting = guess->readings & NUMBERS ? take_number(guess, cell, &in_doubt) : 0;
    if (!fitting && guess->readings & MOMENTS)
        fitting = take_moment(guess, cell, &in_doubt);
    guess->readings = fitting;
    guess->values += fitting != 0;
    if (in_doubt && !guess->doubt_line) {
        guess->doubt_line = line;
        guess->doubt = dab_excerpt_of(cell);
    }
    if (fitting)
        return DAB_OK;
    guess->misfit_line = line;
    guess->misfit = dab_excerpt_of(cell);
    if (!guess->is_given)
        return DAB_OK;
    return DAB_FAIL_INPUT(source, line, "column \"%s\" takes %s, not \"%s\"%s", guess->name,
                          dab_type_wanted(guess->type), guess->misfit.text,
                          guess->is_too_long ? " beside its other values" : "");
}

/* ---- Concluding ---- */

/* The decimal mark that other columns leave no doubt about, as a reading's bit; or 0. */
static uint32_t mark_of_file(const dab_guess *guesses, size_t count) {
    uint32_t marks = 0;
    for (const dab_guess *guess = guesses; guess < guesses + count; guess++)
        if ((guess->readings == POINT || guess->readings == COMMA) &&
            guess->numbers[guess->readings == COMMA].has_fraction)
            marks |= guess->readings;
    return marks == NUMBERS ? 0 : marks;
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

static dab_status conclude_numbers(dab_guess *guess, dab_source *source, uint32_t mark,
                                   bool semicolons) {
    if (guess->readings == NUMBERS && guess->doubt_line) {
        /* A point stays what it was on the way out, however it was meant. */
        const bool has_commas = guess->numbers[DAB_READ_POINT].has_groups;
        guess->readings = mark ? mark : !has_commas ? POINT : semicolons ? COMMA : 0;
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
    guess->reading = guess->readings == COMMA ? DAB_READ_COMMA : DAB_READ_POINT;
    const dab_number_facts *const facts = dab_guess_numbers(guess);
    const bool has_comma = guess->reading == DAB_READ_COMMA && facts->has_fraction;
    if (!guess->type)
        guess->type = facts->scale ? DAB_TYPE_DECIMAL : DAB_TYPE_INTEGER;
    if (!guess->is_given && (has_comma || facts->has_groups))
        dab_source_notice(source, 0,
                          "column \"%s\": read numbers with %s; --type keeps them as text",
                          guess->name, has_comma ? "a decimal comma" : "their thousands parted");
    return DAB_OK;
}

static dab_status conclude_moments(dab_guess *guess, dab_source *source) {
    if (guess->readings == MOMENTS && guess->doubt_line)
        return leave_in_doubt(
            guess, source,
            "may have the day or the month first; give --dates day-first or --dates month-first");
    guess->reading = guess->readings == MONTH_FIRST ? DAB_READ_MONTH_FIRST : DAB_READ_DAY_FIRST;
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

static void conclude_text(dab_guess *guess, dab_source *source) {
    const bool is_label = guess->misfit.text[0] == '0' || guess->misfit.text[0] == '+';
    if (guess->is_too_long)
        dab_source_notice(source, guess->misfit_line,
                          "column \"%s\" is text, as with \"%s\" its numbers do not fit 18 digits",
                          guess->name, guess->misfit.text);
    else if (!is_label && (guess->values || 2 * guess->alike > guess->sampled))
        dab_source_notice(
            source, guess->misfit_line,
            "column \"%s\" is text, because of \"%s\"; if that means no value, name it with --null",
            guess->name, guess->misfit.text);
    guess->type = DAB_TYPE_TEXT;
}

dab_status dab_guess_conclude(dab_guess *guesses, size_t count, dab_source *source,
                              uint8_t delimiter) {
    const uint32_t mark = mark_of_file(guesses, count);
    for (dab_guess *guess = guesses; guess < guesses + count; guess++) {
        if (!guess->readings || (!guess->values && !guess->is_given))
            conclude_text(guess, source);
        else if (guess->readings & NUMBERS)
            DAB_TRY(conclude_numbers(guess, source, mark, delimiter == ';'));
        else
            DAB_TRY(conclude_moments(guess, source));
    }
    return DAB_OK;
}
