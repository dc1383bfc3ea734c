/* Finding the pages under a lost part of the page table.
 *
 * Each page names itself, but so do its older versions and the leavings of aborted transactions.
 * Those lie in free pages, so the search is among the pages that nothing has claimed. What it finds
 * counts only on one of two grounds:
 * - Its checksums add up to the commit record's digest, which proves it current and complete.
 * - The free list is whole, and unclaimed pages that are themselves lost explain the shortfall. */
#include "pages/mmap/survey.h"

#include "base/word.h"

/* Keeps the latest version of each hidden page. */
static void consider(dab_file_survey *survey, uint32_t physical, dab_trailer found) {
    const uint32_t number = found.name.number;
    if (found.name.role != DAB_ROLE_DATA || found.commit > survey->snapshot.meta.commit ||
        number >= survey->pages.seen_count || survey->fates[number] != DAB_FATE_HIDDEN)
        return;
    if (survey->pages.seen[number]) {
        const dab_trailer rival = dab_trailer_load(survey->pages.seen[number]);
        if (rival.commit > found.commit)
            return;
        survey->digest -= rival.checksum;
    }
    survey->digest += found.checksum;
    dab_survey_show(survey, number, physical);
}

/* Returns how many unclaimed pages are lost. */
static uint64_t search(dab_file_survey *survey) {
    const dab_snapshot *const snapshot = &survey->snapshot;
    const uint64_t cut = snapshot->meta.page_count - snapshot->mapped_pages;
    uint64_t lost = cut - dab_min(cut, survey->claimed_cut);
    for (uint32_t physical = DAB_META_PAGES; physical < snapshot->mapped_pages; physical++) {
        if (dab_survey_is_claimed(survey, physical))
            continue;
        uint8_t page[DAB_DISK_PAGE_BYTES];
        if (dab_survey_read(survey, physical, page) && dab_page_is_whole(page)) {
            consider(survey, physical, dab_trailer_load(page));
        } else if (survey->free_list_whole) {
            lost++;
            dab_survey_report(survey, DAB_FAULT_TABLE, physical, DAB_NO_LOGICAL_PAGE,
                              "a page under a lost part of the page table is damaged too");
        }
    }
    return lost;
}

void dab_survey_salvage(dab_file_survey *survey) {
    const uint64_t lost = search(survey);
    const bool proven = survey->digest == survey->snapshot.meta.digest;
    const bool trusted = proven || (survey->free_list_whole && lost);
    for (uint32_t number = 0; number < survey->pages.seen_count; number++) {
        if (survey->fates[number] != DAB_FATE_HIDDEN)
            continue;
        if (!trusted)
            survey->pages.seen[number] = NULL;
        else if (survey->pages.seen[number])
            survey->fates[number] = DAB_FATE_LISTED;
        else if (proven)
            survey->fates[number] = DAB_FATE_ABSENT;
    }
    if (!proven)
        dab_survey_report(survey, DAB_FAULT_DATA, DAB_NO_PHYSICAL_PAGE, DAB_NO_LOGICAL_PAGE,
                          trusted ? "some pages under the lost part of the page table are lost"
                                  : "the pages under the lost part of the page table cannot be "
                                    "told from their older versions");
}
