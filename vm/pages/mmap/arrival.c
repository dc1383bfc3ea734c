#include "pages/mmap/arrival.h"

#include "base/error.h"
#include "pages/mmap/table.h"

typedef enum verdict { ALL_THERE, ONE_MISSING, BASE_GONE } verdict;

typedef struct comparison {
    const dab_file *file;
    const dab_meta *meta;
    const dab_meta *base;
    bool rewrite;
    verdict verdict; /* any but the first ends the work */
} comparison;

static bool same_link(dab_link a, dab_link b) {
    return a.physical == b.physical && a.checksum == b.checksum;
}

static dab_status read_linked(const comparison *work, dab_link link, dab_page_name name,
                              uint8_t *page, bool *found) {
    DAB_TRY(dab_file_read(work->file, (uint64_t)link.physical * DAB_DISK_PAGE_BYTES, page,
                          DAB_DISK_PAGE_BYTES));
    *found = !dab_page_flaw(page, name, link.checksum);
    return DAB_OK;
}

static dab_status read_old(comparison *work, dab_link link, dab_page_name name, uint8_t *page) {
    bool found = false;
    DAB_TRY(read_linked(work, link, name, page, &found));
    if (!found)
        work->verdict = BASE_GONE;
    return DAB_OK;
}

static dab_status read_new(comparison *work, dab_link link, dab_page_name name, uint8_t *page) {
    bool found = false;
    DAB_TRY(read_linked(work, link, name, page, &found));
    if (found)
        return work->rewrite ? dab_page_write(work->file, link.physical, page) : DAB_OK;
    work->verdict = ONE_MISSING;
    return DAB_OK;
}

/* The base's node in that place. Above its root, it is as if its table had grown too. */
static dab_status old_node(comparison *work, dab_link link, dab_page_name name, uint8_t *page) {
    if (link.physical)
        return read_old(work, link, name, page);
    memset(page, 0, DAB_PAGE_BYTES);
    if (!name.number && name.level == dab_table_height(work->base->logical_count))
        dab_link_store(page, 0, work->base->table);
    return DAB_OK;
}

static dab_status compare_nodes(comparison *work, dab_link link, dab_link old_link,
                                dab_page_name name) {
    uint8_t node[DAB_DISK_PAGE_BYTES];
    uint8_t old[DAB_DISK_PAGE_BYTES];
    uint8_t data[DAB_DISK_PAGE_BYTES];
    if (!link.physical || same_link(link, old_link))
        return DAB_OK;
    DAB_TRY(old_node(work, old_link, name, old));
    if (work->verdict == ALL_THERE)
        DAB_TRY(read_new(work, link, name, node));
    const uint64_t span = dab_table_span(name.level);
    for (uint32_t slot = 0; slot < DAB_TABLE_FANOUT && work->verdict == ALL_THERE; slot++) {
        const dab_link child = dab_link_load(node, slot);
        const dab_link old_child = dab_link_load(old, slot);
        const uint32_t number = name.number + (uint32_t)(slot * span);
        if (name.level)
            DAB_TRY(compare_nodes(work, child, old_child,
                                  (dab_page_name){DAB_ROLE_TABLE, name.level - 1, number}));
        else if (child.physical && !same_link(child, old_child))
            DAB_TRY(read_new(work, child, (dab_page_name){DAB_ROLE_DATA, 0, number}, data));
    }
    return DAB_OK;
}

static dab_status compare_tables(comparison *work) {
    const uint32_t height = dab_table_height(work->meta->logical_count);
    const uint32_t old_height = dab_table_height(work->base->logical_count);
    if (!height)
        return DAB_OK;
    dab_link old = old_height < height ? (dab_link){0} : work->base->table;
    for (uint32_t level = old_height; level-- > height && old.physical;) {
        uint8_t page[DAB_DISK_PAGE_BYTES];
        DAB_TRY(read_old(work, old, (dab_page_name){DAB_ROLE_TABLE, level, 0}, page));
        if (work->verdict != ALL_THERE)
            return DAB_OK;
        old = dab_link_load(page, 0);
    }
    return compare_nodes(work, work->meta->table, old,
                         (dab_page_name){DAB_ROLE_TABLE, height - 1, 0});
}

static const dab_page_name list_name = {.role = DAB_ROLE_FREE_LIST};

/* A node of the base's list that fails its check is damage, and says nothing of this commit. Each
 * commit takes only one node off the front, so the first that is left is near it. */
static dab_status excuse_old_node(comparison *work, dab_link missing) {
    dab_link link = work->base->free_list;
    for (uint32_t i = 0; i < work->base->free_list_pages && i <= work->meta->since; i++) {
        uint8_t page[DAB_DISK_PAGE_BYTES];
        if (same_link(link, missing))
            work->verdict = ALL_THERE;
        else
            DAB_TRY(read_old(work, link, list_name, page));
        if (work->verdict != ONE_MISSING)
            break;
        link = dab_free_node_next(page);
    }
    return DAB_OK;
}

/* The new nodes are at the front. */
static dab_status compare_free_lists(comparison *work) {
    dab_link link = work->meta->free_list;
    for (uint32_t i = 0; i < work->meta->free_list_pages; i++) {
        uint8_t page[DAB_DISK_PAGE_BYTES];
        bool found = false;
        DAB_TRY(read_linked(work, link, list_name, page, &found));
        if (!found) {
            work->verdict = ONE_MISSING;
            return excuse_old_node(work, link);
        }
        if (dab_trailer_load(page).commit <= work->base->commit)
            break;
        if (work->rewrite)
            DAB_TRY(dab_page_write(work->file, link.physical, page));
        link = dab_free_node_next(page);
    }
    return DAB_OK;
}

static dab_status compare(comparison *work, const dab_records *records) {
    const dab_record *const base = dab_records_anchor(records, dab_meta_base(work->meta));
    if (!work->meta->pending || !base)
        return DAB_OK;
    work->base = &base->meta;
    DAB_TRY(compare_tables(work));
    if (work->verdict == ALL_THERE)
        DAB_TRY(compare_free_lists(work));
    /* The pages at the end may be free ones, which nothing links to. */
    uint64_t bytes = 0;
    DAB_TRY(dab_file_size(work->file, &bytes));
    if (work->verdict == ALL_THERE && bytes / DAB_DISK_PAGE_BYTES < work->meta->page_count)
        work->verdict = ONE_MISSING;
    return DAB_OK;
}

dab_status dab_arrival_check(const dab_file *file, const dab_records *records,
                             const dab_record *record, bool *arrived) {
    comparison work = {.file = file, .meta = &record->meta};
    const dab_status status = compare(&work, records);
    *arrived = work.verdict != ONE_MISSING;
    return status;
}

void dab_arrival_retry(const dab_file *file) {
    dab_records records;
    if (dab_records_read(file, &records) != DAB_OK)
        return;
    const dab_record *const newest = dab_records_newest(&records, UINT64_MAX);
    if (!newest->sector && dab_records_agree(&records))
        return;
    (void)compare(&(comparison){.file = file, .meta = &newest->meta, .rewrite = true}, &records);
    (void)dab_page_write(file, newest->page, records.pages[newest->page]);
}
