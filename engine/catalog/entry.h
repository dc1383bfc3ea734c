/* A catalog entry as a pair of the tree.
 *
 * The key is the name; for a part other than 0, a zero byte and the part's number follow, high
 * byte first. The value is the owner, then the root record. */
#ifndef DAB_CATALOG_ENTRY_H
#define DAB_CATALOG_ENTRY_H

#include "catalog/catalog.h"
#include "catalog/node.h"

enum { DAB_PART_KEY_BYTES = 3 };

/* With DAB_PAST_PARTS, a key between the parts of the name and the next name. */
void dab_entry_key(const char *name, uint32_t part, dab_catalog_key *key);

static inline bool dab_entry_is_later_part(const dab_catalog_key *key) {
    return key->count > DAB_PART_KEY_BYTES && !key->bytes[key->count - DAB_PART_KEY_BYTES];
}

/* Returns the bytes written. */
uint32_t dab_entry_value(dab_owner owner, const uint8_t *record, uint32_t record_bytes,
                         uint8_t value[DAB_MAX_CATALOG_VALUE_BYTES]);

/* Decodes the current pair of a leaf. */
dab_status dab_entry_read(const dab_pair_reader *reader, dab_catalog_entry *entry);

#endif
