/* SIGKILL at random moments. The page cache survives it, so this is no test of power loss. */
#include "concurrency/child.h"

#include <dabdb/maintenance.h>
#include <time.h>
#include <unistd.h>

TestSuite(kill, .timeout = 500);

/* Sleeps for a random part of a span. Spans are measured, so that any build is hit everywhere. */
static void pause_within(rng *r, int64_t span_ns) {
    const int64_t pause_ns = (int64_t)rng_below(r, (uint64_t)span_ns + 1);
    nanosleep(&(struct timespec){pause_ns / 1000000000, pause_ns % 1000000000}, NULL);
}

static dab_durability next_durability;

static dab_status write_forever(const child *parent, const char *path) {
    dab_options options = test_options();
    options.write_budget_mib = 1;
    options.durability = next_durability;
    dab_store *store;
    DAB_TRY(dab_open(path, &options, &store));
    for (uint64_t step = 0;;) {
        tell(parent, step);
        DAB_TRY(ledger_commit(store, &step));
    }
}

static dab_status read_forever(const child *parent, const char *path) {
    dab_store *store;
    ledger expected = {0};
    DAB_TRY(open_tight(path, DAB_OPEN_READ_ONLY, &store));
    for (tell(parent, 0);;) {
        dab_txn *txn;
        DAB_TRY(dab_begin(store, DAB_READ, &txn));
        usleep(4000);
        DAB_TRY(ledger_check(txn, &expected));
        dab_abort(txn);
    }
}

Test(kill, a_killed_writer_leaves_its_last_commit_or_the_one_in_flight) {
    rng r = seeded(1);
    const char *const path = scratch_path("store");
    dab_store *store;
    OK(open_tight(path, DAB_OPEN_NEW, &store));
    commit_steps(store, LEDGER_BULK_PERIOD - 9);
    const int64_t start_ns = now_ns();
    commit_steps(store, 8);
    const int64_t small_ns = now_ns() - start_ns;
    commit_steps(store, 1);
    const int64_t bulk_ns = now_ns() - start_ns - small_ns;

    ledger expected = {0};
    OK(ledger_check_latest(store, &expected));
    child reader = {0};
    for (uint32_t round = 0; round < scaled(200); round++) {
        if (round % 2 == 0) {
            reader = start_child(read_forever, path);
            await(&reader);
        }
        next_durability = (dab_durability)rng_below(&r, DAB_SYNC_LATER + 1);
        child writer = start_child(write_forever, path);
        await(&writer);
        const bool bulk_is_next = (expected.step + 1) % LEDGER_BULK_PERIOD == 0;
        pause_within(&r, bulk_is_next ? 2 * bulk_ns : small_ns / 3);
        const uint64_t told = kill_child(&writer, 0);
        const uint64_t acknowledged = told ? told : expected.step;
        if (round % 2 == 1)
            kill_child(&reader, 0);
        OK(ledger_check_latest(store, &expected));
        CHECK(expected.step - acknowledged <= 1, "step %" PRIu64 " after %" PRIu64, expected.step,
              acknowledged);
        if (bulk_is_next && rng_chance(&r, 0.5))
            expect_verified(path);
        if (round % 8 == 0) {
            SAME(commit_steps(store, 1), expected.step + 1);
            OK(ledger_check_latest(store, &expected));
        }
    }
    dab_txn *const txn = begin_read(store);
    SAME(store_info(txn).oldest_reader, store_info(txn).commit_id);
    dab_close(store);
    expect_verified(path);
}

static dab_status compact_forever(const child *parent, const char *path) {
    dab_store *store;
    DAB_TRY(open_tight(path, DAB_OPEN_EXISTING, &store));
    for (tell(parent, 0);;)
        DAB_TRY(dab_compact(store, NULL, NULL));
}

Test(kill, a_killed_compaction_changes_no_content) {
    rng r = seeded(2);
    const char *const path = scratch_path("store");
    dab_store *const store = open_store(path);
    uint64_t step = commit_steps(store, LEDGER_BULK_PERIOD);
    const int64_t start_ns = now_ns();
    OK(dab_compact(store, NULL, NULL));
    const int64_t compaction_ns = now_ns() - start_ns;
    ledger expected = {0};
    for (uint32_t round = 0; round < scaled(20); round++) {
        child compactor = start_child(compact_forever, path);
        await(&compactor);
        pause_within(&r, 2 * compaction_ns);
        kill_child(&compactor, 0);
        OK(ledger_check_latest(store, &expected));
        SAME(expected.step, step);
        if (round % 3 == 0)
            expect_verified(path);
        step = commit_steps(store, 1);
    }
    dab_close(store);
    expect_verified(path);
}

static dab_status create_then_wait(const child *parent, const char *path) {
    dab_store *store;
    tell(parent, 0);
    DAB_TRY(open_tight(path, DAB_OPEN_NEW, &store));
    for (tell(parent, 1);;)
        pause();
}

Test(kill, a_killed_creation_leaves_a_whole_store_or_none) {
    rng r = seeded(3);
    const char *const path = scratch_path("store");
    const int64_t start_ns = now_ns();
    dab_close(open_store(path));
    const int64_t creation_ns = now_ns() - start_ns;
    for (uint32_t round = 0; round < scaled(40); round++) {
        unlink(path);
        child creator = start_child(create_then_wait, path);
        await(&creator);
        pause_within(&r, 2 * creation_ns);
        if (kill_child(&creator, 0) || access(path, F_OK) == 0)
            expect_verified(path);
    }
}

Test(kill, killed_readers_take_no_slot_and_pin_no_page) {
    enum { READERS = 130 };
    const char *const path = scratch_path("store");
    dab_store *const store = open_store(path);
    static child readers[READERS];
    commit_steps(store, 1);
    for (size_t i = 0; i < READERS; i++) {
        readers[i] = start_child(hold_snapshot, path);
        await(&readers[i]);
        if (i % 10 == 0)
            commit_steps(store, 1);
    }
    for (size_t i = 0; i < READERS; i++)
        kill_child(&readers[i], 0);
    commit_steps(store, 3 * LEDGER_BULK_PERIOD);
    const uint64_t settled_bytes = file_size(path);
    commit_steps(store, 6 * LEDGER_BULK_PERIOD);
    CHECK(file_size(path) <= settled_bytes + settled_bytes / 8, "the file kept growing");
    child reader = start_child(hold_snapshot, path);
    await(&reader);
    join_child(&reader);
    dab_close(store);
    expect_verified(path);
}
