/* A writer's changes, which stay out of the store's file until it commits. */
#include "base/error.h"
#include "pages/lmdb/txn.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

dab_status dab_lmdb_write(dab_pages *pages, uint32_t number, uint8_t **payload) {
    dab_lmdb_txn *const txn = dab_lmdb_txn_of(pages);
    const uint8_t *current;
    DAB_TRY(dab_lmdb_fetch(pages, number, &current));
    *payload = dab_dirty_buffer(txn->snapshot.mapping, current);
    if (*payload && !dab_lmdb_offload_shows(&txn->changes.offload, current))
        return DAB_OK;
    DAB_TRY(dab_dirty_add(&txn->changes.dirty, number, false, payload));
    dab_seen_note(&txn->seen, pages, number, *payload);
    memcpy(*payload, current, DAB_PAGE_BYTES);
    return DAB_OK;
}

static dab_status expect_existence(dab_lmdb_txn *txn, uint32_t number, bool expected) {
    bool exists;
    DAB_TRY(dab_lmdb_exists(&txn->pages, number, &exists));
    if (exists != expected)
        return DAB_FAIL(DAB_DAMAGED, "%s: page %u %s", txn->handle->path, number,
                        exists ? "is already in use" : "does not exist");
    return DAB_OK;
}

dab_status dab_lmdb_create_page(dab_pages *pages, uint32_t number, uint8_t **payload) {
    dab_lmdb_txn *const txn = dab_lmdb_txn_of(pages);
    DAB_TRY(expect_existence(txn, number, false));
    if (number >= pages->seen_count)
        DAB_TRY(dab_seen_resize(&txn->seen, pages, number + 1));
    DAB_TRY(dab_dirty_create(&txn->changes.dirty, number, payload));
    dab_seen_note(&txn->seen, pages, number, *payload);
    if (dab_lmdb_is_dropped(&txn->changes, number))
        txn->changes.dropped[number / 64] ^= UINT64_C(1) << number % 64;
    return DAB_OK;
}

dab_status dab_lmdb_drop(dab_pages *pages, uint32_t number) {
    dab_lmdb_txn *const txn = dab_lmdb_txn_of(pages);
    dab_lmdb_changes *const changes = &txn->changes;
    DAB_TRY(expect_existence(txn, number, true));
    if (number / 64 >= changes->dropped_words) {
        const size_t words = 2 * (size_t)(number / 64 + 1);
        uint64_t *const grown = realloc(changes->dropped, words * sizeof *grown);
        if (!grown)
            return DAB_FAIL_MEMORY();
        memset(grown + changes->dropped_words, 0, (words - changes->dropped_words) * sizeof *grown);
        changes->dropped = grown;
        changes->dropped_words = words;
    }
    changes->dropped[number / 64] |= UINT64_C(1) << number % 64;
    dab_lmdb_offload_forget(&changes->offload, number);
    pages->seen[number] = NULL;
    return DAB_OK;
}

dab_status dab_lmdb_offload_all(dab_lmdb_txn *txn) {
    assert(txn->pages.writable && !txn->changes.failed);
    dab_lmdb_changes *const changes = &txn->changes;
    const uint32_t page_limit = txn->pages.seen_count;
    dab_dirty_sort(&changes->dirty, &txn->pages);
    dab_status status =
        dab_lmdb_offload_write(&changes->offload, txn->target.real_path, &changes->dirty);
    dab_dirty_empty(&changes->dirty, &txn->pages);
    dab_seen_clear(&txn->seen, &txn->pages);
    if (status == DAB_OK)
        status = dab_seen_resize(&txn->seen, &txn->pages, page_limit);
    changes->failed = status != DAB_OK;
    return status;
}

dab_status dab_lmdb_offload(dab_pages *pages) {
    dab_lmdb_txn *const txn = dab_lmdb_txn_of(pages);
    DAB_TRY(dab_lmdb_check_txn(txn));
    return dab_lmdb_batch_is_full(txn) ? dab_lmdb_offload_all(txn) : DAB_OK;
}

void dab_lmdb_changes_clear(dab_lmdb_changes *changes) {
    free(changes->dropped);
    dab_lmdb_offload_close(&changes->offload);
    changes->dirty.count = changes->dirty.created = 0;
    dab_dirty_trim(&changes->dirty);
    *changes = (dab_lmdb_changes){.dirty = changes->dirty};
}
