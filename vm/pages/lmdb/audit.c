#include "pages/lmdb/inspection.h"

#include <string.h>

/* The walk of one tree. */
typedef struct audit {
    dab_lmdb_inspection *inspection;
    dab_page_fault_kind kind;
    dab_lmdb_claim claim;
    uint64_t pages;
    uint64_t entries;
    uint64_t leaf;
    uint8_t last_key[DAB_LMDB_KEY_BYTES];
} audit;

/* False if the page has this claim already. */
static bool claim(dab_lmdb_inspection *inspection, uint64_t page, dab_lmdb_claim kind) {
    const uint8_t before = inspection->claims[page];
    inspection->claims[page] |= (uint8_t)kind;
    if (page >= inspection->page_count)
        dab_lmdb_report(inspection, DAB_FAULT_OWNERSHIP, page, "lies past the commit's last page");
    if (before)
        dab_lmdb_report(inspection, DAB_FAULT_OWNERSHIP, page,
                        (before | kind) == DAB_LMDB_CLAIM_FREE  ? "is free twice"
                        : (before | kind) & DAB_LMDB_CLAIM_FREE ? "is both free and in use"
                                                                : "is in use twice");
    return !(before & kind);
}

static bool enter(void *context, uint64_t page) {
    audit *const walk = context;
    walk->pages++;
    walk->leaf = page;
    return claim(walk->inspection, page, walk->claim);
}

static void broken(void *context, uint64_t page) {
    const audit *const walk = context;
    dab_lmdb_report(walk->inspection, walk->kind, page, "is not a sound LMDB branch or leaf");
}

/* False if the value's pages are outside the file, or belong to something else. */
static bool claim_value(audit *walk, const dab_lmdb_item *item, bool trusted) {
    walk->entries++;
    if (!item->overflows || !item->value)
        return item->value;
    uint64_t span;
    if (!dab_lmdb_overflow_span(&walk->inspection->snapshot.image, item, &span) && trusted)
        dab_lmdb_report(walk->inspection, walk->kind, item->page, "has a wrong LMDB page header");
    walk->pages += span;
    for (uint64_t i = 0; i < span; i++)
        if (!claim(walk->inspection, item->page + i, walk->claim))
            return false;
    return true;
}

/* Returns whether it found the tree sound. */
static bool walk_tree(audit *walk, const dab_lmdb_tree *tree,
                      void (*item)(void *, const dab_lmdb_item *)) {
    dab_lmdb_inspection *const inspection = walk->inspection;
    const uint64_t faults = inspection->faults;
    dab_lmdb_walk(&inspection->snapshot.image, tree->root,
                  &(dab_lmdb_visitor){walk, item, enter, broken});
    if (!inspection->faults && (walk->pages != tree->pages || walk->entries != tree->entries))
        dab_lmdb_report(inspection, walk->kind, tree->root,
                        "is the root of a tree whose size differs from what the meta page says");
    return inspection->faults == faults;
}

/* ---- The free tree ---- */

static void audit_freed(void *context, const dab_lmdb_item *item) {
    audit *const walk = context;
    dab_lmdb_inspection *const inspection = walk->inspection;
    const dab_lmdb_snapshot *const snapshot = &inspection->snapshot;
    dab_lmdb_freed freed;
    bool sound = claim_value(walk, item, true) && dab_lmdb_freed_read(item, &freed) &&
                 freed.txn <= snapshot->meta.txn;
    for (uint64_t at = 0; sound && at < freed.count; at++) {
        const uint64_t page = dab_lmdb_freed_page(&freed, at);
        sound =
            page >= DAB_LMDB_META_PAGES && page < snapshot->meta.page_count &&
            (page >= snapshot->image.page_count || claim(inspection, page, DAB_LMDB_CLAIM_FREE));
    }
    if (!sound)
        dab_lmdb_report(inspection, DAB_FAULT_FREE_LIST, item->page,
                        "has a malformed list of free pages");
}

void dab_lmdb_audit_free_tree(dab_lmdb_inspection *inspection) {
    audit walk = {
        .inspection = inspection, .kind = DAB_FAULT_FREE_LIST, .claim = DAB_LMDB_CLAIM_FREE_TREE};
    inspection->free_tree_sound = walk_tree(&walk, &inspection->snapshot.meta.free, audit_freed);
}

/* ---- The main tree ---- */

/* The branches must lead to the item, as queries go by them. */
static bool is_in_order(audit *walk, const dab_lmdb_item *item) {
    const dab_lmdb_snapshot *const snapshot = &walk->inspection->snapshot;
    dab_lmdb_item found;
    const bool ascends = memcmp(walk->last_key, item->key, DAB_LMDB_KEY_BYTES) < 0;
    memcpy(walk->last_key, item->key, DAB_LMDB_KEY_BYTES);
    return ascends &&
           dab_lmdb_seek(&snapshot->image, snapshot->meta.main.root, item->key, item->key_bytes,
                         &found) == DAB_LMDB_FOUND &&
           found.key == item->key;
}

static void audit_version(void *context, const dab_lmdb_item *item) {
    audit *const walk = context;
    dab_lmdb_inspection *const inspection = walk->inspection;
    dab_lmdb_key key;
    if (!dab_lmdb_key_read(item->key, item->key_bytes, &key) ||
        item->value_bytes != dab_lmdb_value_bytes(key.slot)) {
        dab_lmdb_report(inspection, DAB_FAULT_TABLE, walk->leaf, "has an entry of a wrong size");
        return;
    }
    if (!is_in_order(walk, item) && !inspection->faults)
        dab_lmdb_report(inspection, DAB_FAULT_TABLE, walk->leaf, "has a key that is out of order");
    const bool whole = item->value && dab_lmdb_is_sealed(key, item->value, item->value_bytes);
    claim_value(walk, item, whole);
    dab_lmdb_add_version(inspection,
                         (dab_lmdb_version){key, item->page, whole ? item->value : NULL,
                                            whole && dab_lmdb_is_free(inspection, item->page), 0});
    if (!item->value && item->page >= inspection->snapshot.meta.page_count)
        dab_lmdb_report(inspection, DAB_FAULT_TABLE, walk->leaf, "points outside the file");
}

void dab_lmdb_audit_main_tree(dab_lmdb_inspection *inspection) {
    audit walk = {
        .inspection = inspection, .kind = DAB_FAULT_TABLE, .claim = DAB_LMDB_CLAIM_MAIN_TREE};
    walk_tree(&walk, &inspection->snapshot.meta.main, audit_version);
    if (inspection->faults)
        return; /* what they cut off is not leaked as well */
    for (uint64_t page = DAB_LMDB_META_PAGES; page < inspection->page_count; page++)
        if (!inspection->claims[page])
            dab_lmdb_report(inspection, DAB_FAULT_OWNERSHIP, page, "is neither free nor in use");
}
