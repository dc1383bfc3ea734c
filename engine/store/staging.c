#include "store/staging.h"

#include "base/error.h"
#include "pages/file.h"
#include "pages/io.h"
#include "pages/lmdb/lockfile.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

static dab_status path_is_taken(const char *path) {
    return DAB_FAIL(DAB_EXISTS, "%s: the file already exists", path);
}

static void restrict_access(const char *name, const char *like) {
    struct stat own, model;
    if (stat(name, &own) == 0 && stat(like, &model) == 0)
        (void)chmod(name, own.st_mode & (model.st_mode | S_IRUSR | S_IWUSR) & ACCESSPERMS);
}

static dab_status create_privately(const char *beside, dab_options options, const char *like,
                                   char *name, dab_store **store) {
    dab_file placeholder;
    DAB_TRY(dab_file_create_beside(&placeholder, beside, name));
    dab_file_close(&placeholder);
    (void)unlink(name);
    options.mode = DAB_OPEN_NEW;
    options.durability = DAB_NO_SYNC;
    const dab_status status = dab_open(name, &options, store);
    if (status == DAB_OK)
        restrict_access(name, like);
    else if (status != DAB_EXISTS)
        (void)unlink(name);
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
    staging->durable = options->durability == DAB_DURABLE;
    return create_privately(path, *options, like, staging->name, &staging->store);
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
    dab_lmdb_lockfile_remove(staging->name);
    if (status == DAB_OK)
        status = publish(staging);
    if (status != DAB_OK)
        (void)unlink(staging->name);
    return status;
}

dab_status dab_open_scratch(const char *beside, const dab_options *options, dab_store **store) {
    char name[PATH_MAX];
    dab_options scratch = *options;
    scratch.backend = DAB_BACKEND_MMAP;
    DAB_TRY(create_privately(beside, scratch, beside, name, store));
    (void)unlink(name);
    return DAB_OK;
}
