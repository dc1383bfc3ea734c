/* The walk proves that each physical page is free or in use exactly once. It ends on any bytes,
 * since a table page names its one place in the tree and a free-list page is claimed only once. */
#include "pages/mmap/survey.h"

#include "base/word.h"
#include "pages/mmap/table.h"

#include <stdio.h>

/* Stops at the first page that has been claimed before. */
static bool claim(dab_file_survey *survey, uint32_t first, uint32_t count) {
    const uint32_t end = first + count;
    const uint32_t cut = survey->snapshot.mapped_pages;
    survey->claimed_cut += dab_less32(end, (uint32_t)dab_max(first, cut));
    for (uint32_t physical = first; physical < dab_min32(end, cut); physical++) {
        if (dab_survey_is_claimed(survey, physical)) {
            dab_survey_report(survey, DAB_FAULT_OWNERSHIP, physical, DAB_NO_LOGICAL_PAGE,
                              "the page is free or in use more than once");
            return false;
        }
        survey->claimed[physical / 64] |= UINT64_C(1) << physical % 64;
    }
    return true;
}

static const char *flaw_of(dab_file_survey *survey, dab_link link, dab_page_name name,
                           uint8_t *page) {
    if (link.physical < DAB_META_PAGES || link.physical >= survey->snapshot.meta.page_count)
        return "lies outside the file";
    if (!claim(survey, link.physical, 1) && name.role == DAB_ROLE_FREE_LIST)
        return "is linked twice";
    if (link.physical >= survey->snapshot.mapped_pages)
        return "was cut off with the end of the file";
    if (!dab_survey_read(survey, link.physical, page))
        return "cannot be read";
    return dab_page_flaw(page, name, link.checksum);
}

/* Claims and reads a linked page. False, after a report, if it is not the right one. */
static bool follow(dab_file_survey *survey, dab_link link, dab_page_name name, uint8_t *page) {
    static const struct {
        dab_page_fault_kind kind;
        const char *subject;
    } roles[] = {[DAB_ROLE_DATA] = {DAB_FAULT_DATA, "the page"},
                 [DAB_ROLE_TABLE] = {DAB_FAULT_TABLE, "a page of the page table"},
                 [DAB_ROLE_FREE_LIST] = {DAB_FAULT_FREE_LIST, "a page of the free list"}};
    const char *const flaw = flaw_of(survey, link, name, page);
    if (!flaw)
        return true;
    char text[128];
    (void)snprintf(text, sizeof text, "%s %s", roles[name.role].subject, flaw);
    dab_survey_report(survey, roles[name.role].kind, link.physical,
                      name.role == DAB_ROLE_DATA ? name.number : DAB_NO_LOGICAL_PAGE, text);
    return false;
}

static void visit_data(dab_file_survey *survey, dab_link link, uint32_t number) {
    uint8_t page[DAB_DISK_PAGE_BYTES];
    survey->fates[number] = DAB_FATE_LISTED;
    survey->digest += link.checksum;
    if (follow(survey, link, (dab_page_name){.role = DAB_ROLE_DATA, .number = number}, page))
        dab_survey_show(survey, number, link.physical);
}

static void visit_table(dab_file_survey *survey, dab_link link, uint32_t first, uint32_t level) {
    const uint32_t limit = survey->pages.seen_count;
    uint8_t page[DAB_DISK_PAGE_BYTES];
    if (!follow(survey, link, (dab_page_name){DAB_ROLE_TABLE, level, first}, page)) {
        survey->table_whole = false;
        memset(survey->fates + first, DAB_FATE_HIDDEN,
               dab_min(limit - first, dab_table_span(level + 1)));
        return;
    }
    for (uint32_t slot = 0; slot < DAB_TABLE_FANOUT; slot++) {
        const dab_link child = dab_link_load(page, slot);
        const uint64_t number = first + slot * dab_table_span(level);
        if (!child.physical)
            continue;
        if (number >= limit) {
            dab_survey_report(survey, DAB_FAULT_TABLE, link.physical, DAB_NO_LOGICAL_PAGE,
                              "the page table lists a page past the last one");
            return;
        }
        if (level)
            visit_table(survey, child, (uint32_t)number, level - 1);
        else
            visit_data(survey, child, (uint32_t)number);
    }
}

static void claim_extents(dab_file_survey *survey, uint32_t physical, const dab_extent *extents,
                          uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        survey->free_pages += extents[i].count;
        survey->free_list_whole &= claim(survey, extents[i].first, extents[i].count);
        if (extents[i].freed_by > survey->snapshot.meta.commit)
            dab_survey_report(survey, DAB_FAULT_FREE_LIST, physical, DAB_NO_LOGICAL_PAGE,
                              "the free list names a commit that has not happened");
    }
}

static bool visit_free_list(dab_file_survey *survey) {
    const dab_meta *const meta = &survey->snapshot.meta;
    claim_extents(survey, survey->snapshot.meta_page, meta->extents, meta->extent_count);
    dab_free_node node = {.next = meta->free_list};
    for (uint32_t i = 0; i < meta->free_list_pages; i++) {
        const dab_link link = node.next;
        uint8_t page[DAB_DISK_PAGE_BYTES];
        if (!follow(survey, link, (dab_page_name){.role = DAB_ROLE_FREE_LIST}, page))
            return false;
        if (!dab_free_node_load(page, meta->page_count, &node)) {
            dab_survey_report(survey, DAB_FAULT_FREE_LIST, link.physical, DAB_NO_LOGICAL_PAGE,
                              "the free list names pages outside the file");
            return false;
        }
        claim_extents(survey, link.physical, node.extents, node.count);
    }
    return true;
}

void dab_survey_walk(dab_file_survey *survey) {
    const dab_meta *const meta = &survey->snapshot.meta;
    survey->table_whole = survey->free_list_whole = true;
    if (meta->logical_count)
        visit_table(survey, meta->table, 0, dab_table_height(meta->logical_count) - 1);
    if (!visit_free_list(survey))
        survey->free_list_whole = false;
    if (!survey->table_whole)
        return;
    if (survey->digest != meta->digest)
        dab_survey_report(survey, DAB_FAULT_META, survey->snapshot.meta_page, DAB_NO_LOGICAL_PAGE,
                          "the meta page's sum of checksums differs from the page table's");
    if (!survey->free_list_whole)
        return;
    for (uint32_t physical = DAB_META_PAGES; physical < survey->snapshot.mapped_pages; physical++)
        if (!dab_survey_is_claimed(survey, physical))
            dab_survey_report(survey, DAB_FAULT_OWNERSHIP, physical, DAB_NO_LOGICAL_PAGE,
                              "the page is neither free nor in use");
    if (meta->version > DAB_FIRST_FORMAT_VERSION && survey->free_pages != meta->free_pages)
        dab_survey_report(survey, DAB_FAULT_META, survey->snapshot.meta_page, DAB_NO_LOGICAL_PAGE,
                          "the meta page's count of free pages differs from the free list's");
}
