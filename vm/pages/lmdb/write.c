/* A writer's changes. Dirty pages go to LMDB in batches under the number of the coming commit, and
 * the last batch brings that commit's record and deletes the versions that it supersedes. */
#include "base/error.h"
#include "base/word.h"
#include "pages/lmdb/txn.h"

#include <stdlib.h>
#include <string.h>

dab_status dab_lmdb_write(dab_pages *pages, uint32_t number, uint8_t **payload) {
    dab_lmdb_txn *const txn = dab_lmdb_txn_of(pages);
    const uint8_t *current;
    DAB_TRY(dab_lmdb_fetch(pages, number, &current));
    *payload = dab_dirty_buffer(txn->snapshot.mapping, current);
    if (*payload)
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
    pages->seen[number] = NULL;
    return DAB_OK;
}

/* ---- Batches ---- */

static dab_status add_obsolete(dab_lmdb_changes *changes, dab_lmdb_key key) {
    if (changes->obsolete_count == changes->obsolete_capacity) {
        const size_t capacity = dab_max(64, 2 * changes->obsolete_capacity);
        dab_lmdb_key *const grown = realloc(changes->obsolete, capacity * sizeof *grown);
        if (!grown)
            return DAB_FAIL_MEMORY();
        changes->obsolete = grown;
        changes->obsolete_capacity = capacity;
    }
    changes->obsolete[changes->obsolete_count++] = key;
    return DAB_OK;
}

/* Takes a page's version in the file, if it has one, out of the next record. */
static dab_status supersede(dab_lmdb_txn *txn, uint32_t number, bool rewritten) {
    dab_lmdb_record *const record = &txn->changes.record;
    bool found;
    dab_lmdb_key key;
    dab_lmdb_item item;
    DAB_TRY(dab_lmdb_look_up(txn, number, &found, &key, &item));
    if (!found)
        return DAB_OK;
    record->page_count--;
    record->digest -= dab_lmdb_key_digest(key);
    return rewritten && key.commit == record->commit ? DAB_OK : add_obsolete(&txn->changes, key);
}

static dab_status seal_dirty_pages(dab_lmdb_txn *txn, dab_lmdb_batch *batch) {
    dab_lmdb_changes *const changes = &txn->changes;
    const dab_lmdb_snapshot *const snapshot = &txn->snapshot;
    if (!changes->staged) {
        changes->record = snapshot->record;
        changes->record.commit++;
    }
    dab_dirty_sort(&changes->dirty, &txn->pages);
    for (size_t i = 0; i < changes->dirty.count; i++) {
        const dab_dirty_page page = changes->dirty.list[i];
        const dab_lmdb_key key = {DAB_LMDB_FIRST_PAGE_SLOT + page.number, changes->record.commit};
        DAB_TRY(supersede(txn, page.number, true));
        dab_lmdb_seal(key, page.buffer, DAB_LMDB_VALUE_BYTES);
        changes->record.page_count++;
        changes->record.digest += dab_lmdb_key_digest(key);
    }
    const uint64_t entries = DAB_LMDB_FIRST_PAGE_SLOT + (uint64_t)snapshot->record.page_count;
    *batch = (dab_lmdb_batch){.commit = changes->record.commit,
                              .purge = !changes->staged && snapshot->meta.main.entries != entries,
                              .pages = changes->dirty.list,
                              .page_count = changes->dirty.count};
    return DAB_OK;
}

static dab_status stage(dab_lmdb_txn *txn) {
    dab_lmdb_batch batch;
    DAB_TRY(seal_dirty_pages(txn, &batch));
    DAB_TRY(dab_lmdb_apply(&txn->target, &batch));
    txn->changes.staged = true;
    const uint32_t page_limit = txn->pages.seen_count;
    dab_dirty_empty(&txn->changes.dirty, &txn->pages);
    dab_seen_clear(&txn->seen, &txn->pages);
    DAB_TRY(dab_lmdb_snapshot_take(txn->handle, false, &txn->snapshot));
    DAB_TRY(dab_lmdb_snapshot_check(txn->handle, &txn->snapshot));
    return dab_seen_resize(&txn->seen, &txn->pages, page_limit);
}

static dab_status failed_earlier(const dab_lmdb_txn *txn) {
    return DAB_FAIL(DAB_POISONED, "%s: the transaction failed earlier", txn->handle->path);
}

dab_status dab_lmdb_spill(dab_pages *pages) {
    dab_lmdb_txn *const txn = dab_lmdb_txn_of(pages);
    if (txn->changes.failed)
        return failed_earlier(txn);
    /* LMDB copies each page of a batch, so each counts twice. */
    const dab_dirty doubled = {.count = 2 * txn->changes.dirty.count};
    if (!dab_dirty_over_budget(&doubled, &txn->handle->options))
        return DAB_OK;
    const dab_status status = stage(txn);
    txn->changes.failed = status != DAB_OK;
    return status;
}

static int by_slot(const void *left, const void *right) {
    const uint32_t a = ((const dab_lmdb_key *)left)->slot;
    const uint32_t b = ((const dab_lmdb_key *)right)->slot;
    return (a > b) - (a < b);
}

static dab_status list_obsolete(dab_lmdb_txn *txn, dab_lmdb_batch *batch) {
    dab_lmdb_changes *const changes = &txn->changes;
    for (size_t i = 0; i < changes->dropped_words; i++)
        for (uint64_t word = changes->dropped[i]; word; word &= word - 1)
            DAB_TRY(supersede(txn, (uint32_t)i * 64 + dab_lowest(word), false));
    for (uint32_t slot = 0; slot < DAB_LMDB_FIRST_PAGE_SLOT; slot++)
        DAB_TRY(add_obsolete(changes, (dab_lmdb_key){slot, txn->snapshot.record.commit}));
    qsort(changes->obsolete, changes->obsolete_count, sizeof *changes->obsolete, by_slot);
    batch->obsolete = changes->obsolete;
    batch->obsolete_count = changes->obsolete_count;
    return DAB_OK;
}

dab_status dab_lmdb_publish(dab_lmdb_txn *txn) {
    dab_lmdb_changes *const changes = &txn->changes;
    if (changes->failed)
        return failed_earlier(txn);
    if (!changes->staged && !changes->dirty.count && !changes->dropped_words &&
        memcmp(txn->pages.root, txn->snapshot.record.root, DAB_ROOT_BYTES) == 0)
        return DAB_OK;
    dab_lmdb_batch batch;
    DAB_TRY(seal_dirty_pages(txn, &batch));
    DAB_TRY(list_obsolete(txn, &batch));
    memcpy(changes->record.root, txn->pages.root, DAB_ROOT_BYTES);
    batch.record = &changes->record;
    return dab_lmdb_apply(&txn->target, &batch);
}

void dab_lmdb_changes_clear(dab_lmdb_changes *changes) {
    free(changes->dropped);
    free(changes->obsolete);
    changes->dirty.count = changes->dirty.created = 0;
    dab_dirty_trim(&changes->dirty);
    *changes = (dab_lmdb_changes){.dirty = changes->dirty};
}
