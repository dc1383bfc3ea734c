/* The order of syncs and commit records; docs/durability.md argues each crash. The rules are:
 *
 * 1. No page of the newest commit, of its anchor, or of one that a reader holds is ever written.
 * 2. A meta page is written only while the other one holds a durable anchor.
 * 3. A record counts its pages as pending unless they are durable, so that an opener checks them.
 * 4. A commit is mirrored into the other meta page only once it is durable. The mirror ends the
 *    checks, so that damage is reported from then on, and it marks its page as the spare one.
 * 5. The record of a commit that did not arrive whole is gone for good before any page is written,
 *    since a new page could happen to be the one that it lacks.
 *
 * DAB_NO_SYNC keeps only the first and the last. It leaves two equal anchors, which promise
 * nothing. */
#include "base/error.h"
#include "base/word.h"
#include "pages/mmap/arrival.h"
#include "pages/mmap/txn.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

/* The rest of the page gets the bytes that it has, so a reader can find only this sector torn. */
static dab_status write_record(dab_mmap_pager *pager, uint32_t page, uint32_t sector,
                               const dab_meta *meta) {
    assert(page < DAB_META_PAGES && sector < DAB_META_SECTORS);
    uint8_t *const bytes = pager->records.pages[page];
    dab_meta_store(bytes + (size_t)sector * DAB_META_BYTES, meta);
    return dab_page_write(&pager->handle.file, page, bytes);
}

static dab_meta mirror_of(dab_meta meta) {
    meta.pending = 0;
    meta.copy++;
    return meta;
}

dab_status dab_mmap_format(const char *path, int descriptor, const uint8_t root[DAB_ROOT_BYTES]) {
    dab_meta meta = {.version = DAB_FORMAT_VERSION, .page_count = DAB_META_PAGES};
    memcpy(meta.root, root, DAB_ROOT_BYTES);
    for (uint32_t physical = 0; physical < DAB_META_PAGES; physical++, meta = mirror_of(meta)) {
        uint8_t page[DAB_DISK_PAGE_BYTES] = {0};
        dab_meta_store(page, &meta);
        DAB_TRY(dab_page_write(&(dab_file){path, descriptor}, physical, page));
    }
    return DAB_OK;
}

/* ---- Syncs ---- */

static dab_status sync_file(dab_mmap_pager *pager) {
    const dab_status status = dab_file_sync(&pager->handle.file);
    if (status == DAB_OK)
        return DAB_OK;
    atomic_store(&pager->poisoned, true);
    char cause[DAB_MESSAGE_BYTES];
    (void)snprintf(cause, sizeof cause, "%s", dab_last_error());
    dab_arrival_retry(&pager->handle.file);
    return DAB_FAIL(status, "%s", cause);
}

/* Whoever made the file may have died before it synced the folder, or may never have meant to. A
 * folder that has moved or cannot be reached is no reason to refuse the commit. */
static dab_status sync_name(dab_mmap_pager *pager) {
    if (!pager->unsynced_name)
        return DAB_OK;
    const dab_status status = dab_file_sync_folder(pager->unsynced_name);
    if (status != DAB_OK && errno != ENOENT && errno != ENOTDIR && errno != EACCES) {
        if (errno == EIO)
            atomic_store(&pager->poisoned, true);
        return status;
    }
    free(pager->unsynced_name);
    pager->unsynced_name = NULL;
    return DAB_OK;
}

/* ---- Settling ---- */

static bool is_clean(const dab_records *records, uint32_t page, uint64_t commit) {
    for (uint32_t sector = 0; sector < DAB_META_SECTORS; sector++)
        if (records->at[page][sector].sound && records->at[page][sector].meta.commit > commit)
            return false;
    return !records->damaged[page];
}

static bool is_settled(const dab_snapshot *snapshot, const dab_records *records) {
    return dab_records_agree(records) && records->at[0][0].meta.commit == snapshot->anchor &&
           is_clean(records, 0, snapshot->meta.commit) &&
           is_clean(records, 1, snapshot->meta.commit);
}

/* Both anchors are durable. In format 1 they stay equal, as release 1.0.0 expects. */
static dab_status mark_spare(const dab_mmap_txn *txn, const dab_meta *anchor) {
    if (anchor->version == DAB_FIRST_FORMAT_VERSION)
        return DAB_OK;
    const dab_meta mirror = mirror_of(*anchor);
    return write_record(txn->pager, txn->spare, 0, &mirror);
}

/* Gives both pages the same anchor, durably, and only then makes one of them a mirror. So if this
 * is interrupted, the next writer syncs again. */
static dab_status mend(dab_mmap_txn *txn, dab_records *records) {
    const dab_file *const file = &txn->pager->handle.file;
    const dab_record *const newest = dab_records_newest(records, txn->snapshot.meta.commit + 1);
    const dab_record *anchor = dab_records_anchor(records, txn->snapshot.anchor);
    anchor = anchor ? anchor : newest;
    txn->snapshot.anchor = anchor->meta.commit;
    txn->spare = !anchor->page;
    uint8_t image[DAB_DISK_PAGE_BYTES] = {0};
    dab_meta_store(image + (size_t)newest->sector * DAB_META_BYTES, &newest->meta);
    dab_meta_store(image, &anchor->meta);

    DAB_TRY(sync_file(txn->pager));
    const uint32_t order[DAB_META_PAGES] = {txn->spare, anchor->page};
    for (size_t i = 0; i < DAB_META_PAGES; i++) {
        if (is_clean(records, order[i], newest->meta.commit) &&
            memcmp(records->pages[order[i]], image, DAB_META_BYTES) == 0)
            continue;
        memcpy(records->pages[order[i]], image, sizeof image);
        DAB_TRY(dab_page_write(file, order[i], image));
        DAB_TRY(sync_file(txn->pager));
    }
    return mark_spare(txn, &anchor->meta);
}

dab_status dab_mmap_settle(dab_mmap_txn *txn) {
    assert(txn->pages.writable);
    dab_records *const records = &txn->pager->records;
    txn->twins = false;
    if (!is_settled(&txn->snapshot, records))
        return mend(txn, records);
    const dab_meta *const first = &records->at[0][0].meta;
    txn->spare = records->at[1][0].meta.copy > first->copy;
    /* The commit that leaves format 1 syncs before its record anyway. */
    txn->twins =
        records->at[1][0].meta.copy == first->copy && first->version > DAB_FIRST_FORMAT_VERSION;
    return DAB_OK;
}

static dab_status part_twins(dab_mmap_txn *txn) {
    if (!txn->twins)
        return DAB_OK;
    txn->twins = false;
    DAB_TRY(sync_file(txn->pager));
    return mark_spare(txn, &txn->pager->records.at[0][0].meta);
}

dab_status dab_mmap_prepare(dab_mmap_txn *txn) {
    return txn->durability == DAB_NO_SYNC ? DAB_OK : part_twins(txn);
}

/* ---- Committing ---- */

static dab_status in_doubt(dab_mmap_txn *txn, dab_status status) {
    if (status == DAB_OK)
        return DAB_OK;
    atomic_store(&txn->pager->poisoned, true);
    dab_seen_clear(&txn->seen, &txn->pages);
    return DAB_FAIL(status, "%s; the commit may or may not have taken effect", dab_last_error());
}

/* Once the record is written, its pages are not to be given back. */
static dab_status announce(dab_mmap_txn *txn, uint32_t sector, const dab_meta *meta) {
    assert(!sector || meta->pending);
    txn->uncommitted = false;
    return write_record(txn->pager, txn->spare, sector, meta);
}

static dab_status anchor_durably(dab_mmap_txn *txn, const dab_meta *meta) {
    assert(!txn->twins);
    DAB_TRY(announce(txn, 0, meta));
    DAB_TRY(sync_file(txn->pager));
    /* The commit stands. If this write fails, the next writer settles it. */
    const dab_meta mirror = mirror_of(*meta);
    (void)write_record(txn->pager, !txn->spare, 0, &mirror);
    return DAB_OK;
}

static dab_status anchor_unsynced(dab_mmap_txn *txn, const dab_meta *meta) {
    DAB_TRY(announce(txn, 0, meta));
    (void)write_record(txn->pager, !txn->spare, 0, meta);
    return DAB_OK;
}

uint64_t dab_pending_limit(uint64_t live_pages) {
    enum { SHARE = 16, LEAST = 256, MOST = 1024 };
    return dab_min(dab_max(live_pages / SHARE, LEAST), MOST);
}

/* The pages pending with this commit, or 0 if they are to be synced first. Release 1.0.0 refuses a
 * store once it has a record of format 2, so the first one must never need taking back. */
static uint32_t pending_pages(const dab_mmap_txn *txn, const dab_meta *meta, bool later) {
    const dab_snapshot *const snapshot = &txn->snapshot;
    const uint64_t limit = dab_pending_limit(meta->page_count - meta->free_pages);
    const uint64_t before = snapshot->anchor == snapshot->meta.commit ? 0 : snapshot->meta.pending;
    const uint64_t own = dab_max(txn->space.pages_taken, later ? txn->space.pages_freed : 0);
    const uint64_t pending = before + dab_max(own, 1);
    return pending <= limit && snapshot->meta.version == meta->version ? (uint32_t)pending : 0;
}

dab_status dab_mmap_record(dab_mmap_txn *txn, dab_meta *meta) {
    const dab_durability durability = txn->durability;
    assert(txn->snapshot.anchor < meta->commit && !meta->copy);
    assert(meta->version == DAB_FORMAT_VERSION && (durability == DAB_NO_SYNC || !txn->twins));
    meta->since = (uint32_t)(meta->commit - txn->snapshot.anchor);
    if (durability == DAB_NO_SYNC)
        return in_doubt(txn, anchor_unsynced(txn, meta));
    /* The file may be cut only when no crash can bring back a commit that is longer. */
    const bool later = durability == DAB_SYNC_LATER && !txn->space.trimmed;
    meta->pending = pending_pages(txn, meta, later);
    /* Taking turns keeps the last commit in sight of the readers while this one is written. */
    if (later && meta->pending)
        return in_doubt(txn, announce(txn, 1 + (uint32_t)(meta->commit % 2), meta));
    DAB_TRY(sync_name(txn->pager));
    if (!meta->pending)
        DAB_TRY(sync_file(txn->pager));
    return in_doubt(txn, anchor_durably(txn, meta));
}

static dab_status sync_newest(dab_mmap_txn *txn) {
    const dab_snapshot *const snapshot = &txn->snapshot;
    DAB_TRY(sync_name(txn->pager));
    if (snapshot->anchor == snapshot->meta.commit)
        return sync_file(txn->pager);
    DAB_TRY(part_twins(txn));
    const dab_status status = anchor_durably(txn, &snapshot->meta);
    if (status != DAB_OK)
        atomic_store(&txn->pager->poisoned, true);
    return status;
}

dab_status dab_mmap_sync(dab_pager *pager) {
    dab_pages *pages = NULL;
    DAB_TRY(dab_mmap_begin(pager, true, &pages));
    const dab_status status = sync_newest((dab_mmap_txn *)pages);
    dab_mmap_abort(pages);
    return status;
}
