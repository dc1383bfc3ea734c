/* The bytes of a virtual memory where they lie: a few pieces, each within one page. */
#ifndef DAB_CHUNKS_VIEW_H
#define DAB_CHUNKS_VIEW_H

#include "base/word.h"

#include <string.h>

enum { DAB_MAX_VM_BYTES = 65535, DAB_MAX_PIECES = 32, DAB_CACHE_LINE_BYTES = 64 };

typedef struct dab_piece {
    const uint8_t *at;
    uint32_t end; /* the VM's offset after this piece */
} dab_piece;

/* The last piece ends at `bytes`, and there is one at least. */
typedef struct dab_view {
    uint32_t bytes;
    uint32_t count;
    dab_piece pieces[DAB_MAX_PIECES];
} dab_view;

static inline void dab_view_of_memory(dab_view *view, const uint8_t *bytes, uint32_t count) {
    view->bytes = count;
    view->count = 1;
    view->pieces[0] = (dab_piece){bytes, count};
}

/* Where a VM's first run lies, tags included, as far as its first two pages. */
typedef struct dab_run {
    const uint8_t *starts[2];
    size_t first_bytes;
    size_t bytes;
} dab_run;

enum { DAB_PREFETCH_BYTES = 4 * DAB_CACHE_LINE_BYTES };

/* Starts to fetch DAB_PREFETCH_BYTES, which may reach past the page: a prefetch never faults. */
DAB_HOT void dab_run_prefetch(const dab_run *run, size_t offset) {
    const size_t second = offset >= run->first_bytes;
    const uint8_t *const at = run->starts[second] + (offset - (run->first_bytes & -second));
    for (size_t line = 0; line < DAB_PREFETCH_BYTES; line += DAB_CACHE_LINE_BYTES)
        __builtin_prefetch(at + line);
}

/* Likewise from the start of its last page, which steps of DAB_PREFETCH_BYTES may pass over. */
DAB_HOT void dab_run_prefetch_seam(const dab_run *run) {
    dab_run_prefetch(run, run->first_bytes & dab_fill(run->bytes > run->first_bytes));
}

/* Starts to fetch `count` bytes, and a few more. Both ends come first, as they are read first. */
DAB_HOT void dab_prefetch_bytes(const uint8_t *at, size_t count) {
    __builtin_prefetch(at);
    __builtin_prefetch(at + count - 1);
    __builtin_prefetch(at + count - DAB_CACHE_LINE_BYTES);
    for (size_t done = DAB_CACHE_LINE_BYTES; done + DAB_CACHE_LINE_BYTES < count;
         done += DAB_PREFETCH_BYTES)
        for (size_t line = 0; line < DAB_PREFETCH_BYTES; line += DAB_CACHE_LINE_BYTES)
            __builtin_prefetch(at + done + line);
}

/* Starts to fetch all of it into the cache. */
DAB_HOT void dab_view_prefetch(const dab_view *view) {
    for (uint32_t i = 0, start = 0; i < view->count; start = view->pieces[i++].end)
        for (uint32_t at = 0; at < view->pieces[i].end - start; at += DAB_CACHE_LINE_BYTES)
            __builtin_prefetch(view->pieces[i].at + at);
}

/* What lies past the end reads as zeros, so that a damaged size leads nowhere. */
static inline void dab_view_read(const dab_view *view, uint32_t offset, uint32_t count,
                                 uint8_t *to) {
    for (uint32_t i = 0, start = 0; count && i < view->count; start = view->pieces[i++].end) {
        if (offset >= view->pieces[i].end)
            continue;
        const uint32_t taken = dab_min32(count, view->pieces[i].end - offset);
        memcpy(to, view->pieces[i].at + (offset - start), taken);
        to += taken;
        offset += taken;
        count -= taken;
    }
    if (count)
        memset(to, 0, count);
}

#endif
