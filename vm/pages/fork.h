/* Noticing fork(). A child shares its parent's locks, so it must neither use nor release them. */
#ifndef DAB_PAGES_FORK_H
#define DAB_PAGES_FORK_H

#include <dabdb/status.h>

#include <pthread.h>

typedef struct dab_fork_guard {
    /* For the owner's shared state. It is held across fork(), so the child finds that state whole.
     * Never wait, or start or end a guard, while holding it. */
    pthread_mutex_t mutex;
    volatile int forked; /* set in the child */
    int descriptor;      /* -1, or one to close in the child and when the guard ends */
    struct dab_fork_guard *next;
    struct dab_fork_guard **link; /* what points at this guard */
} dab_fork_guard;

dab_status dab_fork_guard_start(dab_fork_guard *guard);
void dab_fork_guard_end(dab_fork_guard *guard);

#endif
