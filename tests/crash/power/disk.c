#include "crash/power/disk.h"

#include "pages/io.h"
#include "pages/mmap/format.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_CALLS = 4096, META_END = DAB_META_PAGES * DAB_DISK_PAGE_BYTES };

struct disk {
    medium *file;
    ino_t inode;
    const char *path;
    safeguard omitted;
    disk_phase phase;
    safeguard next_sync;
    safeguard next_folder_sync;
    safeguard failing;
    bool failure_kills;
    bool mute; /* writes do nothing */
    /* These count calls of any kind, and the first two are SIZE_MAX until theirs has come. */
    size_t named_at;
    size_t name_synced_at;
    size_t count;
    size_t file_calls[MAX_CALLS]; /* how many of the first so many were the medium's */
    size_t last_cut;
};

static disk *active;
static const disk *fooling; /* the one whose last crash has a check omitted */

static void count_call(void) {
    CHECK(active->count + 1 < MAX_CALLS, "too much work");
    active->file_calls[++active->count] = medium_call_count(active->file);
}

static bool is_recorded(int descriptor) {
    struct stat status;
    if (!active || fstat(descriptor, &status) != 0)
        return false;
    active->inode = active->inode ? active->inode : status.st_ino;
    return active->inode == status.st_ino;
}

static ssize_t on_read(int descriptor, void *bytes, size_t count, off_t offset) {
    static const safeguard checks[] = {[DAB_ROLE_DATA] = CHECK_OF_DATA,
                                       [DAB_ROLE_TABLE] = CHECK_OF_TABLE,
                                       [DAB_ROLE_FREE_LIST] = CHECK_OF_FREE_LIST};
    const uint8_t *const page =
        fooling && offset >= META_END && count == DAB_DISK_PAGE_BYTES
            ? medium_written_at(fooling->file, fooling->last_cut, (uint64_t)offset)
            : NULL;
    if (!page || checks[dab_trailer_load(page).name.role] != fooling->omitted)
        return dab_system_io.read(descriptor, bytes, count, offset);
    memcpy(bytes, page, count);
    return (ssize_t)count;
}

static ssize_t on_write(int descriptor, const struct iovec *parts, int count, off_t offset) {
    if (!is_recorded(descriptor))
        return dab_system_io.write(descriptor, parts, count, offset);
    if (active->mute)
        return (ssize_t)parts->iov_len;
    const ssize_t written = dab_system_io.write(descriptor, parts, count, offset);
    CHECK(written > 0, "cannot write");
    if (active->phase != PHASE_MENDING || active->omitted != WRITES_OF_MENDING) {
        medium_write(active->file, descriptor, (uint64_t)offset, (uint64_t)written);
        count_call();
    }
    if (active->phase == PHASE_MENDING)
        active->next_sync = SYNC_AFTER_MENDING;
    else if (active->phase == PHASE_WORK && active->named_at != SIZE_MAX)
        active->next_sync = offset < META_END ? SYNC_OF_RECORD : SYNC_OF_PAGES;
    return written;
}

static int on_truncate(int descriptor, off_t bytes) {
    if (is_recorded(descriptor)) {
        medium_truncate(active->file, (uint64_t)bytes);
        count_call();
    }
    return dab_system_io.truncate(descriptor, bytes);
}

static int fail_sync(void) {
    if (!active->failure_kills)
        medium_fail_sync(active->file);
    active->mute = active->failure_kills || active->omitted == WRITES_AFTER_FAILED_SYNC;
    active->failing = GUARD_NONE;
    errno = EIO;
    return -1;
}

static int on_sync(int descriptor) {
    if (!is_recorded(descriptor))
        return 0;
    if (active->next_sync == active->failing)
        return fail_sync();
    if (active->next_sync != active->omitted)
        medium_sync(active->file);
    count_call();
    return 0;
}

static int on_rename(const char *from, const char *to) {
    if (active && strcmp(to, active->path) == 0) {
        count_call();
        active->named_at = active->count;
    }
    return dab_system_io.rename_new(from, to);
}

static int on_sync_folder(int descriptor) {
    (void)descriptor;
    if (!active)
        return 0;
    const safeguard sync = active->next_folder_sync;
    active->next_folder_sync = SYNC_OF_FOLDER_AGAIN;
    if (sync == active->failing)
        return fail_sync();
    count_call();
    if (sync != active->omitted && active->named_at != SIZE_MAX &&
        active->name_synced_at == SIZE_MAX)
        active->name_synced_at = active->count;
    return 0;
}

static void adopt_existing_file(void) {
    struct stat status;
    const int descriptor = open(active->path, O_RDONLY);
    if (descriptor < 0)
        return;
    SAME(fstat(descriptor, &status), 0);
    medium_write(active->file, descriptor, 0, (uint64_t)status.st_size);
    medium_sync(active->file);
    close(descriptor);
    active->inode = status.st_ino;
    active->named_at = active->name_synced_at = 0;
    active->next_folder_sync = SYNC_OF_FOLDER_AGAIN;
}

disk *disk_record(const char *path, safeguard omitted) {
    static const dab_io_table table = {on_read,     on_write,  on_sync,
                                       on_truncate, on_rename, on_sync_folder};
    CHECK(!active && (active = malloc(sizeof *active)), "cannot record");
    dab_io = &table;
    *active = (disk){.file = medium_new(),
                     .path = path,
                     .omitted = omitted,
                     .next_sync = SYNC_OF_NEW_FILE,
                     .next_folder_sync = SYNC_OF_FOLDER,
                     .named_at = SIZE_MAX,
                     .name_synced_at = SIZE_MAX};
    adopt_existing_file();
    return active;
}

void disk_enter(disk_phase phase) {
    static const safeguard first_syncs[] = {[PHASE_WORK] = SYNC_OF_TWINS,
                                            [PHASE_MENDING] = SYNC_BEFORE_MENDING,
                                            [PHASE_SYNC] = SYNC_ON_REQUEST};
    active->phase = phase;
    active->mute = false;
    if (active->named_at != SIZE_MAX)
        active->next_sync = first_syncs[phase];
}

void disk_kill_at(safeguard sync) {
    active->failing = sync;
    active->failure_kills = true;
}

void disk_fail_at(safeguard sync) {
    active->failing = sync;
    active->failure_kills = false;
}

void disk_stop(void) {
    active = NULL;
}

size_t disk_call_count(const disk *recording) {
    return recording->count;
}

disk_image disk_crash(disk *recording, rng *r, size_t cut) {
    recording->last_cut = recording->file_calls[cut];
    fooling = recording->omitted >= CHECK_OF_DATA ? recording : NULL;
    const bool exists =
        cut >= recording->name_synced_at || (cut >= recording->named_at && rng_chance(r, 0.5));
    return (disk_image){exists, medium_crash(recording->file, r, recording->last_cut)};
}

void disk_free(disk *recording) {
    fooling = NULL;
    medium_free(recording->file);
    free(recording);
}
