/* The memory behind dab_pages.seen. Making, growing and emptying it cost by the pages that were
 * used, never by the size of the file. */
#ifndef DAB_PAGES_SEEN_H
#define DAB_PAGES_SEEN_H

#include "pages/pages.h"

enum { DAB_SEEN_LOG = 1024 };

/* Starts as zeros, as do the `seen` and `seen_count` that it serves. */
typedef struct dab_seen {
    size_t capacity;
    uint64_t noted;             /* entries set since it was last empty */
    uint32_t log[DAB_SEEN_LOG]; /* the first of them */
} dab_seen;

/* Sets seen_count, and may move the array. Entries past a lowered count must be NULL. */
dab_status dab_seen_resize(dab_seen *seen, dab_pages *pages, uint32_t count);

/* number < seen_count. To forget one page, store NULL directly. */
static inline void dab_seen_note(dab_seen *seen, dab_pages *pages, uint32_t number,
                                 const uint8_t *payload) {
    pages->seen[number] = payload;
    if (seen->noted < DAB_SEEN_LOG)
        seen->log[seen->noted] = number;
    seen->noted++;
}

/* Forgets every page and sets seen_count to 0. */
void dab_seen_clear(dab_seen *seen, dab_pages *pages);
void dab_seen_free(dab_seen *seen, dab_pages *pages);

/* Zeros that take memory only where they are touched, or NULL. munmap() frees them. */
void *dab_lazy_zeros(size_t bytes);

/* Grows such zeros, or makes them if `memory` is NULL. After a failure, which gives NULL, the old
 * ones stay. */
void *dab_lazy_zeros_grow(void *memory, size_t old_bytes, size_t bytes);

#endif
