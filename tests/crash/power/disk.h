/* A disk that can lose power. It records what the library does to one file through the I/O table,
 * and then shows what a cut after any of those calls could have left.
 *
 * Whatever was not synced is at risk: each write may be lost, land out of order, be torn between
 * sectors or leave a sector of garbage, and the file's size and name may lag. */
#ifndef TESTS_CRASH_POWER_DISK_H
#define TESTS_CRASH_POWER_DISK_H

#include "support/harness.h"

/* Syncs, by what they follow. */
typedef enum sync_role {
    SYNC_NONE,
    SYNC_OF_NEW_FILE,
    SYNC_OF_FOLDER,
    SYNC_OF_FOLDER_AGAIN, /* in a commit */
    SYNC_OF_PAGES,
    SYNC_OF_META,
    SYNC_OF_MENDING /* between a killed commit and the next one's pages */
} sync_role;

/* Records the first file that is written from now on, and its renaming to `path`. Syncs of the role
 * `omitted` do nothing. */
void disk_record(const char *path, sync_role omitted);

/* Fails the next sync of that role, which leaves the file as a kill before that sync does. */
void disk_kill_at(sync_role role);

/* Ends the recording. Syncs go on doing nothing, since no test needs the real disk. */
void disk_stop(void);

size_t disk_call_count(void);

typedef struct disk_image {
    bool exists;
    bool meta_garbled;
    uint64_t size;
    const uint8_t *bytes; /* until the next call */
} disk_image;

/* One state that a cut after the first `cut` calls may leave. Cuts come in ascending order. */
disk_image disk_crash(rng *r, size_t cut);

void disk_free(void);

#endif
