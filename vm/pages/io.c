#include "pages/io.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

static int rename_new(const char *from, const char *to) {
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
        return 0;
    /* Some file systems lack the flag. */
    if ((errno != EINVAL && errno != ENOSYS) || link(from, to) != 0)
        return -1;
    return unlink(from);
}

const dab_io_table dab_system_io = {.read = pread,
                                    .write = pwritev,
                                    .sync = fdatasync,
                                    .truncate = ftruncate,
                                    .rename_new = rename_new,
                                    .sync_folder = fsync};

const dab_io_table *dab_io = &dab_system_io;
