/* How a command is written. The parser, the help, the man pages and the bash completion all work
 * from these descriptions.
 *
 * A pattern lists placeholders, such as "STORE NAME [POS...]": brackets make one optional, and dots
 * let the last one repeat. A placeholder's name decides which words fit it. */
#ifndef CONSOLE_SYNTAX_H
#define CONSOLE_SYNTAX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum option_id {
    OPTION_EACH,
    OPTION_KIND,
    OPTION_FORMAT,
    OPTION_LENGTH,
    OPTION_TUNE,
    OPTION_COLUMN,
    OPTION_TOTALS,
    OPTION_RANGES,
    OPTION_VECTOR,
    OPTION_FROM,
    OPTION_FROM_NAME,
    OPTION_FROM_ROWS,
    OPTION_TYPE,
    OPTION_NULL_TEXT,
    OPTION_DATES,
    OPTION_DECIMAL,
    OPTION_NO_HEADER,
    OPTION_UNITS,
    OPTION_TABLE,
    OPTION_WHERE,
    OPTION_ADD_COLUMN,
    OPTION_DROP_COLUMN,
    OPTION_PREFIX,
    OPTION_REVERSE,
    OPTION_COUNT_ONLY,
    OPTION_SUM,
    OPTION_MIN,
    OPTION_MAX,
    OPTION_GROUP_BY,
    OPTION_COLUMNS,
    OPTION_ORDER_BY,
    OPTION_DESCENDING,
    OPTION_OFFSET,
    OPTION_LIMIT,
    OPTION_INTO,
    OPTION_OUTPUT,
    OPTION_REPLACE,
    OPTION_SORT_MEMORY,
    OPTION_VALUE,
    OPTION_DEFAULT,
    OPTION_GROW,
    OPTION_REPEAT,
    OPTION_LONG,
    OPTION_NULL,
    OPTION_JSON,
    OPTION_BACKEND,
    OPTION_BLOCK_BYTES,
    OPTION_CACHE,
    OPTION_WAIT,
    OPTION_SYNC_LATER,
    OPTION_NO_SYNC,
    OPTION_QUIET,
    OPTION_VERSION,
    OPTION_HELP,
    OPTION_COUNT
} option_id;

typedef uint64_t option_set;
_Static_assert(OPTION_COUNT <= 64, "a set has a bit for each option");
#define WITH(name) ((option_set)1 << OPTION_##name)

typedef struct option {
    const char *name;
    char letter;             /* of the short form, or 0 */
    const char *placeholder; /* NULL if it takes no value */
    const char *help;
} option;

extern const option known_options[OPTION_COUNT];

/* One of the words that a command's OPERATION stands for. */
typedef struct operation {
    const char *name;
    const char *pattern;
    const char *summary;
} operation;

typedef struct syntax {
    const char *name; /* NULL for a program without commands */
    const char *pattern;
    const char *each_pattern; /* takes its place with --each */
    option_set options;       /* beside --help */
    const char *summary;
    const char *details;                            /* paragraphs, one a line */
    const char *example;                            /* the words after the command's name */
    const operation *(*operation_at)(size_t index); /* NULL past the last */
} syntax;

typedef enum word_type {
    WORD_TEXT,
    WORD_FILE,
    WORD_STORE,
    WORD_NAME,
    WORD_OPERATION,
    WORD_CHOICE,
    WORD_NUMBER,
    WORD_SYMBOL, /* a number, or a character that stands for its code */
    WORD_SECONDS,
    WORD_RANGE,
    WORD_POSITION_OR_RANGE
} word_type;

enum { PLACEHOLDER_BYTES = 32 };

typedef struct placeholder {
    char name[PLACEHOLDER_BYTES];
    word_type type;
    bool optional, repeats;
    uint64_t least, most; /* of a number */
    const char *choices;  /* separated by | */
} placeholder;

/* Reads the first placeholder of a pattern and steps past it. False at the pattern's end. */
bool next_placeholder(const char **pattern, placeholder *found);

static inline bool takes_option(const syntax *command, option_id id) {
    return id == OPTION_HELP || (command->options >> id & 1);
}

#endif
