/* What import, export, query, append and delete do for a table. */
#ifndef CLI_TABLE_TABLE_H
#define CLI_TABLE_TABLE_H

#include "cli/object.h"

/* WRONG_USAGE if one of the options is given. The message goes on with `reason`. */
outcome refuse_options(const arguments *args, option_set options, const char *reason);

/* Of `--table` or `--where`. A mistake in it is wrong usage. */
outcome open_condition(const object *o, const char *condition, const dab_query_options *options,
                       dab_query **query);

/* transfer.c */
outcome import_table(dab_txn *txn, const arguments *args, const char *name, dab_source *source);
outcome append_rows(session *s, const arguments *args);

/* change.c */
outcome delete_rows(const session *s, const object *o, const arguments *args);

/* question.c. The rows of an export may be NULL. */
outcome export_rows(const session *s, const arguments *args, const object *o, dab_query *rows);
outcome check_question(const arguments *args);
outcome answer_question(const session *s, const arguments *args, const object *o, dab_query *rows);

/* Whether a query asks for more than the ids of its rows in their own order, or their number; and
 * whether its --offset and --limit then cut the answer instead of those ids. */
bool is_question(const arguments *args);
bool pages_answer(const arguments *args);

/* Splits COLUMN=VALUE at the first "=" that ends the name of one of the table's columns, or without
 * a table at the last. The caller frees *column. */
outcome split_assignment(dab_table *table, const char *text, char **column, const char **value);

#endif
