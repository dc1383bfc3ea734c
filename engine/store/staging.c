#include "store/staging.h"

#include "base/error.h"
#include "pages/access.h"
#include "pages/io.h"
#include "pages/lmdb/lockfile.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static dab_status path_is_taken(const char *path) {
    return DAB_FAIL(DAB_EXISTS, "%s: the file already exists", path);
}

static const char FOLDER[] = ".dabdb-new-XXXXXX";
static const char FILE_IN_FOLDER[] = "/store";

/* Takes away the folder of the store `name`, with whatever is still in it. */
static void remove_folder(char *name) {
    (void)unlink(name);
    dab_lmdb_lockfile_remove(name);
    *strrchr(name, '/') = '\0';
    (void)rmdir(name);
}

/* Whoever opens a file keeps it, whatever its permissions become. So a new store starts in a folder
 * that others cannot enter. */
static dab_status create_privately(const char *beside, dab_options options, char *name,
                                   dab_store **store) {
    const char *const slash = strrchr(beside, '/');
    const size_t parent_bytes = slash ? (size_t)(slash + 1 - beside) : 0;
    if (parent_bytes + sizeof FOLDER + sizeof FILE_IN_FOLDER > PATH_MAX)
        return DAB_FAIL_SYSTEM(ENAMETOOLONG, "%s", beside);
    (void)snprintf(name, PATH_MAX, "%.*s%s", (int)parent_bytes, beside, FOLDER);
    if (!mkdtemp(name))
        return DAB_FAIL_SYSTEM(errno, "%s: cannot create", beside);
    (void)chmod(name, S_IRWXU); /* whatever the umask */
    memcpy(name + strlen(name), FILE_IN_FOLDER, sizeof FILE_IN_FOLDER);
    options.mode = DAB_OPEN_NEW;
    options.durability = DAB_NO_SYNC;
    const dab_status status = dab_open(name, &options, store);
    if (status != DAB_OK)
        remove_folder(name);
    return status;
}

/* The new file has the permissions that the umask allows, and loses those that `like` lacks. */
static dab_status restrict_access(const char *name, const char *like) {
    dab_file file;
    dab_file model;
    struct stat own;
    DAB_TRY(dab_file_open(&file, name, O_RDONLY));
    dab_status status = DAB_OK;
    if (fstat(file.descriptor, &own) == 0 && dab_file_open(&model, like, O_RDONLY) == DAB_OK) {
        status = dab_access_follow(file.descriptor, &model, own.st_mode);
        dab_file_close(&model);
    } else {
        (void)fchmod(file.descriptor, S_IRUSR | S_IWUSR);
    }
    dab_file_close(&file);
    return status;
}

dab_status dab_staging_begin(dab_staging *staging, const char *path, const dab_options *options,
                             const char *like) {
    struct stat existing;
    if (!path[0])
        return DAB_FAIL(DAB_INVALID, "the path of the new store is empty");
    if (lstat(path, &existing) == 0)
        return path_is_taken(path);
    staging->path = path;
    staging->durable = options->durability != DAB_NO_SYNC;
    DAB_TRY(create_privately(path, *options, staging->name, &staging->store));
    const dab_status status = restrict_access(staging->name, like);
    return status == DAB_OK ? DAB_OK : dab_staging_end(staging, status);
}

static dab_status publish(const dab_staging *staging) {
    if (staging->durable) {
        dab_file file;
        DAB_TRY(dab_file_open(&file, staging->name, O_RDWR));
        file.path = staging->path;
        const dab_status synced = dab_file_sync(&file);
        dab_file_close(&file);
        DAB_TRY(synced);
    }
    if (dab_io->rename_new(staging->name, staging->path) != 0)
        return errno == EEXIST ? path_is_taken(staging->path)
                               : DAB_FAIL_SYSTEM(errno, "%s: cannot create", staging->path);
    const dab_status status = staging->durable ? dab_file_sync_folder(staging->path) : DAB_OK;
    if (status != DAB_OK)
        (void)unlink(staging->path);
    return status;
}

dab_status dab_staging_end(dab_staging *staging, dab_status status) {
    dab_close(staging->store);
    if (status == DAB_OK)
        status = publish(staging);
    remove_folder(staging->name);
    return status;
}

dab_status dab_open_scratch(const char *beside, const dab_options *options, dab_store **store) {
    char name[PATH_MAX];
    dab_options scratch = *options;
    scratch.backend = DAB_BACKEND_MMAP;
    DAB_TRY(create_privately(beside, scratch, name, store));
    remove_folder(name);
    return DAB_OK;
}
