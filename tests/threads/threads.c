/* Readers in threads and processes, beside writers, a compaction, a copy and the verifier: each
 * must see only whole commits, in order, and no commit may be lost. */
#include "concurrency/ledger.h"

#include <dabdb/maintenance.h>
#include <dabdb/verify.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { WRITERS = 3, STEPS_EACH = 24, STEPS = WRITERS * STEPS_EACH };
enum { READER_PROCESSES = 2, HELD_STEPS = 4 };

static char folder[512];
static char path[600];
static char copy_path[600];
static dab_options options = DAB_OPTIONS_INIT;

static void require(bool condition, const char *what) {
    if (condition)
        return;
    fprintf(stderr, "%s failed: %s\n", what, dab_last_error());
    _exit(1);
}

#define MUST(call) require((call) == DAB_OK, #call)

static dab_store *open_at(const char *at) {
    dab_store *store;
    MUST(dab_open(at, &options, &store));
    return store;
}

/* Begins a reader that sees step `least` or a later one, and gives that step. */
static uint64_t begin_from(dab_store *store, uint64_t least, dab_txn **txn) {
    for (uint64_t step;; usleep(2000)) {
        MUST(dab_begin(store, DAB_READ, txn));
        MUST(ledger_step(*txn, &step));
        if (step >= least || step == STEPS)
            return step;
        dab_abort(*txn);
    }
}

static void check_and_end(dab_txn *txn, ledger *expected) {
    MUST(ledger_check(txn, expected));
    dab_abort(txn);
}

/* Leaves each snapshot unread until later commits could have reused its pages. */
static void *read_steps(void *store) {
    ledger *const latest = calloc(2, sizeof *latest);
    require(latest, "calloc");
    ledger *const held = latest + 1;
    while (held->step < STEPS) {
        dab_txn *older;
        dab_txn *newer;
        const uint64_t step = begin_from(store, 1, &older);
        begin_from(store, step + HELD_STEPS, &newer);
        check_and_end(newer, latest);
        check_and_end(older, held);
        require(held->step == step, "keeping a snapshot");
    }
    free(latest);
    return NULL;
}

static void *open_and_read_steps(void *unused) {
    dab_store *const store = open_at(path);
    read_steps(store);
    dab_close(store);
    return unused;
}

static void *write_steps(void *store) {
    for (int i = 0; i < STEPS_EACH; i++) {
        uint64_t step;
        dab_txn *txn;
        if (i % 5 == 0) {
            MUST(dab_begin(store, DAB_WRITE, &txn));
            MUST(ledger_advance(txn, &step));
            dab_abort(txn);
        }
        MUST(ledger_commit(store, &step));
        usleep(1000);
    }
    return NULL;
}

static void *commit_elsewhere(void *txn) {
    uint64_t step;
    MUST(ledger_advance(txn, &step));
    MUST(dab_commit(txn));
    return NULL;
}

static pthread_t start(void *(*run)(void *), void *argument) {
    pthread_t thread;
    require(pthread_create(&thread, NULL, run, argument) == 0, "pthread_create");
    return thread;
}

/* Each of its transactions ends in another thread than it began in. */
static void *hand_over_steps(void *store) {
    for (int i = 0; i < STEPS_EACH; i++) {
        dab_txn *txn;
        MUST(dab_begin(store, DAB_WRITE, &txn));
        pthread_join(start(commit_elsewhere, txn), NULL);
        usleep(1000);
    }
    return NULL;
}

static void *maintain(void *store) {
    static ledger live;
    static ledger copied;
    for (uint64_t due = STEPS / 5; due < STEPS; due += STEPS / 5) {
        dab_txn *txn;
        begin_from(store, due, &txn);
        check_and_end(txn, &live);
        MUST(dab_compact(store, NULL, NULL));
        MUST(dab_verify(path, NULL, NULL));
        MUST(dab_copy(store, copy_path, NULL, NULL, NULL));
        dab_store *const copy = open_at(copy_path);
        MUST(ledger_check_latest(copy, &copied));
        require(copied.step >= live.step, "copying the last commit");
        dab_close(copy);
        unlink(copy_path);
    }
    return NULL;
}

static void run_threads(void) {
    static ledger final;
    dab_store *const shared = open_at(path);
    dab_store *const second = open_at(path);
    const pthread_t threads[] = {start(read_steps, shared),        start(read_steps, shared),
                                 start(open_and_read_steps, NULL), start(write_steps, shared),
                                 start(hand_over_steps, shared),   start(write_steps, second),
                                 start(maintain, shared)};
    for (size_t i = 0; i < sizeof threads / sizeof *threads; i++)
        pthread_join(threads[i], NULL);
    MUST(ledger_check_latest(second, &final));
    require(final.step == STEPS, "counting the commits");
    dab_close(second);
    dab_close(shared);
}

static void remove_files(void) {
    char lock[640];
    snprintf(lock, sizeof lock, "%s-lock", path);
    unlink(lock);
    unlink(path);
    require(rmdir(folder) == 0, "leaving no other file");
}

int main(int count, char **arguments) {
    require(count == 2, "naming the backend, mmap or lmdb,");
    options.backend = strcmp(arguments[1], "lmdb") == 0 ? DAB_BACKEND_LMDB : DAB_BACKEND_MMAP;
    options.durability = DAB_NO_SYNC;
    options.write_budget_mib = 1;
    const char *const base = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/dabdb-test-XXXXXX", base ? base : "/tmp");
    require(mkdtemp(folder), "mkdtemp");
    snprintf(path, sizeof path, "%s/store", folder);
    snprintf(copy_path, sizeof copy_path, "%s/copy", folder);

    for (int i = 0; i < READER_PROCESSES; i++) {
        if (fork() != 0)
            continue;
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        open_and_read_steps(NULL);
        _exit(0);
    }
    run_threads();
    for (int i = 0, status; i < READER_PROCESSES; i++)
        require(wait(&status) > 0 && status == 0, "a reader process");
    MUST(dab_verify(path, NULL, NULL));
    remove_files();
    printf("%d commits, each seen whole\n", STEPS);
    return 0;
}
