/* Child processes for tests. A child cannot use Criterion, so it reports by its exit status. */
#ifndef TESTS_CONCURRENCY_CHILD_H
#define TESTS_CONCURRENCY_CHILD_H

#include "base/error.h"
#include "concurrency/ledger.h"
#include "support/store.h"

#include <sys/types.h>

/* One end of the line between parent and child. */
typedef struct child {
    pid_t process;
    int socket;
} child;

/* Whatever status it returns is a failure, and its message is printed. */
typedef dab_status child_fn(const child *parent, const char *path);

/* The child dies with the test. */
child start_child(child_fn *run, const char *path);

/* Either end may call these. `hear` gives false once the other end has gone. */
void tell(const child *other, uint64_t number);
bool hear(const child *other, uint64_t *number);

/* The parent's `hear`, which fails the test if the child has gone. */
uint64_t await(const child *other);

/* Hangs up, and fails the test unless the child then succeeds. */
void join_child(child *other);

/* Fails the test unless SIGKILL is what ends it. Gives the last number that it told, or `last`. */
uint64_t kill_child(child *other, uint64_t last);

int64_t now_ns(void);

/* For children: opens with test_options() and a write budget of 1 MiB. */
dab_status open_tight(const char *path, dab_open_mode mode, dab_store **store);

/* Holds a snapshot of the ledger and tells its step. Checks it again once the parent hangs up. */
child_fn hold_snapshot;

/* Commits that many steps, and gives the last. */
uint64_t commit_steps(dab_store *store, int count);

#endif
