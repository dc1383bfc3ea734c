/* One store in several handles, processes and users. */
#include "concurrency/child.h"
#include "support/shell.h"

#include <dabdb/maintenance.h>
#include <dabdb/sync.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *path;
static dab_store *store;
static ledger expected;

static void start(void) {
    path = scratch_path("store");
    OK(open_tight(path, DAB_OPEN_NEW, &store));
    commit_steps(store, 1);
}

static void finish(uint64_t step) {
    OK(ledger_check_latest(store, &expected));
    SAME(expected.step, step);
    dab_close(store);
    expect_verified(path);
}

TestSuite(sharing, .init = start, .timeout = 300);

/* ---- The writer's lock ---- */

static dab_store *open_waiting(dab_lock_wait wait, uint32_t timeout_ms) {
    dab_options options = test_options();
    options.lock_wait = wait;
    options.lock_timeout_ms = timeout_ms;
    dab_store *opened;
    OK(dab_open(path, &options, &opened));
    return opened;
}

/* Takes a step, and commits it a while after it hears from the parent. */
static dab_status write_slowly(const child *parent, const char *at) {
    dab_store *own;
    dab_txn *txn;
    uint64_t step;
    DAB_TRY(open_tight(at, DAB_OPEN_EXISTING, &own));
    DAB_TRY(dab_begin(own, DAB_WRITE, &txn));
    DAB_TRY(ledger_advance(txn, &step));
    tell(parent, step);
    hear(parent, &step);
    usleep(30000);
    return dab_commit(txn);
}

Test(sharing, a_second_writer_is_refused_or_times_out_and_readers_go_on) {
    child writer = start_child(write_slowly, path);
    await(&writer);
    dab_txn *txn;
    dab_store *const hasty = open_waiting(DAB_WAIT_NEVER, 0);
    EXPECT_STATUS(dab_begin(hasty, DAB_WRITE, &txn), DAB_BUSY);
    expect_message(path);
    dab_store *const patient = open_waiting(DAB_WAIT_TIMEOUT, 40);
    const int64_t start_ns = now_ns();
    EXPECT_STATUS(dab_begin(patient, DAB_WRITE, &txn), DAB_BUSY);
    CHECK(now_ns() - start_ns >= 40000000, "it gave up early");
    OK(ledger_check_latest(hasty, &expected));
    SAME(expected.step, 1);
    join_child(&writer);
    commit_steps(hasty, 1);
    commit_steps(patient, 1);
    dab_close(hasty);
    dab_close(patient);
    finish(4);
}

Test(sharing, a_waiting_writer_goes_on_from_the_commit_that_it_waited_for) {
    const dab_lock_wait waits[] = {DAB_WAIT_FOREVER, DAB_WAIT_TIMEOUT};
    for (size_t i = 0; i < 2; i++) {
        dab_store *const waiting = open_waiting(waits[i], 200000);
        child writer = start_child(write_slowly, path);
        const uint64_t step = await(&writer);
        tell(&writer, 0);
        SAME(commit_steps(waiting, 1), step + 1);
        join_child(&writer);
        dab_close(waiting);
    }
    finish(5);
}

Test(sharing, the_lock_of_a_killed_writer_is_free_at_once) {
    child writer = start_child(write_slowly, path);
    await(&writer);
    kill_child(&writer, 0);
    dab_store *const hasty = open_waiting(DAB_WAIT_NEVER, 0);
    commit_steps(hasty, 1);
    dab_close(hasty);
    finish(2);
}

static dab_status create_and_write(const child *parent, const char *at) {
    dab_store *own;
    uint64_t step;
    hear(parent, &step);
    DAB_TRY(open_tight(at, DAB_OPEN_OR_CREATE, &own));
    for (int i = 0; i < 15; i++)
        DAB_TRY(ledger_commit(own, &step));
    return DAB_OK;
}

Test(sharing, racing_processes_create_one_store_and_lose_no_commit) {
    enum { WRITERS = 4 };
    dab_close(store);
    path = scratch_path("contested");
    child writers[WRITERS];
    for (size_t i = 0; i < WRITERS; i++)
        writers[i] = start_child(create_and_write, path);
    for (size_t i = 0; i < WRITERS; i++)
        tell(&writers[i], 0);
    for (size_t i = 0; i < WRITERS; i++)
        join_child(&writers[i]);
    store = open_store(path);
    finish(15 * WRITERS);
}

static dab_status write_unsynced(const child *parent, const char *at) {
    dab_options options = test_options();
    options.durability = DAB_SYNC_LATER;
    dab_store *own;
    DAB_TRY(dab_open(at, &options, &own));
    for (uint64_t step = 0; step < 4 * LEDGER_BULK_PERIOD;) {
        DAB_TRY(ledger_commit(own, &step));
        tell(parent, step);
        if (step % 7 == 0)
            DAB_TRY(dab_sync(own));
    }
    return DAB_OK;
}

Test(sharing, old_and_new_readers_see_each_unsynced_commit_once_it_has_returned) {
    child writer = start_child(write_unsynced, path);
    for (uint64_t step; hear(&writer, &step);) {
        if (step % 2) {
            dab_close(store);
            OK(open_tight(path, DAB_OPEN_READ_ONLY, &store));
        }
        OK(ledger_check_latest(store, &expected));
        CHECK(expected.step >= step, "step %" PRIu64 " after %" PRIu64, expected.step, step);
    }
    join_child(&writer);
    EXPECT_STATUS(dab_sync(NULL), DAB_INVALID);
    dab_close(store);
    OK(open_tight(path, DAB_OPEN_READ_ONLY, &store));
    EXPECT_STATUS(dab_sync(store), DAB_READ_ONLY);
    finish(4 * LEDGER_BULK_PERIOD);
}

/* ---- Several handles ---- */

Test(sharing, closing_one_handle_takes_nothing_from_another_by_any_name) {
    SAME(symlink(path, scratch_path("symbolic")), 0);
    SAME(link(path, scratch_path("hard")), 0);
    const char *const names[] = {path, scratch_path("symbolic"), scratch_path("hard")};
    uint64_t step = 1;
    for (size_t i = 0; i < 3; i++) {
        dab_txn *const held = begin_read(store);
        dab_store *other = open_store(names[i]);
        dab_abort(begin_read(other));
        reopen_store(&other, names[i]);
        commit_steps(other, 10);
        dab_close(other);
        commit_steps(store, 10);
        OK(ledger_check(held, &expected));
        SAME(expected.step, step);
        dab_abort(held);
        step += 20;
    }
    finish(step);
}

Test(sharing, closing_another_handle_leaves_the_writer_its_lock) {
    dab_txn *txn = begin_write(store);
    dab_close(open_store(path));
    dab_store *const hasty = open_waiting(DAB_WAIT_NEVER, 0);
    EXPECT_STATUS(dab_begin(hasty, DAB_WRITE, &txn), DAB_BUSY);
    dab_close(hasty);
    finish(1);
}

Test(sharing, a_change_of_directory_does_not_disturb_an_open_store) {
    dab_close(store);
    SAME(chdir(scratch_path(".")), 0);
    store = open_store("store");
    SAME(chdir("/"), 0);
    finish(commit_steps(store, 2));
}

Test(sharing, a_thousand_readers_hold_their_own_snapshots) {
    enum { READERS = 1000, PER_STEP = 100 };
    static dab_txn *readers[READERS];
    for (size_t i = 0; i < READERS; i++) {
        readers[i] = begin_read(store);
        if ((i + 1) % PER_STEP == 0)
            commit_steps(store, 1);
    }
    for (size_t i = 0; i < READERS; i += 7) {
        OK(ledger_check(readers[i], &expected));
        SAME(expected.step, 1 + i / PER_STEP);
    }
    finish(1 + READERS / PER_STEP);
}

/* ---- Forks ---- */

static dab_txn *inherited_txn;
static dab_fid *inherited_fid;

static dab_status use_inherited_handles(const child *parent, const char *at) {
    dab_txn *txn;
    uint64_t count;
    tell(parent, dab_begin(store, DAB_READ, &txn));
    tell(parent, dab_begin(store, DAB_WRITE, &txn));
    tell(parent, dab_fid_rank(inherited_fid, true, 5, &count));
    tell(parent, dab_fid_open(inherited_txn, "bits", &inherited_fid));
    tell(parent, dab_commit(inherited_txn));
    dab_close(store);
    DAB_TRY(open_tight(at, DAB_OPEN_EXISTING, &store));
    DAB_TRY(ledger_check_latest(store, &expected));
    dab_close(store);
    return DAB_OK;
}

static void fork_with(dab_txn *txn) {
    uint64_t count;
    inherited_txn = txn;
    OK(dab_fid_open(txn, "bits", &inherited_fid));
    OK(dab_fid_rank(inherited_fid, true, 5, &count));
    child heir = start_child(use_inherited_handles, path);
    for (int call = 0; call < 5; call++)
        SAME(await(&heir), DAB_FORKED);
    join_child(&heir);
}

Test(sharing, a_child_that_closes_an_inherited_reader_leaves_its_snapshot_alone) {
    dab_txn *const reader = begin_read(store);
    fork_with(reader);
    commit_steps(store, 20);
    OK(ledger_check(reader, &expected));
    SAME(expected.step, 1);
    finish(21);
}

Test(sharing, a_child_that_closes_an_inherited_writer_leaves_its_lock_and_offloads_alone) {
    uint64_t step = commit_steps(store, LEDGER_BULK_PERIOD - 2);
    dab_txn *const writer = begin_write(store);
    OK(ledger_advance(writer, &step));
    fork_with(writer);
    dab_txn *txn;
    dab_store *const hasty = open_waiting(DAB_WAIT_NEVER, 0);
    EXPECT_STATUS(dab_begin(hasty, DAB_WRITE, &txn), DAB_BUSY);
    dab_close(hasty);
    OK(dab_commit(writer));
    finish(LEDGER_BULK_PERIOD);
}

static dab_status idle(const child *parent, const char *at) {
    uint64_t unused;
    (void)at;
    tell(parent, 0);
    hear(parent, &unused);
    return DAB_OK;
}

Test(sharing, an_idle_child_keeps_none_of_its_parents_locks_alive) {
    begin_read(store);
    begin_write(store);
    child heir = start_child(idle, path);
    await(&heir);
    dab_close(store);
    store = open_waiting(DAB_WAIT_NEVER, 0);
    commit_steps(store, 1);
    const dab_store_info info = store_info(begin_read(store));
    SAME(info.oldest_reader, info.commit_id);
    join_child(&heir);
    finish(2);
}

/* ---- Only reading ---- */

Test(sharing, a_read_only_handle_changes_no_byte_and_makes_no_file) {
    dab_close(store);
    SAME(run_shell("rm -f store-lock && cp store before").status, 0);
    OK(open_tight(path, DAB_OPEN_READ_ONLY, &store));
    dab_txn *txn;
    EXPECT_STATUS(dab_begin(store, DAB_WRITE, &txn), DAB_READ_ONLY);
    EXPECT_STATUS(dab_compact(store, NULL, NULL), DAB_READ_ONLY);
    finish(1);
    SAME(run_shell("cmp store before && test ! -e store-lock").status, 0);
}

static dab_status hold_without_rights(const child *parent, const char *at) {
    enum { NOBODY = 65534 };
    dab_store *own;
    const bool plain_user = geteuid() != 0 || (setgid(NOBODY) == 0 && setuid(NOBODY) == 0);
    const bool ready = plain_user && access(at, R_OK) == 0;
    tell(parent, ready);
    if (!ready)
        return DAB_OK;
    tell(parent, open_tight(at, DAB_OPEN_EXISTING, &own));
    return hold_snapshot(parent, at);
}

Test(sharing, a_user_who_may_only_read_keeps_a_snapshot_beside_writers) {
    const uint64_t step = commit_steps(store, LEDGER_BULK_PERIOD);
    dab_close(store);
    chmod(scratch_path("store-lock"), 0);
    SAME(chmod(path, 0444), 0);
    SAME(chmod(scratch_path("."), 0555), 0);
    child reader = start_child(hold_without_rights, path);
    if (!await(&reader))
        cr_skip_test("root cannot become a plain user who reaches the scratch folder");
    SAME(await(&reader), DAB_IO);
    SAME(await(&reader), step);
    SAME(chmod(scratch_path("."), 0755), 0);
    SAME(chmod(path, 0644), 0);
    chmod(scratch_path("store-lock"), 0600);
    for (int writer = 0; writer < 3; writer++) { /* none was there when the reader began */
        store = open_store(path);
        commit_steps(store, LEDGER_BULK_PERIOD);
        dab_close(store);
    }
    join_child(&reader);
    expect_verified(path);
}
