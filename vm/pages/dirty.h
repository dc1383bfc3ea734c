/* A writer's unwritten pages. Each has a buffer of one disk page that starts with the payload and
 * stays put until the set is emptied. A page is dirty while pages->seen points at its buffer. */
#ifndef DAB_PAGES_DIRTY_H
#define DAB_PAGES_DIRTY_H

#include "pages/handle.h"

typedef struct dab_dirty_page {
    uint8_t *buffer;
    uint32_t number;
    bool restless; /* it changes in most commits, as far as the backend can tell */
} dab_dirty_page;

/* Starts as zeros. */
typedef struct dab_dirty {
    dab_dirty_page *list;
    size_t count;
    size_t capacity; /* the entries past `count` have spare buffers */
    size_t created;  /* of `count`, the pages that did not exist before */
    uint8_t **slabs;
    size_t slab_count;
} dab_dirty;

/* Gives a buffer whose payload is to be filled in. The rest of it is zeros. */
dab_status dab_dirty_add(dab_dirty *dirty, uint32_t number, bool restless, uint8_t **buffer);

/* Likewise for a page that is new, whose payload is zeros too. */
dab_status dab_dirty_create(dab_dirty *dirty, uint32_t number, uint8_t **buffer);

/* Leaves in list[0..count) only the pages that are still dirty, in order. */
void dab_dirty_sort(dab_dirty *dirty, const dab_pages *pages);

/* Forgets the pages, in pages->seen too, and keeps the buffers for reuse. */
void dab_dirty_empty(dab_dirty *dirty, dab_pages *pages);

/* Frees the buffers; `trim` only if there are too many to keep between transactions. */
void dab_dirty_free(dab_dirty *dirty);
void dab_dirty_trim(dab_dirty *dirty);

static inline bool dab_dirty_over_budget(const dab_dirty *dirty, const dab_options *options) {
    return (uint64_t)dirty->count * DAB_DISK_PAGE_BYTES >= (uint64_t)options->write_budget_mib
                                                               << 19;
}

/* Whether the pages are an import's: mostly new, and unlikely to change again. Offloading them
 * early keeps its memory flat, and its buffers in the cache. */
static inline bool dab_dirty_is_stream(const dab_dirty *dirty) {
    enum { STREAM_PAGES = 256, NEW_PAGES_PER_OLD = 2 };
    return dirty->created >= STREAM_PAGES &&
           dirty->created >= NEW_PAGES_PER_OLD * (dirty->count - dirty->created);
}

/* The buffer behind a payload from pages->seen, or NULL if that is NULL or lies in `mapping`. */
static inline uint8_t *dab_dirty_buffer(const dab_mapping *mapping, const uint8_t *payload) {
    const union {
        const uint8_t *seen;
        uint8_t *buffer;
    } same = {payload};
    return (uintptr_t)payload - (uintptr_t)mapping->start < mapping->bytes ? NULL : same.buffer;
}

#endif
