#include "pages/fork.h"

#include "base/error.h"

#include <stdbool.h>
#include <unistd.h>

static pthread_mutex_t guards_mutex = PTHREAD_MUTEX_INITIALIZER;
static dab_fork_guard *guards;

static void lock_all(void) {
    pthread_mutex_lock(&guards_mutex);
    for (dab_fork_guard *guard = guards; guard; guard = guard->next)
        pthread_mutex_lock(&guard->mutex);
}

static void unlock_all(void) {
    for (dab_fork_guard *guard = guards; guard; guard = guard->next)
        pthread_mutex_unlock(&guard->mutex);
    pthread_mutex_unlock(&guards_mutex);
}

static void close_descriptor(dab_fork_guard *guard) {
    if (guard->descriptor >= 0)
        close(guard->descriptor);
    guard->descriptor = -1;
}

static void enter_child(void) {
    for (dab_fork_guard *guard = guards; guard; guard = guard->next) {
        guard->forked = 1;
        close_descriptor(guard);
    }
    unlock_all();
}

static bool installed;

static void install(void) {
    installed = pthread_atfork(lock_all, unlock_all, enter_child) == 0;
}

dab_status dab_fork_guard_start(dab_fork_guard *guard) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (pthread_once(&once, install) != 0 || !installed)
        return DAB_FAIL_MEMORY();
    *guard = (dab_fork_guard){.mutex = PTHREAD_MUTEX_INITIALIZER, .descriptor = -1};
    pthread_mutex_lock(&guards_mutex);
    guard->next = guards;
    guard->link = &guards;
    if (guards)
        guards->link = &guard->next;
    guards = guard;
    pthread_mutex_unlock(&guards_mutex);
    return DAB_OK;
}

void dab_fork_guard_end(dab_fork_guard *guard) {
    pthread_mutex_lock(&guards_mutex);
    close_descriptor(guard);
    *guard->link = guard->next;
    if (guard->next)
        guard->next->link = guard->link;
    pthread_mutex_unlock(&guards_mutex);
    pthread_mutex_destroy(&guard->mutex);
}
