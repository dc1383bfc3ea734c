#include "pages/lmdb/entry.h"

#include "base/bytes.h"
#include "base/error.h"
#include "pages/checksum.h"

enum {
    KEY_SLOT = 0,
    KEY_COMMIT = 4,

    RECORD_MAGIC = 0,
    RECORD_VERSION = 8,
    RECORD_PAGE_BYTES = 12,
    RECORD_COMMIT = 16,
    RECORD_PAGE_COUNT = 24,
    RECORD_PAGE_LIMIT = 28,
    RECORD_DIGEST = 32,
    RECORD_ROOT = 40
};

static const uint8_t MAGIC[8] = {'d', 'a', 'b', 'd', 'b', '/', 'L', 'M'};

/* Keys alone are big-endian, because LMDB orders them as bytes. A slot's newest commit is first. */
void dab_lmdb_key_write(dab_lmdb_key key, uint8_t to[DAB_LMDB_KEY_BYTES]) {
    dab_store32(to + KEY_SLOT, __builtin_bswap32(key.slot));
    dab_store64(to + KEY_COMMIT, __builtin_bswap64(~key.commit));
}

bool dab_lmdb_key_read(const uint8_t *bytes, size_t count, dab_lmdb_key *key) {
    if (count != DAB_LMDB_KEY_BYTES)
        return false;
    key->slot = __builtin_bswap32(dab_load32(bytes + KEY_SLOT));
    key->commit = ~__builtin_bswap64(dab_load64(bytes + KEY_COMMIT));
    return true;
}

uint64_t dab_lmdb_key_digest(dab_lmdb_key key) {
    uint8_t bytes[DAB_LMDB_KEY_BYTES];
    dab_lmdb_key_write(key, bytes);
    return dab_checksum(bytes, sizeof bytes);
}

dab_lmdb_found dab_lmdb_find(const dab_lmdb_image *image, uint64_t root, dab_lmdb_key *key,
                             dab_lmdb_item *item) {
    const uint32_t slot = key->slot;
    uint8_t bytes[DAB_LMDB_KEY_BYTES];
    dab_lmdb_key_write(*key, bytes);
    const dab_lmdb_found found = dab_lmdb_seek(image, root, bytes, sizeof bytes, item);
    if (found != DAB_LMDB_FOUND)
        return found;
    return dab_lmdb_key_read(item->key, item->key_bytes, key) && key->slot == slot ? DAB_LMDB_FOUND
                                                                                   : DAB_LMDB_END;
}

/* ---- Seals ---- */

/* A bijection, so that a seal gives its key back; and one that scatters, so that a damaged seal
 * does not give a neighbouring key. */
#define SCATTER UINT64_C(0x9e3779b97f4a7c15)
#define GATHER UINT64_C(0xf1de83e19937733d)
_Static_assert(SCATTER *GATHER == 1, "they are inverses");

static uint64_t scramble(uint64_t word, uint64_t factor) {
    word *= factor;
    return (word ^ word >> 32) * factor;
}

static uint64_t binding(dab_lmdb_key key) {
    return scramble(key.commit << 32 | key.slot, SCATTER);
}

void dab_lmdb_seal(dab_lmdb_key key, uint8_t *value, size_t value_bytes) {
    const size_t content = value_bytes - DAB_LMDB_SEAL_BYTES;
    dab_store64(value + content, dab_checksum(value, content) ^ binding(key));
}

uint64_t dab_lmdb_sealed_checksum(dab_lmdb_key key, const uint8_t *value, size_t value_bytes) {
    return dab_load64(value + value_bytes - DAB_LMDB_SEAL_BYTES) ^ binding(key);
}

bool dab_lmdb_is_sealed(dab_lmdb_key key, const uint8_t *value, size_t value_bytes) {
    return dab_checksum(value, value_bytes - DAB_LMDB_SEAL_BYTES) ==
           dab_lmdb_sealed_checksum(key, value, value_bytes);
}

dab_lmdb_key dab_lmdb_key_of_seal(const uint8_t value[DAB_LMDB_VALUE_BYTES]) {
    const uint64_t bound =
        scramble(dab_load64(value + DAB_PAGE_BYTES) ^ dab_checksum(value, DAB_PAGE_BYTES), GATHER);
    return (dab_lmdb_key){(uint32_t)bound, bound >> 32};
}

/* ---- The commit record ---- */

void dab_lmdb_record_write(const dab_lmdb_record *record, uint32_t slot, uint8_t *value) {
    memset(value, 0, dab_lmdb_value_bytes(slot));
    memcpy(value + RECORD_MAGIC, MAGIC, sizeof MAGIC);
    dab_store32(value + RECORD_VERSION, record->version);
    dab_store32(value + RECORD_PAGE_BYTES, DAB_PAGE_BYTES);
    dab_store64(value + RECORD_COMMIT, record->commit);
    dab_store32(value + RECORD_PAGE_COUNT, record->page_count);
    dab_store32(value + RECORD_PAGE_LIMIT, record->page_limit);
    dab_store64(value + RECORD_DIGEST, record->digest);
    memcpy(value + RECORD_ROOT, record->root, DAB_ROOT_BYTES);
    dab_lmdb_seal((dab_lmdb_key){slot, record->commit}, value, dab_lmdb_value_bytes(slot));
}

dab_status dab_lmdb_record_read(const uint8_t *value, uint32_t slot, dab_lmdb_record *record) {
    const dab_lmdb_key key = {slot, dab_load64(value + RECORD_COMMIT)};
    if (memcmp(value + RECORD_MAGIC, MAGIC, sizeof MAGIC) != 0 ||
        !dab_lmdb_is_sealed(key, value, dab_lmdb_value_bytes(slot)))
        return DAB_DAMAGED;
    const uint32_t version = dab_load32(value + RECORD_VERSION);
    if (version > DAB_FORMAT_VERSION)
        return DAB_FAIL(DAB_NEWER_FORMAT,
                        "the store has format version %u, and this library reads up to %d", version,
                        DAB_FORMAT_VERSION);
    record->version = version;
    record->commit = key.commit;
    record->page_count = dab_load32(value + RECORD_PAGE_COUNT);
    record->page_limit = dab_load32(value + RECORD_PAGE_LIMIT);
    record->digest = dab_load64(value + RECORD_DIGEST);
    memcpy(record->root, value + RECORD_ROOT, DAB_ROOT_BYTES);
    const bool sound = version && dab_load32(value + RECORD_PAGE_BYTES) == DAB_PAGE_BYTES &&
                       record->page_count <= record->page_limit &&
                       record->page_limit <= DAB_MAX_PAGES && record->commit < UINT64_MAX;
    return sound ? DAB_OK : DAB_DAMAGED;
}

dab_status dab_lmdb_record_find(const dab_lmdb_image *image, uint64_t root, uint32_t slot,
                                dab_lmdb_record *record) {
    dab_lmdb_key key = {slot, UINT64_MAX};
    dab_lmdb_item item;
    const dab_lmdb_found found = dab_lmdb_find(image, root, &key, &item);
    if (found == DAB_LMDB_END)
        return DAB_NOT_FOUND;
    if (found == DAB_LMDB_BROKEN || !item.value || item.value_bytes != dab_lmdb_value_bytes(slot))
        return DAB_DAMAGED;
    DAB_TRY(dab_lmdb_record_read(item.value, slot, record));
    return record->commit == key.commit ? DAB_OK : DAB_DAMAGED;
}
