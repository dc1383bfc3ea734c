#include "crash/power/disk.h"

#include "base/word.h"
#include "pages/io.h"
#include "pages/mmap/format.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { SECTOR = 512, MAX_CALLS = 4096, MAX_FILE_BYTES = 8 << 20 };
enum { META_END = DAB_META_PAGES * DAB_DISK_PAGE_BYTES };

typedef enum disk_call_kind {
    CALL_WRITE,
    CALL_TRUNCATE,
    CALL_SYNC,
    CALL_RENAME,
    CALL_SYNC_FOLDER
} disk_call_kind;

typedef struct disk_call {
    disk_call_kind kind;
    uint64_t offset; /* or the new size */
    uint64_t count;
    uint8_t *bytes;
} disk_call;

typedef struct platter {
    uint64_t size;
    bool meta_garbled;
    uint8_t bytes[MAX_FILE_BYTES];
} platter;

static struct recording {
    bool on;
    ino_t file;
    const char *path;
    bool named;
    sync_role next_folder_sync;
    sync_role omitted;
    sync_role next_sync;
    sync_role killed;
    size_t count;
    size_t durable_count; /* the calls that `durable` has had */
} disk;

static disk_call calls[MAX_CALLS];
static platter durable;
static platter crashed;

static bool is_recorded(int descriptor) {
    struct stat status;
    if (!disk.on || fstat(descriptor, &status) != 0)
        return false;
    disk.file = disk.file ? disk.file : status.st_ino;
    return disk.file == status.st_ino;
}

static void record(disk_call call) {
    CHECK(disk.count < MAX_CALLS && call.offset + call.count <= MAX_FILE_BYTES, "too much work");
    calls[disk.count++] = call;
}

static ssize_t on_write(int descriptor, const struct iovec *parts, int count, off_t offset) {
    const ssize_t written = dab_system_io.write(descriptor, parts, count, offset);
    if (written <= 0 || !is_recorded(descriptor))
        return written;
    uint8_t *const bytes = malloc((size_t)written);
    CHECK(bytes && dab_system_io.read(descriptor, bytes, (size_t)written, offset) == written,
          "cannot read a write back");
    record((disk_call){CALL_WRITE, (uint64_t)offset, (uint64_t)written, bytes});
    if (disk.named && offset != DAB_DISK_PAGE_BYTES)
        disk.next_sync = offset ? SYNC_OF_PAGES : SYNC_OF_META;
    return written;
}

static int on_truncate(int descriptor, off_t bytes) {
    if (is_recorded(descriptor))
        record((disk_call){.kind = CALL_TRUNCATE, .offset = (uint64_t)bytes});
    return dab_system_io.truncate(descriptor, bytes);
}

static int record_sync(disk_call_kind kind, sync_role role) {
    if (role == disk.killed) {
        disk.killed = SYNC_NONE;
        disk.next_sync = SYNC_OF_MENDING;
        errno = EIO;
        return -1;
    }
    if (role != disk.omitted)
        record((disk_call){.kind = kind});
    return 0;
}

static int on_sync(int descriptor) {
    return is_recorded(descriptor) ? record_sync(CALL_SYNC, disk.next_sync) : 0;
}

static int on_rename(const char *from, const char *to) {
    if (disk.on && strcmp(to, disk.path) == 0) {
        record((disk_call){.kind = CALL_RENAME});
        disk.named = true;
    }
    return dab_system_io.rename_new(from, to);
}

static int on_sync_folder(int descriptor) {
    (void)descriptor;
    const sync_role role = disk.next_folder_sync;
    disk.next_folder_sync = SYNC_OF_FOLDER_AGAIN;
    return disk.on ? record_sync(CALL_SYNC_FOLDER, role) : 0;
}

void disk_record(const char *path, sync_role omitted) {
    static dab_io_table table;
    table = (dab_io_table){dab_system_io.read, on_write,  on_sync,
                           on_truncate,        on_rename, on_sync_folder};
    dab_io = &table;
    disk = (struct recording){.on = true,
                              .path = path,
                              .omitted = omitted,
                              .next_folder_sync = SYNC_OF_FOLDER,
                              .next_sync = SYNC_OF_NEW_FILE};
    durable.size = 0;
}

void disk_kill_at(sync_role role) {
    disk.killed = role;
}

void disk_stop(void) {
    disk.on = false;
}

size_t disk_call_count(void) {
    return disk.count;
}

void disk_free(void) {
    while (disk.count)
        free(calls[--disk.count].bytes);
    dab_io = &dab_system_io;
}

static void resize(platter *file, uint64_t size) {
    if (size > file->size)
        memset(file->bytes + file->size, 0, size - file->size);
    file->size = size;
}

static void land_whole(platter *file, const disk_call *call) {
    if (call->kind == CALL_TRUNCATE)
        resize(file, call->offset);
    if (call->kind != CALL_WRITE)
        return;
    resize(file, dab_max(file->size, call->offset + call->count));
    memcpy(file->bytes + call->offset, call->bytes, call->count);
}

/* Each page of the write lands, is lost or is torn. */
static void land_in_part(rng *r, const disk_call *call, double page_chance) {
    for (uint64_t page = 0; page < call->count; page += DAB_DISK_PAGE_BYTES) {
        const double chance = rng_chance(r, 0.3) ? 0.5 : rng_chance(r, page_chance);
        for (uint64_t at = page; at < page + DAB_DISK_PAGE_BYTES; at += SECTOR)
            if (rng_chance(r, chance))
                land_whole(&crashed,
                           &(disk_call){CALL_WRITE, call->offset + at, SECTOR, call->bytes + at});
    }
}

/* One sector keeps only the start of its new bytes, with noise after them. */
static void garble(rng *r, const disk_call *call) {
    const uint64_t sector = rng_chance(r, 0.5) ? 0 : rng_below(r, call->count / SECTOR);
    uint8_t *const bytes = crashed.bytes + call->offset + sector * SECTOR;
    land_whole(&crashed, call);
    for (uint64_t i = rng_below(r, SECTOR); i < SECTOR; i++)
        bytes[i] = (uint8_t)rng_next(r);
    crashed.meta_garbled |= call->offset < META_END;
}

static void land_at_random(rng *r, const disk_call *call, double chance) {
    if (call->kind != CALL_WRITE || rng_chance(r, 0.6)) {
        if (rng_chance(r, chance))
            land_whole(&crashed, call);
    } else if (rng_chance(r, 0.5)) {
        land_in_part(r, call, chance);
    } else {
        garble(r, call);
    }
}

static bool name_survives(rng *r, size_t cut) {
    bool renamed = false;
    for (size_t i = 0; i < cut; i++) {
        renamed |= calls[i].kind == CALL_RENAME;
        if (renamed && calls[i].kind == CALL_SYNC_FOLDER)
            return true;
    }
    return renamed && rng_chance(r, 0.5);
}

disk_image disk_crash(rng *r, size_t cut) {
    for (size_t i = disk.durable_count; i < cut; i++)
        while (calls[i].kind == CALL_SYNC && disk.durable_count <= i)
            land_whole(&durable, &calls[disk.durable_count++]);
    crashed.size = durable.size;
    crashed.meta_garbled = false;
    memcpy(crashed.bytes, durable.bytes, durable.size);

    static size_t order[MAX_CALLS];
    const size_t pending = cut - disk.durable_count;
    const bool shuffled = rng_chance(r, 0.5);
    for (size_t i = 0; i < pending; i++) {
        const size_t place = shuffled ? rng_below(r, i + 1) : i;
        order[i] = order[place];
        order[place] = disk.durable_count + i;
    }
    static const double chances[] = {0, 0.1, 0.5, 0.9, 1};
    const double chance = chances[rng_below(r, sizeof chances / sizeof *chances)];
    for (size_t i = 0; i < pending; i++)
        land_at_random(r, &calls[order[i]], chance);
    return (disk_image){name_survives(r, cut), crashed.meta_garbled, crashed.size, crashed.bytes};
}
