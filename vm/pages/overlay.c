#include "pages/overlay.h"

#include "base/error.h"
#include "base/word.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <stdio.h>
#include <string.h>
#include <sys/vfs.h>
#include <unistd.h>

uint64_t dab_overlay_lower_bytes(const dab_file *file) {
    struct statfs system;
    uint64_t bytes = 0;
    if (fstatfs(file->descriptor, &system) == 0 && system.f_type == OVERLAYFS_SUPER_MAGIC)
        (void)dab_file_size(file, &bytes);
    return bytes;
}

bool dab_overlay_differs(const dab_file *file, const uint8_t *mapped, size_t count) {
    uint8_t bytes[8192];
    for (size_t at = 0; at < count; at += sizeof bytes) {
        const size_t part = (size_t)dab_min(count - at, sizeof bytes);
        /* A sector that cannot be read would raise a signal in the mapping. */
        if (dab_file_read(file, at, bytes, part) == DAB_OK && memcmp(bytes, mapped + at, part) != 0)
            return true;
    }
    return false;
}

static bool reopen_as(const dab_file *file, const char *path) {
    dab_file again;
    dab_file_id id;
    const bool done = dab_file_open(&again, path, O_RDONLY) == DAB_OK &&
                      dab_file_expect_same(file, &again, &id) == DAB_OK &&
                      dup3(again.descriptor, file->descriptor, O_CLOEXEC) >= 0;
    dab_file_close(&again);
    return done;
}

dab_status dab_overlay_reopen(const dab_file *file) {
    char by_descriptor[32];
    (void)snprintf(by_descriptor, sizeof by_descriptor, "/proc/self/fd/%d", file->descriptor);
    if (reopen_as(file, file->path) || reopen_as(file, by_descriptor))
        return DAB_OK;
    return DAB_FAIL(DAB_IO, "%s: an overlay file system has copied the file; open the store again",
                    file->path);
}
