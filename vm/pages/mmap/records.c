#include "pages/mmap/records.h"

#include "base/error.h"

#include <inttypes.h>

typedef uint8_t meta_pages[DAB_META_PAGES][DAB_DISK_PAGE_BYTES];

/* With pread, since the writer may be changing them and a bad sector must raise no signal. If one
 * read of both fails, each gets a read of its own. */
static dab_status read_pages(const dab_file *file, meta_pages pages, bool *unreadable) {
    const bool whole = dab_file_read(file, 0, (uint8_t *)pages, sizeof(meta_pages)) == DAB_OK;
    dab_status failure = DAB_OK;
    for (uint32_t page = 0; page < DAB_META_PAGES; page++) {
        const uint64_t offset = (uint64_t)page * DAB_DISK_PAGE_BYTES;
        const dab_status status =
            whole ? DAB_OK : dab_file_read(file, offset, pages[page], DAB_DISK_PAGE_BYTES);
        unreadable[page] = status != DAB_OK;
        failure = unreadable[page] ? status : failure;
    }
    return failure;
}

bool dab_records_are_current(const dab_file *file, const dab_records *records) {
    meta_pages pages;
    bool unreadable[DAB_META_PAGES];
    (void)read_pages(file, pages, unreadable);
    return memcmp(pages, records->pages, sizeof pages) == 0;
}

static bool is_zeros(const uint8_t *bytes, size_t count) {
    static const uint8_t zeros[DAB_DISK_PAGE_BYTES];
    return memcmp(bytes, zeros, count) == 0;
}

/* Gives the state of the page's anchor. */
static dab_meta_state load_page(dab_records *records, uint32_t page) {
    enum { USED_BYTES = DAB_META_SECTORS * DAB_META_BYTES };
    dab_meta_state anchor = DAB_META_DAMAGED;
    bool damaged = !is_zeros(records->pages[page] + USED_BYTES, DAB_DISK_PAGE_BYTES - USED_BYTES);
    for (uint32_t sector = 0; sector < DAB_META_SECTORS; sector++) {
        dab_record *const record = &records->at[page][sector];
        record->page = page;
        record->sector = sector;
        const uint8_t *const bytes = dab_record_bytes(records, record);
        const dab_meta_state state = dab_meta_load(bytes, &record->meta);
        anchor = sector ? anchor : state;
        record->sound = state == DAB_META_SOUND && (!sector || record->meta.pending);
        damaged |= !record->sound && (!sector || !is_zeros(bytes, DAB_META_BYTES));
    }
    records->damaged[page] = damaged;
    return anchor;
}

static dab_status read_once(const dab_file *file, dab_records *records) {
    const dab_status read = read_pages(file, records->pages, records->unreadable);
    const dab_meta_state a = load_page(records, 0);
    const dab_meta_state b = load_page(records, 1);
    if (a != DAB_META_NEWER && b != DAB_META_NEWER && dab_records_newest(records, UINT64_MAX))
        return DAB_OK;
    if (a != DAB_META_DAMAGED || b != DAB_META_DAMAGED)
        return DAB_FAIL(
            DAB_NEWER_FORMAT,
            "%s: the store has format version %" PRIu32 ", and this library reads up to %d",
            file->path,
            dab_meta_version(records->pages[a == DAB_META_SOUND || a == DAB_META_DAMAGED]),
            DAB_FORMAT_VERSION);
    DAB_TRY(read);
    return DAB_FAIL(DAB_DAMAGED, "%s: both meta pages are damaged", file->path);
}

/* A writer can pass by one record after another just as each is read, though hardly again and
 * again. So damage is believed only if it holds still. */
dab_status dab_records_read(const dab_file *file, dab_records *records) {
    enum { ATTEMPTS = 64 };
    for (int attempt = 1;; attempt++) {
        const dab_status status = read_once(file, records);
        if (attempt == ATTEMPTS || !(records->damaged[0] || records->damaged[1]) ||
            dab_records_are_current(file, records))
            return status;
    }
}

static bool supersedes(const dab_record *record, const dab_record *other) {
    if (record->meta.commit != other->meta.commit)
        return record->meta.commit > other->meta.commit;
    return record->sector != other->sector ? record->sector < other->sector
                                           : record->meta.copy > other->meta.copy;
}

const dab_record *dab_records_newest(const dab_records *records, uint64_t limit) {
    const dab_record *newest = NULL;
    for (uint32_t page = 0; page < DAB_META_PAGES; page++) {
        for (uint32_t sector = 0; sector < DAB_META_SECTORS; sector++) {
            const dab_record *const record = &records->at[page][sector];
            if (record->sound && record->meta.commit < limit &&
                (!newest || supersedes(record, newest)))
                newest = record;
        }
    }
    return newest;
}

const dab_record *dab_records_anchor(const dab_records *records, uint64_t commit) {
    const dab_record *first = NULL;
    for (uint32_t page = 0; page < DAB_META_PAGES; page++) {
        const dab_record *const anchor = &records->at[page][0];
        if (anchor->sound && anchor->meta.commit == commit &&
            (!first || anchor->meta.copy < first->meta.copy))
            first = anchor;
    }
    return first;
}

bool dab_records_agree(const dab_records *records) {
    return records->at[0][0].sound && records->at[1][0].sound &&
           dab_meta_same_commit(records->pages[0], records->pages[1]);
}

const char *dab_records_flaw(const dab_records *records, uint32_t page) {
    if (records->unreadable[page])
        return "the meta page cannot be read";
    if (records->damaged[page])
        return "the meta page is damaged";
    const dab_meta *const own = &records->at[page][0].meta;
    const dab_meta *const other = &records->at[!page][0].meta;
    if (records->damaged[!page] || dab_records_agree(records))
        return NULL;
    if (own->commit == other->commit)
        return page ? "the meta page differs from the first one" : NULL;
    /* A crash may leave one page at the base of the other. In format 1, only the second. */
    const bool may_lag = page || other->version > DAB_FIRST_FORMAT_VERSION;
    if (own->commit > other->commit || (may_lag && own->commit == dab_meta_base(other)))
        return NULL;
    return "the meta page holds an old commit";
}
