#include "crash/medium.h"

#include "base/word.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SECTOR = 512, PAGE = 4096, MAX_CALLS = 4096, MAX_FILE_BYTES = 8 << 20 };

typedef enum medium_call_kind {
    CALL_WRITE,
    CALL_TRUNCATE,
    CALL_SYNC,
    CALL_FAILED_SYNC
} medium_call_kind;

typedef struct medium_call {
    medium_call_kind kind;
    uint64_t offset; /* or the new size */
    uint64_t count;
    uint8_t *bytes;
} medium_call;

typedef struct platter {
    uint64_t size;
    uint8_t bytes[MAX_FILE_BYTES];
} platter;

struct medium {
    size_t count;
    size_t durable_count; /* the calls that `durable` has had */
    uint64_t garbled_at;
    medium_call calls[MAX_CALLS];
    platter durable;
    platter crashed;
};

medium *medium_new(void) {
    medium *const file = malloc(sizeof *file);
    CHECK(file, "out of memory");
    file->count = file->durable_count = file->durable.size = 0;
    return file;
}

void medium_free(medium *file) {
    while (file && file->count)
        free(file->calls[--file->count].bytes);
    free(file);
}

static medium_call *record(medium *file, medium_call_kind kind, uint64_t offset, uint64_t count) {
    CHECK(file->count < MAX_CALLS && offset + count <= MAX_FILE_BYTES, "too much work");
    file->calls[file->count] = (medium_call){kind, offset, count};
    return &file->calls[file->count++];
}

void medium_write(medium *file, int descriptor, uint64_t offset, uint64_t count) {
    medium_call *const call = record(file, CALL_WRITE, offset, count);
    call->bytes = malloc(count);
    CHECK(call->bytes && pread(descriptor, call->bytes, count, (off_t)offset) == (ssize_t)count,
          "cannot read a write back");
}

void medium_truncate(medium *file, uint64_t size) {
    record(file, CALL_TRUNCATE, size, 0);
}

void medium_sync(medium *file) {
    record(file, CALL_SYNC, 0, 0);
}

void medium_fail_sync(medium *file) {
    record(file, CALL_FAILED_SYNC, 0, 0);
}

size_t medium_call_count(const medium *file) {
    return file->count;
}

static void resize(platter *disk, uint64_t size) {
    if (size > disk->size)
        memset(disk->bytes + disk->size, 0, size - disk->size);
    disk->size = size;
}

/* The part of a write that lies in [from, to) of the file. */
static void land_range(platter *disk, const medium_call *call, uint64_t from, uint64_t to) {
    from = dab_max(from, call->offset);
    to = dab_min(to, call->offset + call->count);
    if (from >= to)
        return;
    resize(disk, dab_max(disk->size, to));
    memcpy(disk->bytes + from, call->bytes + (from - call->offset), to - from);
}

static void land_whole(platter *disk, const medium_call *call) {
    if (call->kind == CALL_TRUNCATE)
        resize(disk, call->offset);
    land_range(disk, call, 0, UINT64_MAX);
}

/* Each page of the write lands, is lost or is torn. */
static void land_in_part(platter *disk, rng *r, const medium_call *call, double page_chance) {
    for (uint64_t page = call->offset / PAGE * PAGE; page < call->offset + call->count;
         page += PAGE) {
        const double chance = rng_chance(r, 0.3) ? 0.5 : rng_chance(r, page_chance);
        for (uint64_t at = page; at < page + PAGE; at += SECTOR)
            if (rng_chance(r, chance))
                land_range(disk, call, at, at + SECTOR);
    }
}

/* One sector keeps only the start of its new bytes, with noise after them. */
static void garble(medium *file, rng *r, const medium_call *call) {
    const uint64_t into = rng_chance(r, 0.5) ? 0 : rng_below(r, call->count);
    const uint64_t sector = (call->offset + into) / SECTOR * SECTOR;
    const uint64_t from = dab_max(sector, call->offset);
    const uint64_t to = dab_min(sector + SECTOR, call->offset + call->count);
    land_whole(&file->crashed, call);
    for (uint64_t at = from + rng_below(r, to - from); at < to; at++)
        file->crashed.bytes[at] = (uint8_t)rng_next(r);
    file->garbled_at = dab_min(file->garbled_at, sector);
}

static void land_at_random(medium *file, rng *r, const medium_call *call, double chance) {
    if (call->kind != CALL_WRITE || rng_chance(r, 0.6)) {
        if (rng_chance(r, chance))
            land_whole(&file->crashed, call);
    } else if (rng_chance(r, 0.5)) {
        land_in_part(&file->crashed, r, call, chance);
    } else {
        garble(file, r, call);
    }
}

medium_image medium_crash(medium *file, rng *r, size_t cut) {
    for (size_t i = file->durable_count; i < cut; i++) {
        if (file->calls[i].kind == CALL_FAILED_SYNC)
            file->durable_count = i + 1;
        while (file->calls[i].kind == CALL_SYNC && file->durable_count <= i)
            land_whole(&file->durable, &file->calls[file->durable_count++]);
    }
    file->crashed.size = file->durable.size;
    file->garbled_at = UINT64_MAX;
    memcpy(file->crashed.bytes, file->durable.bytes, file->durable.size);

    static size_t order[MAX_CALLS];
    const size_t pending = cut - file->durable_count;
    const bool shuffled = rng_chance(r, 0.5);
    for (size_t i = 0; i < pending; i++) {
        const size_t place = shuffled ? rng_below(r, i + 1) : i;
        order[i] = order[place];
        order[place] = file->durable_count + i;
    }
    static const double chances[] = {0, 0.1, 0.5, 0.9, 1};
    const double chance = chances[rng_below(r, sizeof chances / sizeof *chances)];
    for (size_t i = 0; i < pending; i++)
        land_at_random(file, r, &file->calls[order[i]], chance);
    return (medium_image){file->crashed.size, file->crashed.bytes, file->garbled_at};
}

medium_image medium_without_crash(medium *file) {
    file->crashed.size = 0;
    for (size_t i = 0; i < file->count; i++)
        land_whole(&file->crashed, &file->calls[i]);
    return (medium_image){file->crashed.size, file->crashed.bytes, UINT64_MAX};
}

const uint8_t *medium_written_at(const medium *file, size_t cut, uint64_t offset) {
    while (cut--) {
        const medium_call *const call = &file->calls[cut];
        if (call->kind == CALL_WRITE && offset - call->offset < call->count)
            return call->bytes + (offset - call->offset);
    }
    return NULL;
}

void medium_image_put(const medium_image *image, const char *path) {
    const int file = open(path, O_WRONLY | O_CREAT, 0600);
    CHECK(file >= 0 && write(file, image->bytes, image->size) == (ssize_t)image->size &&
              ftruncate(file, (off_t)image->size) == 0 && close(file) == 0,
          "cannot write %s", path);
}
