/* The mmap backend's function table: opening, and reading and changing pages in memory. */
#include "base/error.h"
#include "pages/mmap/txn.h"

#include <inttypes.h>
#include <stdlib.h>

static bool recognises(const uint8_t head[DAB_FILE_START_BYTES]) {
    return dab_meta_has_magic(head) || dab_meta_has_magic(head + DAB_DISK_PAGE_BYTES);
}

static void close_pager(dab_pager *pager) {
    dab_mmap_pager *const mmap_pager = (dab_mmap_pager *)pager;
    dab_mmap_free_idle(mmap_pager);
    dab_dirty_free(&mmap_pager->dirty);
    dab_handle_close(&mmap_pager->handle);
    free(mmap_pager->unsynced_name);
    free(mmap_pager);
}

static dab_status attach(dab_mmap_pager *pager) {
    const dab_handle *const handle = &pager->handle;
    if (!handle->pager.read_only) {
        /* A path that does not resolve, such as a descriptor's in /proc, names no folder. */
        pager->unsynced_name = realpath(handle->path, NULL);
        if (!pager->unsynced_name && errno == ENOMEM)
            return DAB_FAIL_MEMORY();
    }
    dab_pages *trial = NULL;
    DAB_TRY(dab_mmap_begin(&pager->handle.pager, false, &trial));
    dab_mmap_abort(trial);
    return DAB_OK;
}

static dab_status open_pager(const char *path, const dab_options *options, dab_pager **pager) {
    dab_mmap_pager *const opened = calloc(1, sizeof *opened);
    if (!opened)
        return DAB_FAIL_MEMORY();
    dab_status status = dab_handle_open(&opened->handle, &dab_mmap_backend, path, options);
    if (status != DAB_OK) {
        free(opened);
        return status;
    }
    status = attach(opened);
    if (status == DAB_OK)
        *pager = &opened->handle.pager;
    else
        close_pager(&opened->handle.pager);
    return status;
}

static dab_status commit(dab_pages *pages) {
    const dab_status status = dab_mmap_publish((dab_mmap_txn *)pages);
    if (status == DAB_OK)
        dab_mmap_take_back_excess((dab_mmap_txn *)pages);
    dab_mmap_abort(pages);
    return status;
}

static dab_status missing(const dab_mmap_txn *txn, uint32_t number) {
    return DAB_FAIL(DAB_DAMAGED, "%s: logical page %" PRIu32 " does not exist",
                    txn->pager->handle.path, number);
}

static bool is_seen(const dab_pages *pages, uint32_t number) {
    return number < pages->seen_count && pages->seen[number];
}

static dab_status fetch_page(dab_pages *pages, uint32_t number, const uint8_t **payload) {
    dab_mmap_txn *const txn = (dab_mmap_txn *)pages;
    DAB_TRY(dab_mmap_check(txn));
    if (is_seen(pages, number)) {
        *payload = pages->seen[number];
        return DAB_OK;
    }
    dab_link link;
    DAB_TRY(dab_table_find(&txn->table, number, &link));
    if (!link.physical)
        return missing(txn, number);
    const dab_page_name name = {.role = DAB_ROLE_DATA, .number = number};
    DAB_TRY(dab_snapshot_page(&txn->snapshot, link, name, payload));
    dab_seen_note(&txn->seen, pages, number, *payload);
    txn->pages_touched++;
    return DAB_OK;
}

static dab_status page_exists(dab_pages *pages, uint32_t number, bool *exists) {
    const dab_mmap_txn *const txn = (dab_mmap_txn *)pages;
    DAB_TRY(dab_mmap_check(txn));
    dab_link link = {0};
    if (!is_seen(pages, number))
        DAB_TRY(dab_table_find(&txn->table, number, &link));
    *exists = is_seen(pages, number) || link.physical;
    return DAB_OK;
}

static void note_dirty(dab_mmap_txn *txn, uint32_t number, const uint8_t *payload) {
    dab_seen_note(&txn->seen, &txn->pages, number, payload);
    txn->changed = true;
}

static dab_status write_page(dab_pages *pages, uint32_t number, uint8_t **payload) {
    dab_mmap_txn *const txn = (dab_mmap_txn *)pages;
    const uint8_t *current = NULL;
    DAB_TRY(fetch_page(pages, number, &current));
    *payload = dab_dirty_buffer(txn->snapshot.mapping, current);
    if (*payload)
        return DAB_OK;
    const bool restless = dab_trailer_load(current).commit == txn->snapshot.meta.commit;
    DAB_TRY(dab_dirty_add(&txn->pager->dirty, number, restless, payload));
    note_dirty(txn, number, *payload);
    memcpy(*payload, current, DAB_PAGE_BYTES);
    return DAB_OK;
}

static dab_status create_page(dab_pages *pages, uint32_t number, uint8_t **payload) {
    dab_mmap_txn *const txn = (dab_mmap_txn *)pages;
    bool exists = false;
    DAB_TRY(page_exists(pages, number, &exists));
    if (exists)
        return DAB_FAIL(DAB_DAMAGED, "%s: logical page %" PRIu32 " is listed as free, but in use",
                        txn->pager->handle.path, number);
    if (number >= pages->seen_count)
        DAB_TRY(dab_seen_resize(&txn->seen, pages, number + 1));
    DAB_TRY(dab_dirty_create(&txn->pager->dirty, number, payload));
    note_dirty(txn, number, *payload);
    return DAB_OK;
}

static dab_status drop_page(dab_pages *pages, uint32_t number) {
    dab_mmap_txn *const txn = (dab_mmap_txn *)pages;
    bool exists = false;
    DAB_TRY(page_exists(pages, number, &exists));
    if (!exists)
        return missing(txn, number);
    pages->seen[number] = NULL;
    txn->changed = true;
    const dab_status status = dab_table_remove(&txn->table, number);
    txn->failed = status != DAB_OK;
    return status;
}

static dab_status measure(dab_pages *pages, dab_pages_usage *usage) {
    const dab_mmap_txn *const txn = (dab_mmap_txn *)pages;
    dab_handle *const handle = &txn->pager->handle;
    const dab_meta *const meta = &txn->snapshot.meta;
    DAB_TRY(dab_mmap_check(txn));
    *usage = (dab_pages_usage){.backend = DAB_BACKEND_MMAP,
                               .format_version = meta->version,
                               .commit_id = meta->commit,
                               .pages_touched = txn->pages_touched};
    uint64_t free_pages = 0;
    uint64_t pinned_pages = 0;
    DAB_TRY(dab_file_size(&handle->file, &usage->file_bytes));
    DAB_TRY(dab_locks_oldest(&handle->locks, meta->commit, &usage->oldest_reader));
    DAB_TRY(dab_space_count(&txn->snapshot, usage->oldest_reader, &free_pages, &pinned_pages));
    usage->live_bytes = (meta->page_count - free_pages) * DAB_DISK_PAGE_BYTES;
    usage->pinned_bytes = pinned_pages * DAB_DISK_PAGE_BYTES;
    return DAB_OK;
}

const dab_backend_table dab_mmap_backend = {.recognises = recognises,
                                            .format = dab_mmap_format,
                                            .open = open_pager,
                                            .inspect = dab_mmap_inspect,
                                            .close = close_pager,
                                            .sync = dab_mmap_sync,
                                            .shrink = dab_mmap_shrink,
                                            .begin = dab_mmap_begin,
                                            .commit = commit,
                                            .abort = dab_mmap_abort,
                                            .fetch = fetch_page,
                                            .exists = page_exists,
                                            .write = write_page,
                                            .create = create_page,
                                            .drop = drop_page,
                                            .offload = dab_mmap_offload,
                                            .measure = measure};
