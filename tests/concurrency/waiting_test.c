/* Who waits for the writer's lock, and how. */
#include "concurrency/child.h"

#include <dabdb/sync.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

TestSuite(waiting, .timeout = 120);

static dab_store *open_as(const char *name, dab_lock_wait wait, uint32_t timeout_ms) {
    dab_options options = test_options();
    options.lock_wait = wait;
    options.lock_timeout_ms = timeout_ms;
    dab_store *opened;
    OK(dab_open(scratch_path(name), &options, &opened));
    return opened;
}

typedef struct writer {
    dab_store *store;
    pthread_t thread;
    dab_status status;
    dab_txn *txn;
} writer;

static void *begin_writing(void *context) {
    writer *const self = context;
    self->status = dab_begin(self->store, DAB_WRITE, &self->txn);
    return NULL;
}

static void start_writer(writer *other, dab_store *store) {
    *other = (writer){.store = store};
    SAME(pthread_create(&other->thread, NULL, begin_writing, other), 0);
}

static dab_txn *join_writer(const writer *other) {
    SAME(pthread_join(other->thread, NULL), 0);
    SAME(other->status, DAB_OK);
    return other->txn;
}

/* The kernel marks the waiters for a lock with an arrow. */
static bool is_awaited(void) {
    struct stat status;
    char inode[32];
    char line[256];
    bool found = false;
    SAME(stat(scratch_path("store"), &status), 0);
    snprintf(inode, sizeof inode, ":%ju ", (uintmax_t)status.st_ino);
    FILE *const locks = fopen("/proc/locks", "r");
    CHECK(locks, "cannot read /proc/locks");
    while (fgets(line, sizeof line, locks))
        found |= strstr(line, "->") && strstr(line, inode);
    fclose(locks);
    return found;
}

static void expect_a_waiter(void) {
    for (int tries = 0; !is_awaited(); tries++, usleep(1000))
        CHECK(tries < 20000, "nobody waits in the kernel's queue");
}

Test(waiting, a_thread_never_waits_for_itself_through_any_handle_or_name) {
    dab_store *const first = open_as("store", DAB_WAIT_FOREVER, 0);
    SAME(symlink("store", scratch_path("link")), 0);
    for (dab_lock_wait wait = DAB_WAIT_FOREVER; wait <= DAB_WAIT_NEVER; wait++) {
        dab_store *const second = open_as("link", wait, 5);
        dab_txn *const txn = begin_write(second);
        EXPECT_STATUS(dab_begin(second, DAB_WRITE, &(dab_txn *){0}), DAB_BUSY);
        REFUSED(dab_begin(first, DAB_WRITE, &(dab_txn *){0}), DAB_BUSY, "this thread");
        EXPECT_STATUS(dab_sync(first), DAB_BUSY);
        dab_abort(txn);
        dab_abort(begin_write(first));
        dab_close(second);
    }
    dab_close(first);
}

Test(waiting, a_thread_never_waits_behind_one_that_waits_for_it) {
    dab_store *const first = open_as("store", DAB_WAIT_FOREVER, 0);
    dab_store *const second = open_as("store", DAB_WAIT_FOREVER, 0);
    begin_write(first);
    writer other;
    start_writer(&other, second);
    expect_a_waiter();
    EXPECT_STATUS(dab_begin(second, DAB_WRITE, &(dab_txn *){0}), DAB_BUSY);
    dab_close(first);
    join_writer(&other);
    dab_close(second);
}

Test(waiting, a_thread_may_write_to_two_stores) {
    dab_store *const first = open_as("store", DAB_WAIT_FOREVER, 0);
    dab_store *const second = open_as("other", DAB_WAIT_FOREVER, 0);
    begin_write(first);
    begin_write(second);
    dab_close(first);
    dab_close(second);
}

/* The C library gives the second thread the id of the first. */
Test(waiting, a_new_thread_waits_for_a_transaction_that_an_ended_thread_began) {
    dab_store *const store = open_as("store", DAB_WAIT_FOREVER, 0);
    writer other;
    start_writer(&other, store);
    dab_txn *const txn = join_writer(&other);
    start_writer(&other, store);
    usleep(30000);
    dab_abort(txn);
    join_writer(&other);
    dab_close(store);
}

Test(waiting, a_timed_writer_stands_in_the_same_queue_as_any_other_and_leaves_it_in_time) {
    dab_store *const holder = open_as("store", DAB_WAIT_FOREVER, 0);
    dab_store *const hasty = open_as("store", DAB_WAIT_TIMEOUT, 10);
    dab_store *const patient = open_as("store", DAB_WAIT_TIMEOUT, 100000);
    dab_txn *const txn = begin_write(holder);
    EXPECT_STATUS(dab_begin(hasty, DAB_WRITE, &(dab_txn *){0}), DAB_BUSY);
    CHECK(!is_awaited(), "it still waits after giving up");
    writer other;
    start_writer(&other, patient);
    expect_a_waiter();
    dab_abort(txn);
    dab_abort(join_writer(&other));
    dab_abort(begin_write(hasty));
    dab_close(holder);
    dab_close(hasty);
    dab_close(patient);
}
