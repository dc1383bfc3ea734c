/* Objects as values under keys, for a kind whose only part has DAB_FORM_BYTES. A small value lies
 * as plain bytes in its catalog entry, and is read and written there without any handle. Each call
 * gives DAB_WRONG_KIND for an object of another kind. */
#ifndef DAB_STORE_CONTENT_H
#define DAB_STORE_CONTENT_H

#include "catalog/catalog.h"
#include "store/object.h"

#include <dabdb/names.h>

/* An object's bytes, or else its vector, of which the caller has a use. */
typedef struct dab_content {
    const uint8_t *bytes;
    uint32_t count;
    dab_vector *vector;
    const char *name;
} dab_content;

/* The bytes point into *entry. */
dab_status dab_content_open(dab_txn *txn, const char *name, dab_kind kind, dab_catalog_entry *entry,
                            dab_content *content);

/* The object that a cursor is on. The bytes last until it moves. */
dab_status dab_content_at(dab_name_cursor *cursor, dab_kind kind, dab_content *content);

/* Likewise from an entry that is up to date. */
dab_status dab_content_of(dab_txn *txn, const dab_catalog_entry *entry, dab_kind kind,
                          dab_content *content);

/* Creates the object or replaces its value, if that can be done in its entry. If not, *vector is
 * the object, new or as it was, and the caller has a use of it. */
dab_status dab_content_put(dab_txn *txn, const char *name, dab_kind kind, const void *bytes,
                           size_t count, dab_vector **vector);

#endif
