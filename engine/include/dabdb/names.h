/* The names of a store in byte order: a cursor over them, and dropping a range of them. */
#ifndef DABDB_NAMES_H
#define DABDB_NAMES_H

#include <dabdb/store.h>

typedef struct dab_name_cursor dab_name_cursor;

/* Opens a cursor, which the caller closes, over the names that start with `prefix` (NULL for all).
 * Objects may be created, changed and dropped while it is open, the one that it is on included: it
 * always moves among the names as they are then. Once its transaction has ended, every call but
 * closing gives DAB_INVALID. */
DAB_API dab_status dab_name_cursor_open(dab_txn *txn, const char *prefix, dab_name_cursor **cursor);

/* Frees the cursor, before or after its transaction ends. It cannot fail. NULL is allowed. */
DAB_API void dab_name_cursor_close(dab_name_cursor *cursor);

/* Each move gives the name that the cursor is then on, and its kind; either pointer may be NULL.
 * The name lasts until the next move, which may take it as `from`.
 * - DAB_NO_ANSWER: there is no such name. The cursor is past that end, and a step back returns.
 * - DAB_NEWER_FORMAT: the name is given, but a later release made its object, and the kind is 0.
 *   The cursor can move on from there.
 * - DAB_INVALID from a step: the move before it failed on the store, so the cursor must seek. */

/* Moves to the first name at or after `from`, or with NULL to the first of all. */
DAB_API dab_status dab_name_cursor_seek(dab_name_cursor *cursor, const char *from,
                                        const char **name, dab_kind *kind);

/* Moves to the last name at or before `from`, or with NULL to the last of all. */
DAB_API dab_status dab_name_cursor_seek_back(dab_name_cursor *cursor, const char *from,
                                             const char **name, dab_kind *kind);

/* Moves to the next name, or on a new cursor to the first. */
DAB_API dab_status dab_name_cursor_next(dab_name_cursor *cursor, const char **name, dab_kind *kind);

/* Moves to the name before, or on a new cursor to the last. */
DAB_API dab_status dab_name_cursor_prev(dab_name_cursor *cursor, const char **name, dab_kind *kind);

/* Drops every object whose name starts with `prefix`; "" drops them all. `dropped` may be NULL. If
 * a later release made one of them, this gives DAB_NEWER_FORMAT and drops none. */
DAB_API dab_status dab_drop_prefix(dab_txn *txn, const char *prefix, uint64_t *dropped);

#endif
