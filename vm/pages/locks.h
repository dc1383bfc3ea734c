/* The writer's lock and the table of readers, as open file description locks on the store's file.
 *
 * A reader of commit c shares byte 2^62 + c, and the writer owns byte 2^62 - 1. The kernel drops
 * them when a process dies. A description cannot see its own locks, so the threads of one handle
 * are tracked here. The descriptor is never mapped and a forked child closes it, since either
 * would keep the locks alive. */
#ifndef DAB_PAGES_LOCKS_H
#define DAB_PAGES_LOCKS_H

#include "pages/file.h"
#include "pages/fork.h"

#include <dabdb/options.h>

#define DAB_MAX_COMMIT ((UINT64_C(1) << 62) - 2)

/* One reader's claim on a commit. */
typedef struct dab_hold {
    uint64_t commit;
    struct dab_hold *next;
} dab_hold;

typedef struct dab_locks {
    dab_fork_guard guard; /* has the descriptor, and the mutex for what changes below */
    const char *path;
    dab_lock_wait wait;
    uint32_t timeout_ms;
    dab_hold *holds;
    bool writing; /* a thread has the writer's lock, or is next to take it */
    pthread_cond_t writer_left;
    /* While it has the writer's lock, it is in the process's list of writers. */
    dab_file_id file;
    uint64_t writer_thread;
    struct dab_locks *next_writer;
} dab_locks;

/* Opens `file` a second time by its path. DAB_BUSY if another file has taken that name. */
dab_status dab_locks_open(dab_locks *locks, const dab_file *file, const dab_options *options);
void dab_locks_close(dab_locks *locks);

/* Never waits. The commit is safe only if it is found to be the newest after this call. */
dab_status dab_locks_hold(dab_locks *locks, dab_hold *hold, uint64_t commit);
void dab_locks_release(dab_locks *locks, dab_hold *hold);

/* The oldest commit that a reader in any process holds, or `newest` if that is older. */
dab_status dab_locks_oldest(dab_locks *locks, uint64_t newest, uint64_t *oldest);

/* Waits as the options say. A thread that would wait forever for itself, through this handle or
 * another, gets DAB_BUSY. */
dab_status dab_locks_enter_writer(dab_locks *locks);
void dab_locks_leave_writer(dab_locks *locks);

#endif
