/* Matching the entries that were found with the blocks, and the life of the new store. */
#include "recover/recovery.h"

#include "catalog/catalog.h"
#include "store/staging.h"
#include "store/txn.h"

#include <assert.h>

/* What has yet to be planned, of both ordered lists. */
typedef struct cursor {
    const dab_found_entry *entry;
    size_t entries;
    dab_found_block *block;
    size_t blocks;
} cursor;

static bool entry_belongs(const cursor *at, const dab_object_plan *plan) {
    return at->entries && plan->name && at->entry->owner.object == plan->id &&
           at->entry->owner.kind == plan->kind && strcmp(at->entry->name, plan->name) == 0;
}

static bool block_belongs(const cursor *at, const dab_object_plan *plan) {
    return at->blocks && at->block->identity.owner.object == plan->id &&
           at->block->identity.owner.kind == plan->kind;
}

static dab_status plan_steps(dab_inspection *inspection, const dab_found_entry *entry,
                             dab_found_blocks found, dab_part_plan *part) {
    const bool has_root =
        entry && dab_root_read(entry->record, entry->record_bytes, &part->root) == DAB_OK;
    if (!has_root)
        part->root = (dab_root){0};
    else if (!part->root.index)
        return DAB_OK;
    bool strays;
    DAB_TRY(dab_plan_vector(inspection, &part->owner, has_root ? &part->root : NULL, found,
                            &part->steps, &strays));
    return strays ? dab_plan_strays(found, &part->strays) : DAB_OK;
}

/* Plans the object's lowest part that is left, which has an entry, or blocks, or both. */
static dab_status plan_part(dab_recovery *recovery, cursor *at, dab_object_plan *plan) {
    const uint16_t number =
        (uint16_t)dab_min(entry_belongs(at, plan) ? at->entry->owner.part : UINT16_MAX,
                          block_belongs(at, plan) ? at->block->identity.owner.part : UINT16_MAX);
    const dab_found_entry *entry = NULL;
    for (; entry_belongs(at, plan) && at->entry->owner.part == number; at->entries--)
        entry = at->entry++;
    dab_found_blocks found = {.blocks = at->block};
    for (; block_belongs(at, plan) && at->block->identity.owner.part == number; at->blocks--) {
        at->block++;
        found.count++;
    }
    /* The entries of an object lie side by side, so a lost leaf must touch one of its ends. */
    const bool at_edge = !entry || entry->ends_leaf || (number && !plan->parts.count);
    plan->parts_may_be_missing |= at_edge && recovery->remains.name_pages.count;

    assert(entry || found.count);
    const uint16_t leaf_kind = (entry ? entry->owner : found.blocks->identity.owner).leaf_kind;
    const dab_part_plan empty = {.owner = {plan->id, number, plan->kind, leaf_kind}};
    DAB_TRY(dab_items_add(&plan->parts, &empty, sizeof empty));
    dab_part_plan *const parts = plan->parts.items;
    return plan_steps(&recovery->inspection, entry, found, &parts[plan->parts.count - 1]);
}

static dab_status recover_object(dab_recovery *recovery, cursor *at) {
    const bool named =
        at->entries &&
        (!at->blocks || dab_compare_objects(&at->entry->owner, &at->block->identity.owner) <= 0);
    const dab_owner owner = named ? at->entry->owner : at->block->identity.owner;
    dab_object_plan plan = {
        .id = owner.object, .kind = owner.kind, .name = named ? at->entry->name : NULL};
    dab_status status = DAB_OK;
    while (status == DAB_OK && (entry_belongs(at, &plan) || block_belongs(at, &plan)))
        status = plan_part(recovery, at, &plan);
    if (status == DAB_OK)
        status = dab_rebuild_object(recovery, &plan);
    assert(status != DAB_OK || plan.parts.count);
    dab_part_plan *const parts = plan.parts.items;
    for (size_t i = 0; i < plan.parts.count; i++) {
        dab_items_free(&parts[i].steps);
        dab_items_free(&parts[i].strays);
    }
    dab_items_free(&plan.parts);
    return status;
}

static dab_status report_name_pages(dab_recovery *recovery) {
    const uint64_t *const pages = recovery->remains.name_pages.items;
    for (size_t i = 0; i < recovery->remains.name_pages.count; i++) {
        dab_fault fault = dab_fault_in(DAB_FAULT_PAGE);
        fault.page = pages[i];
        fault.cause = "names are lost, and with them any object small enough to lie in the catalog";
        if (!i || pages[i] != pages[i - 1])
            DAB_TRY(dab_inspection_report(&recovery->inspection, fault));
    }
    return DAB_OK;
}

static dab_status fill(dab_recovery *recovery, dab_store *store) {
    const dab_remains *const remains = &recovery->remains;
    DAB_TRY(dab_remains_find(&recovery->inspection, &recovery->remains));
    DAB_TRY(report_name_pages(recovery));
    DAB_TRY(dab_begin(store, DAB_WRITE, &recovery->txn));
    cursor at = {remains->entries.items, remains->entries.count, remains->blocks.items,
                 remains->blocks.count};
    while (at.entries || at.blocks)
        DAB_TRY(recover_object(recovery, &at));
    return dab_commit(recovery->txn);
}

/* The new store gets the backend and the block size of the old. */
static dab_status recover_into(dab_recovery *recovery, const char *damaged_path,
                               const char *new_path) {
    dab_pages *const pages = recovery->inspection.chunks.pages;
    const uint32_t block_bytes = dab_store_header_read(pages->root).block_bytes;
    dab_pages_usage usage;
    dab_options options;
    DAB_TRY(dab_pages_measure(pages, &usage));
    DAB_TRY(dab_options_complete(NULL, &options));
    options.backend = usage.backend;
    if (dab_block_bytes_allowed(block_bytes))
        options.block_bytes = block_bytes;
    dab_staging staging;
    DAB_TRY(dab_staging_begin(&staging, new_path, &options, damaged_path));
    return dab_staging_end(&staging, fill(recovery, staging.store));
}

dab_status dab_recover(const char *damaged_path, const char *new_path,
                       const dab_check_options *options, dab_check_summary *summary) {
    DAB_REQUIRE(damaged_path);
    DAB_REQUIRE(new_path);
    dab_recovery recovery = {0};
    DAB_TRY(dab_inspection_begin(&recovery.inspection, options, summary));
    dab_status status = dab_inspection_open(&recovery.inspection, damaged_path, false);
    if (status == DAB_OK) {
        status = recover_into(&recovery, damaged_path, new_path);
        dab_remains_free(&recovery.remains);
        dab_pages_abort(recovery.inspection.chunks.pages);
    }
    dab_inspection_end(&recovery.inspection, summary);
    return status;
}
