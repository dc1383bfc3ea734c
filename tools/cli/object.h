/* An open object of any kind, seen as a row of values. */
#ifndef CLI_OBJECT_H
#define CLI_OBJECT_H

#include "cli/kinds/kind.h"

/* Begins a transaction if there is none. Fails if the object is of none of the kinds. It stays open
 * until close_objects(). */
outcome open_object(session *s, intent wanted, const char *name, kind_set kinds, object *found);

/* Leaves the closing of an object that was just made to close_objects(). */
outcome keep_object(session *s, const object *o);

/* Ends a line of a script, so that a long one keeps no more objects in memory than a short one. */
outcome close_objects(session *s);

/* For an object of a known kind, such as one in a listing, which the caller closes. */
dab_status open_as(dab_txn *txn, const char *name, dab_kind kind, object *found);
dab_status close_object(const object *o);

/* In bits, symbols, parentheses or bytes. */
dab_status object_length(const object *o, uint64_t *length);

/* Refuses a value other than 0 and 1 for a kind that holds bits. */
outcome check_value(const object *o, uint64_t value);

/* Prints a query's answer, or else its --default. Without either, says that `query` has none. */
outcome print_answer(const arguments *args, dab_status status, uint64_t answer, const char *query,
                     const word *argument);

/* Fails if the name is taken, unless --replace was given. */
outcome claim_name(const session *s, const arguments *args, const char *name);

/* The kind that --kind names, or else that of a FID. */
dab_kind kind_option(const arguments *args);

#endif
