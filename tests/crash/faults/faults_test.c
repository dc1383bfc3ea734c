/* Each allocation, read, write and sync of a piece of work fails in turn. The work then gives the
 * right error or the right result, leaks nothing, and leaves the last commit whole. */
#include "base/error.h"
#include "crash/faults/inject.h"
#include "crash/faults/interchange.h"
#include "crash/workload.h"
#include "support/store.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

TestSuite(faults, .timeout = 300);

/* Work that takes the store from the content of the step before `next` to that of `next`. */
typedef dab_status work_fn(runner *run, const step *next);

typedef struct sweep {
    work_fn *work;
    const step *next;
    bool is_first;  /* so that there is no store yet */
    uint8_t *start; /* the file before the work */
    size_t start_bytes;
    char context[64];
} sweep;

static void restore(const sweep *state, const char *path) {
    unlink(scratch_path("other"));
    if (state->is_first) {
        unlink(path);
        return;
    }
    const int file = open(path, O_WRONLY);
    CHECK(write(file, state->start, state->start_bytes) == (ssize_t)state->start_bytes &&
              ftruncate(file, (off_t)state->start_bytes) == 0 && close(file) == 0,
          "cannot restore %s", path);
}

static bool store_holds(const char *path, const content *expected) {
    content found;
    dab_store *const store = open_store(path);
    OK(content_read(store, &found));
    dab_close(store);
    return content_equal(&found, expected);
}

static void expect_no_stray_file(const sweep *state) {
    DIR *const folder = opendir(scratch_path("."));
    CHECK(folder, "cannot list the folder");
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder)) {
        static const char allowed[] = "/./../store/store-lock/other/other-lock/";
        char name[300];
        snprintf(name, sizeof name, "/%s/", entry->d_name);
        CHECK(strstr(allowed, name), "%s left the file %s", state->context, entry->d_name);
    }
    closedir(folder);
}

static bool cuts_lmdb_short(failure kind) {
    return (kind == FAIL_SHORT_WRITE || kind == FAIL_TORN_WRITE) &&
           test_options().backend == DAB_BACKEND_LMDB;
}

/* The verifier rightly names a half-written LMDB meta page, until a commit has replaced it. */
static void expect_sound(const char *path, failure kind) {
    if (dab_verify(path, NULL, NULL) == DAB_OK)
        return;
    CHECK(cuts_lmdb_short(kind) && strstr(dab_last_error(), "LMDB meta page"), "%s",
          dab_last_error());
    dab_store *const store = open_store(path);
    OK(commit_once_more(store));
    dab_close(store);
    expect_verified(path);
}

static void expect_fitting_error(const sweep *state, failure kind, bool reached,
                                 dab_status status) {
    static const dab_status fitting[FAILURE_COUNT] = {[FAIL_MEMORY] = DAB_NO_MEMORY,
                                                      [FAIL_ALL_MEMORY] = DAB_NO_MEMORY,
                                                      [FAIL_DISK_FULL] = DAB_NO_SPACE,
                                                      [FAIL_SHORT_WRITE] = DAB_OK,
                                                      [FAIL_TORN_WRITE] = DAB_IO,
                                                      [FAIL_READ] = DAB_IO,
                                                      [FAIL_SYNC] = DAB_IO};
    /* liblmdb gives up at a short write, and can only guess the cause. */
    const bool fits = cuts_lmdb_short(kind) ? status == DAB_IO || status == DAB_NO_SPACE
                                            : status == fitting[kind];
    CHECK(status == DAB_OK || (reached && fits), "%s gave \"%s\": %s", state->context,
          dab_status_text(status), dab_last_error());
}

/* Returns whether the failing call was reached, and counts the errors. */
static bool fail_once(sweep *state, failure kind, uint64_t spared, uint64_t *errors) {
    runner run = {.path = scratch_path("store"), .options = workload_options()};
    snprintf(state->context, sizeof state->context, "step %c, failure %d after %" PRIu64,
             state->next->kind, kind, spared);
    restore(state, run.path);
    inject_watch();
    if (!state->is_first)
        OK(dab_open(run.path, &run.options, &run.store));
    inject_arm(kind, spared);
    const dab_status status = state->work(&run, state->next);
    const bool reached = inject_disarm();
    const bool in_doubt = status != DAB_OK && strstr(dab_last_error(), "may or may not");
    expect_fitting_error(state, kind, reached, status);
    *errors += status != DAB_OK;

    /* Unless the disk failed it, the same handle can go on, and does so every other time. */
    bool done = status == DAB_OK;
    if (!done && spared % 2 && !in_doubt) {
        unlink(scratch_path("other"));
        const dab_status again = state->work(&run, state->next);
        done = again == DAB_OK;
        CHECK(done || (again == DAB_POISONED && status != DAB_NO_MEMORY), "%s, then: %s",
              state->context, dab_last_error());
    }
    runner_close(&run);
    inject_expect_no_leak(state->context);
    expect_no_stray_file(state);
    if (state->is_first && !done && access(run.path, F_OK) != 0)
        return reached;
    const step *const last = done || state->is_first ? state->next : state->next - 1;
    CHECK(store_holds(run.path, &last->after) ||
              (in_doubt && store_holds(run.path, &state->next->after)),
          "%s changed the content", state->context);
    expect_sound(run.path, kind);
    return reached;
}

static void keep_start(sweep *state, const char *path) {
    state->start_bytes = file_size(path);
    state->start = malloc(state->start_bytes);
    const int file = open(path, O_RDONLY);
    CHECK(state->start &&
              read(file, state->start, state->start_bytes) == (ssize_t)state->start_bytes,
          "cannot read %s", path);
    close(file);
}

/* Sets of failures. */
enum {
    EVERY_FAILURE = (1 << FAILURE_COUNT) - 1,
    OF_MEMORY = 1 << FAIL_MEMORY | 1 << FAIL_ALL_MEMORY
};

/* Outside a soak, a lasting lack of memory starts at only some of the allocations. */
static uint64_t stride_of(failure kind) {
    return (SANITIZED || kind == FAIL_ALL_MEMORY) && !getenv("DABDB_SOAK_ROUNDS") ? 5 : 1;
}

/* Runs all but the last step plainly, and tries `work` under each failure of those kinds. */
static void fail_in_turn(const char *steps, work_fn *work, unsigned kinds) {
    rng r = seeded(1);
    plan *const whole = plan_make(&r, steps, 1000);
    sweep state = {work, &whole->steps[whole->step_count - 1], .is_first = whole->step_count == 1};
    runner run = {.path = scratch_path("store"), .options = workload_options()};
    run.options.durability = DAB_NO_SYNC;
    for (const step *next = whole->steps; next < state.next; next++)
        OK(runner_step(&run, next));
    runner_close(&run);
    if (!state.is_first)
        keep_start(&state, run.path);
    uint64_t errors = 0;
    uint64_t failures = 0;
    for (failure kind = 0; kind < FAILURE_COUNT; kind++)
        for (uint64_t spared = 0; kinds >> kind & 1 && fail_once(&state, kind, spared, &errors);
             spared += stride_of(kind))
            failures++;
    printf("%s: %" PRIu64 " failures gave %" PRIu64 " errors\n", criterion_current_test->name,
           failures, errors);
    CHECK(errors, "nothing failed");
    free(state.start);
    plan_free(whole);
}

Test(faults, creating_a_store) {
    fail_in_turn("o", runner_step, EVERY_FAILURE);
}

Test(faults, opening_a_store) {
    fail_in_turn("ofo", runner_step, EVERY_FAILURE);
}

Test(faults, filling_a_new_store) {
    fail_in_turn("of", runner_step, EVERY_FAILURE);
}

Test(faults, editing_every_kind) {
    fail_in_turn("offE", runner_step, EVERY_FAILURE);
}

Test(faults, editing_at_random) {
    fail_in_turn("offeee", runner_step, EVERY_FAILURE);
}

Test(faults, offloading) {
    fail_in_turn("oS", runner_step, EVERY_FAILURE);
}

Test(faults, compacting) {
    fail_in_turn("ofeeec", runner_step, EVERY_FAILURE);
}

static dab_status read_everything(runner *run, const step *next) {
    content found;
    DAB_TRY(content_read(run->store, &found));
    return content_equal(&found, &next->after) ? DAB_OK : DAB_FAIL(DAB_DAMAGED, "wrong content");
}

Test(faults, reading) {
    fail_in_turn("ofeo", read_everything, EVERY_FAILURE);
}

static dab_status import_and_export(runner *run, const step *next) {
    (void)next;
    return interchange(run->store);
}

Test(faults, importing_exporting_and_combining) {
    fail_in_turn("oo", import_and_export, EVERY_FAILURE);
}

/* A copy is whole or absent, whatever happened. */
static dab_status check_other(dab_status status, const step *next) {
    const char *const other = scratch_path("other");
    if (access(other, F_OK) != 0)
        return status == DAB_OK ? DAB_FAIL(DAB_NO_STORE, "there is no copy") : status;
    inject_disarm();
    CHECK(store_holds(other, &next->after), "the copy differs");
    return status;
}

static dab_status copy(runner *run, const step *next) {
    return check_other(dab_copy(run->store, scratch_path("other"), NULL, NULL, NULL), next);
}

Test(faults, copying) {
    fail_in_turn("ofeo", copy, EVERY_FAILURE);
}

static dab_status recover(runner *run, const step *next) {
    return check_other(dab_recover(run->path, scratch_path("other"), NULL, NULL), next);
}

/* To these two, a failed read is damage. */
Test(faults, recovering) {
    fail_in_turn("ofeo", recover, EVERY_FAILURE & ~(1 << FAIL_READ));
}

static dab_status verify(runner *run, const step *next) {
    (void)next;
    return dab_verify(run->path, NULL, NULL);
}

Test(faults, verifying) {
    fail_in_turn("ofeo", verify, OF_MEMORY);
}

Test(faults, after_a_failed_sync_the_handle_writes_no_more) {
    runner run = {.path = scratch_path("store"), .options = workload_options()};
    dab_txn *txn = NULL;
    inject_watch();
    for (uint64_t spared = 0;; spared++) {
        unlink(run.path);
        OK(dab_open(run.path, &run.options, &run.store));
        inject_arm(FAIL_SYNC, spared);
        const dab_status status = commit_once_more(run.store);
        const bool reached = inject_disarm();
        CHECK(reached || spared, "the commit made no sync");
        SAME(status, reached ? DAB_IO : DAB_OK);
        EXPECT_STATUS(dab_begin(run.store, DAB_WRITE, &txn), reached ? DAB_POISONED : DAB_OK);
        runner_close(&run);
        expect_verified(run.path);
        if (!reached)
            break;
    }
}

Test(faults, an_mmap_store_commits_after_its_folder_has_moved) {
    dab_store *store = NULL;
    CHECK(mkdir(scratch_path("old"), 0700) == 0, "cannot make the folder");
    OK(dab_open(scratch_path("old/store"), NULL, &store));
    CHECK(rename(scratch_path("old"), scratch_path("new")) == 0, "cannot move the folder");
    OK(commit_once_more(store));
    dab_close(store);
    expect_verified(scratch_path("new/store"));
}
