/* Saying where the bytes go. */
#include "base/error.h"
#include "catalog/catalog.h"
#include "store/txn.h"

/* What a page takes in either backend's file. */
enum { FILE_PAGE_BYTES = 4096 };

const char *dab_kind_name(dab_kind kind) {
    return kind && (uint32_t)kind < dab_kind_limit ? dab_rules_of(kind)->name : "unknown";
}

static dab_status check_size(uint32_t size, size_t needed, const char *type) {
    if (size < needed)
        return DAB_FAIL(DAB_INVALID, "the size of the %s is %u; set it to sizeof the struct", type,
                        size);
    return DAB_OK;
}

static uint64_t arena_bytes(const dab_txn *txn, dab_arena arena) {
    return (uint64_t)dab_chunks_pages(&txn->chunks, arena) * FILE_PAGE_BYTES;
}

dab_status dab_store_stat(dab_txn *txn, dab_store_info *info) {
    dab_pages_usage usage;
    DAB_TRY(dab_txn_readable(txn));
    DAB_REQUIRE(info);
    DAB_TRY(check_size(info->size, sizeof *info, "dab_store_info"));
    DAB_TRY(dab_pages_measure(txn->chunks.pages, &usage));
    *info = (dab_store_info){.size = info->size,
                             .backend = usage.backend,
                             .format_version = usage.format_version,
                             .block_bytes = txn->workspace.block_bytes,
                             .commit_id = usage.commit_id,
                             .oldest_reader = usage.oldest_reader,
                             .file_bytes = usage.file_bytes,
                             .live_bytes = usage.live_bytes,
                             .pinned_bytes = usage.pinned_bytes,
                             .block_page_bytes = arena_bytes(txn, DAB_ARENA_BLOCKS),
                             .index_page_bytes = arena_bytes(txn, DAB_ARENA_INDEX),
                             .catalog_page_bytes = arena_bytes(txn, DAB_ARENA_CATALOG)};
    return DAB_OK;
}

static dab_status measure_part(dab_vector *first, const dab_catalog_entry *entry,
                               dab_object_info *info) {
    const uint8_t *plain;
    uint32_t inline_bytes = 0;
    dab_part *part;
    DAB_TRY(dab_part_open_any(first, entry->owner.part, &part));
    if (dab_root_read_plain(entry->record, entry->record_bytes, &plain, &inline_bytes)) {
        info->blocks += inline_bytes != 0;
        info->tree_bytes += inline_bytes;
    } else {
        DAB_TRY(dab_handle_measure(part, info, &inline_bytes));
    }
    info->catalog_bytes += dab_less32(entry->stored_bytes, inline_bytes);
    return DAB_OK;
}

static dab_status measure_parts(dab_vector *first, dab_object_info *info) {
    dab_chunks *const chunks = &dab_vector_txn(first)->chunks;
    const char *const name = dab_vector_name(first);
    dab_catalog_entry entry;
    bool found;
    DAB_TRY(dab_object_save(first));
    DAB_TRY(dab_catalog_seek_part(chunks, name, 0, &entry, &found));
    while (found) {
        DAB_TRY(measure_part(first, &entry, info));
        DAB_TRY(dab_catalog_seek_part(chunks, name, entry.owner.part + 1U, &entry, &found));
    }
    return DAB_OK;
}

dab_status dab_object_stat(dab_txn *txn, const char *name, dab_object_info *info) {
    dab_vector *first;
    DAB_TRY(dab_txn_readable(txn));
    DAB_REQUIRE(info);
    DAB_TRY(check_size(info->size, sizeof *info, "dab_object_info"));
    DAB_TRY(dab_object_open_any(txn, name, &first));
    dab_object_info sums = {.size = info->size, .kind = dab_object_of(first)->kind};
    DAB_TRY(dab_object_release_after(first, measure_parts(first, &sums)));
    sums.stored_bytes = sums.tree_bytes + sums.header_bytes + sums.index_bytes + sums.catalog_bytes;
    *info = sums;
    return DAB_OK;
}
