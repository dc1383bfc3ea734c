/* What dabdb and liblmdb do to the files that bear a store's name in turn, and to that name.
 *
 * liblmdb knows no I/O table, so this program takes the place of libc for the calls with which it
 * writes and syncs. No sync in this program reaches the real disk. */
#ifndef TESTS_CRASH_LMDB_HISTORY_H
#define TESTS_CRASH_LMDB_HISTORY_H

#include "crash/medium.h"

typedef enum sync_role {
    SYNC_NONE,
    SYNC_OF_NEW_FILE, /* before it has the store's name */
    SYNC_OF_FOLDER,
    SYNC_OF_FOLDER_AFTER_COMPACTION,
    SYNC_OF_PAGES, /* liblmdb's first */
    SYNC_OF_META,  /* its second, which is a write with O_DSYNC */
    SYNC_ON_REQUEST,
    SYNC_ROLE_COUNT
} sync_role;

typedef struct history history;

/* Records from now on. A file that is at `path` already counts as durable. Syncs of the role
 * `omitted` do nothing. */
history *history_start(const char *path, sync_role omitted);

/* Fails the test unless the recorded writes add up to the file that is there now. */
void history_stop(history *past);
void history_free(history *past);

size_t history_length(const history *past);
uint32_t history_syncs(const history *past, sync_role role);

/* One state that a cut after the first `cut` events may leave; false if it has no store. Cuts come
 * in ascending order. */
bool history_crash(history *past, rng *r, size_t cut, medium_image *image);

/* LMDB counts on a write within a sector being atomic. Where it was not, recovery must do. */
static inline bool history_garbled_a_meta_page(const medium_image *image) {
    return image->garbled_at < 2 * 4096;
}

#endif
