#include "pages/lmdb/snapshot.h"

#include "base/error.h"
#include "base/word.h"

#include <inttypes.h>
#include <string.h>

/* A reader locks its LMDB transaction number, followed by this many low bits of that number's lead
 * over the commit. From them, others can tell which commit it reads. */
enum { LEAD_BITS = 17 };

typedef struct meta_bytes {
    uint8_t of[DAB_LMDB_META_PAGES][DAB_LMDB_META_BYTES];
} meta_bytes;

/* The largest, if the first meta page does not say. */
static uint32_t page_bytes_of(const dab_file *file) {
    uint8_t bytes[DAB_LMDB_META_BYTES];
    dab_lmdb_meta meta;
    return dab_file_read(file, 0, bytes, sizeof bytes) == DAB_OK &&
                   dab_lmdb_meta_read(bytes, 0, &meta)
               ? meta.page_bytes
               : DAB_LMDB_MAX_PAGE_BYTES;
}

dab_status dab_lmdb_open_handle(dab_handle *handle, const char *path, const dab_options *options) {
    dab_status status;
    do
        status = dab_handle_open(handle, &dab_lmdb_backend, path, options);
    while (status == DAB_BUSY);
    if (status == DAB_OK && handle->lower_bytes)
        handle->meta_bytes = page_bytes_of(&handle->file) + DAB_LMDB_META_BYTES;
    return status;
}

static uint64_t ticket_of(const dab_lmdb_snapshot *snapshot) {
    const uint64_t txn = snapshot->meta.txn;
    return txn << LEAD_BITS | dab_low(txn - snapshot->record.commit, LEAD_BITS);
}

/* The second meta page lies one page in, and the first, which says how far that is, may be lost. */
static void copy_metas(const dab_lmdb_snapshot *snapshot, meta_bytes *copy) {
    const uint8_t *const start = snapshot->mapping->start;
    memset(copy, 0, sizeof *copy);
    atomic_signal_fence(memory_order_seq_cst);
    if (snapshot->file_bytes >= DAB_LMDB_META_BYTES)
        memcpy(copy->of[0], start, DAB_LMDB_META_BYTES);
    for (uint64_t at = DAB_LMDB_MIN_PAGE_BYTES;
         at <= DAB_LMDB_MAX_PAGE_BYTES && at + DAB_LMDB_META_BYTES <= snapshot->file_bytes;
         at *= 2) {
        if (dab_lmdb_has_magic(start + at)) {
            memcpy(copy->of[1], start + at, DAB_LMDB_META_BYTES);
            break;
        }
    }
}

static void interpret(dab_lmdb_snapshot *snapshot, const meta_bytes *bytes) {
    dab_lmdb_meta *const meta = &snapshot->meta;
    *meta = (dab_lmdb_meta){.page_bytes = DAB_LMDB_MIN_PAGE_BYTES,
                            .free.root = DAB_LMDB_NO_PAGE,
                            .main.root = DAB_LMDB_NO_PAGE};
    for (uint32_t slot = 0; slot < DAB_LMDB_META_PAGES; slot++) {
        snapshot->meta_sound[slot] =
            dab_lmdb_meta_read(bytes->of[slot], slot, &snapshot->metas[slot]);
        if (snapshot->meta_sound[slot] && snapshot->metas[slot].txn >= meta->txn)
            *meta = snapshot->metas[slot];
    }
    snapshot->image =
        (dab_lmdb_image){snapshot->mapping->start, meta->page_bytes,
                         dab_min(meta->page_count, snapshot->file_bytes / meta->page_bytes)};
    snapshot->record = (dab_lmdb_record){0};
    snapshot->record_status = dab_lmdb_record_find(&snapshot->image, meta->main.root,
                                                   DAB_LMDB_RECORD_SLOT, &snapshot->record);
}

/* Until the hold is in place a writer may reuse what was read, so it counts only if the meta pages
 * are still the same then, and if the file had not outgrown the size that was mapped. */
static dab_status try_take(dab_handle *handle, bool hold, dab_lmdb_snapshot *snapshot,
                           bool *settled) {
    meta_bytes before;
    meta_bytes after;
    DAB_TRY(dab_file_size(&handle->file, &snapshot->file_bytes));
    DAB_TRY(dab_handle_map(handle, dab_max(snapshot->file_bytes, 1), &snapshot->mapping));
    copy_metas(snapshot, &before);
    interpret(snapshot, &before);
    if (hold) {
        DAB_TRY(dab_locks_hold(&handle->locks, &snapshot->hold, ticket_of(snapshot)));
        snapshot->held = true;
    }
    uint64_t file_bytes = snapshot->file_bytes;
    if (snapshot->image.page_count < snapshot->meta.page_count)
        DAB_TRY(dab_file_size(&handle->file, &file_bytes));
    copy_metas(snapshot, &after);
    *settled = file_bytes == snapshot->file_bytes && memcmp(&before, &after, sizeof before) == 0;
    return DAB_OK;
}

dab_status dab_lmdb_snapshot_take(dab_handle *handle, bool hold, dab_lmdb_snapshot *snapshot) {
    dab_status status = DAB_OK;
    for (bool settled = false; status == DAB_OK && !settled;) {
        dab_lmdb_snapshot_release(handle, snapshot);
        status = try_take(handle, hold, snapshot, &settled);
    }
    return status;
}

void dab_lmdb_snapshot_release(dab_handle *handle, dab_lmdb_snapshot *snapshot) {
    if (snapshot->held)
        dab_locks_release(&handle->locks, &snapshot->hold);
    if (snapshot->mapping)
        dab_handle_unmap(handle, snapshot->mapping);
    snapshot->held = false;
    snapshot->mapping = NULL;
}

/* ---- Free pages ---- */

/* Counts the free pages from `first_page` on that were freed after `txn`. */
typedef struct free_count {
    uint64_t first_page;
    uint64_t txn;
    uint64_t pages;
    uint64_t unread; /* no sound free tree lists more pages than there are */
} free_count;

static void count_freed(void *context, const dab_lmdb_item *item) {
    free_count *const count = context;
    dab_lmdb_freed freed;
    if (!dab_lmdb_freed_read(item, &freed) || freed.txn <= count->txn ||
        freed.count > count->unread)
        return;
    count->unread -= freed.count;
    for (uint64_t at = 0; at < freed.count; at++)
        count->pages += dab_lmdb_freed_page(&freed, at) >= count->first_page;
}

static uint64_t free_pages(const dab_lmdb_snapshot *snapshot, uint64_t first_page, uint64_t txn) {
    const dab_lmdb_image *const image = &snapshot->image;
    free_count count = {first_page, txn, 0, image->page_count * image->page_bytes / sizeof(size_t)};
    dab_lmdb_walk(image, snapshot->meta.free.root,
                  &(dab_lmdb_visitor){.context = &count, .item = count_freed});
    return count.pages;
}

bool dab_lmdb_is_truncated(const dab_lmdb_snapshot *snapshot) {
    const uint64_t missing = snapshot->meta.page_count - snapshot->image.page_count;
    return missing && free_pages(snapshot, snapshot->image.page_count, 0) != missing;
}

/* ---- Judging and measuring ---- */

bool dab_lmdb_metas_agree(const dab_lmdb_snapshot *snapshot) {
    const dab_lmdb_meta *const metas = snapshot->metas;
    return snapshot->meta_sound[0] && snapshot->meta_sound[1] &&
           metas[0].page_bytes == metas[1].page_bytes &&
           dab_min(metas[0].txn, metas[1].txn) + 1 == snapshot->meta.txn;
}

dab_status dab_lmdb_snapshot_check(const dab_handle *handle, const dab_lmdb_snapshot *snapshot) {
    const char *const path = handle->path;
    if (snapshot->file_bytes < (uint64_t)DAB_LMDB_META_PAGES * snapshot->meta.page_bytes ||
        dab_lmdb_is_truncated(snapshot))
        return DAB_FAIL(DAB_DAMAGED, "%s: the file is truncated at %" PRIu64 " bytes", path,
                        snapshot->file_bytes);
    const bool unused = snapshot->meta.page_count == DAB_LMDB_META_PAGES;
    if (!unused && !dab_lmdb_metas_agree(snapshot))
        return DAB_FAIL(DAB_DAMAGED, "%s: an LMDB meta page is damaged", path);
    switch (snapshot->record_status) {
    case DAB_OK:
        return DAB_OK;
    case DAB_NOT_FOUND:
        return DAB_FAIL(DAB_NOT_A_STORE, "%s: not a dabdb store: another LMDB database", path);
    case DAB_NEWER_FORMAT:
        return DAB_FAIL(DAB_NEWER_FORMAT, "%s: %s", path, dab_last_error());
    default:
        return DAB_FAIL(DAB_DAMAGED, "%s: the commit record is damaged", path);
    }
}

dab_status dab_lmdb_oldest(dab_handle *handle, const dab_lmdb_snapshot *snapshot, uint64_t *txn,
                           uint64_t *commit) {
    const uint64_t own = ticket_of(snapshot);
    uint64_t oldest;
    DAB_TRY(dab_locks_oldest(&handle->locks, own, &oldest));
    *txn = oldest >> LEAD_BITS;
    const uint64_t offloads = dab_low(own - oldest, LEAD_BITS);
    const uint64_t commits =
        snapshot->meta.txn - *txn - dab_min(offloads, snapshot->meta.txn - *txn);
    *commit = snapshot->record.commit - dab_min(commits, snapshot->record.commit);
    return DAB_OK;
}

dab_status dab_lmdb_snapshot_measure(dab_handle *handle, const dab_lmdb_snapshot *snapshot,
                                     dab_pages_usage *usage) {
    const dab_lmdb_meta *const meta = &snapshot->meta;
    uint64_t oldest_txn;
    *usage = (dab_pages_usage){.backend = DAB_BACKEND_LMDB,
                               .format_version = snapshot->record.version,
                               .commit_id = snapshot->record.commit,
                               .live_bytes =
                                   (DAB_LMDB_META_PAGES + meta->main.pages + meta->free.pages) *
                                   meta->page_bytes};
    DAB_TRY(dab_lmdb_oldest(handle, snapshot, &oldest_txn, &usage->oldest_reader));
    usage->pinned_bytes = free_pages(snapshot, 0, oldest_txn) * meta->page_bytes;
    return dab_file_size(&handle->file, &usage->file_bytes);
}
