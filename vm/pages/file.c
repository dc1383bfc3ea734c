#include "pages/file.h"

#include "base/error.h"
#include "base/size_limit.h"
#include "pages/io.h"

#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int open_above_streams(const char *path, int flags, mode_t mode) {
    /* Without O_NONBLOCK, opening a named pipe would wait for its other end. */
    const int descriptor = open(path, flags | O_CLOEXEC | O_NOCTTY | O_NONBLOCK, mode);
    if (descriptor < 0 || descriptor > STDERR_FILENO)
        return descriptor;
    const int higher = fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    const int cause = errno;
    close(descriptor);
    errno = cause;
    return higher;
}

dab_status dab_file_open(dab_file *file, const char *path, int flags) {
    *file = (dab_file){path, open_above_streams(path, flags, DEFFILEMODE)};
    if (file->descriptor < 0 && errno == ENOENT)
        return DAB_FAIL(DAB_NO_STORE, "%s: no such store", path);
    if (file->descriptor < 0 && errno != EISDIR)
        return DAB_FAIL_SYSTEM(errno, "%s: cannot open", path);
    struct stat status;
    if (file->descriptor >= 0 && fstat(file->descriptor, &status) == 0 && S_ISREG(status.st_mode))
        return DAB_OK;
    dab_file_close(file);
    return DAB_FAIL(DAB_NOT_A_STORE, "%s: not a dabdb store: not a regular file", path);
}

void dab_file_close(dab_file *file) {
    if (file->descriptor >= 0)
        close(file->descriptor);
    file->descriptor = -1;
}

static dab_status identify(const dab_file *file, dab_file_id *id) {
    struct stat status;
    if (fstat(file->descriptor, &status) != 0)
        return DAB_FAIL_SYSTEM(errno, "%s: cannot open", file->path);
    *id = (dab_file_id){status.st_dev, status.st_ino};
    return DAB_OK;
}

dab_status dab_file_expect_same(const dab_file *file, const dab_file *other, dab_file_id *id) {
    dab_file_id other_id = {0};
    DAB_TRY(identify(file, id));
    DAB_TRY(identify(other, &other_id));
    if (!dab_file_id_equal(*id, other_id))
        return DAB_FAIL(DAB_BUSY, "%s: the file was replaced while it was opened", file->path);
    return DAB_OK;
}

dab_status dab_file_size(const dab_file *file, uint64_t *bytes) {
    /* Not fstat(): once asked for a file's times, Linux journals finer ones at the next write. */
    const off_t end = lseek(file->descriptor, 0, SEEK_END);
    if (end < 0)
        return DAB_FAIL_SYSTEM(errno, "%s: cannot get the size", file->path);
    *bytes = (uint64_t)end;
    return DAB_OK;
}

dab_status dab_file_read(const dab_file *file, uint64_t offset, uint8_t *bytes, size_t count) {
    size_t done = 0;
    ssize_t got = 1;
    while (done < count && (got > 0 || (got < 0 && errno == EINTR))) {
        got = dab_io->read(file->descriptor, bytes + done, count - done, (off_t)(offset + done));
        done += got > 0 ? (size_t)got : 0;
    }
    memset(bytes + done, 0, count - done);
    return got < 0 ? DAB_FAIL_SYSTEM(errno, "%s: cannot read", file->path) : DAB_OK;
}

static dab_status write_all(const dab_file *file, uint64_t offset, struct iovec *parts, int count) {
    while (count) {
        const ssize_t written = dab_io->write(file->descriptor, parts, count, (off_t)offset);
        if (written < 0 && errno == EINTR)
            continue;
        if (written <= 0)
            return DAB_FAIL_SYSTEM(written ? errno : EIO, "%s: cannot write", file->path);
        size_t left = (size_t)written;
        offset += left;
        for (; count && left >= parts->iov_len; parts++, count--)
            left -= parts->iov_len;
        if (count)
            *parts = (struct iovec){(uint8_t *)parts->iov_base + left, parts->iov_len - left};
    }
    return DAB_OK;
}

dab_status dab_file_write(const dab_file *file, uint64_t offset, struct iovec *parts, int count) {
    dab_size_guard guard;
    dab_size_guard_begin(&guard);
    const dab_status status = write_all(file, offset, parts, count);
    dab_size_guard_end(&guard, status != DAB_OK);
    return status;
}

void dab_file_hasten(const dab_file *file) {
    (void)sync_file_range(file->descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
}

dab_status dab_file_sync(const dab_file *file) {
    if (dab_io->sync(file->descriptor) != 0)
        return DAB_FAIL_SYSTEM(errno, "%s: cannot sync", file->path);
    return DAB_OK;
}

static bool resize(const dab_file *file, uint64_t bytes) {
    dab_size_guard guard;
    dab_size_guard_begin(&guard);
    const bool done = dab_io->truncate(file->descriptor, (off_t)bytes) == 0;
    dab_size_guard_end(&guard, !done);
    return done;
}

dab_status dab_file_truncate(const dab_file *file, uint64_t bytes) {
    if (!resize(file, bytes))
        return DAB_FAIL_SYSTEM(errno, "%s: cannot truncate", file->path);
    return DAB_OK;
}

void dab_file_give_back(const dab_file *file, uint64_t bytes) {
    (void)resize(file, bytes);
}

/* Writes the path of the entry `leaf` in the folder of `path`. */
static dab_status name_beside(const char *path, const char *leaf, char *name) {
    const char *const slash = strrchr(path, '/');
    const size_t folder_bytes = slash ? (size_t)(slash + 1 - path) : 0;
    if (folder_bytes + strlen(leaf) >= PATH_MAX)
        return DAB_FAIL_SYSTEM(ENAMETOOLONG, "%s", path);
    (void)snprintf(name, PATH_MAX, "%.*s%s", (int)folder_bytes, path, leaf);
    return DAB_OK;
}

/* Gives 0 or an errno value. */
static int open_and_sync(const char *path, int flags, int (*sync)(int descriptor)) {
    dab_file opened = {path, open_above_streams(path, flags, 0)};
    const int cause = opened.descriptor >= 0 && sync(opened.descriptor) == 0 ? 0 : errno;
    dab_file_close(&opened);
    return cause;
}

dab_status dab_file_sync_folder(const char *path) {
    char name[PATH_MAX];
    DAB_TRY(name_beside(path, ".", name));
    int cause = open_and_sync(name, O_RDONLY | O_DIRECTORY, dab_io->sync_folder);
    if (cause == EACCES)
        cause = open_and_sync(path, O_RDONLY, syncfs);
    /* EINVAL: the file system has no such sync, and needs none. */
    if (cause && cause != EINVAL)
        return DAB_FAIL_SYSTEM(cause, "%s: cannot sync its folder", path);
    return DAB_OK;
}

static dab_status create_beside(dab_file *file, const char *path, mode_t mode, char *name) {
    enum { ATTEMPTS = 1000 };
    static atomic_uint serial;
    for (int attempt = 1;; attempt++) {
        char leaf[48];
        (void)snprintf(leaf, sizeof leaf, ".dabdb-new-%d-%u", getpid(), serial++);
        DAB_TRY(name_beside(path, leaf, name));
        *file = (dab_file){path, open_above_streams(name, O_RDWR | O_CREAT | O_EXCL, mode)};
        if (file->descriptor >= 0)
            return DAB_OK;
        if (errno != EEXIST || attempt == ATTEMPTS)
            return DAB_FAIL_SYSTEM(errno, "%s: cannot create", path);
    }
}

dab_status dab_file_create_beside(dab_file *file, const char *path, char *name) {
    return create_beside(file, path, DEFFILEMODE, name);
}

dab_status dab_file_create_private(dab_file *file, const char *path, char *name) {
    return create_beside(file, path, S_IRUSR | S_IWUSR, name);
}
