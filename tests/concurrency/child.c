#include "concurrency/child.h"

#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

child start_child(child_fn *run, const char *path) {
    int ends[2];
    SAME(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends), 0);
    const pid_t process = fork();
    CHECK(process >= 0, "cannot fork");
    close(ends[process != 0]);
    if (process)
        return (child){process, ends[0]};
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    const dab_status status = run(&(child){getppid(), ends[1]}, path);
    if (status != DAB_OK)
        fprintf(stderr, "child: %s: %s\n", dab_status_text(status), dab_last_error());
    _exit((int)status);
}

void tell(const child *other, uint64_t number) {
    send(other->socket, &number, sizeof number, MSG_NOSIGNAL);
}

bool hear(const child *other, uint64_t *number) {
    return recv(other->socket, number, sizeof *number, 0) == sizeof *number;
}

uint64_t await(const child *other) {
    uint64_t number;
    CHECK(hear(other, &number), "the child has ended");
    return number;
}

static int reap(const child *other) {
    int status;
    SAME(waitpid(other->process, &status, 0), other->process);
    return status;
}

void join_child(child *other) {
    shutdown(other->socket, SHUT_WR); /* later children share the descriptor */
    SAME(reap(other), 0);
    close(other->socket);
}

uint64_t kill_child(child *other, uint64_t last) {
    kill(other->process, SIGKILL);
    const int status = reap(other);
    CHECK(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL, "the child ended with %#x", status);
    for (uint64_t number; hear(other, &number);)
        last = number;
    close(other->socket);
    return last;
}

int64_t now_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

dab_status open_tight(const char *path, dab_open_mode mode, dab_store **store) {
    dab_options options = test_options();
    options.mode = mode;
    options.write_budget_mib = 1;
    return dab_open(path, &options, store);
}

dab_status hold_snapshot(const child *parent, const char *path) {
    dab_store *store;
    dab_txn *txn;
    uint64_t step;
    ledger expected = {0};
    DAB_TRY(open_tight(path, DAB_OPEN_READ_ONLY, &store));
    DAB_TRY(dab_begin(store, DAB_READ, &txn));
    /* The rest is first read later, so that nothing cached can stand in for the file. */
    DAB_TRY(ledger_step(txn, &step));
    tell(parent, step);
    hear(parent, &step);
    DAB_TRY(ledger_check(txn, &expected));
    dab_abort(txn);
    return ledger_check_latest(store, &expected);
}

uint64_t commit_steps(dab_store *store, int count) {
    uint64_t step = 0;
    while (count--)
        OK(ledger_commit(store, &step));
    return step;
}
