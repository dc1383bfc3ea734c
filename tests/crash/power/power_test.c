/* Power cuts at every write and sync. After each, the store must verify, and hold the last
 * acknowledged commit or the one in flight. DABDB_SOAK_ROUNDS repeats it all with further seeds. */
#include "base/error.h"
#include "crash/power/disk.h"
#include "crash/workload.h"
#include "pages/checksum.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { MAX_STATES_A_STEP = 2048, WRITE_AFTER_EVERY = 8 };

typedef struct trial {
    const char *steps;
    uint64_t scale;
    uint32_t tries_a_cut;
    sync_role omitted;
    bool of_copy; /* cuts a copy of what the steps built, instead of the steps */
} trial;

typedef struct tally {
    uint64_t states; /* a file that a step leaves twice counts once */
    uint64_t bad_states;
    char first_failure[1200];
} tally;

static sync_role killed_sync(const step *next) {
    if (next->kind == STEP_KILLED_CREATION)
        return SYNC_OF_FOLDER;
    return next->kind == STEP_KILLED_EDIT ? SYNC_OF_META : SYNC_NONE;
}

/* Runs the plan, and notes how many calls had been made when each step returned. */
static void record(const plan *work, sync_role omitted, size_t ends[MAX_STEPS]) {
    runner run = {.path = scratch_path("store"), .options = workload_options()};
    run.options.backend = DAB_BACKEND_MMAP;
    unlink(run.path);
    disk_record(run.path, omitted);
    for (uint32_t i = 0; i < work->step_count; i++) {
        const step *const next = &work->steps[i];
        const size_t start = disk_call_count();
        disk_kill_at(killed_sync(next));
        EXPECT_STATUS(runner_step(&run, next), killed_sync(next) ? DAB_IO : DAB_OK);
        ends[i] = disk_call_count();
        CHECK(next->kind != STEP_ABORT_SPILL || ends[i] > start, "nothing spilled");
    }
    runner_close(&run);
    disk_stop();
}

static void put_image(const disk_image *image, const char *path) {
    const int file = open(path, O_WRONLY | O_CREAT, 0600);
    CHECK(file >= 0 && write(file, image->bytes, image->size) == (ssize_t)image->size &&
              ftruncate(file, (off_t)image->size) == 0 && close(file) == 0,
          "cannot write %s", path);
}

static dab_status expect_one_of(dab_store *store, const step *oldest, const step *newest) {
    content found;
    DAB_TRY(content_read(store, &found));
    for (const step *allowed = oldest; allowed <= newest; allowed++)
        if (content_equal(&found, &allowed->after))
            return DAB_OK;
    return DAB_FAIL(DAB_DAMAGED, "the store holds neither the last commit nor the one in flight");
}

/* The verifier rightly names a garbled meta page, so then a writer must mend it first. */
static dab_status check_image(const disk_image *image, const step *oldest, const step *newest,
                              bool write) {
    const char *const path = scratch_path("crashed");
    put_image(image, path);
    dab_store *store = NULL;
    DAB_TRY(dab_open(path, NULL, &store));
    dab_status status = expect_one_of(store, oldest, newest);
    if (status == DAB_OK && !image->meta_garbled)
        status = dab_verify(path, NULL, NULL);
    if (status == DAB_OK && (write || image->meta_garbled)) {
        status = commit_once_more(store);
        if (status == DAB_OK)
            status = dab_verify(path, NULL, NULL);
    }
    dab_close(store);
    return status;
}

/* A stretch of cuts, all of which allow the same outcomes. */
typedef struct stretch {
    const char *steps;
    uint32_t done; /* steps that had returned */
    const step *oldest;
    const step *newest;
    bool must_exist;
    uint32_t known_count;
    uint64_t known[MAX_STATES_A_STEP];
} stretch;

static bool is_new(stretch *cuts, const disk_image *image) {
    const uint64_t checksum = image->exists ? dab_checksum(image->bytes, image->size) : 0;
    for (uint32_t i = 0; i < cuts->known_count; i++)
        if (cuts->known[i] == checksum)
            return false;
    CHECK(cuts->known_count < MAX_STATES_A_STEP, "too many states");
    cuts->known[cuts->known_count++] = checksum;
    return true;
}

static void check_cut(rng *r, stretch *cuts, size_t cut, uint32_t tries, tally *sum) {
    while (tries--) {
        const disk_image image = disk_crash(r, cut);
        if (!is_new(cuts, &image))
            continue;
        const bool write = sum->states++ % WRITE_AFTER_EVERY == 0;
        dab_status status = DAB_OK;
        if (image.exists)
            status = check_image(&image, cuts->oldest, cuts->newest, write);
        else if (cuts->must_exist)
            status = DAB_FAIL(DAB_NO_STORE, "the store has vanished");
        if (status != DAB_OK && !sum->bad_states++)
            snprintf(sum->first_failure, sizeof sum->first_failure, "%s, step %u, call %zu: %s",
                     cuts->steps, cuts->done, cut, dab_last_error());
    }
}

/* Killed work was never acknowledged, and the open after it does not acknowledge it either. */
static bool is_acknowledged(const plan *work, uint32_t index) {
    return !killed_sync(&work->steps[index]) && !(index && killed_sync(&work->steps[index - 1]));
}

static void start_stretch(stretch *cuts, const plan *work, uint32_t done) {
    uint32_t acknowledged = done;
    while (acknowledged && !is_acknowledged(work, acknowledged - 1))
        acknowledged--;
    cuts->done = done;
    cuts->oldest = &work->steps[acknowledged ? acknowledged - 1 : 0];
    cuts->newest = &work->steps[dab_min(done, work->step_count - 1)];
    cuts->must_exist = acknowledged > 0;
    cuts->known_count = 0;
}

static void cut_the_work(rng *r, const trial *setup, const plan *work, tally *sum) {
    size_t ends[MAX_STEPS] = {0};
    record(work, setup->omitted, ends);
    stretch cuts = {.steps = setup->steps};
    start_stretch(&cuts, work, 0);
    for (size_t cut = 1; cut <= disk_call_count() && !sum->bad_states; cut++) {
        while (cuts.done < work->step_count && ends[cuts.done] <= cut)
            start_stretch(&cuts, work, cuts.done + 1);
        check_cut(r, &cuts, cut, setup->tries_a_cut, sum);
    }
}

static void cut_a_copy(rng *r, const trial *setup, const plan *work, tally *sum) {
    runner run = {.path = scratch_path("original"), .options = test_options()};
    unlink(run.path);
    unlink(scratch_path("store"));
    for (uint32_t i = 0; i < work->step_count; i++)
        OK(runner_step(&run, &work->steps[i]));
    disk_record(scratch_path("store"), setup->omitted);
    OK(dab_copy(run.store, scratch_path("store"), &(dab_options)DAB_OPTIONS_INIT, NULL, NULL));
    disk_stop();
    runner_close(&run);
    stretch cuts = {.steps = setup->steps};
    for (size_t cut = 1; cut <= disk_call_count() && !sum->bad_states; cut++) {
        start_stretch(&cuts, work, work->step_count);
        cuts.must_exist = cut == disk_call_count();
        check_cut(r, &cuts, cut, setup->tries_a_cut, sum);
    }
}

static void run_trial(rng *r, const trial *setup, tally *sum) {
    plan *const work = plan_make(r, setup->steps, setup->scale);
    (setup->of_copy ? cut_a_copy : cut_the_work)(r, setup, work, sum);
    disk_free();
    plan_free(work);
}

static void survive(uint64_t seed, trial setup, uint64_t least_states) {
    const char *const rounds = getenv("DABDB_SOAK_ROUNDS");
    least_states =
        rounds ? least_states * strtoull(rounds, NULL, 10) : least_states / (SANITIZED ? 10 : 1);
    rng r = seeded(seed);
    tally sum = {0};
    do
        run_trial(&r, &setup, &sum);
    while (sum.states < least_states && !sum.bad_states);
    CHECK(!sum.bad_states, "%s", sum.first_failure);
    printf("%s: %" PRIu64 " crash states\n", criterion_current_test->name, sum.states);
}

Test(power, creation_and_growth_survive_every_cut) {
    survive(1, (trial){"oefef", 1500, .tries_a_cut = 24}, 2000);
}

Test(power, reusing_pages_survives_every_cut) {
    survive(2, (trial){"ofeeaeheeeheeoeaee", 700, .tries_a_cut = 16}, 3000);
}

/* The reader pins more extents than the commit record holds. */
Test(power, a_free_list_on_pages_survives_every_cut) {
    survive(3, (trial){"ofheeeeeeeeeeeeeeeeeeeeeeheeec", 300, .tries_a_cut = 8}, 1000);
}

Test(power, compaction_survives_every_cut) {
    survive(4, (trial){"ofeEeeceec", 1500, .tries_a_cut = 16}, 2000);
}

Test(power, a_kill_and_then_a_cut_are_survived) {
    survive(5, (trial){"Kofeekoeekoe", 700, .tries_a_cut = 24}, 2000);
}

/* Three spills give the page table a second level, and dropping them takes it away. */
Test(power, spilling_survives_every_cut) {
    survive(6, (trial){"ofeASSSeDAece", 1500, .tries_a_cut = 1}, 40);
}

Test(power, a_copy_is_whole_or_absent_after_every_cut) {
    survive(7, (trial){"ofee", 1500, .tries_a_cut = 8, .of_copy = true}, 50);
}

static void expect_failure(trial setup) {
    rng r = seeded(8);
    tally sum = {0};
    run_trial(&r, &setup, &sum);
    CHECK(sum.bad_states, "%" PRIu64 " states were fine without sync %d", sum.states,
          setup.omitted);
    printf("without sync %d: %s\n", setup.omitted, sum.first_failure);
}

Test(power, taking_out_any_kind_of_sync_is_noticed) {
    for (sync_role role = SYNC_OF_NEW_FILE; role <= SYNC_OF_MENDING; role++)
        expect_failure(
            (trial){role == SYNC_OF_FOLDER_AGAIN ? "Kof" : "ofekoekoee", 700, 32, role, false});
    for (sync_role role = SYNC_OF_NEW_FILE; role <= SYNC_OF_FOLDER; role++)
        expect_failure((trial){"of", 700, 32, role, .of_copy = true});
}
