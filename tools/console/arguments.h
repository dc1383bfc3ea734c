/* Reading a command's words by its syntax. All that can be checked without a store is checked
 * here, and is WRONG_USAGE. Options may stand anywhere before a "--". */
#ifndef CONSOLE_ARGUMENTS_H
#define CONSOLE_ARGUMENTS_H

#include "console/output.h"
#include "console/syntax.h"

typedef struct word {
    const char *text; /* NULL for an option that was not given */
    /* A number, a time in milliseconds, the index of a choice or the start of a range. */
    uint64_t number;
    uint64_t end; /* of a range; a position stands for the range of it alone */
} word;

typedef struct option_value {
    option_id id;
    const char *text;
} option_value;

typedef struct arguments {
    word *operands;
    size_t count;
    word options[OPTION_COUNT]; /* the last of each */
    option_value *values;       /* of all options in their order, for those that may be repeated */
    size_t value_count;
} arguments;

/* Sorts words into options and operands, and reads the options' values. Call free_arguments()
 * whatever the outcome. */
outcome read_options(const syntax *command, char *const *words, size_t count, arguments *found);
void free_arguments(arguments *found);

static inline bool given(const arguments *found, option_id id) {
    return found->options[id].text != NULL;
}

/* The command's pattern for these options. */
const char *pattern_for(const syntax *command, const arguments *found);

/* Reads the operands' values. `name` is the command's, for the message. */
outcome read_operands(const char *name, const char *pattern, word *operands, size_t count);

#endif
