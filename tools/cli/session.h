/* The store and the transaction that a command, or all the lines of a script, work in.
 *
 * Nothing is opened until it is needed, and the write lock is taken only for the first change. A
 * store that the session created goes again if the session fails before its first commit. */
#ifndef CLI_SESSION_H
#define CLI_SESSION_H

#include "console/arguments.h"

#include <dabdb.h>
#include <sys/types.h>

typedef enum intent { TO_READ, TO_WRITE, TO_CREATE /* writes, and makes a missing store */ } intent;

typedef struct session {
    const char *path;
    dab_options options;
    bool quiet;
    bool script_on_stdin;
    dab_store *store;
    bool writable;
    ino_t inode;      /* of the file that was opened for writing */
    bool provisional; /* created here, and not yet committed to */
    dab_txn *txn;
    bool writing;
    struct object *opened; /* in the transaction, by the command that is running */
    size_t opened_count;
    size_t opened_capacity;
} session;

/* Takes the options that concern the store from `args`. */
outcome session_start(session *s, const char *path, const arguments *args);

/* Opens the store for a call that runs its own transactions. */
outcome session_open(session *s, dab_open_mode mode);

/* Makes sure of a transaction that serves the intent. A read transaction gives way to a write. */
outcome session_begin(session *s, intent wanted);

/* Commits nothing after an interruption, or if the answers so far cannot be written. */
outcome session_commit(session *s);
void session_abort(session *s);

/* Commits, and makes every commit so far durable. */
outcome session_sync(session *s);

/* Commits if `result` is DONE, closes, and returns the outcome of the whole. */
outcome session_end(session *s, outcome result);

/* Whether a descriptor is open on the store's own file. */
bool is_store_file(const session *s, int fd);

#endif
