/* One commit as a transaction sees it: its record, and checked pages through the mapping. */
#ifndef DAB_PAGES_MMAP_SNAPSHOT_H
#define DAB_PAGES_MMAP_SNAPSHOT_H

#include "pages/mmap/records.h"

typedef enum dab_snapshot_use {
    DAB_FOR_READING,
    DAB_FOR_WRITING,
    DAB_FOR_SURVEY /* reading, where a page that cannot be read is a fault to report later */
} dab_snapshot_use;

typedef struct dab_snapshot {
    dab_handle *handle;
    dab_meta meta;
    uint32_t meta_page; /* that it came from */
    uint64_t anchor;    /* the commit itself, or its base while it is unsynced */
    uint64_t file_bytes;
    dab_mapping *mapping;
    uint32_t mapped_pages; /* that are in the file, and may be read */
    bool held;
    dab_hold hold;
} dab_snapshot;

/* Finds the newest commit that has arrived whole, and for a reader holds it. A writer's lock keeps
 * it the newest. The snapshot must not move, and is to be closed even after a failure.
 *
 * `intact` starts false for each handle, and is set once the newest record is seen to be whole. No
 * power cut can come while the handle lives, so later records are then believed without a check. */
dab_status dab_snapshot_open(dab_snapshot *snapshot, dab_handle *handle, dab_snapshot_use use,
                             atomic_bool *intact, dab_records *records);
void dab_snapshot_close(dab_snapshot *snapshot);

static inline bool dab_snapshot_is_truncated(const dab_snapshot *snapshot) {
    return snapshot->file_bytes / DAB_DISK_PAGE_BYTES < snapshot->meta.page_count;
}

/* Makes the first `page_count` pages readable. It may change the mapping. */
dab_status dab_snapshot_map(dab_snapshot *snapshot, uint32_t page_count);

/* Follows a link, and checks the page unless this handle has done so before. */
dab_status dab_snapshot_page(const dab_snapshot *snapshot, dab_link link, dab_page_name name,
                             const uint8_t **page);

/* Whether a checked page was written after the snapshot, and so by the writer that has it. */
static inline bool dab_snapshot_predates(const dab_snapshot *snapshot, const uint8_t *page) {
    return dab_trailer_load(page).commit == snapshot->meta.commit + 1;
}

#endif
