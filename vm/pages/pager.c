/* Finds a file's backend, and creates a store so that it appears whole or not at all. */
#include "base/error.h"
#include "pages/handle.h"
#include "pages/io.h"

#include <fcntl.h>
#include <limits.h>
#include <unistd.h>

static const dab_backend_table *const backends[] = {
    [DAB_BACKEND_MMAP] = &dab_mmap_backend, [DAB_BACKEND_LMDB] = &dab_lmdb_backend};

enum { BACKEND_COUNT = sizeof backends / sizeof(const dab_backend_table *) };

static const dab_backend_table *recognise(const uint8_t head[DAB_FILE_START_BYTES]) {
    for (size_t i = 0; i < BACKEND_COUNT; i++)
        if (backends[i]->recognises(head))
            return backends[i];
    return NULL;
}

/* Reads page by page, so that a bad sector does not hide the other meta page. */
static dab_status detect(const char *path, const dab_backend_table **backend) {
    uint8_t head[DAB_FILE_START_BYTES] = {0};
    dab_file file;
    DAB_TRY(dab_file_open(&file, path, O_RDONLY));
    dab_status failure = DAB_OK;
    *backend = NULL;
    for (size_t at = 0; at < sizeof head && !*backend; at += DAB_DISK_PAGE_BYTES) {
        const dab_status status = dab_file_read(&file, at, head + at, DAB_DISK_PAGE_BYTES);
        failure = status == DAB_OK ? failure : status;
        *backend = recognise(head);
    }
    dab_file_close(&file);
    if (*backend)
        return DAB_OK;
    DAB_TRY(failure);
    return DAB_FAIL(DAB_NOT_A_STORE, "%s: not a dabdb store", path);
}

static dab_status already_there(const char *path) {
    return DAB_FAIL(DAB_EXISTS, "%s: the file already exists", path);
}

static dab_status create(const char *path, const dab_options *options, const uint8_t *root) {
    if ((size_t)options->backend >= BACKEND_COUNT)
        return DAB_FAIL(DAB_INVALID, "%s: no such backend", path);
    if (access(path, F_OK) == 0)
        return already_there(path);
    char draft[PATH_MAX];
    dab_file file;
    DAB_TRY(dab_file_create_beside(&file, path, draft));
    dab_status status = backends[options->backend]->format(draft, file.descriptor, root);
    if (status != DAB_OK)
        dab_set_error("%s: cannot create: %s", path, dab_last_error());
    else if (options->durability != DAB_NO_SYNC)
        status = dab_file_sync(&file);
    dab_file_close(&file);
    if (status == DAB_OK && dab_io->rename_new(draft, path) != 0)
        status = errno == EEXIST ? already_there(path)
                                 : DAB_FAIL_SYSTEM(errno, "%s: cannot create", path);
    if (status != DAB_OK)
        unlink(draft);
    return status;
}

static dab_status open_existing(const char *path, const dab_options *options, dab_pager **pager) {
    const dab_backend_table *backend = NULL;
    DAB_TRY(detect(path, &backend));
    return backend->open(path, options, pager);
}

/* A failure takes the new store away again, unless other openers were welcome to it. */
static dab_status open_created(const char *path, const dab_options *options, dab_pager **pager) {
    dab_status status = options->durability == DAB_NO_SYNC ? DAB_OK : dab_file_sync_folder(path);
    if (status == DAB_OK)
        status = open_existing(path, options, pager);
    if (status == DAB_OK || (options->mode == DAB_OPEN_NEW && unlink(path) == 0))
        return status;
    return DAB_FAIL(status, "%s; the store was created all the same", dab_last_error());
}

dab_status dab_pager_open(const char *path, const dab_options *options,
                          const uint8_t first_root[DAB_ROOT_BYTES], dab_pager **pager) {
    *pager = NULL;
    if (options->mode == DAB_OPEN_NEW || options->mode == DAB_OPEN_OR_CREATE) {
        const dab_status status = create(path, options, first_root);
        if (status == DAB_OK)
            return open_created(path, options, pager);
        if (status != DAB_EXISTS || options->mode == DAB_OPEN_NEW)
            return status;
    }
    return open_existing(path, options, pager);
}

void dab_pager_close(dab_pager *pager) {
    if (pager)
        pager->backend->close(pager);
}

dab_status dab_pages_inspect(const char *path, const dab_fault_sink *sink, dab_pages **pages) {
    *pages = NULL;
    const dab_backend_table *backend = NULL;
    DAB_TRY(detect(path, &backend));
    return backend->inspect(path, sink, pages);
}
