/* The two meta pages as they were read, and what their commit records say of each other.
 *
 * Sector 0 of each page holds an *anchor*: a commit that is durable, or on its way there. The other
 * two take turns at holding the commits that nobody has synced yet. */
#ifndef DAB_PAGES_MMAP_RECORDS_H
#define DAB_PAGES_MMAP_RECORDS_H

#include "pages/mmap/format.h"

typedef struct dab_record {
    bool sound;
    uint32_t page;
    uint32_t sector;
    dab_meta meta;
} dab_record;

typedef struct dab_records {
    uint8_t pages[DAB_META_PAGES][DAB_DISK_PAGE_BYTES];
    bool unreadable[DAB_META_PAGES];
    bool damaged[DAB_META_PAGES]; /* it lacks its anchor, or has more than records and zeros */
    dab_record at[DAB_META_PAGES][DAB_META_SECTORS];
} dab_records;

/* Succeeds if it finds a sound record, and none of a later format. It fills in `records` anyway. */
dab_status dab_records_read(const dab_file *file, dab_records *records);

/* Whether the meta pages still have these bytes. */
bool dab_records_are_current(const dab_file *file, const dab_records *records);

/* The record of the highest commit under `limit`, or NULL. Of several, the one that knows most. */
const dab_record *dab_records_newest(const dab_records *records, uint64_t limit);

/* The anchor of that commit, or NULL. Of two, the one that was written first. */
const dab_record *dab_records_anchor(const dab_records *records, uint64_t commit);

/* Whether both anchors are of one commit. */
bool dab_records_agree(const dab_records *records);

/* What is wrong with a meta page that no crash explains, or NULL. */
const char *dab_records_flaw(const dab_records *records, uint32_t page);

static inline const uint8_t *dab_record_bytes(const dab_records *records,
                                              const dab_record *record) {
    return records->pages[record->page] + (size_t)record->sector * DAB_META_BYTES;
}

#endif
