#include "pages/handle.h"

#include "base/error.h"
#include "base/word.h"
#include "pages/seen.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { LEAST_HEADROOM_BYTES = 8 << 20 };

dab_status dab_handle_open(dab_handle *handle, const dab_backend_table *backend, const char *path,
                           const dab_options *options) {
    const bool read_only = options->mode == DAB_OPEN_READ_ONLY;
    *handle = (dab_handle){.pager = {backend, &handle->locks.guard.forked, read_only},
                           .options = *options,
                           .path = malloc(strlen(path) + 1)};
    if (!handle->path)
        return DAB_FAIL_MEMORY();
    memcpy(handle->path, path, strlen(path) + 1);
    dab_status status = dab_file_open(&handle->file, handle->path, read_only ? O_RDONLY : O_RDWR);
    if (status == DAB_OK)
        status = dab_locks_open(&handle->locks, &handle->file, options);
    if (status != DAB_OK) {
        dab_file_close(&handle->file);
        free(handle->path);
    }
    return status;
}

static size_t checked_bytes(const dab_mapping *mapping) {
    return (mapping->bytes / DAB_DISK_PAGE_BYTES + 1) * sizeof *mapping->checked;
}

static void release(dab_mapping *mapping) {
    if (!mapping || --mapping->users)
        return;
    if (mapping->checked)
        munmap(mapping->checked, checked_bytes(mapping));
    munmap((void *)(uintptr_t)mapping->start, mapping->bytes); // NOLINT(performance-no-int-to-ptr)
    free(mapping);
}

void dab_handle_close(dab_handle *handle) {
    release(handle->mapping);
    dab_locks_close(&handle->locks);
    dab_file_close(&handle->file);
    free(handle->path);
}

static dab_status map_anew(dab_handle *handle, size_t bytes) {
    dab_mapping *const mapping = malloc(sizeof *mapping);
    if (!mapping)
        return DAB_FAIL_MEMORY();
    void *const start = mmap(NULL, bytes, PROT_READ, MAP_SHARED, handle->file.descriptor, 0);
    if (start == MAP_FAILED) {
        const int cause = errno;
        free(mapping);
        return DAB_FAIL_SYSTEM(cause, "%s: cannot map %zu bytes", handle->path, bytes);
    }
    *mapping = (dab_mapping){start, bytes, ++handle->mappings_made, .users = 1};
    mapping->checked = dab_lazy_zeros(checked_bytes(mapping));
    if (!mapping->checked) {
        release(mapping);
        return DAB_FAIL_MEMORY();
    }
    handle->mapping = mapping;
    return DAB_OK;
}

dab_status dab_handle_map(dab_handle *handle, uint64_t bytes, dab_mapping **mapping) {
    dab_status status = DAB_OK;
    pthread_mutex_lock(&handle->locks.guard.mutex);
    if (!handle->mapping || handle->mapping->bytes < bytes) {
        /* Address space may be scarce: let the old one go first, and do without headroom if need
         * be. */
        release(handle->mapping);
        handle->mapping = NULL;
        status = map_anew(handle, bytes + dab_max(bytes / 4, LEAST_HEADROOM_BYTES));
        if (status != DAB_OK)
            status = map_anew(handle, bytes);
    }
    *mapping = handle->mapping;
    if (*mapping)
        ++(*mapping)->users;
    pthread_mutex_unlock(&handle->locks.guard.mutex);
    return status;
}

void dab_handle_unmap(dab_handle *handle, dab_mapping *mapping) {
    pthread_mutex_lock(&handle->locks.guard.mutex);
    release(mapping);
    pthread_mutex_unlock(&handle->locks.guard.mutex);
}
