/* Recovery: writing a new store from what is left of another, object by object.
 *
 * Only blocks that decode and re-encode to themselves are copied; the index, the catalog and the
 * free lists are built anew by the ordinary write path. Every object written keeps the rules of its
 * kind, so the new store verifies, and every position that is not what it was is reported. */
#ifndef DAB_RECOVER_RECOVERY_H
#define DAB_RECOVER_RECOVERY_H

#include "recover/plan.h"

typedef struct dab_recovery {
    dab_inspection inspection;
    dab_remains remains;
    dab_txn *txn; /* on the new store */
} dab_recovery;

/* How to write one part: its steps, or the one small block that its record holds. */
typedef struct dab_part_plan {
    dab_owner owner;
    dab_root root;
    dab_items steps;
    dab_items strays; /* steps of sound blocks whose place is unknown */
} dab_part_plan;

typedef struct dab_object_plan {
    uint64_t id;
    dab_kind kind;
    const char *name; /* NULL if it is lost */
    bool parts_may_be_missing;
    dab_items parts; /* dab_part_plan, in order */
} dab_object_plan;

/* Writes the object, mends it by the rules of its kind, and reports what it has lost. */
dab_status dab_rebuild_object(dab_recovery *recovery, const dab_object_plan *plan);

#endif
