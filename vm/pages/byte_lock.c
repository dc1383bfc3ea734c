/* The kernel has no timed wait for a lock, and polling hardly ever finds a busy one free. So a wait
 * with a deadline has a thread stand in the kernel's queue for it, and cancels that in time. */
#include "pages/byte_lock.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#ifdef __GLIBC__
#include <execinfo.h>
#endif

static int lock_byte(int descriptor, int command, short type, int64_t byte) {
    struct flock lock = {.l_type = type, .l_whence = SEEK_SET, .l_start = byte, .l_len = 1};
    while (fcntl(descriptor, command, &lock) != 0)
        if (errno != EINTR)
            return errno == EACCES ? EAGAIN : errno;
    return 0;
}

int dab_byte_lock_set(int descriptor, short type, int64_t byte) {
    return lock_byte(descriptor, F_OFD_SETLK, type, byte);
}

void dab_monotonic_cond_init(pthread_cond_t *condition) {
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(condition, &attributes);
    pthread_condattr_destroy(&attributes);
}

typedef struct stand_in {
    int descriptor;
    struct flock lock;
    pthread_t thread;
    pthread_mutex_t mutex;
    pthread_cond_t returned;
    bool done;
} stand_in;

/* Cancelling skips this frame's end, so it has no local whose address is taken. */
static void *stand_in_queue(void *context) {
    stand_in *const waiter = context;
    while (fcntl(waiter->descriptor, F_OFD_SETLKW, &waiter->lock) != 0 && errno == EINTR)
        continue;
    pthread_mutex_lock(&waiter->mutex);
    waiter->done = true;
    pthread_cond_signal(&waiter->returned);
    pthread_mutex_unlock(&waiter->mutex);
    return NULL;
}

/* glibc aborts in pthread_cancel() if it cannot load its unwinder. backtrace() loads it too, but
 * merely fails. */
static bool can_cancel(void) {
#ifdef __GLIBC__
    void *frame;
    return backtrace(&frame, 1) > 0;
#else
    return true;
#endif
}

/* The thread takes none of the program's signals. */
static bool start(stand_in *waiter) {
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const bool started =
        can_cancel() && pthread_create(&waiter->thread, NULL, stand_in_queue, waiter) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

/* Returns when the description has the lock or the time is up, or soon if it gets no thread. */
static void queue(int descriptor, int64_t byte, const struct timespec *deadline) {
    enum { POLL_NS = 500000 };
    stand_in waiter = {descriptor,
                       {.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = byte, .l_len = 1},
                       .mutex = PTHREAD_MUTEX_INITIALIZER};
    dab_monotonic_cond_init(&waiter.returned);
    if (start(&waiter)) {
        pthread_mutex_lock(&waiter.mutex);
        while (!waiter.done &&
               pthread_cond_timedwait(&waiter.returned, &waiter.mutex, deadline) == 0)
            continue;
        if (!waiter.done)
            pthread_cancel(waiter.thread);
        pthread_mutex_unlock(&waiter.mutex);
        pthread_join(waiter.thread, NULL);
    } else {
        nanosleep(&(struct timespec){.tv_nsec = POLL_NS}, NULL);
    }
    pthread_cond_destroy(&waiter.returned);
}

static bool has_passed(const struct timespec *deadline) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec != deadline->tv_sec ? now.tv_sec > deadline->tv_sec
                                          : now.tv_nsec >= deadline->tv_nsec;
}

int dab_byte_lock_await(int descriptor, int64_t byte, const struct timespec *deadline) {
    if (!deadline)
        return lock_byte(descriptor, F_OFD_SETLKW, F_WRLCK, byte);
    /* Taking a lock that the stand-in has got succeeds, even if it got it while being cancelled. */
    int cause;
    while ((cause = dab_byte_lock_set(descriptor, F_WRLCK, byte)) == EAGAIN &&
           !has_passed(deadline))
        queue(descriptor, byte, deadline);
    return cause;
}
