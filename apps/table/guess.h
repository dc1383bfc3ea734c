/* Finding the type of a file's column, and how its cells are to be read, from all of them.
 *
 * Each cell rules out the *readings* that do not fit it. Where several are left and would give
 * different values, the rest of the file may tell; if not, the column is text. */
#ifndef DAB_TABLE_GUESS_H
#define DAB_TABLE_GUESS_H

#include "formats/text/blanks.h"
#include "formats/text/skipped.h"

#include <dabdb/table.h>

typedef enum dab_reading {
    DAB_READ_POINT, /* numbers, by their decimal mark */
    DAB_READ_COMMA,
    DAB_READ_DAY_FIRST, /* both read the dates that leave no doubt */
    DAB_READ_MONTH_FIRST
} dab_reading;

/* Sets of readings. */
enum {
    DAB_AS_POINT = 1 << DAB_READ_POINT,
    DAB_AS_COMMA = 1 << DAB_READ_COMMA,
    DAB_AS_DAY_FIRST = 1 << DAB_READ_DAY_FIRST,
    DAB_AS_MONTH_FIRST = 1 << DAB_READ_MONTH_FIRST,
    DAB_AS_NUMBERS = DAB_AS_POINT | DAB_AS_COMMA,
    DAB_AS_MOMENTS = DAB_AS_DAY_FIRST | DAB_AS_MONTH_FIRST
};

/* Of the cells so far, under one decimal mark. */
typedef struct dab_number_facts {
    uint32_t scale; /* the most and the fewest digits after the mark */
    uint32_t shown;
    uint32_t room; /* the largest scale at which all fit 64 bits */
    bool has_fraction;
    bool has_groups;
} dab_number_facts;

typedef struct dab_guess {
    const char *name;
    dab_column_type type; /* 0 until it is concluded, unless it is given */
    bool is_given;
    bool is_chosen;    /* by an option, and not only by the table that is there */
    uint32_t readings; /* a bit for each that is left */
    dab_reading reading;
    dab_number_facts numbers[2];
    bool has_time;
    bool has_zone;
    bool lacks_zone;
    bool is_too_long; /* the cell that made it text is a number that does not fit */
    uint64_t values;  /* that some reading took */
    uint64_t first_value_line;
    uint32_t sampled; /* cells after it became text, and how many of them look like values */
    uint32_t alike;
    dab_column_type
        found_type; /* the highest that those and the misfit have, if need be respelled */
    bool misfit_is_respellable;
    bool misfit_is_label; /* such as 00501 */
    int64_t least;        /* of its numbers, without their fractions, while all may be serials */
    int64_t greatest;
    /* The first cell that has two values, the one that left no reading, and the first respelled. */
    uint64_t doubt_line;
    dab_excerpt doubt;
    uint64_t misfit_line;
    dab_excerpt misfit;
    uint64_t respelled_line;
    dab_excerpt respelled;
} dab_guess;

/* A cell without the blanks around it. */
static inline dab_bytes dab_cell_core(dab_bytes cell) {
    const bool is_bare =
        !cell.count || (cell.at[0] - 0x21U < 0x5f && cell.at[cell.count - 1] - 0x21U < 0x5f);
    return is_bare ? cell : dab_trimmed(cell);
}

/* `type` is 0 unless it is given. A decimal keeps at least `scale`. */
dab_guess dab_guess_start(const char *name, dab_column_type type, uint32_t scale,
                          const dab_table_import_options *options);

enum { DAB_SAMPLED_CELLS = 64 };

/* A spreadsheet's numbers for the days of 1940 to 2059. */
enum { DAB_LEAST_SERIAL = 14611, DAB_PAST_SERIALS = 58441 };

/* Whether further cells can tell it anything. */
static inline bool dab_guess_is_open(const dab_guess *guess) {
    return guess->readings || (!guess->is_given && guess->sampled < DAB_SAMPLED_CELLS);
}

/* Takes a cell without padding, which is not empty. It refuses one that a given type cannot hold.
 */
dab_status dab_guess_take(dab_guess *guess, dab_source *source, uint64_t line, dab_bytes cell);

/* conclude.c: settles each type and reading, and gives notices of what a user may not expect.
 * `first_line` is that of the first row. */
dab_status dab_guess_conclude(dab_guess *guesses, size_t count, dab_source *source,
                              uint8_t delimiter, uint64_t first_line);

/* The number of a cell that it has taken. */
bool dab_guess_read(const dab_guess *guess, dab_bytes cell, int64_t *number);

static inline const dab_number_facts *dab_guess_numbers(const dab_guess *guess) {
    return &guess->numbers[guess->reading == DAB_READ_COMMA];
}

#endif
