#include "crash/lmdb/history.h"

#include "pages/io.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { MAX_FILES = 8, MAX_EVENTS = 8192, NO_FILE = -1 };

typedef enum event_kind { EVENT_CALL, EVENT_RENAME, EVENT_SYNC_FOLDER } event_kind;

typedef struct event {
    event_kind kind;
    int file;
} event;

typedef struct known_file {
    medium *medium;
    int descriptor; /* which also keeps its inode from being reused */
    struct stat status;
} known_file;

struct history {
    const char *path;
    sync_role omitted;
    uint32_t syncs[SYNC_ROLE_COUNT];
    int named; /* the file that has the store's name now */
    int file_count;
    known_file files[MAX_FILES];
    size_t start; /* the events before it made the file that was there already */
    size_t event_count;
    event events[MAX_EVENTS];
};

static history *recording;

static void add_event(event_kind kind, int file) {
    CHECK(recording->event_count < MAX_EVENTS, "too much work");
    recording->events[recording->event_count++] = (event){kind, file};
}

/* The file's medium, for one call to be recorded. */
static medium *call_on(int file) {
    add_event(EVENT_CALL, file);
    return recording->files[file].medium;
}

static int find_file(int descriptor) {
    struct stat status;
    if (!recording || fstat(descriptor, &status) != 0)
        return NO_FILE;
    for (int file = 0; file < recording->file_count; file++)
        if (recording->files[file].status.st_ino == status.st_ino &&
            recording->files[file].status.st_dev == status.st_dev)
            return file;
    return NO_FILE;
}

/* A file matters from its first sync or renaming. All that it has by then is one unsynced write. */
static int adopt(const char *path) {
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    const int known = find_file(descriptor);
    if (known != NO_FILE) {
        close(descriptor);
        return known;
    }
    CHECK(descriptor >= 0 && recording->file_count < MAX_FILES, "cannot follow %s", path);
    const int file = recording->file_count++;
    known_file *const added = &recording->files[file];
    *added = (known_file){medium_new(), descriptor};
    SAME(fstat(descriptor, &added->status), 0);
    medium_write(call_on(file), descriptor, 0, (uint64_t)added->status.st_size);
    return file;
}

static void note_sync(int file, sync_role role) {
    recording->syncs[role]++;
    if (role != recording->omitted && file == NO_FILE)
        add_event(EVENT_SYNC_FOLDER, NO_FILE);
    else if (role != recording->omitted)
        medium_sync(call_on(file));
}

static ssize_t note_write(int descriptor, off_t offset, ssize_t written) {
    const int file = written > 0 ? find_file(descriptor) : NO_FILE;
    if (file == NO_FILE)
        return written;
    medium_write(call_on(file), recording->files[file].descriptor, (uint64_t)offset,
                 (uint64_t)written);
    if (fcntl(descriptor, F_GETFL) & O_DSYNC)
        note_sync(file, SYNC_OF_META);
    return written;
}

static bool is_the_store(const char *path) {
    struct stat this_one;
    struct stat store;
    return recording && stat(path, &this_one) == 0 && stat(recording->path, &store) == 0 &&
           this_one.st_ino == store.st_ino;
}

static int note_rename(const char *to, int result) {
    if (result == 0 && is_the_store(to)) {
        recording->named = adopt(to);
        add_event(EVENT_RENAME, recording->named);
    }
    return result;
}

/* ---- dabdb's calls ---- */

static ssize_t on_write(int descriptor, const struct iovec *parts, int count, off_t offset) {
    return note_write(descriptor, offset, dab_system_io.write(descriptor, parts, count, offset));
}

static int on_sync(int descriptor) {
    if (!recording)
        return 0;
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    const int file = adopt(path);
    note_sync(file, file == recording->named ? SYNC_ON_REQUEST : SYNC_OF_NEW_FILE);
    return 0;
}

static int on_truncate(int descriptor, off_t bytes) {
    const int file = find_file(descriptor);
    if (file != NO_FILE)
        medium_truncate(call_on(file), (uint64_t)bytes);
    return dab_system_io.truncate(descriptor, bytes);
}

static int on_rename_new(const char *from, const char *to) {
    return note_rename(to, dab_system_io.rename_new(from, to));
}

static int on_sync_folder(int descriptor) {
    (void)descriptor;
    if (recording)
        note_sync(NO_FILE, recording->named > 0 ? SYNC_OF_FOLDER_AFTER_COMPACTION : SYNC_OF_FOLDER);
    return 0;
}

/* ---- The calls that go straight to libc, by the names that the linker knows ---- */

ssize_t on_pwrite(int descriptor, void *bytes, size_t count, off_t offset) __asm__("pwrite");
ssize_t on_pwrite64(int descriptor, void *bytes, size_t count, off_t offset) __asm__("pwrite64");
ssize_t on_writev(int descriptor, const struct iovec *parts, int count) __asm__("writev");
int on_fdatasync(int descriptor) __asm__("fdatasync");
int on_rename(const char *from, const char *to) __asm__("rename");

/* A write with O_DSYNC would wait for the real disk, so it goes by another descriptor. */
ssize_t on_pwrite(int descriptor, void *bytes, size_t count, off_t offset) {
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    const int plain = fcntl(descriptor, F_GETFL) & O_DSYNC ? open(path, O_WRONLY) : descriptor;
    const ssize_t written = syscall(SYS_pwrite64, plain, bytes, count, offset);
    if (plain != descriptor)
        close(plain);
    return note_write(descriptor, offset, written);
}

ssize_t on_pwrite64(int descriptor, void *bytes, size_t count, off_t offset) {
    return on_pwrite(descriptor, bytes, count, offset);
}

ssize_t on_writev(int descriptor, const struct iovec *parts, int count) {
    const off_t offset = lseek(descriptor, 0, SEEK_CUR);
    const ssize_t written = syscall(SYS_writev, descriptor, parts, count);
    return offset < 0 ? written : note_write(descriptor, offset, written);
}

int on_fdatasync(int descriptor) {
    const int file = find_file(descriptor);
    if (file != NO_FILE)
        note_sync(file, SYNC_OF_PAGES);
    return 0;
}

int on_rename(const char *from, const char *to) {
    return note_rename(to, renameat(AT_FDCWD, from, AT_FDCWD, to));
}

/* ---- Histories ---- */

history *history_start(const char *path, sync_role omitted) {
    static dab_io_table table;
    table = (dab_io_table){dab_system_io.read, on_write,      on_sync,
                           on_truncate,        on_rename_new, on_sync_folder};
    dab_io = &table;
    history *const past = recording = calloc(1, sizeof *past);
    CHECK(past, "out of memory");
    past->path = path;
    past->omitted = omitted;
    past->named = NO_FILE;
    if (access(path, F_OK) == 0) {
        note_rename(path, 0);
        medium_sync(call_on(past->named));
        add_event(EVENT_SYNC_FOLDER, NO_FILE);
    }
    past->start = past->event_count;
    return past;
}

void history_stop(history *past) {
    recording = NULL;
    const known_file *const last = &past->files[past->named];
    const medium_image whole = medium_without_crash(last->medium);
    uint8_t *const real = malloc(whole.size + 1);
    CHECK(real && pread(last->descriptor, real, whole.size + 1, 0) == (ssize_t)whole.size &&
              memcmp(real, whole.bytes, whole.size) == 0,
          "the file was written by a call that is not recorded");
    free(real);
}

void history_free(history *past) {
    for (int file = 0; file < past->file_count; file++) {
        medium_free(past->files[file].medium);
        close(past->files[file].descriptor);
    }
    free(past);
}

size_t history_length(const history *past) {
    return past->event_count - past->start;
}

uint32_t history_syncs(const history *past, sync_role role) {
    return past->syncs[role];
}

/* Any renaming since the folder's last sync may be the last to have reached the disk, or none. */
static int file_with_the_name(const history *past, rng *r, size_t end) {
    int candidates[MAX_FILES + 1] = {NO_FILE};
    size_t count = 1;
    for (const event *next = past->events; next < past->events + end; next++) {
        if (next->kind == EVENT_RENAME)
            candidates[count++] = next->file;
        if (next->kind == EVENT_SYNC_FOLDER) {
            candidates[0] = candidates[count - 1];
            count = 1;
        }
    }
    return candidates[rng_below(r, count)];
}

bool history_crash(history *past, rng *r, size_t cut, medium_image *image) {
    const size_t end = past->start + cut;
    const int file = file_with_the_name(past, r, end);
    if (file == NO_FILE)
        return false;
    size_t calls = 0;
    for (size_t i = 0; i < end; i++)
        calls += past->events[i].kind == EVENT_CALL && past->events[i].file == file;
    *image = medium_crash(past->files[file].medium, r, calls);
    return true;
}
