#include "pages/mmap/snapshot.h"

#include "base/error.h"

#include <inttypes.h>

enum { BOTH_COPIES_BYTES = DAB_DISK_PAGE_BYTES + DAB_META_BYTES };

/* With pread, since the writer may be changing them and a bad sector must raise no signal. If one
 * read of both fails, each gets a read of its own. */
static dab_status read_both(const dab_file *file, uint8_t bytes[BOTH_COPIES_BYTES]) {
    if (dab_file_read(file, 0, bytes, BOTH_COPIES_BYTES) == DAB_OK)
        return DAB_OK;
    const dab_status a = dab_file_read(file, 0, bytes, DAB_META_BYTES);
    DAB_TRY(dab_file_read(file, DAB_DISK_PAGE_BYTES, bytes + DAB_DISK_PAGE_BYTES, DAB_META_BYTES));
    return a;
}

static dab_status read_copies(dab_snapshot *snapshot) {
    const dab_file *const file = &snapshot->handle->file;
    uint8_t bytes[BOTH_COPIES_BYTES];
    const dab_status read = read_both(file, bytes);
    const uint8_t *const records[DAB_META_PAGES] = {bytes, bytes + DAB_DISK_PAGE_BYTES};
    snapshot->mirrored = memcmp(records[0], records[1], DAB_META_BYTES) == 0;
    snapshot->meta_page = 0;
    dab_meta other;
    const dab_meta_state a = dab_meta_load(records[0], &snapshot->meta);
    const dab_meta_state b = snapshot->mirrored ? a : dab_meta_load(records[1], &other);
    if (!snapshot->mirrored && b == DAB_META_SOUND &&
        (a != DAB_META_SOUND || other.commit > snapshot->meta.commit)) {
        snapshot->meta = other;
        snapshot->meta_page = 1;
    }
    const bool newer = a == DAB_META_NEWER || b == DAB_META_NEWER;
    if (!newer && (a == DAB_META_SOUND || b == DAB_META_SOUND))
        return DAB_OK;
    if (a != DAB_META_DAMAGED || b != DAB_META_DAMAGED)
        return DAB_FAIL(DAB_NEWER_FORMAT,
                        "%s: the store has format version %" PRIu32 ", and this library reads %d",
                        file->path,
                        dab_meta_version(records[a == DAB_META_SOUND || a == DAB_META_DAMAGED]),
                        DAB_FORMAT_VERSION);
    DAB_TRY(read);
    return DAB_FAIL(DAB_DAMAGED, "%s: both meta pages are damaged", file->path);
}

/* A writer can pass by both copies just as each is read, though hardly again and again. */
static dab_status read_newest(dab_snapshot *snapshot) {
    enum { ATTEMPTS = 8 };
    dab_status status = DAB_DAMAGED;
    for (int attempt = 0; attempt < ATTEMPTS && status == DAB_DAMAGED; attempt++)
        status = read_copies(snapshot);
    return status;
}

static void release(dab_snapshot *snapshot) {
    if (snapshot->held)
        dab_locks_release(&snapshot->handle->locks, &snapshot->hold);
    snapshot->held = false;
}

/* Locks the commit just read, and reads again. The lock also guards any later commit found then,
 * so the reader moves its lock up instead of starting over, and no writer can starve it. */
static dab_status hold_newest(dab_snapshot *snapshot) {
    dab_locks *const locks = &snapshot->handle->locks;
    dab_hold first;
    DAB_TRY(dab_locks_hold(locks, &first, snapshot->meta.commit));
    dab_status status = read_newest(snapshot);
    if (status == DAB_OK)
        status = dab_locks_hold(locks, &snapshot->hold, snapshot->meta.commit);
    snapshot->held = status == DAB_OK;
    dab_locks_release(locks, &first);
    return status;
}

dab_status dab_snapshot_open(dab_snapshot *snapshot, dab_handle *handle, bool hold) {
    snapshot->handle = handle;
    snapshot->mapping = NULL;
    snapshot->mapped_pages = 0;
    snapshot->held = false;
    DAB_TRY(read_newest(snapshot));
    /* A short file is truncated only if no later commit has shrunk it. */
    for (uint64_t short_commit = UINT64_MAX;; short_commit = snapshot->meta.commit) {
        release(snapshot);
        if (hold)
            DAB_TRY(hold_newest(snapshot));
        DAB_TRY(dab_file_size(&handle->file, &snapshot->file_bytes));
        if (!dab_snapshot_is_truncated(snapshot) || snapshot->meta.commit == short_commit)
            return DAB_OK;
    }
}

static void unmap(dab_snapshot *snapshot) {
    if (snapshot->mapping)
        dab_handle_unmap(snapshot->handle, snapshot->mapping);
    snapshot->mapping = NULL;
    snapshot->mapped_pages = 0;
}

void dab_snapshot_close(dab_snapshot *snapshot) {
    unmap(snapshot);
    release(snapshot);
}

dab_status dab_snapshot_map(dab_snapshot *snapshot, uint32_t page_count) {
    const uint64_t bytes = (uint64_t)page_count * DAB_DISK_PAGE_BYTES;
    if (!snapshot->mapping || snapshot->mapping->bytes < bytes) {
        unmap(snapshot);
        DAB_TRY(dab_handle_map(snapshot->handle, bytes, &snapshot->mapping));
    }
    snapshot->mapped_pages = page_count;
    return DAB_OK;
}

static dab_status damaged(const dab_snapshot *snapshot, dab_link link, dab_page_name name,
                          const char *flaw) {
    const char *const path = snapshot->handle->path;
    if (name.role == DAB_ROLE_DATA)
        return DAB_FAIL(DAB_DAMAGED, "%s: page %" PRIu32 " (logical page %" PRIu32 ") %s", path,
                        link.physical, name.number, flaw);
    return DAB_FAIL(DAB_DAMAGED, "%s: page %" PRIu32 " (%s) %s", path, link.physical,
                    name.role == DAB_ROLE_TABLE ? "page table" : "free list", flaw);
}

dab_status dab_snapshot_page(const dab_snapshot *snapshot, dab_link link, dab_page_name name,
                             const uint8_t **page) {
    if (link.physical < DAB_META_PAGES || link.physical >= snapshot->mapped_pages)
        return damaged(snapshot, link, name, "lies outside the file");
    *page = snapshot->mapping->start + (size_t)link.physical * DAB_DISK_PAGE_BYTES;
    /* A page that was written again has another checksum, so an old entry never vouches for it. */
    _Atomic uint64_t *const checked = &snapshot->mapping->checked[link.physical];
    if (link.checksum && atomic_load_explicit(checked, memory_order_relaxed) == link.checksum)
        return DAB_OK;
    const char *const flaw = dab_page_flaw(*page, name, link.checksum);
    if (flaw)
        return damaged(snapshot, link, name, flaw);
    /* Noting the pages that an import reads back would take memory by its length. */
    if (!dab_snapshot_predates(snapshot, *page))
        atomic_store_explicit(checked, link.checksum, memory_order_relaxed);
    return DAB_OK;
}
