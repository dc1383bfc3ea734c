/* Listing objects, and saying where the bytes go. */
#include "base/error.h"
#include "catalog/catalog.h"
#include "store/txn.h"

/* What a page takes in either backend's file. */
enum { FILE_PAGE_BYTES = 4096 };

const char *dab_kind_name(dab_kind kind) {
    static const char *const names[] = {[DAB_KIND_FID] = "fid",
                                        [DAB_KIND_SEQUENCE] = "sequence",
                                        [DAB_KIND_TREE] = "tree",
                                        [DAB_KIND_BLOB] = "blob",
                                        [DAB_KIND_DABTREE] = "dabtree"};
    return kind >= DAB_KIND_FID && kind <= DAB_KIND_DABTREE ? names[kind] : "unknown";
}

dab_status dab_list(dab_txn *txn, const char *prefix, dab_list_fn *visit, void *context) {
    DAB_TRY(dab_txn_readable(txn));
    DAB_REQUIRE(visit);
    prefix = prefix ? prefix : "";
    const size_t prefix_bytes = strnlen(prefix, DAB_MAX_NAME_BYTES + 1);
    if (prefix_bytes > DAB_MAX_NAME_BYTES)
        return DAB_OK;
    /* Each step starts from the root, since the visitor may change the catalog. */
    dab_catalog_entry entry;
    bool found;
    DAB_TRY(dab_catalog_seek(&txn->chunks, prefix, 0, &entry, &found));
    while (found && strncmp(entry.name, prefix, prefix_bytes) == 0 &&
           visit(context, entry.name, entry.owner.kind)) {
        DAB_TRY(dab_txn_readable(txn));
        DAB_TRY(dab_catalog_seek(&txn->chunks, entry.name, DAB_PAST_PARTS, &entry, &found));
    }
    return DAB_OK;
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
                             .format_version = DAB_FORMAT_VERSION,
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

static dab_status measure_parts(dab_vector *first, dab_object_info *info) {
    dab_chunks *const chunks = &dab_vector_txn(first)->chunks;
    const char *const name = dab_vector_name(first);
    dab_catalog_entry entry;
    bool found;
    DAB_TRY(dab_object_save(first));
    DAB_TRY(dab_catalog_seek_part(chunks, name, 0, &entry, &found));
    while (found) {
        dab_vector *part;
        uint32_t inline_bytes = 0;
        DAB_TRY(dab_part_open(first, entry.owner.part, &part));
        DAB_TRY(dab_vector_measure(part, info, &inline_bytes));
        info->catalog_bytes += dab_less32(entry.stored_bytes, inline_bytes);
        DAB_TRY(dab_catalog_seek_part(chunks, name, entry.owner.part + 1U, &entry, &found));
    }
    return DAB_OK;
}

dab_status dab_object_stat(dab_txn *txn, const char *name, dab_object_info *info) {
    dab_vector *first;
    DAB_TRY(dab_txn_readable(txn));
    DAB_REQUIRE(info);
    DAB_TRY(check_size(info->size, sizeof *info, "dab_object_info"));
    const size_t open_before = txn->objects.count;
    DAB_TRY(dab_object_open_any(txn, name, &first));
    dab_object_info sums = {.size = info->size, .kind = dab_object_of(first)->kind};
    DAB_TRY(measure_parts(first, &sums));
    sums.stored_bytes = sums.tree_bytes + sums.header_bytes + sums.index_bytes + sums.catalog_bytes;
    *info = sums;
    /* Describing every object must not keep them all in memory. */
    return txn->objects.count > open_before ? dab_object_close(first) : DAB_OK;
}
