/* Writing a transaction's pages, when it offloads and when it commits. */
#include "base/error.h"
#include "pages/mmap/txn.h"

#include <assert.h>
#include <sys/mman.h>
#include <unistd.h>

static dab_status write_data(dab_mmap_txn *txn, bool restless, dab_page_output *output) {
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

/* A page that was taken and not written would be neither free nor in use. */
__attribute__((unused)) static bool is_used_up(const dab_page_output *output,
                                               const dab_extents *taken) {
    return !taken->count || (output->extent == &taken->items[taken->count - 1] &&
                             output->used == output->extent->count);
}

/* Writes the dirty pages and, given a `meta` to fill in, the table and the free list after them.
 * Without, the table's finished leaves go before them. All the places are taken at once, so that
 * they are adjacent where they can be. */
static dab_status write_pages(dab_mmap_txn *txn, dab_meta *meta) {
    assert(txn->pages.writable && !txn->failed);
    dab_dirty *const dirty = &txn->pager->dirty;
    DAB_TRY(dab_mmap_prepare(txn));
    dab_dirty_sort(dirty, &txn->pages);
    uint64_t lasting = 0;
    for (size_t i = 0; i < dirty->count; i++) {
        DAB_TRY(dab_table_reserve(&txn->table, dirty->list[i].number));
        lasting += !dirty->list[i].restless;
    }
    if (meta)
        DAB_TRY(dab_table_settle(&txn->table));
    dab_page_output output;
    const uint32_t nodes = meta ? txn->table.copies : dab_table_finished_leaves(&txn->table);
    DAB_TRY(dab_space_take(&txn->space, dirty->count + nodes, lasting, meta != NULL, &output));
    output.sync_follows = meta && txn->durability == DAB_DURABLE;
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
    assert(is_used_up(&output, &txn->space.taken));
    dab_dirty_empty(dirty, &txn->pages);
    return DAB_OK;
}

/* An import reads a few of its offloaded pages again, and with each the kernel maps up to megabytes
 * that count as its memory. No reader has those pages. */
static void unmap_own_pages(dab_mmap_txn *txn) {
    enum { GROWTH = 4096 }; /* by one part in so many, as unmapping takes time for the whole file */
    if (!txn->unmap_at || txn->pages.seen_count < txn->unmap_at)
        return;
    txn->unmap_at = (uint64_t)txn->pages.seen_count + txn->space.page_count / GROWTH + 2;
    const dab_mapping *const mapping = txn->snapshot.mapping;
    const size_t unit = (size_t)sysconf(_SC_PAGESIZE);
    const size_t shared =
        ((size_t)txn->snapshot.meta.page_count * DAB_DISK_PAGE_BYTES + unit - 1) / unit * unit;
    if (shared < mapping->bytes) // NOLINTNEXTLINE(performance-no-int-to-ptr)
        (void)madvise((void *)((uintptr_t)mapping->start + shared), mapping->bytes - shared,
                      MADV_DONTNEED);
}

dab_status dab_mmap_offload(dab_pages *pages) {
    dab_mmap_txn *const txn = (dab_mmap_txn *)pages;
    DAB_TRY(dab_mmap_check(txn));
    const dab_dirty *const dirty = &txn->pager->dirty;
    unmap_own_pages(txn);
    const bool is_stream = dab_dirty_is_stream(dirty);
    if (!dab_dirty_over_budget(dirty, &txn->pager->handle.options) && !is_stream)
        return DAB_OK;
    const uint32_t logical_count = pages->seen_count;
    txn->unmap_at = is_stream ? logical_count : 0;
    dab_status status = write_pages(txn, NULL);
    if (status == DAB_OK && is_stream)
        dab_seen_free(&txn->seen, pages); /* it has memory for every page that was dirty */
    if (status == DAB_OK)
        status = dab_mmap_cover(txn, txn->space.page_count, logical_count);
    txn->failed = status != DAB_OK;
    return status;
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

    DAB_TRY(dab_mmap_clear_tail(txn));
    DAB_TRY(write_pages(txn, &meta));
    assert(!txn->pager->dirty.count && meta.page_count >= DAB_META_PAGES);
    DAB_TRY(dab_mmap_record(txn, &meta));
    txn->seen_commit = meta.commit;
    txn->seen_table = meta.table.checksum;
    /* What lies past the last page was trimmed just now, or left by a crash. */
    const uint64_t bytes = (uint64_t)meta.page_count * DAB_DISK_PAGE_BYTES;
    if (txn->space.trimmed || txn->snapshot.file_bytes > bytes)
        dab_file_give_back(file, bytes);
    return DAB_OK;
}
