/* Power cuts at every write, sync and renaming on the LMDB backend. After each, the store must
 * verify and hold what its durability promises. DABDB_SOAK_ROUNDS repeats it all with more seeds.
 */
#include "base/error.h"
#include "base/word.h"
#include "crash/lmdb/history.h"
#include "crash/workload.h"
#include "pages/checksum.h"

#include <dabdb/sync.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

TestSuite(lmdb_power, .timeout = 3000);

enum { WRITE_AFTER_EVERY = 16, MAX_STATES = 4096 };

/* A script is a plan's steps with these among them. The first three hold from the next open. */
enum { MARK_DURABLE = '!', MARK_SYNC_LATER = '~', MARK_NO_SYNC = '?', MARK_SYNC_NOW = '.' };

typedef struct trial {
    const char *script;
    uint32_t tries_a_cut;
    sync_role omitted;
} trial;

/* What a cut may leave, from some event on. */
typedef struct promise {
    size_t from;
    const step *oldest;
    const step *newest;
    bool must_exist;
    bool is_void; /* there are commits without syncs */
} promise;

typedef struct judge {
    rng r;
    const trial *setup;
    promise now;
    uint64_t states;
    uint32_t known_count; /* of the files seen under this promise */
    uint64_t known[MAX_STATES];
} judge;

/* ---- Doing the work ---- */

static dab_options lmdb_options(dab_durability durability) {
    dab_options options = workload_options();
    options.backend = DAB_BACKEND_LMDB;
    options.durability = durability;
    return options;
}

static bool is_mark(char letter) {
    return strchr((char[]){MARK_DURABLE, MARK_SYNC_LATER, MARK_NO_SYNC, MARK_SYNC_NOW, 0}, letter);
}

static plan *plan_script(rng *r, const char *script) {
    char steps[MAX_STEPS + 1] = "";
    for (size_t count = 0; *script && count < MAX_STEPS; script++)
        if (!is_mark(*script))
            steps[count++] = *script;
    return plan_make(r, steps, 700);
}

static bool commits(const step *next) {
    return !strchr((char[]){STEP_OPEN, STEP_ABORT, STEP_ABORT_OFFLOAD, STEP_HOLD, 0},
                   (int)next->kind);
}

static void promise_after_step(promise *now, const step *done, dab_durability durability) {
    now->must_exist |= durability != DAB_NO_SYNC && (!now->is_void || commits(done));
    if (!commits(done) || durability == DAB_NO_SYNC)
        return;
    now->oldest = durability == DAB_DURABLE ? done : done - 1;
    now->is_void = false;
}

/* Runs the script, and ends the promises with one from SIZE_MAX. */
static history *record(const trial *setup, const plan *work, promise *promises) {
    runner run = {.path = scratch_path("store"), .options = lmdb_options(DAB_DURABLE)};
    unlink(run.path);
    history *const past = history_start(run.path, setup->omitted);
    promise now = {.oldest = work->steps};
    const step *next = work->steps;
    for (const char *letter = setup->script; *letter; letter++) {
        if (*letter == MARK_SYNC_NOW) {
            OK(dab_sync(run.store));
            now = (promise){.oldest = now.newest, .newest = now.newest, .must_exist = true};
        } else if (is_mark(*letter)) {
            run.options.durability = *letter == MARK_DURABLE   ? DAB_DURABLE
                                     : *letter == MARK_NO_SYNC ? DAB_NO_SYNC
                                                               : DAB_SYNC_LATER;
        } else {
            now.from = history_length(past) + 1;
            now.newest = next;
            now.is_void |= run.options.durability == DAB_NO_SYNC;
            *promises++ = now;
            OK(runner_step(&run, next));
            promise_after_step(&now, next++, run.options.durability);
        }
        now.from = history_length(past);
        *promises++ = now;
    }
    promises->from = SIZE_MAX;
    runner_close(&run);
    history_stop(past);
    return past;
}

/* ---- Judging a state ---- */

static dab_status read_store(const char *path, content *found) {
    dab_store *store = NULL;
    DAB_TRY(dab_open(path, NULL, &store));
    const dab_status status = content_read(store, found);
    dab_close(store);
    return status;
}

static dab_status check_content(const promise *now, const content *found) {
    for (const step *allowed = now->oldest; allowed <= now->newest; allowed++)
        if (content_equal(found, &allowed->after))
            return DAB_OK;
    return DAB_FAIL(DAB_DAMAGED, "the store holds no commit that it may hold");
}

static dab_status check_garbled(const promise *now, const char *path) {
    const char *const recovered = scratch_path("recovered");
    content found;
    const dab_status status = read_store(path, &found);
    if (status != DAB_DAMAGED) {
        DAB_TRY(status);
        return check_content(now, &found);
    }
    unlink(recovered);
    DAB_TRY(dab_recover(path, recovered, NULL, NULL));
    DAB_TRY(read_store(recovered, &found));
    return check_content(now, &found);
}

static dab_status check_image(const promise *now, const medium_image *image, const char *path,
                              content *found) {
    medium_image_put(image, path);
    if (history_garbled_a_meta_page(image))
        return check_garbled(now, path);
    DAB_TRY(read_store(path, found));
    DAB_TRY(check_content(now, found));
    return dab_verify(path, NULL, NULL);
}

/* The first write after the crash works, and a second cut during it changes nothing either. */
static dab_status write_and_cut_again(judge *court, const char *path, const content *found) {
    const step same = {.after = *found};
    const promise unchanged = {.oldest = &same, .newest = &same};
    const dab_options options = lmdb_options(DAB_SYNC_LATER);
    dab_store *store = NULL;
    history *const past = history_start(path, SYNC_NONE);
    dab_status status = dab_open(path, &options, &store);
    if (status == DAB_OK)
        status = commit_once_more(store);
    dab_close(store);
    history_stop(past);
    if (status == DAB_OK)
        status = dab_verify(path, NULL, NULL);
    for (size_t cut = 1; status == DAB_OK && cut <= history_length(past); cut++) {
        medium_image image;
        content again;
        CHECK(history_crash(past, &court->r, cut, &image), "the store has vanished");
        status = check_image(&unchanged, &image, path, &again);
        court->states++;
    }
    history_free(past);
    return status;
}

static bool is_new(judge *court, const medium_image *image) {
    const uint64_t checksum = dab_checksum(image->bytes, image->size);
    uint32_t at = 0;
    while (at < court->known_count && court->known[at] != checksum)
        at++;
    CHECK(at < MAX_STATES, "too many states");
    court->known[at] = checksum;
    return at == court->known_count && ++court->known_count;
}

static dab_status check_cut(judge *court, history *past, size_t cut) {
    const char *const path = scratch_path("crashed");
    medium_image image;
    content found;
    if (!history_crash(past, &court->r, cut, &image))
        return court->now.must_exist ? DAB_FAIL(DAB_NO_STORE, "the store has vanished") : DAB_OK;
    if (!is_new(court, &image))
        return DAB_OK;
    court->states++;
    DAB_TRY(check_image(&court->now, &image, path, &found));
    if (history_garbled_a_meta_page(&image))
        return DAB_OK;
    return rng_below(&court->r, WRITE_AFTER_EVERY) ? DAB_OK
                                                   : write_and_cut_again(court, path, &found);
}

/* Each cut is judged by the last promise that had been made by then. */
static dab_status run_trial(judge *court) {
    const trial *const setup = court->setup;
    plan *const work = plan_script(&court->r, setup->script);
    promise promises[4 * MAX_STEPS];
    history *const past = record(setup, work, promises);
    const promise *next = promises;
    dab_status status = DAB_OK;
    for (size_t cut = 1; status == DAB_OK && cut <= history_length(past); cut++) {
        for (; next->from <= cut; court->known_count = 0)
            court->now = *next++;
        for (uint32_t i = 0; status == DAB_OK && !court->now.is_void && i < setup->tries_a_cut; i++)
            status = check_cut(court, past, cut);
        if (status != DAB_OK)
            dab_set_error("%s, step %td, event %zu: %s", setup->script,
                          court->now.newest - work->steps, cut, dab_last_error());
    }
    history_free(past);
    plan_free(work);
    return status;
}

/* ---- The tests ---- */

static void survive(uint64_t seed, trial setup, uint64_t least_states) {
    static judge court;
    const char *const rounds = getenv("DABDB_SOAK_ROUNDS");
    least_states = rounds ? least_states * strtoull(rounds, NULL, 10) : scaled(least_states);
    court = (judge){seeded(seed), &setup};
    do
        OK(run_trial(&court));
    while (court.states < least_states);
    printf("%s: %" PRIu64 " crash states\n", criterion_current_test->name, court.states);
}

Test(lmdb_power, durable_commits_survive_every_cut) {
    survive(1, (trial){"ofeeaeheeheoee", 8}, 600);
}

Test(lmdb_power, syncing_later_loses_at_most_the_newest_commit) {
    survive(2, (trial){"~ofeeee.eeheehe!oee~oeeoe.", 8}, 1200);
}

Test(lmdb_power, compaction_survives_every_cut) {
    survive(3, (trial){"ofeceec~oecece.", 8}, 500);
}

Test(lmdb_power, staging_survives_every_cut) {
    survive(4, (trial){"ofASe~oSeD", 2}, 100);
}

Test(lmdb_power, one_synced_commit_or_a_sync_covers_all_that_went_without) {
    survive(5, (trial){"?ofe!oee?oece!oe?oece.~oe?oec~oee", 8}, 300);
}

Test(lmdb_power, taking_out_any_kind_of_sync_is_noticed) {
    static const trial trials[] = {{"o", 32, SYNC_OF_NEW_FILE},
                                   {"?of.!oc", 32, SYNC_OF_NEW_FILE},
                                   {"o", 32, SYNC_OF_FOLDER},
                                   {"?of!oe", 32, SYNC_OF_FOLDER},
                                   {"ofce", 32, SYNC_OF_FOLDER_AFTER_COMPACTION},
                                   {"ofe", 32, SYNC_OF_PAGES},
                                   {"~ofe", 32, SYNC_OF_PAGES},
                                   {"ofe", 32, SYNC_OF_META},
                                   {"~ofe.", 32, SYNC_ON_REQUEST}};
    static judge court;
    court.r = seeded(8);
    for (court.setup = trials; court.setup < trials + sizeof trials / sizeof *trials;
         court.setup++) {
        CHECK(run_trial(&court) != DAB_OK, "%s was fine without sync %d", court.setup->script,
              court.setup->omitted);
        printf("without sync %d: %s\n", court.setup->omitted, dab_last_error());
    }
}

Test(lmdb_power, a_commit_syncs_twice_or_once_or_never) {
    static const struct {
        const char *script;
        uint32_t of_pages, of_meta, of_folder;
    } cases[] = {{"ofee", 3, 3, 2}, {"~ofee", 3, 0, 2}, {"?ofee", 0, 0, 0}};
    rng r = seeded(9);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        promise promises[4 * MAX_STEPS];
        plan *const work = plan_script(&r, cases[i].script);
        history *const past = record(&(trial){cases[i].script}, work, promises);
        SAME(history_syncs(past, SYNC_OF_PAGES), cases[i].of_pages);
        SAME(history_syncs(past, SYNC_OF_META), cases[i].of_meta);
        SAME(history_syncs(past, SYNC_OF_FOLDER), cases[i].of_folder);
        history_free(past);
        plan_free(work);
    }
}
