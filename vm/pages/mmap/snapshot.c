#include "pages/mmap/snapshot.h"

#include "base/error.h"
#include "pages/mmap/arrival.h"

#include <inttypes.h>

typedef struct search {
    dab_snapshot *snapshot;
    dab_snapshot_use use;
    atomic_bool *intact;
    dab_records *records;
} search;

static uint64_t newest_commit(const dab_records *records) {
    return dab_records_newest(records, UINT64_MAX)->meta.commit;
}

/* A writer checks a commit that it is about to declare durable, since its sync may have failed. */
static bool is_believed(const search *work, const dab_record *record) {
    return atomic_load(work->intact) && (work->use != DAB_FOR_WRITING || record->sector);
}

static void adopt(dab_snapshot *snapshot, const dab_record *record) {
    snapshot->meta = record->meta;
    snapshot->meta_page = record->page;
    snapshot->anchor = record->sector ? dab_meta_base(&record->meta) : record->meta.commit;
}

static dab_status choose(const search *work) {
    const dab_file *const file = &work->snapshot->handle->file;
    DAB_TRY(dab_records_read(file, work->records));
    const dab_record *record = dab_records_newest(work->records, UINT64_MAX);
    for (bool arrived = is_believed(work, record); !arrived;) {
        const dab_status status = dab_arrival_check(file, work->records, record, &arrived);
        if (status != DAB_OK && work->use != DAB_FOR_SURVEY)
            return status;
        if (!arrived)
            record = dab_records_newest(work->records, record->meta.commit);
    }
    adopt(work->snapshot, record);
    return DAB_OK;
}

static void note_if_intact(const search *work) {
    const dab_records *const records = work->records;
    if (!atomic_load(work->intact) && !records->unreadable[0] && !records->unreadable[1] &&
        work->snapshot->meta.commit == newest_commit(records))
        atomic_store(work->intact, true);
}

/* With the chosen commit locked, looks again. The lock also guards any later commit found then, so
 * the reader moves up instead of starting over, and no writer can starve it. A later commit is a
 * live writer's, and so needs no check. Any other change may have upset the check. */
static dab_status confirm(const search *work, bool believed, bool *confirmed) {
    const dab_file *const file = &work->snapshot->handle->file;
    *confirmed = dab_records_are_current(file, work->records);
    if (*confirmed)
        return DAB_OK;
    const uint64_t before = newest_commit(work->records);
    DAB_TRY(dab_records_read(file, work->records));
    const uint64_t after = newest_commit(work->records);
    *confirmed = after > before || (after == before && believed);
    adopt(work->snapshot, dab_records_newest(work->records, UINT64_MAX));
    return DAB_OK;
}

static dab_status choose_and_hold(const search *work) {
    dab_snapshot *const snapshot = work->snapshot;
    dab_locks *const locks = &snapshot->handle->locks;
    while (!snapshot->held) {
        dab_hold first;
        bool confirmed = false;
        const bool believed = atomic_load(work->intact);
        DAB_TRY(choose(work));
        DAB_TRY(dab_locks_hold(locks, &first, snapshot->meta.commit));
        dab_status status = confirm(work, believed, &confirmed);
        if (status == DAB_OK && confirmed)
            status = dab_locks_hold(locks, &snapshot->hold, snapshot->meta.commit);
        snapshot->held = status == DAB_OK && confirmed;
        dab_locks_release(locks, &first);
        DAB_TRY(status);
    }
    return DAB_OK;
}

static void release(dab_snapshot *snapshot) {
    if (snapshot->held)
        dab_locks_release(&snapshot->handle->locks, &snapshot->hold);
    snapshot->held = false;
}

dab_status dab_snapshot_open(dab_snapshot *snapshot, dab_handle *handle, dab_snapshot_use use,
                             atomic_bool *intact, dab_records *records) {
    const search work = {snapshot, use, intact, records};
    snapshot->handle = handle;
    snapshot->mapping = NULL;
    snapshot->mapped_pages = 0;
    snapshot->held = false;
    /* A short file is truncated only if no later commit has shrunk it. */
    for (uint64_t short_commit = UINT64_MAX;; short_commit = snapshot->meta.commit) {
        release(snapshot);
        DAB_TRY(use == DAB_FOR_WRITING ? choose(&work) : choose_and_hold(&work));
        note_if_intact(&work);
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
