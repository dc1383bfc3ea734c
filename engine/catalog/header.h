/* The engine's part of the root record, which follows the chunk store's ledger. */
#ifndef DAB_CATALOG_HEADER_H
#define DAB_CATALOG_HEADER_H

#include "base/error.h"
#include "chunks/ledger.h"

/* Ids are never reused, and stay below this. */
#define DAB_MAX_OBJECTS (UINT64_C(1) << 60)

typedef struct dab_store_header {
    dab_vm_ref catalog;   /* the root of its tree, or 0 */
    uint32_t block_bytes; /* the size at which blocks are cut */
    uint64_t next_object; /* above the id of every object */
    uint64_t features;    /* a bit for each that a reader must know; this release knows none */
} dab_store_header;

enum {
    DAB_HEADER_CATALOG_AT = DAB_LEDGER_BYTES,
    DAB_HEADER_BLOCK_BYTES_AT = DAB_LEDGER_BYTES + 6,
    DAB_HEADER_NEXT_OBJECT_AT = DAB_LEDGER_BYTES + 8,
    DAB_HEADER_FEATURES_AT = DAB_LEDGER_BYTES + 16
};

static inline dab_store_header dab_store_header_read(const uint8_t root[DAB_ROOT_BYTES]) {
    return (dab_store_header){
        dab_ref_read(root + DAB_HEADER_CATALOG_AT), dab_load16(root + DAB_HEADER_BLOCK_BYTES_AT),
        dab_load64(root + DAB_HEADER_NEXT_OBJECT_AT), dab_load64(root + DAB_HEADER_FEATURES_AT)};
}

static inline void dab_store_header_write(uint8_t root[DAB_ROOT_BYTES], dab_store_header header) {
    dab_ref_write(root + DAB_HEADER_CATALOG_AT, header.catalog);
    dab_store16(root + DAB_HEADER_BLOCK_BYTES_AT, (uint16_t)header.block_bytes);
    dab_store64(root + DAB_HEADER_NEXT_OBJECT_AT, header.next_object);
    dab_store64(root + DAB_HEADER_FEATURES_AT, header.features);
}

static inline bool dab_block_bytes_allowed(uint32_t block_bytes) {
    return block_bytes >= DAB_MIN_BLOCK_BYTES && block_bytes <= DAB_MAX_BLOCK_BYTES;
}

static inline dab_status dab_store_header_known(dab_store_header header) {
    if (header.features)
        return DAB_FAIL(DAB_NEWER_FORMAT,
                        "the store uses feature %u, which needs a newer release of dabdb",
                        dab_lowest(header.features));
    return DAB_OK;
}

static inline dab_status dab_store_header_check(dab_store_header header) {
    DAB_TRY(dab_store_header_known(header));
    if (!dab_block_bytes_allowed(header.block_bytes) || header.next_object > DAB_MAX_OBJECTS)
        return DAB_FAIL(DAB_DAMAGED, "the root record has an impossible block size or object id");
    return DAB_OK;
}

#endif
