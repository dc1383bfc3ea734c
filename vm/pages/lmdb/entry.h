/* What dabdb keeps in LMDB: keys, sealed values and the commit record (docs/format/lmdb.md).
 *
 * A key is a slot and the commit that wrote the value. A large commit takes several LMDB
 * transactions; what it has staged so stays unseen, because it is newer than the record. */
#ifndef DAB_PAGES_LMDB_ENTRY_H
#define DAB_PAGES_LMDB_ENTRY_H

#include "pages/lmdb/image.h"
#include "pages/pages.h"

enum {
    DAB_LMDB_RECORD_SLOT = 0, /* the commit record, small enough to lie in its leaf */
    DAB_LMDB_MIRROR_SLOT = 1, /* its copy, on a page of its own */
    DAB_LMDB_FIRST_PAGE_SLOT = 2,

    DAB_LMDB_KEY_BYTES = 12,
    DAB_LMDB_SEAL_BYTES = 8,
    DAB_LMDB_VALUE_BYTES = DAB_PAGE_BYTES + DAB_LMDB_SEAL_BYTES,
    DAB_LMDB_RECORD_BYTES = 40 + DAB_ROOT_BYTES + DAB_LMDB_SEAL_BYTES
};

typedef struct dab_lmdb_key {
    uint32_t slot;
    uint64_t commit;
} dab_lmdb_key;

void dab_lmdb_key_write(dab_lmdb_key key, uint8_t to[DAB_LMDB_KEY_BYTES]);
bool dab_lmdb_key_read(const uint8_t *bytes, size_t count, dab_lmdb_key *key);

/* The key's term in a record's digest. */
uint64_t dab_lmdb_key_digest(dab_lmdb_key key);

/* The slot's newest value that is no newer than key->commit, and its key. */
dab_lmdb_found dab_lmdb_find(const dab_lmdb_image *image, uint64_t root, dab_lmdb_key *key,
                             dab_lmdb_item *item);

/* A value ends in its seal: the checksum of the rest, bound to its key. */
void dab_lmdb_seal(dab_lmdb_key key, uint8_t *value, size_t value_bytes);
uint64_t dab_lmdb_sealed_checksum(dab_lmdb_key key, const uint8_t *value, size_t value_bytes);
bool dab_lmdb_is_sealed(dab_lmdb_key key, const uint8_t *value, size_t value_bytes);

/* The key, with the low 32 bits of its commit, under which a whole value is sealed. Other bytes
 * give a random one. */
dab_lmdb_key dab_lmdb_key_of_seal(const uint8_t value[DAB_LMDB_VALUE_BYTES]);

/* The next place where a page's value or a mirror may lie, whatever the trees say. */
static inline bool dab_lmdb_next_value(const dab_lmdb_image *image, dab_lmdb_place *place) {
    const dab_lmdb_sizes sizes = {DAB_LMDB_KEY_BYTES, DAB_LMDB_VALUE_BYTES, DAB_LMDB_RECORD_BYTES};
    return dab_lmdb_next_place(image, &sizes, place);
}

typedef struct dab_lmdb_record {
    uint32_t version; /* of the format */
    uint64_t commit;
    uint32_t page_count;
    uint32_t page_limit; /* pages are numbered below it */
    uint64_t digest;     /* the sum over the pages' keys */
    uint8_t root[DAB_ROOT_BYTES];
} dab_lmdb_record;

/* The size of the values in a slot. */
static inline size_t dab_lmdb_value_bytes(uint32_t slot) {
    return slot == DAB_LMDB_RECORD_SLOT ? DAB_LMDB_RECORD_BYTES : DAB_LMDB_VALUE_BYTES;
}

/* Makes the sealed value of the record's slot or the mirror's. */
void dab_lmdb_record_write(const dab_lmdb_record *record, uint32_t slot, uint8_t *value);

/* DAB_OK, DAB_NEWER_FORMAT or DAB_DAMAGED; only the second sets a message. */
dab_status dab_lmdb_record_read(const uint8_t *value, uint32_t slot, dab_lmdb_record *record);

/* Likewise, from the slot of a tree. DAB_NOT_FOUND if a sound tree has no such slot. */
dab_status dab_lmdb_record_find(const dab_lmdb_image *image, uint64_t root, uint32_t slot,
                                dab_lmdb_record *record);

#endif
