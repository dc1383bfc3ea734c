/* Objects as the engine sees them: a name, a kind, and numbered parts. A part is a bit vector,
 * unless its kind makes it opaque.
 *
 * Part 0 always exists. Dropping, renaming, copying, checking and recovery treat all kinds alike;
 * what the parts mean is up to the layer above.
 *
 * Each call that opens, creates or drafts an object gives its caller one *use* of it. An object and
 * its handles stay in memory while it has a use, at most until the transaction ends. */
#ifndef DAB_STORE_OBJECT_H
#define DAB_STORE_OBJECT_H

#include "store/handle.h"

/* Both give part 0. A new one is empty. */
dab_status dab_object_create(dab_txn *txn, const char *name, dab_kind kind, dab_vector **first);
dab_status dab_object_open(dab_txn *txn, const char *name, dab_kind kind, dab_vector **first);

/* Part 0 of an object of any kind. */
dab_status dab_object_open_any(dab_txn *txn, const char *name, dab_vector **first);

/* Writes a named object's changes to the pages, as a commit would. */
dab_status dab_object_save(dab_vector *first);

/* Both end a use. After the last, a released object lingers within a budget in case it is opened
 * again, and a closed one is saved and freed at once. */
dab_status dab_object_release(dab_vector *first);
dab_status dab_object_close(dab_vector *first);

/* Releases it after work that gave `status`. A failure comes back with its message intact. */
dab_status dab_object_release_after(dab_vector *first, dab_status status);

/* Starts a draft: an object that works like any other, but has yet to take its name. DAB_EXISTS if
 * the name is taken, unless `replace`; the object that has it stays usable meanwhile. It enters the
 * transaction until dab_object_finish(), which must follow. A commit meanwhile discards it. */
dab_status dab_object_draft(dab_txn *txn, const char *name, dab_kind kind, bool replace,
                            dab_vector **first);

/* Ends a draft. If `status` is DAB_OK the draft takes its name, and the object that it replaces is
 * dropped. If not, the draft is freed, and `status` comes back with its message intact. */
dab_status dab_object_finish(dab_vector *first, dab_status status);

/* As dab_tune(). */
dab_status dab_object_tune(dab_vector *first, dab_tuning tuning);

/* A further vector of the object whose part 0 is `first`: DAB_EXISTS, or DAB_NOT_FOUND. */
dab_status dab_part_create(dab_vector *first, uint16_t number, dab_vector **vector);
dab_status dab_part_open(dab_vector *first, uint16_t number, dab_vector **vector);

/* The same for a part of any form. */
dab_status dab_part_create_any(dab_vector *first, uint16_t number, dab_part **part);
dab_status dab_part_open_any(dab_vector *first, uint16_t number, dab_part **part);

/* Frees its handle too. */
dab_status dab_part_drop(dab_vector *vector);

/* The lowest number >= `from` among the object's parts, or DAB_NO_ANSWER. */
dab_status dab_part_next(dab_vector *first, uint32_t from, uint16_t *number);

/* Keeps the upper layer's handle with the object; `release` runs when the object is freed. */
void dab_object_attach(dab_vector *first, void *handle, void (*release)(void *handle));

/* What was attached, or NULL. */
void *dab_object_attached(const dab_vector *first);

/* DAB_OK if the transaction may be read from, or written to. */
dab_status dab_txn_readable(dab_txn *txn);
dab_status dab_txn_writable(dab_txn *txn);

/* These enclose work that calls the program back. If the program ends the transaction meanwhile,
 * its handles refuse every call, and are freed only on leaving. That returns `status`. */
void dab_txn_enter(dab_txn *txn);
dab_status dab_txn_leave(dab_txn *txn, dab_status status);

/* Ends a change of several steps: unless `status` is DAB_OK, it poisons the transaction. Returns
 * `status`. */
dab_status dab_txn_guard(dab_txn *txn, dab_status status);

#endif
