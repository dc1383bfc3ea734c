#include "pages/handle.h"

#include "base/error.h"
#include "base/word.h"
#include "pages/overlay.h"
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
                           .meta_bytes = 2 * DAB_DISK_PAGE_BYTES,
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
    } else if (read_only) {
        handle->lower_bytes = dab_overlay_lower_bytes(&handle->file);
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

static void forget_mapping(dab_handle *handle) {
    release(handle->mapping);
    handle->mapping = NULL;
}

static dab_status cover(dab_handle *handle, uint64_t bytes) {
    if (handle->mapping && handle->mapping->bytes >= bytes)
        return DAB_OK;
    /* Address space may be scarce: let the old one go first, and do without headroom if need be. */
    forget_mapping(handle);
    const dab_status status = map_anew(handle, bytes + dab_max(bytes / 4, LEAST_HEADROOM_BYTES));
    return status == DAB_OK ? DAB_OK : map_anew(handle, bytes);
}

static bool lags_behind(const dab_handle *handle, uint64_t bytes) {
    const uint64_t count = dab_min(dab_min(bytes, handle->lower_bytes), handle->meta_bytes);
    return dab_overlay_differs(&handle->file, handle->mapping->start, (size_t)count);
}

/* Open transactions keep the mapping of the original, which no longer changes. */
static dab_status follow_copy_up(dab_handle *handle, uint64_t bytes) {
    if (!lags_behind(handle, bytes))
        return DAB_OK;
    const dab_status status = dab_overlay_reopen(&handle->file);
    if (status != DAB_OK)
        return lags_behind(handle, bytes) ? status : DAB_OK;
    handle->lower_bytes = 0;
    forget_mapping(handle);
    return cover(handle, bytes);
}

dab_status dab_handle_map(dab_handle *handle, uint64_t bytes, dab_mapping **mapping) {
    pthread_mutex_lock(&handle->locks.guard.mutex);
    dab_status status = cover(handle, bytes);
    if (status == DAB_OK && handle->lower_bytes)
        status = follow_copy_up(handle, bytes);
    *mapping = status == DAB_OK ? handle->mapping : NULL;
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
