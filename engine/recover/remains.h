/* What is left of a store, found page by page without any derived data: each catalog entry, and
 * the identity of each block. It takes about 64 bytes for each block, and a copy of the catalog. */
#ifndef DAB_RECOVER_REMAINS_H
#define DAB_RECOVER_REMAINS_H

#include "check/inspection.h"

typedef struct dab_found_block {
    dab_identity identity;
    dab_vm_ref ref;
    bool placed;
} dab_found_block;

typedef struct dab_found_entry {
    dab_owner owner;
    char *name; /* one allocation with the record */
    const uint8_t *record;
    uint32_t record_bytes;
    bool ends_leaf;
} dab_found_entry;

typedef struct dab_remains {
    dab_items blocks;     /* dab_found_block, by object, kind, part and id */
    dab_items entries;    /* dab_found_entry, by object, kind, name and part */
    dab_items names;      /* const char *, in order */
    dab_items name_pages; /* uint64_t, in order: pages that may have held other entries */
} dab_remains;

/* `remains` starts as zeros, and is to be freed whatever the result. */
dab_status dab_remains_find(dab_inspection *inspection, dab_remains *remains);
void dab_remains_free(dab_remains *remains);

bool dab_remains_have_name(const dab_remains *remains, const char *name);

/* Orders owners by their object alone. */
static inline int dab_compare_objects(const dab_owner *left, const dab_owner *right) {
    const int order = dab_order(left->object, right->object);
    return order ? order : dab_order(left->kind, right->kind);
}

#endif
