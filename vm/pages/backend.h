/* The function table that each backend fills. Its entries are those of pages.h and inspect.h.
 *
 * Before it calls one, the shared code has refused a forked child (except in `close` and `abort`),
 * a writer on a read-only pager, a change through a reader, and a number of DAB_MAX_PAGES or more.
 */
#ifndef DAB_PAGES_BACKEND_H
#define DAB_PAGES_BACKEND_H

#include "pages/inspect.h"
#include "pages/pages.h"

/* A file belongs to the first backend that recognises this much of its start. It reaches the second
 * meta page of an LMDB file with pages of 32 KiB, the largest. */
enum { DAB_FILE_START_BYTES = 36864 };

/* Each backend's own state starts with this. `open` sets all of it. */
struct dab_pager {
    const struct dab_backend_table *backend;
    const volatile int *forked;
    bool read_only;
};

typedef struct dab_backend_table {
    /* What the file lacks of `head`, or cannot be read, is zeros. */
    bool (*recognises)(const uint8_t head[DAB_FILE_START_BYTES]);
    /* Turns a new, empty, private file into a store without pages. The shared code then syncs it
     * and gives it its real name. */
    dab_status (*format)(const char *path, int descriptor, const uint8_t root[DAB_ROOT_BYTES]);
    /* These two get an existing regular file that the backend has recognised. */
    dab_status (*open)(const char *path, const dab_options *options, dab_pager **pager);
    dab_status (*inspect)(const char *path, const dab_fault_sink *sink, dab_pages **pages);

    void (*close)(dab_pager *pager);
    dab_status (*sync)(dab_pager *pager);
    dab_status (*shrink)(dab_pager *pager);
    dab_status (*begin)(dab_pager *pager, bool write, dab_pages **pages);

    dab_status (*commit)(dab_pages *pages); /* of writers only; a reader's commit is `abort` */
    void (*abort)(dab_pages *pages);
    dab_status (*fetch)(dab_pages *pages, uint32_t number, const uint8_t **payload);
    dab_status (*exists)(dab_pages *pages, uint32_t number, bool *exists);
    dab_status (*write)(dab_pages *pages, uint32_t number, uint8_t **payload);
    dab_status (*create)(dab_pages *pages, uint32_t number, uint8_t **payload);
    dab_status (*drop)(dab_pages *pages, uint32_t number);
    dab_status (*offload)(dab_pages *pages);
    dab_status (*measure)(dab_pages *pages, dab_pages_usage *usage);
} dab_backend_table;

extern const dab_backend_table dab_mmap_backend;
extern const dab_backend_table dab_lmdb_backend;

#endif
