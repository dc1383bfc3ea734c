#include "pages/locks.h"

#include "base/error.h"
#include "base/word.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <time.h>

#define FIRST_READER_BYTE (INT64_C(1) << 62)
#define WRITER_BYTE (FIRST_READER_BYTE - 1)

enum { MILLISECOND_NS = 1000000, SECOND_NS = 1000000000, POLL_NS = MILLISECOND_NS / 2 };

static dab_status open_again(dab_locks *locks, const dab_file *file, bool read_only) {
    dab_file again;
    pthread_mutex_lock(&locks->guard.mutex);
    const dab_status status = dab_file_open(&again, file->path, read_only ? O_RDONLY : O_RDWR);
    locks->guard.descriptor = again.descriptor;
    pthread_mutex_unlock(&locks->guard.mutex);
    DAB_TRY(status);
    struct stat first;
    struct stat second;
    if (fstat(file->descriptor, &first) != 0 || fstat(again.descriptor, &second) != 0)
        return DAB_FAIL_SYSTEM(errno, "%s: cannot open", file->path);
    if (first.st_dev != second.st_dev || first.st_ino != second.st_ino)
        return DAB_FAIL(DAB_BUSY, "%s: the file was replaced while it was opened", file->path);
    return DAB_OK;
}

dab_status dab_locks_open(dab_locks *locks, const dab_file *file, const dab_options *options) {
    *locks = (dab_locks){
        .path = file->path, .wait = options->lock_wait, .timeout_ms = options->lock_timeout_ms};
    DAB_TRY(dab_fork_guard_start(&locks->guard));
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&locks->writer_left, &attributes);
    pthread_condattr_destroy(&attributes);
    const dab_status status = open_again(locks, file, options->mode == DAB_OPEN_READ_ONLY);
    if (status != DAB_OK)
        dab_locks_close(locks);
    return status;
}

void dab_locks_close(dab_locks *locks) {
    /* In a child it would wait for waiters that only the parent has. */
    if (!locks->guard.forked)
        pthread_cond_destroy(&locks->writer_left);
    dab_fork_guard_end(&locks->guard);
}

/* Gives 0 or an errno value. In a forked child the descriptor is closed, so nothing happens. */
static int set_lock(const dab_locks *locks, int command, short type, int64_t byte) {
    struct flock lock = {.l_type = type, .l_whence = SEEK_SET, .l_start = byte, .l_len = 1};
    while (fcntl(locks->guard.descriptor, command, &lock) != 0)
        if (errno != EINTR)
            return errno;
    return 0;
}

static int set_reader_lock(const dab_locks *locks, short type, uint64_t commit) {
    for (const dab_hold *other = locks->holds; other; other = other->next)
        if (other->commit == commit)
            return 0;
    return set_lock(locks, F_OFD_SETLK, type, FIRST_READER_BYTE + (int64_t)commit);
}

dab_status dab_locks_hold(dab_locks *locks, dab_hold *hold, uint64_t commit) {
    if (commit > DAB_MAX_COMMIT)
        return DAB_FAIL(DAB_DAMAGED, "%s: the commit number is out of range", locks->path);
    pthread_mutex_lock(&locks->guard.mutex);
    const int cause = set_reader_lock(locks, F_RDLCK, commit);
    if (!cause) {
        *hold = (dab_hold){commit, locks->holds};
        locks->holds = hold;
    }
    pthread_mutex_unlock(&locks->guard.mutex);
    return cause ? DAB_FAIL_SYSTEM(cause, "%s: cannot lock for reading", locks->path) : DAB_OK;
}

void dab_locks_release(dab_locks *locks, dab_hold *hold) {
    pthread_mutex_lock(&locks->guard.mutex);
    dab_hold **link = &locks->holds;
    while (*link != hold)
        link = &(*link)->next;
    *link = hold->next;
    /* A lock that stays only delays the reuse of pages, until the handle is closed. */
    (void)set_reader_lock(locks, F_UNLCK, hold->commit);
    pthread_mutex_unlock(&locks->guard.mutex);
}

dab_status dab_locks_oldest(dab_locks *locks, uint64_t newest, uint64_t *oldest) {
    *oldest = newest;
    pthread_mutex_lock(&locks->guard.mutex);
    for (const dab_hold *hold = locks->holds; hold; hold = hold->next)
        *oldest = dab_min(*oldest, hold->commit);
    pthread_mutex_unlock(&locks->guard.mutex);
    /* The kernel names any lock in the range, not the lowest, so ask again below each answer. */
    while (*oldest) {
        struct flock lock = {.l_type = F_WRLCK,
                             .l_whence = SEEK_SET,
                             .l_start = FIRST_READER_BYTE,
                             .l_len = (off_t)*oldest};
        if (fcntl(locks->guard.descriptor, F_OFD_GETLK, &lock) != 0)
            return DAB_FAIL_SYSTEM(errno, "%s: cannot look for readers", locks->path);
        if (lock.l_type == F_UNLCK)
            break;
        *oldest = dab_max((uint64_t)lock.l_start, FIRST_READER_BYTE) - FIRST_READER_BYTE;
    }
    return DAB_OK;
}

static int64_t now_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * SECOND_NS + now.tv_nsec;
}

static dab_status busy(const dab_locks *locks) {
    return DAB_FAIL(DAB_BUSY, "%s: another writer holds the lock", locks->path);
}

/* With the mutex held. */
static dab_status outwait_threads(dab_locks *locks, int64_t deadline_ns) {
    const struct timespec deadline = {deadline_ns / SECOND_NS, deadline_ns % SECOND_NS};
    while (locks->writing) {
        if (locks->wait != DAB_WAIT_FOREVER) {
            if (now_ns() >= deadline_ns)
                return busy(locks);
            pthread_cond_timedwait(&locks->writer_left, &locks->guard.mutex, &deadline);
        } else if (pthread_equal(locks->writer, pthread_self())) {
            return DAB_FAIL(DAB_BUSY, "%s: this thread already has a write transaction",
                            locks->path);
        } else {
            pthread_cond_wait(&locks->writer_left, &locks->guard.mutex);
        }
    }
    locks->writing = true;
    locks->writer = pthread_self();
    return DAB_OK;
}

/* The kernel has no timed wait for a lock, so a wait with a deadline polls. */
static dab_status outwait_handles(const dab_locks *locks, int64_t deadline_ns) {
    const int command = locks->wait == DAB_WAIT_FOREVER ? F_OFD_SETLKW : F_OFD_SETLK;
    for (;;) {
        const int cause = set_lock(locks, command, F_WRLCK, WRITER_BYTE);
        if (!cause)
            return DAB_OK;
        if (cause != EAGAIN && cause != EACCES)
            return DAB_FAIL_SYSTEM(cause, "%s: cannot lock for writing", locks->path);
        if (now_ns() >= deadline_ns)
            return busy(locks);
        nanosleep(&(struct timespec){.tv_nsec = POLL_NS}, NULL);
    }
}

dab_status dab_locks_enter_writer(dab_locks *locks) {
    const int64_t deadline_ns = locks->wait == DAB_WAIT_TIMEOUT
                                    ? now_ns() + (int64_t)locks->timeout_ms * MILLISECOND_NS
                                    : 0;
    pthread_mutex_lock(&locks->guard.mutex);
    dab_status status = outwait_threads(locks, deadline_ns);
    pthread_mutex_unlock(&locks->guard.mutex);
    DAB_TRY(status);
    status = outwait_handles(locks, deadline_ns);
    if (status != DAB_OK)
        dab_locks_leave_writer(locks);
    return status;
}

void dab_locks_leave_writer(dab_locks *locks) {
    if (locks->guard.forked)
        return;
    (void)set_lock(locks, F_OFD_SETLK, F_UNLCK, WRITER_BYTE);
    pthread_mutex_lock(&locks->guard.mutex);
    locks->writing = false;
    pthread_cond_broadcast(&locks->writer_left);
    pthread_mutex_unlock(&locks->guard.mutex);
}
