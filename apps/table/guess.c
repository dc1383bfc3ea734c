#include "table/guess.h"

#include "table/calendar.h"
#include "table/intake.h"
#include "table/spelling.h"

#include <string.h>

dab_guess dab_guess_start(const char *name, dab_column_type type, uint32_t scale,
                          const dab_table_import_options *options) {
    const dab_number_facts none = {scale, DAB_MAX_SCALE, DAB_MAX_SCALE, false, false};
    const uint32_t numbers = options->decimal_mark == '.' ? DAB_AS_POINT
                             : options->decimal_mark      ? DAB_AS_COMMA
                                                          : DAB_AS_NUMBERS;
    const uint32_t moments = options->dates == DAB_DATES_DAY_FIRST ? DAB_AS_DAY_FIRST
                             : options->dates                      ? DAB_AS_MONTH_FIRST
                                                                   : DAB_AS_MOMENTS;
    const uint32_t readings = !type                      ? numbers | moments
                              : type <= DAB_TYPE_DECIMAL ? numbers
                              : type == DAB_TYPE_TEXT    ? 0
                                                         : moments;
    return (dab_guess){.name = name,
                       .type = type,
                       .is_given = type,
                       .readings = readings,
                       .numbers = {none, none},
                       .least = INT64_MAX,
                       .greatest = INT64_MIN};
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
    if (fits && guess->least >= DAB_LEAST_SERIAL && guess->greatest < DAB_PAST_SERIALS) {
        value /= dab_power_of_ten(scale);
        guess->least = value < guess->least ? value : guess->least;
        guess->greatest = value > guess->greatest ? value : guess->greatest;
    }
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
    *in_doubt = fitting == DAB_AS_NUMBERS && !is_plain &&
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
            return guess->readings & DAB_AS_MOMENTS;
        fitting |= 1U << reading;
    }
    *in_doubt = fitting == DAB_AS_MOMENTS && values[0] != values[1];
    return fitting;
}

/* The type that a cell has by itself, or 0. */
static dab_column_type type_of(dab_bytes cell) {
    dab_number number;
    dab_moment moment;
    if (read_number(cell, DAB_READ_POINT, &number) || read_number(cell, DAB_READ_COMMA, &number))
        return number.is_label ? 0 : number.has_fraction ? DAB_TYPE_DECIMAL : DAB_TYPE_INTEGER;
    if (read_moment(cell, DAB_READ_DAY_FIRST, &moment) ||
        read_moment(cell, DAB_READ_MONTH_FIRST, &moment))
        return moment.has_time ? DAB_TYPE_TIMESTAMP : DAB_TYPE_DATE;
    return 0;
}

/* Notes a cell that a type of that sort would take once it is respelled. */
static bool note_respellable(dab_guess *guess, dab_bytes cell, dab_column_type sort) {
    char room[DAB_RESPELLED_BYTES];
    const dab_bytes plain = dab_respelled(cell, sort, room);
    const dab_column_type type = plain.count ? type_of(plain) : 0;
    guess->found_type = type > guess->found_type ? type : guess->found_type;
    return type;
}

/* A column may have become text by its very first cell, which is worth a notice too. The misfit
 * itself may well be its commonest cell, as NA is in a column with few values. */
static void sample(dab_guess *guess, dab_bytes cell) {
    if (cell.count == strlen(guess->misfit.text) && dab_starts_with(cell, guess->misfit.text))
        return;
    guess->sampled++;
    const dab_column_type type = type_of(cell);
    guess->found_type = type > guess->found_type ? type : guess->found_type;
    guess->alike += type || note_respellable(guess, cell, DAB_TYPE_DECIMAL);
}

static void note_misfit(dab_guess *guess, uint64_t line, dab_bytes cell, bool among_moments) {
    dab_number number;
    guess->misfit_line = line;
    guess->misfit = dab_excerpt_of(cell);
    guess->misfit_is_label = read_number(cell, DAB_READ_POINT, &number) && number.is_label;
    guess->misfit_is_respellable =
        note_respellable(guess, cell, among_moments ? DAB_TYPE_TIMESTAMP : DAB_TYPE_DECIMAL);
}

dab_status dab_guess_take(dab_guess *guess, dab_source *source, uint64_t line, dab_bytes cell) {
    if (!guess->readings) {
        sample(guess, cell);
        return DAB_OK;
    }
    bool in_doubt = false;
    guess->is_too_long = false;
    uint32_t fitting = guess->readings & DAB_AS_NUMBERS ? take_number(guess, cell, &in_doubt) : 0;
    if (!fitting && guess->readings & DAB_AS_MOMENTS)
        fitting = take_moment(guess, cell, &in_doubt);
    if (!fitting)
        note_misfit(guess, line, cell, !(guess->readings & DAB_AS_NUMBERS));
    guess->readings = fitting;
    if (fitting && !guess->values++)
        guess->first_value_line = line;
    if (in_doubt && !guess->doubt_line) {
        guess->doubt_line = line;
        guess->doubt = dab_excerpt_of(cell);
    }
    if (fitting || !guess->is_given)
        return DAB_OK;
    return DAB_FAIL_INPUT(source, line, "column \"%s\" takes %s, not \"%s\"%s", guess->name,
                          dab_type_wanted(guess->type), guess->misfit.text,
                          guess->is_too_long ? " beside its other values"
                          : guess->misfit_is_respellable && !guess->is_chosen
                              ? "; naming its type with --type would read that"
                              : "");
}
