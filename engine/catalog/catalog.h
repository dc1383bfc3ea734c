/* The catalog: for each part of each named object, who owns it and its root record.
 *
 * Entries are ordered by name and then by part. Each is complete in itself, so a leaf can be read
 * without the rest of the tree. Names given to these calls have 1 to 255 bytes. */
#ifndef DAB_CATALOG_CATALOG_H
#define DAB_CATALOG_CATALOG_H

#include "catalog/header.h"
#include "catalog/path.h"
#include "vector/root.h"

typedef struct dab_catalog_entry {
    char name[DAB_MAX_NAME_BYTES + 1];
    dab_owner owner;
    uint32_t stored_bytes; /* what it takes in its leaf */
    uint32_t record_bytes;
    uint8_t record[DAB_MAX_ROOT_BYTES];
} dab_catalog_entry;

enum { DAB_PAST_PARTS = UINT16_MAX + 1 };

/* The first entry at or after that part of that name, which may be empty, if *found. With
 * DAB_PAST_PARTS it is the first of the next name. */
dab_status dab_catalog_seek(dab_chunks *chunks, const char *name, uint32_t part,
                            dab_catalog_entry *entry, bool *found);

/* Likewise, among the parts of that name alone. */
dab_status dab_catalog_seek_part(dab_chunks *chunks, const char *name, uint32_t part,
                                 dab_catalog_entry *entry, bool *found);

/* ---- Through one transaction, which remembers where it was last ---- */

/* It starts as zeros but for `chunks`. Every change goes through it. */
typedef struct dab_catalog {
    dab_chunks *chunks;
    uint64_t version; /* grows with every change */
    dab_catalog_path finger;
    uint32_t patience; /* look-ups that still try the finger's leaf first */
} dab_catalog;

/* Part 0 of a name, if *found. */
dab_status dab_catalog_find(dab_catalog *catalog, const char *name, dab_catalog_entry *entry,
                            bool *found);

/* Adds an entry or replaces it. */
dab_status dab_catalog_put(dab_catalog *catalog, const char *name, dab_owner owner,
                           const uint8_t *record, uint32_t record_bytes);

/* Removes an entry if it is there. */
dab_status dab_catalog_remove(dab_catalog *catalog, const char *name, uint16_t part);

/* ---- Walking over the names ---- */

/* It starts as zeros but for `catalog`, and stays good while that changes. */
typedef struct dab_catalog_walk {
    const dab_catalog *catalog;
    uint64_t version; /* of the catalog that the rest was read from */
    dab_catalog_path path;
    dab_pair_reader reader;
    dab_pair_trail trail;    /* empty unless the last move was backward */
    dab_catalog_entry entry; /* part 0 of the name that it found last */
} dab_catalog_walk;

/* Where a name lies from a given one, which may be empty. */
typedef enum dab_bearing {
    DAB_AT_OR_AFTER,
    DAB_AFTER,
    DAB_AT_OR_BEFORE,
    DAB_BEFORE,
    DAB_LAST_EXTENSION /* before all that follows the names that start with it */
} dab_bearing;

/* Moves to the nearest name that lies so, if *found. `name` may be the walk's own. */
dab_status dab_catalog_walk_to(dab_catalog_walk *walk, const char *name, dab_bearing bearing,
                               bool *found);

/* The same as DAB_AFTER and DAB_BEFORE its own name, which the last move found, but mostly without
 * a search. */
dab_status dab_catalog_walk_on(dab_catalog_walk *walk, bool *found);
dab_status dab_catalog_walk_back(dab_catalog_walk *walk, bool *found);

/* ---- For checking and recovery. Any status but DAB_OK from a callback ends the call. ---- */

/* `leaf` is where the entry lies. */
typedef dab_status dab_catalog_entry_fn(void *context, const dab_catalog_entry *entry,
                                        dab_vm_ref leaf);

/* Visits the entries of one leaf, which is any VM in the catalog's arena, until one is damaged. */
dab_status dab_catalog_read_leaf(dab_chunks *chunks, dab_vm_ref leaf, dab_catalog_entry_fn *visit,
                                 void *context);

typedef struct dab_catalog_checker {
    /* Claims a node that could be opened. DAB_DAMAGED is a fault of that node. */
    dab_status (*claim)(void *context, dab_vm_ref node, dab_arena arena);
    dab_catalog_entry_fn *entry;
    /* The cause is in dab_last_error(). `node` is 0 for a fault of the root record. */
    dab_status (*fault)(void *context, dab_vm_ref node);
    void *context;
} dab_catalog_checker;

/* Walks the tree in order, going on past each bad node. It checks the store's header, the order
 * and bounds of the keys, that the parts of a name start with part 0 and agree on their object,
 * and that ids are below the next one. Root records are the caller's to check. */
dab_status dab_catalog_check(dab_chunks *chunks, const dab_catalog_checker *checker);

#endif
