/* What an inspection has found out about a file's pages.
 *
 * It reads with pread, where a bad sector gives an error and no signal. Only pages that passed are
 * ever shown through the mapping. It keeps nine bytes for each logical page and one bit for each
 * physical page. */
#ifndef DAB_PAGES_MMAP_SURVEY_H
#define DAB_PAGES_MMAP_SURVEY_H

#include "pages/mmap/snapshot.h"
#include "pages/seen.h"

typedef enum dab_page_fate {
    DAB_FATE_ABSENT,
    DAB_FATE_LISTED, /* it exists; it is lost unless it is in pages.seen */
    DAB_FATE_HIDDEN  /* its part of the table is lost */
} dab_page_fate;

typedef struct dab_file_survey {
    dab_pages pages;
    dab_seen seen;
    dab_handle handle;
    dab_snapshot snapshot; /* its mapped pages are the commit's pages that the file still has */
    dab_fault_sink sink;
    uint8_t *fates;       /* a dab_page_fate for each logical page */
    uint64_t *claimed;    /* a bit for each mapped page that is known to be free or in use */
    uint64_t claimed_cut; /* how many such pages lay past the end of the file */
    uint64_t free_pages;
    uint64_t digest; /* of the listed pages */
    bool table_whole;
    bool free_list_whole;
} dab_file_survey;

static inline void dab_survey_report(const dab_file_survey *survey, dab_page_fault_kind kind,
                                     uint64_t physical, uint32_t logical, const char *text) {
    survey->sink.report(survey->sink.context, &(dab_page_fault){kind, physical, logical, text});
}

static inline bool dab_survey_is_claimed(const dab_file_survey *survey, uint32_t physical) {
    return survey->claimed[physical / 64] >> physical % 64 & 1;
}

static inline bool dab_survey_read(const dab_file_survey *survey, uint32_t physical,
                                   uint8_t *page) {
    return dab_file_read(&survey->handle.file, (uint64_t)physical * DAB_DISK_PAGE_BYTES, page,
                         DAB_DISK_PAGE_BYTES) == DAB_OK;
}

static inline void dab_survey_show(dab_file_survey *survey, uint32_t number, uint32_t physical) {
    dab_seen_note(&survey->seen, &survey->pages, number,
                  survey->snapshot.mapping->start + (size_t)physical * DAB_DISK_PAGE_BYTES);
}

/* Walks the table and the free list, and checks each page that they name. */
void dab_survey_walk(dab_file_survey *survey);

/* Looks among the unclaimed pages for the hidden ones. */
void dab_survey_salvage(dab_file_survey *survey);

#endif
