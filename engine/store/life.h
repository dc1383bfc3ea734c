/* What the files that keep objects share.
 *
 * The catalog always lists every name. Between commits, a part in memory is the truth about itself:
 * its entry may be stale, and a new part other than 0 has none yet. */
#ifndef DAB_STORE_LIFE_H
#define DAB_STORE_LIFE_H

#include "store/txn.h"

#include <stdio.h>

/* The message of a failure, kept while cleaning up after it. */
typedef struct dab_cause {
    char text[1024];
} dab_cause;

static inline void dab_cause_keep(dab_cause *cause) {
    (void)snprintf(cause->text, sizeof cause->text, "%s", dab_last_error());
}

/* Refuses what cannot be a name. */
dab_status dab_name_check(const char *name);

/* Part 0 of a name, or DAB_NOT_FOUND. */
dab_status dab_entry_require(dab_txn *txn, const char *name, dab_catalog_entry *entry);

/* DAB_WRONG_KIND unless they are the same. */
dab_status dab_kind_require(const char *name, dab_kind actual, dab_kind wanted);

/* Gives out an object's id. */
dab_status dab_take_id(dab_txn *txn, uint64_t *id);

/* Brings an object into memory, with one use. Its part 0 has that entry. */
dab_status dab_object_load(dab_txn *txn, const dab_catalog_entry *entry, dab_object **object);

/* A draft, likewise, whose part 0 is empty. */
dab_status dab_object_start(dab_txn *txn, const char *name, dab_owner owner, dab_object **object);

dab_status dab_object_open_all_parts(dab_txn *txn, dab_object *object);

/* Releases its blocks and removes its entry. The handle stays, and refuses every call. */
dab_status dab_part_destroy(dab_txn *txn, dab_part *part);

#endif
