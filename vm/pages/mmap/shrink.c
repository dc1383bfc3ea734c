/* Shrinking the file in place, by ordinary commits that no crash and no reader can tell from any
 * other. Each round cuts off the free pages at the end, and moves the pages that lie past the
 * size in use into the lowest holes. Moving rewrites table pages, which leaves a few new holes, so
 * it takes several rounds to close them all. */
#include "base/error.h"
#include "pages/mmap/txn.h"

#include <time.h>

enum { MAX_ROUNDS = 8, PATIENCE_MS = 250 };

/* Short readers come and go all the time, and are worth a short wait. */
static dab_status outwait_older_readers(const dab_mmap_txn *txn) {
    const uint64_t commit = txn->snapshot.meta.commit;
    for (int waited_ms = 0; waited_ms < PATIENCE_MS; waited_ms++) {
        uint64_t oldest = 0;
        DAB_TRY(dab_locks_oldest(&txn->pager->handle.locks, commit, &oldest));
        if (oldest == commit)
            break;
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    }
    return DAB_OK;
}

static dab_status move_below(dab_mmap_txn *txn, uint32_t end) {
    for (uint32_t number = 0; number < txn->snapshot.meta.logical_count; number++) {
        if (number % DAB_TABLE_FANOUT == 0)
            DAB_TRY(dab_table_evict(&txn->table, number, end));
        dab_link link;
        DAB_TRY(dab_table_find(&txn->table, number, &link));
        if (link.physical < end)
            continue;
        uint8_t *payload = NULL;
        DAB_TRY(dab_pages_write(&txn->pages, number, &payload));
        DAB_TRY(dab_pages_spill(&txn->pages));
    }
    return DAB_OK;
}

static dab_status run_round(dab_mmap_txn *txn, bool may_move, bool *moved) {
    dab_space *const space = &txn->space;
    space->lowest_first = true;
    DAB_TRY(outwait_older_readers(txn));
    DAB_TRY(dab_space_gather(space, UINT64_MAX));
    dab_space_trim(space);
    /* With no older reader, the only pinned pages are those of the free list itself. */
    const uint64_t holes = space->usable.pages + space->pinned.pages;
    *moved = may_move && holes && holes + DAB_META_PAGES <= space->page_count &&
             space->oldest_reader == txn->snapshot.meta.commit;
    txn->changed = *moved || space->page_count < txn->snapshot.meta.page_count;
    if (*moved)
        DAB_TRY(move_below(txn, space->page_count - (uint32_t)holes));
    DAB_TRY(dab_mmap_publish(txn));

    const uint64_t bytes = (uint64_t)space->page_count * DAB_DISK_PAGE_BYTES;
    if (bytes >= txn->snapshot.file_bytes)
        return DAB_OK;
    /* Neither meta page may describe a longer file. */
    DAB_TRY(dab_mmap_sync(txn->pager));
    return dab_file_truncate(&txn->pager->handle.file, bytes);
}

dab_status dab_mmap_shrink(dab_pager *pager) {
    bool moved = true;
    for (int round = 1; moved; round++) {
        dab_pages *pages = NULL;
        DAB_TRY(dab_mmap_begin(pager, true, &pages));
        const dab_status status = run_round((dab_mmap_txn *)pages, round < MAX_ROUNDS, &moved);
        dab_mmap_abort(pages);
        DAB_TRY(status);
    }
    return DAB_OK;
}
