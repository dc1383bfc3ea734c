/* The table of commands, and the functions that it names. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "cli/session.h"

/* The operands come checked against the pattern, and without the leading STORE. */
typedef outcome command_fn(session *s, const arguments *args);

typedef struct command {
    const char *heading; /* set on the first command of each group */
    command_fn *run;
    bool whole_store; /* runs transactions of its own, so it cannot be a line of a script */
    syntax syntax;
} command;

/* NULL past the last. */
const command *command_at(size_t index);

/* Suggests a name if none matches; in a script, also one that only scripts have. */
outcome find_command(const char *name, bool in_script, const command **found);

/* What the program's help and man page say before and after the commands. */
extern const char introduction[], conventions[];

/* The options that apply to the session as a whole. */
#define SYNC_OPTIONS (WITH(SYNC_LATER) | WITH(NO_SYNC))
#define WRITER_OPTIONS (WITH(WAIT) | SYNC_OPTIONS | WITH(QUIET))
#define CREATOR_OPTIONS (WRITER_OPTIONS | WITH(BACKEND) | WITH(BLOCK_BYTES))
#define SESSION_OPTIONS (CREATOR_OPTIONS | WITH(CACHE))

/* The options that say how to read a file of ids. */
#define ID_FILE_OPTIONS                                                                            \
    (WITH(FORMAT) | WITH(COLUMN) | WITH(TOTALS) | WITH(RANGES) | WITH(VECTOR) | WITH(SORT_MEMORY))

/* Those that say how to read a table's rows, and those that ask for more than the rows' ids. */
#define ROW_FILE_OPTIONS                                                                           \
    (WITH(TYPE) | WITH(NULL_TEXT) | WITH(DATES) | WITH(DECIMAL) | WITH(NO_HEADER) | WITH(UNITS))
#define QUESTION_OPTIONS                                                                           \
    (WITH(SUM) | WITH(MIN) | WITH(MAX) | WITH(GROUP_BY) | WITH(COLUMNS) | WITH(ORDER_BY) |         \
     WITH(DESCENDING))

command_fn run_new, run_list, run_drop, run_rename, run_tune, run_blob;
command_fn run_import, run_export, run_vectors;
command_fn run_length, run_get, run_rank, run_select, run_next, run_prev, run_count;
command_fn run_set, run_clear, run_flip, run_put, run_insert, run_append, run_delete, run_resize;
command_fn run_add, run_remove, run_contains, run_query, run_combine, run_combine_count;
command_fn run_update, run_alter;
command_fn run_tree, run_apply, run_stat;
command_fn run_create, run_copy, run_compact, run_sync, run_recover;

/* Of opening a query, in which a mistake is wrong usage. */
outcome expression_outcome(dab_status status);

const operation *tree_operation_at(size_t index);

#endif
