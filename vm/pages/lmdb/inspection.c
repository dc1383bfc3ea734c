#include "pages/lmdb/inspection.h"

#include "base/error.h"
#include "base/word.h"

#include <stdlib.h>
#include <string.h>

void dab_lmdb_report(dab_lmdb_inspection *inspection, dab_page_fault_kind kind, uint64_t physical,
                     const char *text) {
    inspection->faults++;
    inspection->sink.report(inspection->sink.context,
                            &(dab_page_fault){kind, physical, DAB_NO_LOGICAL_PAGE, text});
}

void dab_lmdb_add_version(dab_lmdb_inspection *inspection, dab_lmdb_version version) {
    if (inspection->version_count == inspection->version_capacity) {
        const size_t capacity = dab_max(64, 2 * inspection->version_capacity);
        dab_lmdb_version *const grown = realloc(inspection->versions, capacity * sizeof *grown);
        inspection->out_of_memory |= !grown;
        if (!grown)
            return;
        inspection->versions = grown;
        inspection->version_capacity = capacity;
    }
    inspection->versions[inspection->version_count++] = version;
}

static int compare_slot(const void *slot, const void *version) {
    const uint32_t a = *(const uint32_t *)slot;
    const uint32_t b = ((const dab_lmdb_version *)version)->key.slot;
    return (a > b) - (a < b);
}

const dab_lmdb_version *dab_lmdb_version_of(const dab_lmdb_version *versions, size_t count,
                                            uint32_t slot) {
    return count ? bsearch(&slot, versions, count, sizeof *versions, compare_slot) : NULL;
}

/* ---- The transaction on what is left ---- */

static dab_status exists(dab_pages *pages, uint32_t number, bool *found) {
    const dab_lmdb_inspection *const inspection = (dab_lmdb_inspection *)pages;
    *found = dab_lmdb_version_of(inspection->versions, inspection->version_count,
                                 DAB_LMDB_FIRST_PAGE_SLOT + number);
    if (!*found && !inspection->complete && number < pages->seen_count)
        return DAB_FAIL(DAB_DAMAGED, "%s: page %u is lost, if there was one",
                        inspection->handle.path, number);
    return DAB_OK;
}

/* Every whole page is in pages->seen from the start. */
static dab_status fetch(dab_pages *pages, uint32_t number, const uint8_t **payload) {
    bool found;
    *payload = number < pages->seen_count ? pages->seen[number] : NULL;
    if (*payload)
        return DAB_OK;
    DAB_TRY(exists(pages, number, &found));
    return DAB_FAIL(DAB_DAMAGED, "%s: page %u %s", ((dab_lmdb_inspection *)pages)->handle.path,
                    number, found ? "fails its checksum" : "does not exist");
}

static dab_status offload(dab_pages *pages) {
    (void)pages;
    return DAB_OK;
}

static dab_status measure(dab_pages *pages, dab_pages_usage *usage) {
    dab_lmdb_inspection *const inspection = (dab_lmdb_inspection *)pages;
    DAB_TRY(dab_lmdb_snapshot_measure(&inspection->handle, &inspection->snapshot, usage));
    usage->pages_touched = inspection->version_count;
    return DAB_OK;
}

static void end(dab_pages *pages) {
    dab_lmdb_inspection *const inspection = (dab_lmdb_inspection *)pages;
    dab_seen_free(&inspection->seen, pages);
    dab_lmdb_snapshot_release(&inspection->handle, &inspection->snapshot);
    dab_handle_close(&inspection->handle);
    free(inspection->claims);
    free(inspection->versions);
    free(inspection);
}

static const dab_backend_table TABLE = {
    .abort = end, .fetch = fetch, .exists = exists, .offload = offload, .measure = measure};

/* ---- The steps ---- */

/* Whether any page holds the mirror of a commit after that one, or of a newer format. */
static bool has_mirror_after(const dab_lmdb_image *image, uint64_t commit) {
    for (dab_lmdb_place place = {0}; dab_lmdb_next_value(image, &place);) {
        dab_lmdb_record record;
        const dab_status status = dab_lmdb_record_read(place.value, DAB_LMDB_MIRROR_SLOT, &record);
        if (status == DAB_OK ? record.commit > commit : status != DAB_DAMAGED)
            return true;
    }
    return false;
}

static void note_freeing_txn(void *newest, const dab_lmdb_item *item) {
    dab_lmdb_freed freed;
    if (dab_lmdb_freed_read(item, &freed))
        *(uint64_t *)newest = dab_max(*(uint64_t *)newest, freed.txn);
}

/* Each transaction frees pages, so its free tree bears its number too. */
static uint64_t txn_by_free_tree(const dab_lmdb_image *image, const dab_lmdb_meta *meta) {
    uint64_t newest = 0;
    dab_lmdb_walk(image, meta->free.root,
                  &(dab_lmdb_visitor){.context = &newest, .item = note_freeing_txn});
    return newest;
}

/* LMDB's meta pages have no checksum. A changed number can make the older one seem the newer. If
 * there is a later commit still, it is a page of the tree that has gone back in time. If the free
 * trees bear the order out, a power cut has lost commits that had reused the older one's pages. */
static bool previous_is_later(const dab_lmdb_snapshot *snapshot) {
    const uint64_t txn = snapshot->meta.txn;
    const dab_lmdb_meta *const previous = &snapshot->metas[(txn + 1) % 2];
    dab_lmdb_record record;
    return snapshot->record_status == DAB_OK &&
           dab_lmdb_record_find(&snapshot->image, previous->main.root, DAB_LMDB_RECORD_SLOT,
                                &record) == DAB_OK &&
           record.commit > snapshot->record.commit &&
           !has_mirror_after(&snapshot->image, record.commit) &&
           (txn_by_free_tree(&snapshot->image, &snapshot->meta) != txn ||
            txn_by_free_tree(&snapshot->image, previous) == txn + 1);
}

static bool check_metas(dab_lmdb_inspection *inspection) {
    const dab_lmdb_snapshot *const snapshot = &inspection->snapshot;
    for (uint32_t slot = 0; slot < DAB_LMDB_META_PAGES; slot++)
        if (!snapshot->meta_sound[slot])
            dab_lmdb_report(inspection, DAB_FAULT_META, slot, "is not a sound LMDB meta page");
    if (!inspection->faults && (!dab_lmdb_metas_agree(snapshot) || previous_is_later(snapshot)))
        dab_lmdb_report(inspection, DAB_FAULT_META, snapshot->meta.txn % DAB_LMDB_META_PAGES,
                        "is an LMDB meta page that does not follow the other");
    return !inspection->faults;
}

static void audit(dab_lmdb_inspection *inspection, uint64_t file_pages) {
    dab_lmdb_snapshot *const snapshot = &inspection->snapshot;
    const bool truncated = dab_lmdb_is_truncated(snapshot);
    inspection->page_count = snapshot->image.page_count;
    snapshot->image.page_count = file_pages; /* the meta page's count may be what is damaged */
    snapshot->record_status = dab_lmdb_record_find(&snapshot->image, snapshot->meta.main.root,
                                                   DAB_LMDB_RECORD_SLOT, &snapshot->record);
    const bool metas_sound = check_metas(inspection);
    if (truncated)
        dab_lmdb_report(inspection, DAB_FAULT_TRUNCATED, snapshot->image.page_count,
                        "the file ends before the last page of its commit");
    const uint64_t root = snapshot->meta.main.root;
    if (!metas_sound)
        dab_lmdb_find_later_root(inspection);
    if (snapshot->meta.main.root == root)
        dab_lmdb_audit_free_tree(inspection);
    if (root < file_pages && inspection->claims[root] & DAB_LMDB_CLAIM_FREE) {
        dab_lmdb_report(inspection, DAB_FAULT_META, snapshot->meta.txn % DAB_LMDB_META_PAGES,
                        "is an LMDB meta page whose root is a free page");
        dab_lmdb_find_later_root(inspection);
    }
    dab_lmdb_audit_main_tree(inspection);
}

static dab_status serve(dab_lmdb_inspection *inspection) {
    dab_pages *const pages = &inspection->pages;
    memcpy(pages->root, inspection->snapshot.record.root, DAB_ROOT_BYTES);
    DAB_TRY(dab_seen_resize(&inspection->seen, pages, inspection->snapshot.record.page_limit));
    for (size_t i = 0; i < inspection->version_count; i++) {
        const dab_lmdb_version *const version = &inspection->versions[i];
        const uint32_t number = version->key.slot - DAB_LMDB_FIRST_PAGE_SLOT;
        if (version->value)
            dab_seen_note(&inspection->seen, pages, number, version->value);
        else
            inspection->sink.report(
                inspection->sink.context,
                &(dab_page_fault){DAB_FAULT_DATA, version->page, number, "fails its checksum"});
    }
    return DAB_OK;
}

static dab_status run(dab_lmdb_inspection *inspection) {
    dab_lmdb_snapshot *const snapshot = &inspection->snapshot;
    DAB_TRY(dab_lmdb_snapshot_take(&inspection->handle, true, snapshot));
    if (snapshot->record_status == DAB_NEWER_FORMAT)
        return DAB_FAIL(DAB_NEWER_FORMAT, "%s: %s", inspection->handle.path, dab_last_error());
    /* A mirror tells a store whose first key is damaged from another program's database. */
    if (dab_lmdb_snapshot_check(&inspection->handle, snapshot) == DAB_NOT_A_STORE &&
        !has_mirror_after(&snapshot->image, 0))
        return DAB_NOT_A_STORE;
    const uint64_t file_pages = snapshot->file_bytes / snapshot->meta.page_bytes;
    inspection->claims = calloc(file_pages + 1, 1);
    if (!inspection->claims)
        return DAB_FAIL_MEMORY();
    audit(inspection, file_pages);
    const dab_status status = inspection->out_of_memory ? DAB_OK : dab_lmdb_salvage(inspection);
    if (inspection->out_of_memory)
        return DAB_FAIL_MEMORY();
    if (status == DAB_DAMAGED) {
        dab_lmdb_report(inspection, DAB_FAULT_META, DAB_NO_PHYSICAL_PAGE,
                        "both copies of the commit record are lost");
        return DAB_FAIL(DAB_DAMAGED, "%s: no commit record is left", inspection->handle.path);
    }
    DAB_TRY(status);
    return serve(inspection);
}

dab_status dab_lmdb_inspect(const char *path, const dab_fault_sink *sink, dab_pages **pages) {
    dab_options options = DAB_OPTIONS_INIT;
    options.mode = DAB_OPEN_READ_ONLY;
    dab_lmdb_inspection *const inspection = calloc(1, sizeof *inspection);
    if (!inspection)
        return DAB_FAIL_MEMORY();
    dab_status status = dab_lmdb_open_handle(&inspection->handle, path, &options);
    if (status != DAB_OK) {
        free(inspection);
        return status;
    }
    inspection->pages.backend = &TABLE;
    inspection->pages.forked = inspection->handle.pager.forked;
    inspection->sink = *sink;
    status = run(inspection);
    if (status == DAB_OK)
        *pages = &inspection->pages;
    else
        end(&inspection->pages);
    return status;
}
