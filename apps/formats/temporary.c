#include "formats/temporary.h"

#include "base/error.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

dab_status dab_temporary_open(dab_temporary *file, const char *folder, const char *purpose,
                              const dab_source *source) {
    folder = folder ? folder : secure_getenv("TMPDIR");
    *file = (dab_temporary){.folder = folder && *folder ? folder : "/tmp"};
    char *path;
    if (asprintf(&path, "%s/dabdb-%s-XXXXXX", file->folder, purpose) < 0)
        return DAB_FAIL_MEMORY();
    dab_status status;
    file->fd = mkostemp(path, O_CLOEXEC);
    if (file->fd < 0 || unlink(path) != 0)
        status = DAB_FAIL_SYSTEM(errno, "cannot make a file in %s to %s %s", file->folder, purpose,
                                 dab_source_name(source));
    else
        status = dab_sink_to_fd(file->fd, path, &file->sink);
    if (status != DAB_OK && file->fd >= 0)
        (void)close(file->fd);
    free(path);
    return status;
}

void dab_temporary_close(dab_temporary *file) {
    if (file->sink)
        (void)close(file->fd);
    dab_sink_close(file->sink);
    *file = (dab_temporary){0};
}

dab_status dab_temporary_read(const dab_temporary *file, uint64_t offset, uint8_t *bytes,
                              size_t count) {
    for (size_t done = 0; done < count;) {
        const ssize_t got = pread(file->fd, bytes + done, count - done, (off_t)(offset + done));
        if (got > 0)
            done += (size_t)got;
        else if (got == 0 || errno != EINTR)
            return DAB_FAIL_SYSTEM(got ? errno : EIO, "cannot read a temporary file in %s",
                                   file->folder);
    }
    return DAB_OK;
}
