/* Giving space back to the file system, by commits that no crash and no reader can tell from any
 * other. One commit moves the pages at the end of the file into the lowest holes, and a later one
 * cuts off the free tail. Any commit does a little of that, and compaction does it all. */
#include "base/error.h"
#include "base/word.h"
#include "pages/mmap/txn.h"

#include <time.h>

/* ---- Moving pages ---- */

/* The free pages that the writer knows of, usable or not, in the order of the file. */
static dab_status list_holes(const dab_space *space, dab_extents *holes) {
    const dab_extents *const lists[] = {&space->usable, &space->pinned};
    for (size_t list = 0; list < 2; list++) {
        for (size_t i = 0; i < lists[list]->count; i++) {
            const dab_extent hole = lists[list]->items[i];
            DAB_TRY(dab_extents_add(holes, (dab_extent){hole.first, hole.count, 0}));
        }
    }
    return dab_extents_tidy(holes) ? DAB_OK : dab_space_inconsistent(space->snapshot);
}

/* Has the commit write the page anew, if it is what its trailer says. A node of the free list moves
 * when it is read. */
static dab_status move_page(dab_mmap_txn *txn, uint32_t physical) {
    const uint8_t *const page =
        txn->snapshot.mapping->start + (size_t)physical * DAB_DISK_PAGE_BYTES;
    const dab_page_name name = dab_trailer_load(page).name;
    if (name.role == DAB_ROLE_TABLE)
        return dab_table_evict(&txn->table, name.number, physical);
    dab_link link;
    DAB_TRY(dab_table_find(&txn->table, name.number, &link));
    if (link.physical != physical)
        return DAB_OK;
    uint8_t *payload = NULL;
    DAB_TRY(dab_pages_write(&txn->pages, name.number, &payload));
    return dab_pages_offload(&txn->pages);
}

/* Moves the pages from `first` on. A damaged one stays, for whoever needs it to report. */
static dab_status move_pages(dab_mmap_txn *txn, const dab_extents *holes, uint32_t first) {
    /* What an offload has appended stays for a later commit to move. */
    const uint32_t end = dab_min32(txn->space.page_count, txn->snapshot.meta.page_count);
    txn->space.lowest_first = true;
    for (size_t i = 0; i <= holes->count; i++) {
        const dab_extent hole = i < holes->count ? holes->items[i] : (dab_extent){end, 0, 0};
        for (; first < dab_min32(hole.first, end); first++) {
            const dab_status status = move_page(txn, first);
            if (status != DAB_OK && (status != DAB_DAMAGED || txn->failed))
                return status;
        }
        first = (uint32_t)dab_max(first, hole.first + hole.count);
    }
    return DAB_OK;
}

/* ---- In any commit ---- */

enum {
    MOST_MOVES = 128,
    GAIN_PER_MOVE = 8,    /* what moving a page must win, unless the file is bloated */
    LEAST_BLOAT = 32,     /* pages past the slack */
    RECENT_COMMITS = 1024 /* an older reader is unlikely to let go of the tail soon */
};

/* Where the file could end after a few moves that are worth it, or else where it ends now. */
static uint32_t find_new_end(const dab_space *space, const dab_extents *holes, uint64_t needed,
                             bool bloated) {
    const uint64_t floor = space->page_count - dab_less(space->usable.pages, needed);
    uint64_t end = space->page_count;
    uint64_t best = end;
    uint64_t moves = 0;
    for (size_t i = holes->count; i-- && end > floor;) {
        const dab_extent hole = holes->items[i];
        const uint64_t in_use = end - (hole.first + hole.count);
        if (moves + in_use > MOST_MOVES)
            return (uint32_t)(bloated ? dab_max(end - (MOST_MOVES - moves), floor) : best);
        moves += in_use;
        end = dab_max(hole.first, floor);
        if (bloated || space->page_count - end >= DAB_LONG_TAIL + GAIN_PER_MOVE * moves)
            best = end;
    }
    return (uint32_t)best;
}

static bool is_bloat(const dab_space *space, uint64_t free_pages, uint64_t needed) {
    return free_pages > needed + space->live_pages / DAB_SLACK_SHARE + LEAST_BLOAT;
}

dab_status dab_mmap_clear_tail(dab_mmap_txn *txn) {
    dab_space *const space = &txn->space;
    const uint64_t batch = txn->pager->dirty.count + txn->table.copies;
    if (space->lowest_first) /* a round of moves has seen to it */
        return DAB_OK;
    DAB_TRY(dab_space_gather(space, batch));
    if (txn->durability == DAB_SYNC_LATER)
        space->reserve = dab_pending_limit(space->live_pages); /* for the commits up to a sync */
    const uint64_t needed = batch + space->reserve;
    if (space->horizon + RECENT_COMMITS < txn->snapshot.anchor)
        return DAB_OK;
    if (is_bloat(space, space->usable.pages + space->rest_free, needed))
        DAB_TRY(dab_space_gather(space, UINT64_MAX));
    const bool bloated = is_bloat(space, space->usable.pages, needed);
    if (!bloated && space->usable.pages < needed + DAB_LONG_TAIL)
        return DAB_OK;
    dab_extents holes = {0};
    dab_status status = list_holes(space, &holes);
    const uint32_t end = status == DAB_OK ? find_new_end(space, &holes, needed, bloated) : 0;
    if (status == DAB_OK && end < space->page_count)
        status = move_pages(txn, &holes, end);
    dab_extents_free(&holes);
    return status;
}

/* ---- In commits of their own ---- */

static dab_status move_all(dab_mmap_txn *txn, uint32_t first) {
    dab_extents holes = {0};
    dab_status status = list_holes(&txn->space, &holes);
    if (status == DAB_OK)
        status = move_pages(txn, &holes, first);
    dab_extents_free(&holes);
    return status;
}

/* Cuts off the free tail, and moves pages so that at most `spare` free ones will be left. */
static dab_status run_round(dab_mmap_txn *txn, uint64_t spare, bool *moved) {
    dab_space *const space = &txn->space;
    space->lowest_first = true;
    if (txn->durability == DAB_SYNC_LATER) /* or the next round could not use what this one frees */
        txn->durability = DAB_DURABLE;
    DAB_TRY(dab_space_gather(space, UINT64_MAX));
    dab_space_trim(space, 1);
    /* With no older reader, the only pinned pages are those of the free list itself. */
    const uint64_t holes = dab_less(space->usable.pages + space->pinned.pages, spare);
    *moved = holes && holes + DAB_META_PAGES <= space->page_count &&
             space->horizon == txn->snapshot.meta.commit;
    if (*moved)
        DAB_TRY(move_all(txn, space->page_count - (uint32_t)holes));
    txn->changed = *moved || space->trimmed;
    if (txn->changed)
        return dab_mmap_publish(txn);
    const uint64_t bytes = (uint64_t)space->page_count * DAB_DISK_PAGE_BYTES;
    return bytes < txn->snapshot.file_bytes ? dab_file_truncate(&txn->pager->handle.file, bytes)
                                            : DAB_OK;
}

/* A commit needs room for a second copy of every page that it replaces. Where that overshoots the
 * bound by a small part of the commit, two more commits take the excess back. */
void dab_mmap_take_back_excess(dab_mmap_txn *txn) {
    enum { SPARE_PER_MILLE = 296, EXCESS_SHARE = 3 };
    const dab_space *const space = &txn->space;
    const uint64_t live = space->page_count - space->free_pages;
    const uint64_t spare = live * SPARE_PER_MILLE / 1000;
    const uint64_t excess = dab_less(space->free_pages, spare);
    if (!excess || excess > space->pages_taken / EXCESS_SHARE ||
        space->pages_taken <= dab_pending_limit(live))
        return;
    /* The caller's commit stands, whatever becomes of these. */
    bool moved = false;
    if (dab_mmap_restart(txn) == DAB_OK && run_round(txn, spare, &moved) == DAB_OK && moved &&
        dab_mmap_restart(txn) == DAB_OK)
        (void)run_round(txn, UINT64_MAX, &moved);
}

/* Moving rewrites table pages, which leaves a few new holes, so it takes rounds to close them. */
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

dab_status dab_mmap_shrink(dab_pager *pager) {
    /* The pages that an unsynced commit has freed cannot be used yet. */
    if (((dab_mmap_pager *)pager)->handle.options.durability == DAB_SYNC_LATER)
        DAB_TRY(dab_mmap_sync(pager));
    bool moved = true;
    for (int round = 1; moved; round++) {
        dab_pages *pages = NULL;
        DAB_TRY(dab_mmap_begin(pager, true, &pages));
        dab_mmap_txn *const txn = (dab_mmap_txn *)pages;
        dab_status status = outwait_older_readers(txn);
        if (status == DAB_OK)
            status = run_round(txn, round < MAX_ROUNDS ? 0 : UINT64_MAX, &moved);
        dab_mmap_abort(pages);
        DAB_TRY(status);
    }
    return DAB_OK;
}
