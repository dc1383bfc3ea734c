/* Records what the library does to one mmap store through the I/O table, with its name as well as
 * its bytes, and then shows what a power cut after any of those calls could have left. It can also
 * take one of the library's safeguards away, to show that the tests would notice. */
#ifndef TESTS_CRASH_POWER_DISK_H
#define TESTS_CRASH_POWER_DISK_H

#include "crash/medium.h"

typedef enum safeguard {
    GUARD_NONE,
    SYNC_OF_NEW_FILE,
    SYNC_OF_FOLDER,
    SYNC_OF_FOLDER_AGAIN, /* in a commit */
    SYNC_OF_PAGES,        /* before the record of a large commit */
    SYNC_OF_RECORD,
    SYNC_OF_TWINS, /* before the first safe write after DAB_NO_SYNC */
    SYNC_ON_REQUEST,
    SYNC_BEFORE_MENDING,
    SYNC_AFTER_MENDING,
    WRITES_OF_MENDING,
    WRITES_AFTER_FAILED_SYNC,
    /* An opener's check that the pages of the newest commit have arrived. */
    CHECK_OF_DATA,
    CHECK_OF_TABLE,
    CHECK_OF_FREE_LIST,
    GUARD_COUNT
} safeguard;

/* What the library is doing, which tells its syncs apart. */
typedef enum disk_phase { PHASE_WORK, PHASE_MENDING, PHASE_SYNC } disk_phase;

typedef struct disk disk;

/* Records the file at `path`, which is on the disk as it is. If there is none, it records the first
 * file that is written, and its renaming to `path`. One disk records at a time. */
disk *disk_record(const char *path, safeguard omitted);
void disk_enter(disk_phase phase);

/* Both fail the next such sync. A killed process writes no more until the next phase. */
void disk_kill_at(safeguard sync);
void disk_fail_at(safeguard sync);

/* Ends the recording. Syncs go on doing nothing, since no test needs the real disk. */
void disk_stop(void);

size_t disk_call_count(const disk *recording);

typedef struct disk_image {
    bool exists;
    medium_image file;
} disk_image;

/* One state that a cut after the first `cut` calls may leave. Cuts come in ascending order. If a
 * check is omitted, reads of the pages that it is for then find them as they were written. */
disk_image disk_crash(disk *recording, rng *r, size_t cut);

void disk_free(disk *recording);

#endif
