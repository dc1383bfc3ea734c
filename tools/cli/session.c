#include "cli/session.h"

#include "console/interrupt.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_REOPENS = 16, WAIT_NOTICE_SECONDS = 1 };

outcome session_start(session *s, const char *path, const arguments *args) {
    if (given(args, OPTION_SYNC_LATER) && given(args, OPTION_NO_SYNC))
        return FAIL(WRONG_USAGE, "--sync-later and --no-sync do not go together");
    *s = (session){.path = path, .options = DAB_OPTIONS_INIT, .quiet = given(args, OPTION_QUIET)};
    s->options.backend = (dab_backend)args->options[OPTION_BACKEND].number;
    s->options.block_bytes = (uint32_t)args->options[OPTION_BLOCK_BYTES].number;
    s->options.lock_timeout_ms = (uint32_t)args->options[OPTION_WAIT].number;
    if (given(args, OPTION_WAIT))
        s->options.lock_wait = s->options.lock_timeout_ms ? DAB_WAIT_TIMEOUT : DAB_WAIT_NEVER;
    if (given(args, OPTION_SYNC_LATER))
        s->options.durability = DAB_SYNC_LATER;
    if (given(args, OPTION_NO_SYNC))
        s->options.durability = DAB_NO_SYNC;
    if (given(args, OPTION_CACHE))
        s->options.cache_mib = args->options[OPTION_CACHE].number
                                   ? (uint32_t)args->options[OPTION_CACHE].number
                                   : DAB_NO_CACHE;
    return DONE;
}

/* For the caller to end. */
static dab_txn *take_txn(session *s) {
    dab_txn *const txn = s->txn;
    s->txn = NULL;
    s->writing = false;
    s->opened_count = 0;
    return txn;
}

void session_abort(session *s) {
    dab_abort(take_txn(s));
}

static void close_store(session *s) {
    session_abort(s);
    dab_close(s->store);
    s->store = NULL;
    s->writable = false;
}

static dab_status open_store(session *s, dab_open_mode mode) {
    close_store(s);
    s->options.mode = mode;
    const dab_status status = dab_open(s->path, &s->options, &s->store);
    s->writable = status == DAB_OK && mode != DAB_OPEN_READ_ONLY;
    return status;
}

outcome session_open(session *s, dab_open_mode mode) {
    return outcome_of(open_store(s, mode));
}

/* 0 if there is no such file. */
static ino_t inode_at(const char *path) {
    struct stat file;
    return stat(path, &file) == 0 ? file.st_ino : 0;
}

static dab_status open_to_write(session *s, intent wanted) {
    s->inode = inode_at(s->path);
    if (wanted == TO_CREATE && !s->inode) {
        hold_interrupts();
        const dab_status status = open_store(s, DAB_OPEN_NEW);
        s->provisional = status == DAB_OK;
        s->inode = inode_at(s->path);
        if (!s->provisional)
            release_interrupts();
        if (status != DAB_EXISTS)
            return status;
    }
    return open_store(s, wanted == TO_CREATE ? DAB_OPEN_OR_CREATE : DAB_OPEN_EXISTING);
}

static void tell_of_waiting(int number) {
    static const char notice[] = "dabdb: waiting for another writer\n";
    const int saved = errno;
    (void)number;
    (void)!write(STDERR_FILENO, notice, sizeof notice - 1);
    errno = saved;
}

static dab_status take_write_lock(session *s) {
    const bool watched = !s->quiet && isatty(STDERR_FILENO);
    if (watched) {
        const struct sigaction action = {.sa_handler = tell_of_waiting, .sa_flags = SA_RESTART};
        (void)sigaction(SIGALRM, &action, NULL);
        alarm(WAIT_NOTICE_SECONDS);
    }
    const dab_status status = dab_begin(s->store, DAB_WRITE, &s->txn);
    if (watched)
        alarm(0);
    s->writing = status == DAB_OK;
    return status;
}

/* The writer that we waited for may have failed, and removed the store that it had created. */
static outcome begin_writing(session *s, intent wanted) {
    session_abort(s);
    for (int attempt = 0; attempt < MAX_REOPENS; attempt++) {
        if (!s->writable)
            CALL(open_to_write(s, wanted));
        CALL(take_write_lock(s));
        if (inode_at(s->path) == s->inode)
            return DONE;
        close_store(s);
    }
    return FAIL(FAILED, "%s: other processes keep replacing the file", s->path);
}

outcome session_begin(session *s, intent wanted) {
    if (wanted != TO_READ)
        return s->writing ? DONE : begin_writing(s, wanted);
    if (!s->store)
        CALL(open_store(s, DAB_OPEN_READ_ONLY));
    return s->txn ? DONE : outcome_of(dab_begin(s->store, DAB_READ, &s->txn));
}

outcome session_commit(session *s) {
    if (!s->writing) {
        session_abort(s);
        return DONE;
    }
    if (interrupted())
        return FAILED;
    if (output_flush() != DONE)
        return FAIL(FAILED, "the answers were not delivered, so the changes are undone");
    CALL(dab_commit(take_txn(s)));
    if (s->provisional)
        release_interrupts();
    s->provisional = false;
    return DONE;
}

outcome session_sync(session *s) {
    TRY(session_commit(s));
    if (!s->writable)
        CALL(open_to_write(s, TO_WRITE));
    return outcome_of(dab_sync(s->store));
}

static bool note_an_object(void *any, const char *name, dab_kind kind) {
    (void)name, (void)kind;
    *(bool *)any = true;
    return false;
}

/* Under the write lock, and only if no other writer has come to use the store. */
static void remove_provisional_store(session *s) {
    bool used = false;
    dab_store_info info = {.size = sizeof info};
    s->options.lock_wait = DAB_WAIT_NEVER;
    if (open_store(s, DAB_OPEN_EXISTING) != DAB_OK || take_write_lock(s) != DAB_OK ||
        dab_list(s->txn, NULL, note_an_object, &used) != DAB_OK || used ||
        dab_store_stat(s->txn, &info) != DAB_OK)
        return;
    (void)unlink(s->path);
    char lock_path[PATH_MAX];
    if (info.backend == DAB_BACKEND_LMDB &&
        snprintf(lock_path, sizeof lock_path, "%s-lock", s->path) < PATH_MAX)
        (void)unlink(lock_path);
}

outcome session_end(session *s, outcome result) {
    if (result == DONE)
        result = session_commit(s);
    if (result != DONE && s->provisional)
        remove_provisional_store(s);
    close_store(s);
    free(s->opened);
    return result;
}

bool is_store_file(const session *s, int fd) {
    struct stat store, other;
    return stat(s->path, &store) == 0 && fstat(fd, &other) == 0 && store.st_dev == other.st_dev &&
           store.st_ino == other.st_ino;
}
