/* The nameless file in which a large transaction keeps its changed pages until it commits.
 *
 * They cannot wait in LMDB. It writes a value anew for each change, and while a reader is open it
 * reuses nothing, so the store would grow with each offload. Here page n lies at n times the size
 * of a disk page however often it is written, and the rest of the file is holes. */
#ifndef DAB_PAGES_LMDB_OFFLOAD_H
#define DAB_PAGES_LMDB_OFFLOAD_H

#include "pages/dirty.h"

/* Starts as zeros. */
typedef struct dab_lmdb_offload_file {
    bool open;
    dab_file file;
    uint32_t page_limit; /* the pages in the file are numbered below it */
    uint64_t *checksums; /* of each page, made odd; 0 if the file does not have it */
    size_t checksum_capacity;
    uint8_t *mapping; /* of page_limit pages, or NULL */
} dab_lmdb_offload_file;

static inline bool dab_lmdb_offload_has(const dab_lmdb_offload_file *offload, uint32_t number) {
    return number < offload->page_limit && offload->checksums[number];
}

/* Whether a payload came from dab_lmdb_offload_view(). */
static inline bool dab_lmdb_offload_shows(const dab_lmdb_offload_file *offload,
                                          const uint8_t *payload) {
    return offload->mapping && (uintptr_t)payload - (uintptr_t)offload->mapping <
                                   (size_t)offload->page_limit * DAB_DISK_PAGE_BYTES;
}

/* Writes dirty pages that are sorted. The first call creates the file, beside the store if the
 * folder allows it. `store_path` is borrowed. Each call ends the views. */
dab_status dab_lmdb_offload_write(dab_lmdb_offload_file *offload, const char *store_path,
                                  const dab_dirty *dirty);

/* These two take a page that the file has, and check it. The second fills a dirty page's buffer. */
dab_status dab_lmdb_offload_view(dab_lmdb_offload_file *offload, uint32_t number,
                                 const uint8_t **payload);
dab_status dab_lmdb_offload_read(const dab_lmdb_offload_file *offload, uint32_t number,
                                 uint8_t *buffer);

void dab_lmdb_offload_forget(dab_lmdb_offload_file *offload, uint32_t number);

/* Gives back the room of the pages below `limit`, which will not be read again. */
void dab_lmdb_offload_discard(const dab_lmdb_offload_file *offload, uint32_t limit);

void dab_lmdb_offload_close(dab_lmdb_offload_file *offload);

#endif
