#include "base/error.h"
#include "pages/checksum.h"
#include "pages/lmdb/txn.h"

#include <inttypes.h>

dab_status dab_lmdb_check_txn(const dab_lmdb_txn *txn) {
    if (txn->changes.failed)
        return DAB_FAIL(DAB_POISONED, "%s: the transaction failed earlier", txn->handle->path);
    return DAB_OK;
}

dab_status dab_lmdb_look_up(const dab_lmdb_txn *txn, uint32_t number, bool *found,
                            dab_lmdb_key *key, dab_lmdb_item *item) {
    const dab_lmdb_snapshot *const snapshot = &txn->snapshot;
    *key = (dab_lmdb_key){DAB_LMDB_FIRST_PAGE_SLOT + number, snapshot->record.commit};
    const dab_lmdb_found result =
        dab_lmdb_find(&snapshot->image, snapshot->meta.main.root, key, item);
    *found = result == DAB_LMDB_FOUND;
    if (result == DAB_LMDB_BROKEN)
        return DAB_FAIL(DAB_DAMAGED, "%s: page %u lies behind the damaged LMDB page %" PRIu64,
                        txn->handle->path, number, item->page);
    return DAB_OK;
}

static bool is_whole(const dab_mapping *mapping, dab_lmdb_key key, const dab_lmdb_item *item) {
    if (!item->value || item->value_bytes != DAB_LMDB_VALUE_BYTES)
        return false;
    const uint64_t checksum = dab_lmdb_sealed_checksum(key, item->value, DAB_LMDB_VALUE_BYTES);
    _Atomic uint64_t *const checked =
        &mapping->checked[(size_t)(item->value - mapping->start) / DAB_DISK_PAGE_BYTES];
    if (checksum && atomic_load_explicit(checked, memory_order_relaxed) == checksum)
        return true;
    if (dab_checksum(item->value, DAB_PAGE_BYTES) != checksum)
        return false;
    atomic_store_explicit(checked, checksum, memory_order_relaxed);
    return true;
}

static dab_status find_committed(const dab_lmdb_txn *txn, uint32_t number, bool *found,
                                 dab_lmdb_key *key, dab_lmdb_item *item) {
    *found = false;
    if (number >= txn->pages.seen_count || dab_lmdb_is_dropped(&txn->changes, number))
        return DAB_OK;
    return dab_lmdb_look_up(txn, number, found, key, item);
}

static dab_status view_committed(const dab_lmdb_txn *txn, uint32_t number,
                                 const uint8_t **payload) {
    bool found;
    dab_lmdb_key key;
    dab_lmdb_item item;
    DAB_TRY(find_committed(txn, number, &found, &key, &item));
    if (!found)
        return DAB_FAIL(DAB_DAMAGED, "%s: page %u does not exist", txn->handle->path, number);
    if (!is_whole(txn->snapshot.mapping, key, &item))
        return DAB_FAIL(DAB_DAMAGED, "%s: page %u (LMDB page %" PRIu64 ") fails its checksum",
                        txn->handle->path, number, item.page);
    *payload = item.value;
    return DAB_OK;
}

dab_status dab_lmdb_fetch(dab_pages *pages, uint32_t number, const uint8_t **payload) {
    dab_lmdb_txn *const txn = dab_lmdb_txn_of(pages);
    *payload = number < pages->seen_count ? pages->seen[number] : NULL;
    if (*payload)
        return DAB_OK;
    DAB_TRY(dab_lmdb_check_txn(txn));
    DAB_TRY(dab_lmdb_offload_has(&txn->changes.offload, number)
                ? dab_lmdb_offload_view(&txn->changes.offload, number, payload)
                : view_committed(txn, number, payload));
    dab_seen_note(&txn->seen, pages, number, *payload);
    txn->pages_touched++;
    return DAB_OK;
}

dab_status dab_lmdb_exists(dab_pages *pages, uint32_t number, bool *exists) {
    const dab_lmdb_txn *const txn = dab_lmdb_txn_of(pages);
    dab_lmdb_key key;
    dab_lmdb_item item;
    DAB_TRY(dab_lmdb_check_txn(txn));
    *exists = (number < pages->seen_count && pages->seen[number]) ||
              dab_lmdb_offload_has(&txn->changes.offload, number);
    return *exists ? DAB_OK : find_committed(txn, number, exists, &key, &item);
}

dab_status dab_lmdb_measure(dab_pages *pages, dab_pages_usage *usage) {
    const dab_lmdb_txn *const txn = dab_lmdb_txn_of(pages);
    DAB_TRY(dab_lmdb_snapshot_measure(txn->handle, &txn->snapshot, usage));
    usage->pages_touched = txn->pages_touched;
    return DAB_OK;
}
