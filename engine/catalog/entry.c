#include "catalog/entry.h"

#include "base/error.h"

#include <assert.h>

static_assert(DAB_MAX_NAME_BYTES + DAB_PART_KEY_BYTES <= DAB_MAX_CATALOG_KEY_BYTES, "a key fits");
static_assert(DAB_MAX_OWNER_BYTES + DAB_MAX_ROOT_BYTES <= DAB_MAX_CATALOG_VALUE_BYTES,
              "a value fits");

void dab_entry_key(const char *name, uint32_t part, dab_catalog_key *key) {
    key->count = (uint32_t)strlen(name);
    assert(key->count <= DAB_MAX_NAME_BYTES);
    memcpy(key->bytes, name, key->count);
    if (part == DAB_PAST_PARTS) {
        key->bytes[key->count++] = 1;
    } else if (part) {
        key->bytes[key->count++] = 0;
        key->bytes[key->count++] = (uint8_t)(part >> 8);
        key->bytes[key->count++] = (uint8_t)part;
    }
}

uint32_t dab_entry_value(dab_owner owner, const uint8_t *record, uint32_t record_bytes,
                         uint8_t value[DAB_MAX_CATALOG_VALUE_BYTES]) {
    uint8_t *const at = dab_owner_write(value, &owner);
    if (record_bytes)
        memcpy(at, record, record_bytes);
    return (uint32_t)(at - value) + record_bytes;
}

static bool read_key(const dab_catalog_key *key, dab_catalog_entry *entry) {
    const uint8_t *const zero = memchr(key->bytes, 0, key->count);
    const size_t name_bytes = zero ? (size_t)(zero - key->bytes) : key->count;
    if (!name_bytes || name_bytes > DAB_MAX_NAME_BYTES ||
        (zero && key->count != name_bytes + DAB_PART_KEY_BYTES))
        return false;
    memcpy(entry->name, key->bytes, name_bytes);
    entry->name[name_bytes] = '\0';
    entry->owner.part = (uint16_t)(zero ? zero[1] << 8 | zero[2] : 0);
    return !zero || entry->owner.part;
}

dab_status dab_entry_read(const dab_pair_reader *reader, dab_catalog_entry *entry) {
    const uint8_t *at = reader->node.bytes + reader->value;
    const uint8_t *const end = reader->node.bytes + reader->next;
    if (!read_key(&reader->key, entry))
        return DAB_FAIL(DAB_DAMAGED, "the catalog has a malformed name");
    if (!dab_owner_read(&at, end, &entry->owner) || end - at > DAB_MAX_ROOT_BYTES)
        return DAB_FAIL(DAB_DAMAGED, "the catalog entry of \"%s\" is malformed", entry->name);
    entry->stored_bytes = reader->next - reader->pair;
    entry->record_bytes = (uint32_t)(end - at);
    memcpy(entry->record, at, entry->record_bytes);
    return DAB_OK;
}
