/* One file on a disk that can lose power. It is told of each call that changes the file, and then
 * shows what a cut after any of them could have left.
 *
 * Whatever was not synced is at risk: each write may be lost, land out of order, be torn between
 * sectors or leave a sector of garbage, and the file's size may lag. */
#ifndef TESTS_CRASH_MEDIUM_H
#define TESTS_CRASH_MEDIUM_H

#include "support/harness.h"

typedef struct medium medium;

/* Of an empty file. */
medium *medium_new(void);
void medium_free(medium *file);

/* Takes the bytes from an open file that has them now. */
void medium_write(medium *file, int descriptor, uint64_t offset, uint64_t count);
void medium_truncate(medium *file, uint64_t size);
void medium_sync(medium *file);
/* As on Linux, what it should have written is then never written, though it can still be read. */
void medium_fail_sync(medium *file);

size_t medium_call_count(const medium *file);

typedef struct medium_image {
    uint64_t size;
    const uint8_t *bytes; /* until the medium gives another image */
    uint64_t garbled_at;  /* the first sector of garbage, or UINT64_MAX */
} medium_image;

/* One state that a cut after the first `cut` calls may leave. Cuts come in ascending order. */
medium_image medium_crash(medium *file, rng *r, size_t cut);

/* The file as all the calls have left it. */
medium_image medium_without_crash(medium *file);

/* What the first `cut` calls last wrote at that offset, or NULL. */
const uint8_t *medium_written_at(const medium *file, size_t cut, uint64_t offset);

/* Makes the file at `path` hold the image. */
void medium_image_put(const medium_image *image, const char *path);

#endif
