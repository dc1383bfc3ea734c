#include "catalog/catalog.h"

#include "base/error.h"
#include "catalog/entry.h"
#include "catalog/tree.h"

static dab_status seek(dab_chunks *chunks, const char *name, uint32_t part,
                       const dab_catalog_key *limit, dab_catalog_entry *entry, bool *found) {
    const dab_vm_ref root = dab_store_header_read(chunks->pages->root).catalog;
    dab_catalog_key key;
    dab_pair_reader reader;
    dab_entry_key(name, part, &key);
    DAB_TRY(dab_catalog_tree_seek(chunks, root, &key, limit, &reader, found));
    return *found ? dab_entry_read(&reader, entry) : DAB_OK;
}

dab_status dab_catalog_seek(dab_chunks *chunks, const char *name, uint32_t part,
                            dab_catalog_entry *entry, bool *found) {
    return seek(chunks, name, part, NULL, entry, found);
}

dab_status dab_catalog_seek_part(dab_chunks *chunks, const char *name, uint32_t part,
                                 dab_catalog_entry *entry, bool *found) {
    dab_catalog_key limit;
    dab_entry_key(name, DAB_PAST_PARTS, &limit);
    return seek(chunks, name, part, &limit, entry, found);
}

static dab_status put(dab_chunks *chunks, const char *name, uint16_t part, const uint8_t *value,
                      uint32_t value_bytes) {
    dab_store_header header = dab_store_header_read(chunks->pages->root);
    dab_catalog_key key;
    dab_entry_key(name, part, &key);
    DAB_TRY(dab_catalog_tree_put(chunks, &header.catalog, &key, value, value_bytes));
    dab_store_header_write(chunks->pages->root, header);
    return dab_pages_spill(chunks->pages);
}

dab_status dab_catalog_put(dab_chunks *chunks, const char *name, dab_owner owner,
                           const uint8_t *record, uint32_t record_bytes) {
    uint8_t value[DAB_MAX_CATALOG_VALUE_BYTES];
    return put(chunks, name, owner.part, value,
               dab_entry_value(owner, record, record_bytes, value));
}

dab_status dab_catalog_remove(dab_chunks *chunks, const char *name, uint16_t part) {
    return put(chunks, name, part, NULL, 0);
}
