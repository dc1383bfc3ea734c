/* An open store file as either backend needs it: descriptor, locks and read-only mappings.
 *
 * A mapping never moves or changes size. When the file outgrows it a larger one is made, and the
 * old one goes with its last user, so growth never disturbs a reader. */
#ifndef DAB_PAGES_HANDLE_H
#define DAB_PAGES_HANDLE_H

#include "pages/backend.h"
#include "pages/locks.h"

#include <stdatomic.h>

enum { DAB_DISK_PAGE_BYTES = 4096 };

typedef struct dab_mapping {
    const uint8_t *start;
    size_t bytes;    /* may reach past the end of the file, where a touch is fatal */
    uint64_t serial; /* from 1; tells it from the handle's other mappings */
    /* For each disk page, the checksum that it was last found to have, or 0. Transactions share
     * it, so that a page is hashed once. */
    _Atomic uint64_t *checked;
    size_t users;
} dab_mapping;

typedef struct dab_handle {
    dab_pager pager;
    dab_options options;
    dab_file file;
    dab_locks locks;
    dab_mapping *mapping; /* the latest, or NULL; under the mutex of locks.guard */
    uint64_t mappings_made;
    /* Every commit changes some of the file's first so many bytes. A backend may raise it. */
    uint32_t meta_bytes;
    uint64_t lower_bytes; /* while an overlay may yet copy the file up, its size; or else 0 */
    char *path;
} dab_handle;

dab_status dab_handle_open(dab_handle *handle, const dab_backend_table *backend, const char *path,
                           const dab_options *options);
void dab_handle_close(dab_handle *handle);

/* A mapping of the file's first `bytes` > 0 or more, which shows every commit made so far. */
dab_status dab_handle_map(dab_handle *handle, uint64_t bytes, dab_mapping **mapping);
/* NULL is allowed. */
void dab_handle_unmap(dab_handle *handle, dab_mapping *mapping);

#endif
