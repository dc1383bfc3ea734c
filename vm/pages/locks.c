#include "pages/locks.h"

#include "base/error.h"
#include "base/word.h"
#include "pages/byte_lock.h"

#include <fcntl.h>
#include <stdatomic.h>

#define FIRST_READER_BYTE (INT64_C(1) << 62)
#define WRITER_BYTE (FIRST_READER_BYTE - 1)

/* The handles of this process that have a writer's lock, under the guard's mutex. */
static dab_locks *writers;
static dab_fork_guard writers_guard;
static dab_status writers_status;

static void start_writers(void) {
    writers_status = dab_fork_guard_start(&writers_guard);
}

static dab_status open_again(dab_locks *locks, const dab_file *file, bool read_only) {
    dab_file again;
    pthread_mutex_lock(&locks->guard.mutex);
    const dab_status status = dab_file_open(&again, file->path, read_only ? O_RDONLY : O_RDWR);
    locks->guard.descriptor = again.descriptor;
    pthread_mutex_unlock(&locks->guard.mutex);
    DAB_TRY(status);
    return dab_file_expect_same(file, &again, &locks->file);
}

dab_status dab_locks_open(dab_locks *locks, const dab_file *file, const dab_options *options) {
    *locks = (dab_locks){
        .path = file->path, .wait = options->lock_wait, .timeout_ms = options->lock_timeout_ms};
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (pthread_once(&once, start_writers) != 0 || writers_status != DAB_OK)
        return DAB_FAIL_MEMORY();
    DAB_TRY(dab_fork_guard_start(&locks->guard));
    dab_monotonic_cond_init(&locks->writer_left);
    const dab_status status = open_again(locks, file, options->mode == DAB_OPEN_READ_ONLY);
    if (status != DAB_OK)
        dab_locks_close(locks);
    return status;
}

/* ---- Readers ---- */

/* Gives 0 or an errno value. In a forked child the descriptor is closed, so nothing happens. */
static int set_reader_lock(const dab_locks *locks, short type, uint64_t commit) {
    for (const dab_hold *other = locks->holds; other; other = other->next)
        if (other->commit == commit)
            return 0;
    return dab_byte_lock_set(locks->guard.descriptor, type, FIRST_READER_BYTE + (int64_t)commit);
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

/* ---- The writer ---- */

/* Unlike a pthread_t, it is never given to a later thread. */
static uint64_t this_thread(void) {
    static _Atomic uint64_t threads;
    static _Thread_local uint64_t number;
    if (!number)
        number = ++threads;
    return number;
}

static bool is_own_writer(const dab_locks *locks) {
    bool found = false;
    pthread_mutex_lock(&writers_guard.mutex);
    for (const dab_locks *other = writers; other; other = other->next_writer)
        found |= other->writer_thread == this_thread() && !other->guard.forked &&
                 dab_file_id_equal(other->file, locks->file);
    pthread_mutex_unlock(&writers_guard.mutex);
    return found;
}

static void list_writer(dab_locks *locks) {
    pthread_mutex_lock(&writers_guard.mutex);
    locks->writer_thread = this_thread();
    locks->next_writer = writers;
    writers = locks;
    pthread_mutex_unlock(&writers_guard.mutex);
}

static void unlist_writer(const dab_locks *locks) {
    pthread_mutex_lock(&writers_guard.mutex);
    dab_locks **link = &writers;
    while (*link && *link != locks)
        link = &(*link)->next_writer;
    if (*link)
        *link = locks->next_writer;
    pthread_mutex_unlock(&writers_guard.mutex);
}

static struct timespec deadline_of(const dab_locks *locks) {
    enum { MILLISECOND_NS = 1000000, SECOND_NS = 1000000000 };
    struct timespec now = {0};
    if (locks->wait != DAB_WAIT_TIMEOUT)
        return now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    const int64_t ns = now.tv_nsec + (int64_t)locks->timeout_ms * MILLISECOND_NS;
    return (struct timespec){now.tv_sec + ns / SECOND_NS, ns % SECOND_NS};
}

static bool outwait_threads(dab_locks *locks, const struct timespec *deadline) {
    pthread_mutex_t *const mutex = &locks->guard.mutex;
    pthread_mutex_lock(mutex);
    for (int cause = 0; locks->writing && !cause;)
        cause = deadline ? pthread_cond_timedwait(&locks->writer_left, mutex, deadline)
                         : pthread_cond_wait(&locks->writer_left, mutex);
    const bool entered = !locks->writing;
    locks->writing = true;
    pthread_mutex_unlock(mutex);
    return entered;
}

static dab_status busy(const dab_locks *locks) {
    return DAB_FAIL(DAB_BUSY, "%s: another writer holds the lock", locks->path);
}

dab_status dab_locks_enter_writer(dab_locks *locks) {
    const struct timespec limit = deadline_of(locks);
    const struct timespec *const deadline = locks->wait == DAB_WAIT_FOREVER ? NULL : &limit;
    if (!deadline && is_own_writer(locks))
        return DAB_FAIL(DAB_BUSY, "%s: this thread already has a write transaction", locks->path);
    if (!outwait_threads(locks, deadline))
        return busy(locks);
    const int cause = dab_byte_lock_await(locks->guard.descriptor, WRITER_BYTE, deadline);
    if (!cause) {
        list_writer(locks);
        return DAB_OK;
    }
    dab_locks_leave_writer(locks);
    return cause == EAGAIN ? busy(locks)
                           : DAB_FAIL_SYSTEM(cause, "%s: cannot lock for writing", locks->path);
}

void dab_locks_leave_writer(dab_locks *locks) {
    unlist_writer(locks);
    if (locks->guard.forked)
        return;
    (void)dab_byte_lock_set(locks->guard.descriptor, F_UNLCK, WRITER_BYTE);
    pthread_mutex_lock(&locks->guard.mutex);
    locks->writing = false;
    pthread_cond_broadcast(&locks->writer_left);
    pthread_mutex_unlock(&locks->guard.mutex);
}

void dab_locks_close(dab_locks *locks) {
    unlist_writer(locks); /* a forked child may lack the thread that would have left */
    /* In a child it would wait for waiters that only the parent has. */
    if (!locks->guard.forked)
        pthread_cond_destroy(&locks->writer_left);
    dab_fork_guard_end(&locks->guard);
}
