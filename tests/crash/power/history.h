/* Runs a plan on a recording disk, and works out what the store has promised at each moment. */
#ifndef TESTS_CRASH_POWER_HISTORY_H
#define TESTS_CRASH_POWER_HISTORY_H

#include "crash/power/disk.h"
#include "crash/workload.h"

/* What a power cut may leave: the content after any step from `oldest` to `newest`. */
typedef struct promise {
    const step *oldest;
    const step *newest;
    bool must_exist;
    bool is_void; /* after work without syncs */
    dab_durability durability;
    const step *last_of_format_1; /* or NULL */
} promise;

typedef struct history {
    disk *recording;
    uint32_t count;
    struct {
        size_t end; /* the calls that had been made when it returned */
        promise during;
        promise after;
    } steps[MAX_STEPS];
} history;

/* Runs `count` steps on the file at `path`, or on none. `start` says what holds before them. The
 * caller frees the recording. */
void history_record(history *past, const char *path, const step *steps, uint32_t count,
                    promise start, safeguard omitted);

#endif
