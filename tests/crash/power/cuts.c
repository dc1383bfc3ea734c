#include "crash/power/cuts.h"

#include "base/error.h"
#include "base/word.h"
#include "crash/power/history.h"
#include "pages/checksum.h"
#include "pages/mmap/arrival.h"
#include "support/store.h"

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

enum { MAX_STATES_A_STEP = 2048, WRITE_AFTER_EVERY = 8, SECOND_TRIES = 6 };

/* ---- One state ---- */

/* Release 1.0.0 refuses a file if either meta page starts with a whole record of a later format. */
static bool is_refused_by_release_1(const medium_image *image) {
    for (size_t page = 0; page < DAB_META_PAGES; page++) {
        dab_meta meta;
        if (dab_meta_load(image->bytes + page * DAB_DISK_PAGE_BYTES, &meta) == DAB_META_SOUND &&
            meta.version > DAB_FIRST_FORMAT_VERSION)
            return true;
    }
    return false;
}

static dab_status check_format(dab_store *store, const medium_image *image, const promise *allowed,
                               const content *found) {
    dab_txn *const txn = begin_read(store);
    dab_store_info info = {.size = sizeof info};
    const dab_status status = dab_store_stat(txn, &info);
    dab_abort(txn);
    DAB_TRY(status);
    const bool has_moved = info.format_version > DAB_FIRST_FORMAT_VERSION;
    const bool has_changed =
        !allowed->last_of_format_1 || !content_equal(found, &allowed->last_of_format_1->after);
    if (has_moved != has_changed || has_moved != is_refused_by_release_1(image))
        return DAB_FAIL(DAB_DAMAGED, "the store is between two formats");
    return DAB_OK;
}

static dab_status find_step(const content *found, const promise *allowed, const step **reached) {
    for (*reached = allowed->oldest; *reached <= allowed->newest; ++*reached)
        if (content_equal(found, &(*reached)->after))
            return DAB_OK;
    return DAB_FAIL(DAB_DAMAGED, "the store holds none of the commits that it may");
}

static dab_status read_only(const char *path, const medium_image *image, const promise *allowed,
                            const step **reached) {
    dab_options options = DAB_OPTIONS_INIT;
    options.mode = DAB_OPEN_READ_ONLY;
    dab_store *store = NULL;
    content found;
    DAB_TRY(dab_open(path, &options, &store));
    dab_status status = content_read(store, &found);
    if (status == DAB_OK)
        status = check_format(store, image, allowed, &found);
    dab_close(store);
    return status == DAB_OK ? find_step(&found, allowed, reached) : status;
}

static dab_status write_on(const char *path, const step *reached) {
    dab_store *store = NULL;
    content found;
    DAB_TRY(dab_open(path, NULL, &store));
    dab_status status = commit_once_more(store);
    if (status == DAB_OK)
        status = content_read(store, &found);
    dab_close(store);
    DAB_TRY(status);
    if (!content_equal(&found, &reached->after))
        return DAB_FAIL(DAB_DAMAGED, "the writer went on from another commit than readers saw");
    return dab_verify(path, NULL, NULL);
}

/* The verifier rightly names a garbled meta page, so then a writer must mend it first. */
static dab_status check_image(const disk_image *image, const promise *allowed, bool write,
                              const step **reached) {
    const char *const path = scratch_path("crashed");
    *reached = NULL;
    if (!image->exists)
        return allowed->must_exist ? DAB_FAIL(DAB_NO_STORE, "the store has vanished") : DAB_OK;
    medium_image_put(&image->file, path);
    DAB_TRY(read_only(path, &image->file, allowed, reached));
    const bool garbled = image->file.garbled_at < DAB_META_PAGES * DAB_DISK_PAGE_BYTES;
    if (!garbled)
        DAB_TRY(dab_verify(path, NULL, NULL));
    return write || garbled ? write_on(path, *reached) : DAB_OK;
}

/* ---- Every cut ---- */

typedef struct sweep {
    rng *r;
    const trial *setup;
    const plan *work;
    tally *sum;
    const medium_image *first_crash; /* what a second sweep has started from, or NULL */
    /* The states so far under the present promise. */
    uint32_t known_count;
    uint64_t known[MAX_STATES_A_STEP];
} sweep;

static bool is_new(sweep *cuts, const disk_image *image) {
    const uint64_t checksum = image->exists ? dab_checksum(image->file.bytes, image->file.size) : 0;
    for (uint32_t i = 0; i < cuts->known_count; i++)
        if (cuts->known[i] == checksum)
            return false;
    CHECK(cuts->known_count < MAX_STATES_A_STEP, "too many states");
    cuts->known[cuts->known_count++] = checksum;
    return true;
}

static void cut_history(sweep *cuts, const history *past);

/* The hardest states, which are rare, have the records of two commits that did not arrive, or
 * garbage beside the record that counts. */
static bool deserves_second_cut(const sweep *cuts) {
    dab_file file;
    dab_records records;
    OK(dab_file_open(&file, scratch_path("again"), O_RDONLY));
    OK(dab_records_read(&file, &records));
    uint32_t lost = 0;
    bool arrived = false;
    const dab_record *record = dab_records_newest(&records, UINT64_MAX);
    for (;; lost++, record = dab_records_newest(&records, record->meta.commit)) {
        OK(dab_arrival_check(&file, &records, record, &arrived));
        if (arrived)
            break;
    }
    dab_file_close(&file);
    const bool beside_garbage = records.damaged[record->page] && record->meta.pending;
    return lost > 1 || beside_garbage || rng_below(cuts->r, cuts->setup->again_every) == 0;
}

/* Doing the lost step again writes the same pages to the same places, which could bring a later
 * lost commit back to life. */
static void cut_again(const sweep *first, const medium_image *image, promise start,
                      const step *reached) {
    const step *const end = first->work->steps + first->work->step_count;
    const step *next = reached + 1;
    while (next < end && content_equal(&next->after, &reached->after))
        next++;
    if (next == end || next->kind == STEP_KILLED_EDIT || next->kind == STEP_FAILED_EDIT)
        return;
    start.must_exist = true;
    if (start.durability == DAB_DURABLE)
        start.oldest = reached;
    history past;
    medium_image_put(image, scratch_path("again"));
    if (!deserves_second_cut(first))
        return;
    history_record(&past, scratch_path("again"), next, 1, start, first->setup->omitted);
    cut_history(&(sweep){first->r, first->setup, first->work, first->sum, image}, &past);
    disk_free(past.recording);
}

static void check_cut(sweep *cuts, disk *recording, size_t cut, const promise *allowed) {
    const trial *const setup = cuts->setup;
    tally *const sum = cuts->sum;
    for (uint32_t tries = cuts->first_crash ? SECOND_TRIES : setup->tries_a_cut;
         tries && !allowed->is_void && !sum->bad_states; tries--) {
        disk_image image = disk_crash(recording, cuts->r, cut);
        if (cuts->first_crash)
            image.file.garbled_at = dab_min(image.file.garbled_at, cuts->first_crash->garbled_at);
        if (!is_new(cuts, &image))
            continue;
        sum->second_states += cuts->first_crash != NULL;
        const bool write = sum->states++ % WRITE_AFTER_EVERY == 0;
        const step *reached;
        if (check_image(&image, allowed, write, &reached) != DAB_OK) {
            sum->bad_states++;
            snprintf(sum->first_failure, sizeof sum->first_failure, "%s, step %td, %s %zu: %s",
                     setup->steps, allowed->newest - cuts->work->steps,
                     cuts->first_crash ? "second cut" : "cut", cut, dab_last_error());
        } else if (reached && !cuts->first_crash && setup->again_every) {
            cut_again(cuts, &image.file, *allowed, reached);
        }
    }
}

static void cut_history(sweep *cuts, const history *past) {
    size_t cut = 1;
    for (uint32_t i = 0; i < past->count; i++) {
        for (; cut < past->steps[i].end; cut++)
            check_cut(cuts, past->recording, cut, &past->steps[i].during);
        if (cut > past->steps[i].end && past->steps[i].after.oldest == past->steps[i].during.oldest)
            continue; /* it has neither written nor promised anything */
        cuts->known_count = 0;
        check_cut(cuts, past->recording, past->steps[i].end, &past->steps[i].after);
        cut = past->steps[i].end + 1;
    }
}

static void record_a_copy(history *past, const plan *work, safeguard omitted) {
    runner run = {.path = scratch_path("original"), .options = test_options()};
    unlink(run.path);
    for (uint32_t i = 0; i < work->step_count; i++)
        OK(runner_step(&run, &work->steps[i]));
    *past = (history){disk_record(scratch_path("store"), omitted), 1};
    OK(dab_copy(run.store, scratch_path("store"), &(dab_options)DAB_OPTIONS_INIT, NULL, NULL));
    disk_stop();
    runner_close(&run);
    const step *const last = &work->steps[work->step_count - 1];
    past->steps[0].end = disk_call_count(past->recording);
    past->steps[0].during = (promise){last, last};
    past->steps[0].after = (promise){last, last, .must_exist = true};
}

void trial_run(rng *r, const trial *setup, tally *sum) {
    plan *const work = plan_make(r, setup->steps, setup->scale);
    history past;
    unlink(scratch_path("store"));
    if (setup->of_copy)
        record_a_copy(&past, work, setup->omitted);
    else
        history_record(&past, scratch_path("store"), work->steps, work->step_count,
                       (promise){work->steps}, setup->omitted);
    cut_history(&(sweep){r, setup, work, sum}, &past);
    disk_free(past.recording);
    plan_free(work);
}
