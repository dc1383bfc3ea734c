#include "recover/remains.h"

#include "catalog/catalog.h"

#include <stdlib.h>

typedef struct search {
    dab_inspection *inspection;
    dab_remains *remains;
    uint32_t catalog_pages; /* that could be read */
    bool page_has_leaf;
} search;

static dab_status add_entry(void *context, const dab_catalog_entry *entry, dab_vm_ref leaf) {
    (void)leaf;
    dab_remains *const remains = context;
    DAB_TRY(dab_owner_check(&entry->owner, entry->name));
    const size_t name_bytes = strlen(entry->name) + 1;
    char *const copy = calloc(1, name_bytes + entry->record_bytes + DAB_PAGE_OVERREAD);
    if (!copy)
        return DAB_FAIL_MEMORY();
    const dab_found_entry found = {
        .owner = entry->owner,
        .name = memcpy(copy, entry->name, name_bytes),
        .record = memcpy(copy + name_bytes, entry->record, entry->record_bytes),
        .record_bytes = entry->record_bytes};
    const dab_status status = dab_items_add(&remains->entries, &found, sizeof found);
    if (status != DAB_OK) {
        free(copy);
        return status;
    }
    return dab_items_add(&remains->names, &copy, sizeof copy);
}

static dab_status suspect(dab_remains *remains, uint64_t page) {
    return dab_items_add(&remains->name_pages, &page, sizeof page);
}

static dab_status add_leaf(search *work, dab_vm_ref leaf) {
    dab_items *const entries = &work->remains->entries;
    const dab_status status =
        dab_catalog_read_leaf(&work->inspection->chunks, leaf, add_entry, work->remains);
    if (entries->count)
        ((dab_found_entry *)entries->items)[entries->count - 1].ends_leaf = true;
    work->page_has_leaf = true;
    return status == DAB_DAMAGED ? suspect(work->remains, dab_ref_page(leaf)) : status;
}

static dab_status add_vm(void *context, dab_arena arena, const dab_vm *vm) {
    search *const work = context;
    if (arena == DAB_ARENA_CATALOG)
        return add_leaf(work, vm->ref);
    dab_found_block block = {.ref = vm->ref};
    uint32_t image_bytes;
    if (arena != DAB_ARENA_BLOCKS ||
        dab_identity_read(&vm->view, &block.identity, &image_bytes) != DAB_OK)
        return DAB_OK;
    return dab_items_add(&work->remains->blocks, &block, sizeof block);
}

static dab_status scan_pages(search *work) {
    for (uint32_t page = 0; page < work->inspection->chunks.pages->seen_count; page++) {
        work->page_has_leaf = false;
        const dab_status status = dab_inspection_scan(work->inspection, page, add_vm, work);
        if (status != DAB_OK && status != DAB_DAMAGED)
            return status;
        work->catalog_pages += work->page_has_leaf;
    }
    return DAB_OK;
}

static dab_status accept_node(void *context, dab_vm_ref node, dab_arena arena) {
    (void)context, (void)node, (void)arena;
    return DAB_OK;
}

static dab_status accept_entry(void *context, const dab_catalog_entry *entry, dab_vm_ref leaf) {
    (void)context, (void)entry, (void)leaf;
    return DAB_OK;
}

/* A bad node of the catalog costs no names if it is an inner one, as it must be when it lies on no
 * page of leaves and all of those were found. */
static dab_status judge_node(void *context, dab_vm_ref node) {
    search *const work = context;
    dab_chunks *const chunks = &work->inspection->chunks;
    const uint32_t page = dab_ref_page(node);
    const uint8_t *payload;
    const bool among_leaves = dab_pages_read(chunks->pages, page, &payload) == DAB_OK &&
                              dab_page_use(payload, page) == DAB_ARENA_CATALOG + 1;
    if (node && (among_leaves || work->catalog_pages < dab_chunks_pages(chunks, DAB_ARENA_CATALOG)))
        return suspect(work->remains, page);
    return DAB_OK;
}

static int compare_blocks(const void *left, const void *right) {
    const dab_identity *const a = &((const dab_found_block *)left)->identity;
    const dab_identity *const b = &((const dab_found_block *)right)->identity;
    int order = dab_compare_objects(&a->owner, &b->owner);
    order = order ? order : dab_order(a->owner.part, b->owner.part);
    return order ? order : dab_order(a->id, b->id);
}

static int compare_entries(const void *left, const void *right) {
    const dab_found_entry *const a = left;
    const dab_found_entry *const b = right;
    int order = dab_compare_objects(&a->owner, &b->owner);
    order = order ? order : strcmp(a->name, b->name);
    return order ? order : dab_order(a->owner.part, b->owner.part);
}

static int compare_names(const void *left, const void *right) {
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static int compare_entry_objects(const void *left, const void *right) {
    return dab_order(((const dab_found_entry *)left)->owner.object,
                     ((const dab_found_entry *)right)->owner.object);
}

static bool has_entry(const dab_remains *remains, const dab_owner *owner) {
    const dab_found_entry *const entries = remains->entries.items;
    const dab_found_entry key = {.owner = *owner};
    for (size_t at = dab_items_find(&remains->entries, &key, sizeof key, compare_entry_objects);
         at < remains->entries.count && entries[at].owner.object == owner->object; at++)
        if (entries[at].owner.part == owner->part)
            return true;
    return false;
}

/* Every entry is of a known kind by now, so a block that contradicts its own is damaged. One whose
 * entry is lost has to be taken at its word. */
static dab_status sift_newer_blocks(dab_remains *remains) {
    dab_found_block *const blocks = remains->blocks.items;
    size_t kept = 0;
    for (size_t i = 0; i < remains->blocks.count; i++) {
        const dab_owner *const owner = &blocks[i].identity.owner;
        if (dab_owner_is_known(owner))
            blocks[kept++] = blocks[i];
        else if (!has_entry(remains, owner))
            return dab_owner_refuse(owner, NULL);
    }
    remains->blocks.count = kept;
    return DAB_OK;
}

dab_status dab_remains_find(dab_inspection *inspection, dab_remains *remains) {
    search work = {.inspection = inspection, .remains = remains};
    DAB_TRY(scan_pages(&work));
    const dab_catalog_checker checker = {accept_node, accept_entry, judge_node, &work};
    DAB_TRY(dab_catalog_check(&inspection->chunks, &checker));
    dab_items_sort(&remains->blocks, sizeof(dab_found_block), compare_blocks);
    dab_items_sort(&remains->entries, sizeof(dab_found_entry), compare_entries);
    dab_items_sort(&remains->names, sizeof(const char *), compare_names);
    dab_items_sort(&remains->name_pages, sizeof(uint64_t), dab_compare_numbers);
    return sift_newer_blocks(remains);
}

void dab_remains_free(dab_remains *remains) {
    for (size_t i = 0; i < remains->entries.count; i++)
        free(((dab_found_entry *)remains->entries.items)[i].name);
    dab_items_free(&remains->blocks);
    dab_items_free(&remains->entries);
    dab_items_free(&remains->names);
    dab_items_free(&remains->name_pages);
}

bool dab_remains_have_name(const dab_remains *remains, const char *name) {
    const char *const *const names = remains->names.items;
    const size_t at = dab_items_find(&remains->names, &name, sizeof name, compare_names);
    return at < remains->names.count && strcmp(names[at], name) == 0;
}
