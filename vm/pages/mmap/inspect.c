/* Inspection: checks the meta pages, runs the survey, and serves what it found as a transaction. */
#include "base/error.h"
#include "base/word.h"
#include "pages/mmap/survey.h"
#include "pages/mmap/txn.h"

#include <inttypes.h>
#include <stdlib.h>
#include <time.h>

/* A live writer makes sound copies look torn or out of step, but only for a moment. */
static void check_meta_pages(const dab_file_survey *survey) {
    enum { ATTEMPTS = 32, PAUSE_NS = 50000 };
    const char *flaws[DAB_META_PAGES];
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        dab_records records;
        (void)dab_records_read(&survey->handle.file, &records);
        for (uint32_t i = 0; i < DAB_META_PAGES; i++)
            flaws[i] = dab_records_flaw(&records, i);
        if (!flaws[0] && !flaws[1])
            return;
        nanosleep(&(struct timespec){.tv_nsec = PAUSE_NS}, NULL);
    }
    for (uint32_t i = 0; i < DAB_META_PAGES; i++)
        if (flaws[i])
            dab_survey_report(survey, DAB_FAULT_META, i, DAB_NO_LOGICAL_PAGE, flaws[i]);
}

/* Logical numbers are dense, so no more of them are believed than a table as large as the whole
 * file could list, plus a margin. That bounds the work on a forged count. */
static uint32_t credible_logical_count(const dab_snapshot *snapshot) {
    enum { MARGIN = 1 << 17 };
    return (uint32_t)dab_min(snapshot->meta.logical_count,
                             (uint64_t)snapshot->mapped_pages * DAB_TABLE_FANOUT + MARGIN);
}

static dab_status run(dab_file_survey *survey) {
    dab_snapshot *const snapshot = &survey->snapshot;
    atomic_bool intact = false;
    dab_records records;
    const dab_status status =
        dab_snapshot_open(snapshot, &survey->handle, DAB_FOR_SURVEY, &intact, &records);
    if (status == DAB_OK || status == DAB_DAMAGED)
        check_meta_pages(survey);
    DAB_TRY(status);
    const uint32_t page_count =
        (uint32_t)dab_min(snapshot->meta.page_count, snapshot->file_bytes / DAB_DISK_PAGE_BYTES);
    if (dab_snapshot_is_truncated(snapshot))
        dab_survey_report(survey, DAB_FAULT_TRUNCATED, page_count, DAB_NO_LOGICAL_PAGE,
                          "the file is truncated");
    DAB_TRY(dab_snapshot_map(snapshot, (uint32_t)dab_max(page_count, 1)));
    DAB_TRY(dab_seen_resize(&survey->seen, &survey->pages, credible_logical_count(snapshot)));
    survey->fates = calloc((size_t)survey->pages.seen_count + 1, sizeof *survey->fates);
    survey->claimed = calloc(page_count / 64 + 1, sizeof *survey->claimed);
    if (!survey->fates || !survey->claimed)
        return DAB_FAIL_MEMORY();
    memcpy(survey->pages.root, snapshot->meta.root, DAB_ROOT_BYTES);
    dab_survey_walk(survey);
    if (!survey->table_whole)
        dab_survey_salvage(survey);
    return DAB_OK;
}

static void end_survey(dab_pages *pages) {
    dab_file_survey *const survey = (dab_file_survey *)pages;
    dab_snapshot_close(&survey->snapshot);
    dab_handle_close(&survey->handle);
    dab_seen_free(&survey->seen, pages);
    free(survey->fates);
    free(survey->claimed);
    free(survey);
}

static dab_status page_exists(dab_pages *pages, uint32_t number, bool *exists) {
    const dab_file_survey *const survey = (dab_file_survey *)pages;
    const dab_page_fate fate = number < pages->seen_count ? survey->fates[number] : DAB_FATE_ABSENT;
    *exists = fate == DAB_FATE_LISTED;
    if (fate == DAB_FATE_HIDDEN)
        return DAB_FAIL(DAB_DAMAGED, "%s: logical page %" PRIu32 " is lost with the page table",
                        survey->handle.path, number);
    return DAB_OK;
}

static dab_status fetch_page(dab_pages *pages, uint32_t number, const uint8_t **payload) {
    bool exists = false;
    DAB_TRY(page_exists(pages, number, &exists));
    *payload = exists ? pages->seen[number] : NULL;
    if (*payload)
        return DAB_OK;
    return DAB_FAIL(DAB_DAMAGED, "%s: logical page %" PRIu32 " %s",
                    ((dab_file_survey *)pages)->handle.path, number,
                    exists ? "is damaged" : "does not exist");
}

static dab_status measure(dab_pages *pages, dab_pages_usage *usage) {
    const dab_file_survey *const survey = (dab_file_survey *)pages;
    const dab_meta *const meta = &survey->snapshot.meta;
    const uint64_t live_pages = meta->page_count - dab_min(meta->page_count, survey->free_pages);
    *usage = (dab_pages_usage){.backend = DAB_BACKEND_MMAP,
                               .format_version = meta->version,
                               .commit_id = meta->commit,
                               .file_bytes = survey->snapshot.file_bytes,
                               .live_bytes = live_pages * DAB_DISK_PAGE_BYTES,
                               .oldest_reader = meta->commit,
                               .pages_touched = survey->seen.noted};
    return DAB_OK;
}

dab_status dab_mmap_inspect(const char *path, const dab_fault_sink *sink, dab_pages **pages) {
    static const dab_backend_table surveyed = {
        .abort = end_survey, .fetch = fetch_page, .exists = page_exists, .measure = measure};
    dab_file_survey *const survey = calloc(1, sizeof *survey);
    if (!survey)
        return DAB_FAIL_MEMORY();
    const dab_options read_only = {.mode = DAB_OPEN_READ_ONLY};
    dab_status status = dab_handle_open(&survey->handle, &surveyed, path, &read_only);
    if (status != DAB_OK) {
        free(survey);
        return status;
    }
    survey->pages.backend = &surveyed;
    survey->pages.forked = survey->handle.pager.forked;
    survey->sink = *sink;
    status = run(survey);
    if (status == DAB_OK)
        *pages = &survey->pages;
    else
        end_survey(&survey->pages);
    return status;
}
