/* Spilling and committing. Four rules keep every crash harmless:
 *
 * 1. No page of the newest commit, or of one that a reader holds, is ever written.
 * 2. A commit's pages are durable before meta page A names them.
 * 3. One meta page is written only while the other is durable and current.
 * 4. A commit is durable before the pages that it freed are written again. */
#include "base/error.h"
#include "pages/mmap/txn.h"

#include <stdlib.h>

enum { META_A, META_B };

static dab_status write_meta(const dab_file *file, uint32_t physical, const dab_meta *meta) {
    uint8_t page[DAB_DISK_PAGE_BYTES];
    dab_meta_store(page, meta);
    struct iovec whole = {page, sizeof page};
    return dab_file_write(file, (uint64_t)physical * DAB_DISK_PAGE_BYTES, &whole, 1);
}

dab_status dab_mmap_format(const char *path, int descriptor, const uint8_t root[DAB_ROOT_BYTES]) {
    const dab_file file = {path, descriptor};
    dab_meta meta = {.version = DAB_FORMAT_VERSION, .page_count = DAB_META_PAGES};
    memcpy(meta.root, root, DAB_ROOT_BYTES);
    DAB_TRY(write_meta(&file, META_A, &meta));
    return write_meta(&file, META_B, &meta);
}

dab_status dab_mmap_sync(dab_mmap_pager *pager) {
    if (pager->handle.options.durability == DAB_NO_SYNC)
        return DAB_OK;
    const dab_status status = dab_file_sync(&pager->handle.file);
    if (status != DAB_OK)
        atomic_store(&pager->poisoned, true);
    return status;
}

/* The copies differ, so the last writer may have died before its commit was durable. */
dab_status dab_mmap_mend_mirror(dab_mmap_txn *txn) {
    const uint32_t other = txn->snapshot.meta_page == META_A ? META_B : META_A;
    DAB_TRY(dab_mmap_sync(txn->pager));
    DAB_TRY(write_meta(&txn->pager->handle.file, other, &txn->snapshot.meta));
    return dab_mmap_sync(txn->pager);
}

static dab_status write_data(dab_mmap_txn *txn, bool restless, dab_output *output) {
    const dab_dirty *const dirty = &txn->pager->dirty;
    for (size_t i = 0; i < dirty->count; i++) {
        const dab_dirty_page *const page = &dirty->list[i];
        if (page->restless != restless)
            continue;
        const dab_page_name name = {.role = DAB_ROLE_DATA, .number = page->number};
        dab_link link;
        DAB_TRY(dab_output_put(output, page->buffer, name, &link));
        DAB_TRY(dab_table_bind(&txn->table, name.number, link));
    }
    return DAB_OK;
}

/* Writes the dirty pages and, given a `meta` to fill in, the table and the free list after them.
 * Without, the table's finished leaves go before them. All the places are taken at once, so that
 * they are adjacent where they can be. */
static dab_status write_pages(dab_mmap_txn *txn, dab_meta *meta) {
    dab_dirty *const dirty = &txn->pager->dirty;
    dab_dirty_sort(dirty, &txn->pages);
    uint64_t lasting = 0;
    for (size_t i = 0; i < dirty->count; i++) {
        DAB_TRY(dab_table_reserve(&txn->table, dirty->list[i].number));
        lasting += !dirty->list[i].restless;
    }
    if (meta)
        DAB_TRY(dab_table_settle(&txn->table));
    dab_output output;
    const uint32_t nodes = meta ? txn->table.copies : dab_table_finished_leaves(&txn->table);
    DAB_TRY(dab_space_take(&txn->space, dirty->count + nodes, lasting, meta != NULL, &output));
    txn->uncommitted = true;
    if (!meta && nodes)
        DAB_TRY(dab_table_shed(&txn->table, &output));
    DAB_TRY(write_data(txn, false, &output));
    DAB_TRY(write_data(txn, true, &output));
    if (meta) {
        DAB_TRY(dab_table_write(&txn->table, &output, meta));
        DAB_TRY(dab_space_write(&txn->space, &output, meta));
    }
    DAB_TRY(dab_output_flush(&output));
    dab_dirty_empty(dirty, &txn->pages);
    return DAB_OK;
}

dab_status dab_mmap_spill(dab_pages *pages) {
    dab_mmap_txn *const txn = (dab_mmap_txn *)pages;
    DAB_TRY(dab_mmap_check(txn));
    const dab_dirty *const dirty = &txn->pager->dirty;
    const bool is_stream = dab_dirty_is_stream(dirty);
    if (!dab_dirty_over_budget(dirty, &txn->pager->handle.options) && !is_stream)
        return DAB_OK;
    const uint32_t logical_count = pages->seen_count;
    dab_status status = write_pages(txn, NULL);
    if (status == DAB_OK && is_stream)
        dab_seen_free(&txn->seen, pages); /* it has memory for every page that was dirty */
    if (status == DAB_OK)
        status = dab_mmap_cover(txn, txn->space.page_count, logical_count);
    txn->failed = status != DAB_OK;
    return status;
}

/* Whoever made the file may have died before it synced the folder, or may never have meant to. A
 * folder that has moved or cannot be read is no reason to refuse the commit. */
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

static dab_status in_doubt(dab_mmap_txn *txn, dab_status status) {
    atomic_store(&txn->pager->poisoned, true);
    dab_seen_clear(&txn->seen, &txn->pages);
    return DAB_FAIL(status, "%s; the commit may or may not have taken effect", dab_last_error());
}

dab_status dab_mmap_publish(dab_mmap_txn *txn) {
    const dab_file *const file = &txn->pager->handle.file;
    DAB_TRY(dab_mmap_check(txn));
    if (!txn->changed && memcmp(txn->pages.root, txn->snapshot.meta.root, DAB_ROOT_BYTES) == 0)
        return DAB_OK;
    if (txn->snapshot.meta.commit == DAB_MAX_COMMIT)
        return DAB_FAIL(DAB_LIMIT, "%s: no commit numbers are left", file->path);
    dab_meta meta = {.version = DAB_FORMAT_VERSION, .commit = txn->snapshot.meta.commit + 1};
    memcpy(meta.root, txn->pages.root, DAB_ROOT_BYTES);

    DAB_TRY(sync_name(txn->pager));
    DAB_TRY(write_pages(txn, &meta));
    DAB_TRY(dab_mmap_sync(txn->pager)); /* also makes the last commit's meta page B durable */
    txn->uncommitted = false;
    dab_status status = write_meta(file, META_A, &meta);
    if (status == DAB_OK)
        status = dab_mmap_sync(txn->pager);
    if (status != DAB_OK)
        return in_doubt(txn, status);
    /* The commit stands. If this write fails, the next writer mends the mirror. */
    (void)write_meta(file, META_B, &meta);
    txn->seen_commit = meta.commit;
    return DAB_OK;
}
