#include "base/size_limit.h"

#include <errno.h>
#include <signal.h>
#include <stddef.h>

static sigset_t size_signal(void) {
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGXFSZ);
    return set;
}

void dab_size_guard_begin(dab_size_guard *guard) {
    const sigset_t set = size_signal();
    sigset_t before;
    pthread_sigmask(SIG_BLOCK, &set, &before);
    guard->was_blocked = sigismember(&before, SIGXFSZ) == 1;
}

void dab_size_guard_end(const dab_size_guard *guard, bool failed) {
    if (guard->was_blocked)
        return;
    const int cause = errno;
    const sigset_t set = size_signal();
    if (failed)
        (void)sigtimedwait(&set, NULL, &(struct timespec){0});
    pthread_sigmask(SIG_UNBLOCK, &set, NULL);
    errno = cause;
}
