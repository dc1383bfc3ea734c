/* Beginning and ending transactions. An ended one is kept, and while the commit and the mapping
 * stay the same, the next one starts with every page that it had looked up. */
#include "pages/mmap/txn.h"

#include "base/error.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>

enum { MAX_IDLE = 16 };

static dab_mmap_txn *take_idle(dab_mmap_pager *pager) {
    pthread_mutex_lock(&pager->handle.locks.guard.mutex);
    dab_mmap_txn *const txn = pager->idle;
    if (txn) {
        pager->idle = txn->next_idle;
        pager->idle_count--;
    }
    pthread_mutex_unlock(&pager->handle.locks.guard.mutex);
    return txn;
}

static void free_txn(dab_mmap_txn *txn) {
    dab_seen_free(&txn->seen, &txn->pages);
    free(txn);
}

static void make_idle(dab_mmap_pager *pager, dab_mmap_txn *txn) {
    pthread_mutex_lock(&pager->handle.locks.guard.mutex);
    const bool kept = pager->idle_count < MAX_IDLE;
    if (kept) {
        txn->next_idle = pager->idle;
        pager->idle = txn;
        pager->idle_count++;
    }
    pthread_mutex_unlock(&pager->handle.locks.guard.mutex);
    if (!kept)
        free_txn(txn);
}

void dab_mmap_free_idle(dab_mmap_pager *pager) {
    for (dab_mmap_txn *txn = take_idle(pager); txn; txn = take_idle(pager))
        free_txn(txn);
}

dab_status dab_mmap_check(const dab_mmap_txn *txn) {
    if (txn->failed)
        return DAB_FAIL(DAB_POISONED, "%s: an earlier change in this transaction failed",
                        txn->pager->handle.path);
    return DAB_OK;
}

dab_status dab_mmap_cover(dab_mmap_txn *txn, uint32_t page_count, uint32_t logical_count) {
    const dab_status status = dab_snapshot_map(&txn->snapshot, page_count);
    const uint64_t mapping = status == DAB_OK ? txn->snapshot.mapping->serial : 0;
    const dab_meta *const meta = &txn->snapshot.meta;
    if (txn->seen_commit != meta->commit || txn->seen_table != meta->table.checksum ||
        txn->seen_mapping != mapping)
        dab_seen_clear(&txn->seen, &txn->pages);
    txn->seen_commit = meta->commit;
    txn->seen_table = meta->table.checksum;
    txn->seen_mapping = mapping;
    DAB_TRY(status);
    return dab_seen_resize(&txn->seen, &txn->pages, logical_count);
}

static dab_status start(dab_mmap_txn *txn) {
    dab_handle *const handle = &txn->pager->handle;
    dab_snapshot *const snapshot = &txn->snapshot;
    txn->durability = handle->options.durability;
    txn->pages_touched = txn->unmap_at = 0;
    txn->changed = txn->uncommitted = txn->failed = false;
    if (atomic_load(&txn->pager->poisoned))
        return DAB_FAIL(DAB_POISONED, "%s: an earlier commit failed on the disk; reopen the store",
                        handle->path);
    const bool write = txn->pages.writable;
    assert(!write || !txn->pager->dirty.count);
    dab_records records;
    DAB_TRY(dab_snapshot_open(snapshot, handle, write ? DAB_FOR_WRITING : DAB_FOR_READING,
                              &txn->pager->intact, write ? &txn->pager->records : &records));
    if (dab_snapshot_is_truncated(snapshot))
        return DAB_FAIL(DAB_DAMAGED, "%s: the file is truncated: %" PRIu64 " of %" PRIu64 " bytes",
                        handle->path, snapshot->file_bytes,
                        (uint64_t)snapshot->meta.page_count * DAB_DISK_PAGE_BYTES);
    DAB_TRY(dab_mmap_cover(txn, snapshot->meta.page_count, snapshot->meta.logical_count));
    memcpy(txn->pages.root, snapshot->meta.root, DAB_ROOT_BYTES);
    txn->pages.snapshot =
        (dab_snapshot_id){write ? 0 : snapshot->meta.commit, snapshot->meta.digest, 0};
    dab_space_start(&txn->space, snapshot);
    dab_table_start(&txn->table, snapshot, &txn->space);
    return write ? dab_mmap_settle(txn) : DAB_OK;
}

dab_status dab_mmap_begin(dab_pager *pager, bool write, dab_pages **pages) {
    dab_mmap_pager *const mmap_pager = (dab_mmap_pager *)pager;
    dab_mmap_txn *txn = take_idle(mmap_pager);
    if (!txn && !(txn = calloc(1, sizeof *txn)))
        return DAB_FAIL_MEMORY();
    txn->pager = mmap_pager;
    txn->pages.backend = pager->backend;
    txn->pages.forked = pager->forked;
    dab_status status = write ? dab_locks_enter_writer(&mmap_pager->handle.locks) : DAB_OK;
    txn->pages.writable = write && status == DAB_OK;
    if (status == DAB_OK)
        status = start(txn);
    if (status == DAB_OK)
        *pages = &txn->pages;
    else
        dab_mmap_abort(&txn->pages);
    return status;
}

static void forget_changes(dab_mmap_txn *txn) {
    dab_mmap_pager *const pager = txn->pager;
    dab_dirty_empty(&pager->dirty, &txn->pages);
    dab_dirty_trim(&pager->dirty);
    if (txn->uncommitted) {
        dab_seen_clear(&txn->seen, &txn->pages);
        if (!*txn->pages.forked && txn->space.grown)
            dab_file_give_back(&pager->handle.file, txn->snapshot.file_bytes);
    }
    dab_table_end(&txn->table);
    dab_space_end(&txn->space);
}

dab_status dab_mmap_restart(dab_mmap_txn *txn) {
    forget_changes(txn);
    dab_snapshot_close(&txn->snapshot);
    return start(txn);
}

void dab_mmap_abort(dab_pages *pages) {
    dab_mmap_txn *const txn = (dab_mmap_txn *)pages;
    if (pages->writable) {
        forget_changes(txn);
        dab_locks_leave_writer(&txn->pager->handle.locks);
    }
    dab_snapshot_close(&txn->snapshot);
    make_idle(txn->pager, txn);
}
