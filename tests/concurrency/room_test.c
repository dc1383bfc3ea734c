/* Growth, reuse of space, and running short of disk or address space. */
#include "concurrency/child.h"
#include "support/shell.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

TestSuite(room, .timeout = 500);

enum { MIB = 1 << 20 };

static dab_status refill(dab_txn *txn, rng *r, uint64_t bytes) {
    enum { PIECE = 512 };
    dab_fid *fid;
    if (dab_fid_open(txn, "filler", &fid) != DAB_OK)
        DAB_TRY(dab_fid_create(txn, "filler", 0, &fid));
    DAB_TRY(dab_fid_resize(fid, 0));
    for (uint64_t done = 0; done < bytes; done += 8 * PIECE) {
        uint64_t words[PIECE];
        for (size_t i = 0; i < PIECE; i++)
            words[i] = rng_next(r);
        DAB_TRY(dab_fid_append_words(fid, words, 64 * PIECE));
    }
    return DAB_OK;
}

static dab_status commit_refill(dab_store *store, rng *r, uint64_t bytes) {
    dab_txn *const txn = begin_write(store);
    const dab_status status = refill(txn, r, bytes);
    const dab_status ended = dab_commit(txn);
    CHECK(status == DAB_OK || ended == DAB_POISONED, "a half-done change was committed");
    return status == DAB_OK ? ended : status;
}

Test(room, one_transaction_outgrows_the_first_map_under_open_readers) {
    rng r = seeded(1);
    const char *const path = scratch_path("store");
    dab_store *store;
    OK(open_tight(path, DAB_OPEN_NEW, &store));
    commit_steps(store, 1);
    dab_store *const other = open_store(path);
    dab_txn *const readers[] = {begin_read(store), begin_read(other)};
    child outsider = start_child(hold_snapshot, path);
    await(&outsider);

    OK(commit_refill(store, &r, 10 * MIB + scaled(10 * MIB)));
    commit_steps(other, 5);
    ledger expected = {0};
    OK(ledger_check(readers[0], &expected));
    OK(ledger_check(readers[1], &expected));
    SAME(expected.step, 1);
    join_child(&outsider);
    OK(ledger_check_latest(store, &expected));
    SAME(expected.step, 6);
    dab_close(other);
    dab_close(store);
    expect_verified(path);
}

Test(room, refilling_reuses_space_unless_an_old_reader_pins_it) {
    enum { BYTES = 64 * 1024 };
    rng r = seeded(2);
    const char *const path = scratch_path("store");
    dab_store *const store = open_store(path);
    uint64_t settled_bytes = 0;
    for (int round = 0; round < 100; round++) {
        OK(commit_refill(store, &r, 0));
        OK(commit_refill(store, &r, BYTES));
        settled_bytes = round == 10 ? file_size(path) : settled_bytes;
    }
    CHECK(file_size(path) <= settled_bytes + BYTES / 2, "the file kept growing");

    dab_txn *const old = begin_read(store);
    for (int round = 0; round < 10; round++)
        OK(commit_refill(store, &r, BYTES));
    dab_store *const observer = open_store(path);
    dab_txn *const fresh = begin_read(observer);
    SAME(store_info(fresh).oldest_reader, store_info(old).commit_id);
    SAME(store_info(fresh).commit_id, store_info(old).commit_id + 10);
    CHECK(store_info(fresh).pinned_bytes >= BYTES, "nothing is shown as pinned");
    dab_abort(old);
    SAME(store_info(fresh).pinned_bytes, 0);
    dab_close(observer);

    settled_bytes = file_size(path);
    for (int round = 0; round < 10; round++)
        OK(commit_refill(store, &r, BYTES));
    CHECK(file_size(path) <= settled_bytes + BYTES, "the pinned pages were not reused");
    dab_close(store);
    expect_verified(path);
}

Test(room, a_commit_or_offload_past_the_size_limit_fails_and_the_store_goes_on) {
    rng r = seeded(3);
    const char *const path = scratch_path("store");
    dab_store *store;
    OK(open_tight(path, DAB_OPEN_NEW, &store));
    ledger expected = {0};
    struct rlimit before;
    SAME(getrlimit(RLIMIT_FSIZE, &before), 0);
    signal(SIGXFSZ, SIG_DFL);
    for (uint64_t room = 0; room < 50000; room += 7000) {
        const uint64_t step = commit_steps(store, 1);
        SAME(setrlimit(RLIMIT_FSIZE, &(struct rlimit){file_size(path) + room, before.rlim_max}), 0);
        const dab_status status = commit_refill(store, &r, room % 2000 ? MIB : MIB / 5);
        SAME(setrlimit(RLIMIT_FSIZE, &before), 0);
        SAME(status, DAB_NO_SPACE);
        OK(ledger_check_latest(store, &expected));
        SAME(expected.step, step);
        expect_verified(path);
    }
    dab_close(store);
}

Test(room, a_truncated_file_is_an_error_and_never_a_signal) {
    const char *const path = scratch_path("store");
    dab_store *const store = open_store(path);
    commit_steps(store, 1);
    dab_close(store);
    for (off_t bytes = (off_t)file_size(path) - 1; bytes >= 0; bytes -= bytes > 509 ? 509 : 1) {
        dab_store *cut;
        SAME(truncate(path, bytes), 0);
        const dab_status status = open_tight(path, DAB_OPEN_OR_CREATE, &cut);
        CHECK(status == DAB_DAMAGED || status == DAB_NOT_A_STORE, "%s", dab_status_text(status));
        SAME(file_size(path), bytes);
    }
}

static void expect_script(const char *script, const char *output) {
    const shell_result result = run_shell(script);
    CHECK(result.status == 0 && text_matches(output, result.output), "status %d:\n%s%s",
          result.status, result.output, result.errors);
}

/* The mount lives in a namespace of the script's own. */
Test(room, a_full_disk_spares_the_last_commit_and_read_only_media_can_be_read) {
    if (run_shell("mkdir disk && unshare -rm mount -t tmpfs none disk").status != 0)
        cr_skip_test("this user cannot mount a file system");
    expect_script("head -c 2000000 /dev/urandom > large && unshare -rm bash -e <<'END'\n"
                  "mount -t tmpfs -o size=1m none disk\n"
                  "dabdb create disk/store --backend $BACKEND\n"
                  "seq 0 3 3000 | dabdb import disk/store ids -\n"
                  "dabdb import disk/store large large --format raw 2>&1 || echo status $?\n"
                  "dabdb set disk/store ids 1\n"
                  "mount -o remount,ro,bind disk\n"
                  "dabdb list disk/store\n"
                  "dabdb rank disk/store ids 3001\n"
                  "dabdb-verify disk/store > /dev/null\n"
                  "dabdb set disk/store ids 2 2>&1 || echo status $?\n"
                  "END",
                  "...No space left on device...\nstatus 1\nids\n1002\n"
                  "...Read-only file system...\nstatus 1\n");
}

/* A sanitizer's own address space is past the limit, and Valgrind cannot run beside one. */
#ifndef __SANITIZE_ADDRESS__

#define SHORT_SCRIPT                                                                               \
    "dabdb apply store <<'END'\n"                                                                  \
    "new ids --length 1000000\nset ids 5 70000..90000\ncommit\nrank ids 80000\nEND"

Test(room, defaults_work_in_one_gib_of_address_space) {
    expect_script("set -e; ulimit -v 1048576\n"
                  "dabdb create store --backend $BACKEND\n"
                  "head -c 3000000 /dev/urandom | dabdb import store noise - --format raw\n"
                  "dabdb compact store\n"
                  "dabdb-verify store > /dev/null\n" SHORT_SCRIPT,
                  "committed\n10001\n");
}

Test(room, defaults_work_under_valgrind) {
    if (run_shell("command -v valgrind").status != 0)
        cr_skip_test("valgrind is not installed");
    expect_script("dabdb create store --backend $BACKEND &&\n"
                  "valgrind --quiet --error-exitcode=9 --leak-check=full " SHORT_SCRIPT,
                  "committed\n10001\n");
}

#endif
