#include "cli/files.h"

#include "console/interrupt.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static outcome fail_to(const char *action, const char *name) {
    return interrupted() ? FAILED : FAIL(FAILED, "cannot %s %s: %s", action, name, strerror(errno));
}

outcome open_input(const session *s, const char *path, input_file *file) {
    const bool standard = strcmp(path, "-") == 0;
    if (standard && s->script_on_stdin)
        return FAIL(FAILED, "standard input is taken by the script");
    file->name = standard ? "standard input" : path;
    file->fd = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (file->fd < 0)
        return fail_to("open", path);
    if (!is_store_file(s, file->fd))
        return DONE;
    close_input(file);
    return FAIL(FAILED, "%s is the store itself", file->name);
}

void close_input(const input_file *file) {
    if (file->fd != STDIN_FILENO)
        (void)close(file->fd);
}

static bool same_file(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static outcome refuse_to_overwrite(const char *path) {
    return FAIL(FAILED, "%s already exists; --replace overwrites it", path);
}

static mode_t mode_of_new_files(void) {
    const mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

static outcome open_temporary(output_file *file, mode_t mode) {
    char folder[PATH_MAX];
    memcpy(folder, file->target, sizeof folder);
    (void)snprintf(file->temporary, sizeof file->temporary, "%s/.dabdb-XXXXXX", dirname(folder));
    hold_interrupts();
    file->fd = mkostemp(file->temporary, O_CLOEXEC);
    if (file->fd < 0) {
        release_interrupts();
        return fail_to("create", file->name);
    }
    (void)fchmod(file->fd, mode); /* Some file systems have no modes. */
    return DONE;
}

static outcome open_existing(const session *s, const struct stat *there, output_file *file) {
    struct stat other;
    if (stat(s->path, &other) == 0 && same_file(there, &other))
        return FAIL(FAILED, "%s is the store itself", file->name);
    if (fstat(STDOUT_FILENO, &other) == 0 && same_file(there, &other))
        return DONE;
    if (!file->replace && (S_ISREG(there->st_mode) || S_ISBLK(there->st_mode)))
        return refuse_to_overwrite(file->name);
    if (!S_ISREG(there->st_mode)) {
        file->fd = open(file->name, O_WRONLY | O_CLOEXEC | O_NOCTTY);
        return file->fd < 0 ? fail_to("write to", file->name) : DONE;
    }
    if (!realpath(file->name, file->target))
        return fail_to("write to", file->name);
    return open_temporary(file, there->st_mode & 0777);
}

outcome open_output(const session *s, const char *path, bool replace, output_file *file) {
    const bool standard = !path || strcmp(path, "-") == 0;
    *file = (output_file){STDOUT_FILENO, standard ? "standard output" : path, replace, "", ""};
    TRY(output_flush());
    if (standard)
        return is_store_file(s, file->fd) ? FAIL(FAILED, "standard output is the store itself")
                                          : DONE;
    struct stat there;
    if (stat(path, &there) == 0)
        return open_existing(s, &there, file);
    if (errno != ENOENT)
        return fail_to("create", path);
    (void)snprintf(file->target, sizeof file->target, "%s", path);
    return open_temporary(file, mode_of_new_files());
}

/* Without `replace`, a file that has appeared meanwhile stays. Not every file system has both ways
 * to ensure that. */
static int move_into_place(const output_file *file) {
    if (file->replace)
        return rename(file->temporary, file->target);
    if (renameat2(AT_FDCWD, file->temporary, AT_FDCWD, file->target, RENAME_NOREPLACE) == 0)
        return 0;
    if ((errno != EINVAL && errno != ENOSYS) || link(file->temporary, file->target) != 0)
        return -1;
    return unlink(file->temporary);
}

static outcome publish(const output_file *file) {
    if (fsync(file->fd) != 0 || interrupted())
        return fail_to("write to", file->name);
    if (move_into_place(file) != 0)
        return errno == EEXIST ? refuse_to_overwrite(file->name) : fail_to("create", file->name);
    return DONE;
}

outcome close_output(output_file *file, outcome result) {
    if (*file->temporary) {
        if (result == DONE)
            result = publish(file);
        if (result != DONE)
            (void)unlink(file->temporary);
        release_interrupts();
    }
    if (file->fd != STDOUT_FILENO && close(file->fd) != 0 && result == DONE)
        return fail_to("write to", file->name);
    return result;
}
