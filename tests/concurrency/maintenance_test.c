/* Copying and compacting a store that other processes are using. */
#include "concurrency/child.h"
#include "support/shell.h"

#include <dabdb/maintenance.h>
#include <unistd.h>

static const char *path;
static dab_store *store;
static child writer;

/* Commits as many steps as it is told, and then tells the last. Its store stays open. */
static dab_status write_on_request(const child *parent, const char *at) {
    dab_store *own;
    uint64_t step = 0;
    DAB_TRY(open_tight(at, DAB_OPEN_EXISTING, &own));
    for (uint64_t count; hear(parent, &count); tell(parent, step))
        while (count--)
            DAB_TRY(ledger_commit(own, &step));
    return DAB_OK;
}

static uint64_t commit_outside(uint64_t count) {
    tell(&writer, count);
    return await(&writer);
}

static void start(void) {
    path = scratch_path("store");
    OK(open_tight(path, DAB_OPEN_NEW, &store));
    writer = start_child(write_on_request, path);
    commit_outside(LEDGER_BULK_PERIOD);
}

/* Verifies a store, and gives the step that it holds. */
static uint64_t step_in(const char *at) {
    ledger expected = {0};
    dab_store *opened;
    OK(open_tight(at, DAB_OPEN_READ_ONLY, &opened));
    OK(ledger_check_latest(opened, &expected));
    dab_close(opened);
    expect_verified(at);
    return expected.step;
}

static void finish(uint64_t step) {
    join_child(&writer);
    dab_close(store);
    SAME(step_in(path), step);
}

TestSuite(maintenance, .init = start, .timeout = 300);

/* Has every page of the copy's snapshot superseded, in the first half of the copy. */
static bool commit_midway(void *step, uint64_t done, uint64_t total) {
    if (!*(uint64_t *)step && done > total / 4 && done < total / 2)
        *(uint64_t *)step = commit_outside(2 * LEDGER_BULK_PERIOD);
    return true;
}

Test(maintenance, a_copy_to_either_backend_is_the_commit_at_its_start) {
    uint64_t step = LEDGER_BULK_PERIOD;
    for (dab_backend backend = DAB_BACKEND_MMAP; backend <= DAB_BACKEND_LMDB; backend++) {
        const char *const copy = scratch_path(backend == DAB_BACKEND_MMAP ? "mmap" : "lmdb");
        dab_options options = test_options();
        options.backend = backend;
        uint64_t later_step = 0;
        OK(dab_copy(store, copy, &options, commit_midway, &later_step));
        SAME(later_step, step + 2 * LEDGER_BULK_PERIOD);
        SAME(step_in(copy), step);
        dab_store *const copied = open_store(copy);
        SAME(store_info(begin_read(copied)).backend, backend);
        dab_close(copied);
        step = later_step;
    }
    finish(step);
}

Test(maintenance, compaction_gives_space_back_and_other_processes_go_on) {
    child reader = start_child(hold_snapshot, path);
    SAME(await(&reader), LEDGER_BULK_PERIOD);
    commit_outside(3 * LEDGER_BULK_PERIOD);
    const uint64_t bloated_bytes = file_size(path);
    OK(dab_compact(store, NULL, NULL));
    commit_outside(1);
    join_child(&reader);
    OK(dab_compact(store, NULL, NULL));
    CHECK(file_size(path) < bloated_bytes / 3, "%" PRIu64 " of %" PRIu64 " bytes are left",
          file_size(path), bloated_bytes);
    commit_outside(1);
    commit_steps(store, 1);
    finish(4 * LEDGER_BULK_PERIOD + 3);
}

Test(maintenance, compactions_that_race_a_writer_lose_no_commit) {
    enum { ROUNDS = 6, STEPS_EACH = 3 };
    for (int round = 0; round < ROUNDS; round++) {
        tell(&writer, STEPS_EACH);
        OK(dab_compact(store, NULL, NULL));
        await(&writer);
    }
    finish(LEDGER_BULK_PERIOD + ROUNDS * STEPS_EACH);
}

Test(maintenance, lmdb_tools_read_and_copy_the_store_beside_a_writer) {
    if (test_options().backend != DAB_BACKEND_LMDB || run_shell("command -v mdb_copy").status) {
        finish(LEDGER_BULK_PERIOD);
        cr_skip_test("this needs the LMDB backend and lmdb-utils");
    }
    const char *const scripts[] = {"mdb_stat -n -eff store && mdb_copy -n store copy",
                                   "mdb_stat -n -eff store && mdb_copy -n -c store copy"};
    uint64_t step = LEDGER_BULK_PERIOD;
    for (size_t i = 0; i < 2; i++) {
        unlink(scratch_path("copy"));
        tell(&writer, 2 * LEDGER_BULK_PERIOD);
        const shell_result result = run_shell(scripts[i]);
        CHECK(result.status == 0, "%s", result.errors);
        CHECK(step_in(scratch_path("copy")) >= step, "the copy is of an older commit");
        step = await(&writer);
        OK(dab_compact(store, NULL, NULL));
    }
    finish(step);
}
