#include "pages/dirty.h"

#include "base/error.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* New memory costs a fault a page. So buffers are kept from one transaction to the next, and a
 * large transaction takes them a huge page at a time, which also spares the TLB. */
enum { SMALL_SLAB_PAGES = 16, HUGE_SLAB_PAGES = 512, KEPT_PAGES = 4096 };

static uint8_t *new_slab(size_t pages) {
    const size_t bytes = pages * DAB_DISK_PAGE_BYTES;
    if (pages < HUGE_SLAB_PAGES)
        return malloc(bytes);
    uint8_t *const slab = aligned_alloc(bytes, bytes);
    if (slab)
        (void)madvise(slab, bytes, MADV_HUGEPAGE);
    return slab;
}

static dab_status add_slab(dab_dirty *dirty) {
    const size_t pages = dirty->capacity < HUGE_SLAB_PAGES ? SMALL_SLAB_PAGES : HUGE_SLAB_PAGES;
    dab_dirty_page *const list = realloc(dirty->list, (dirty->capacity + pages) * sizeof *list);
    if (!list)
        return DAB_FAIL_MEMORY();
    dirty->list = list;
    uint8_t **const slabs = realloc(dirty->slabs, (dirty->slab_count + 1) * sizeof *slabs);
    if (!slabs)
        return DAB_FAIL_MEMORY();
    dirty->slabs = slabs;
    uint8_t *const slab = new_slab(pages);
    if (!slab)
        return DAB_FAIL_MEMORY();
    slabs[dirty->slab_count++] = slab;
    for (size_t i = 0; i < pages; i++)
        list[dirty->capacity++].buffer = slab + i * DAB_DISK_PAGE_BYTES;
    return DAB_OK;
}

dab_status dab_dirty_add(dab_dirty *dirty, uint32_t number, bool restless, uint8_t **buffer) {
    assert(dirty->count <= dirty->capacity && number < DAB_MAX_PAGES);
    if (dirty->count == dirty->capacity)
        DAB_TRY(add_slab(dirty));
    dirty->list[dirty->count].number = number;
    dirty->list[dirty->count].restless = restless;
    *buffer = dirty->list[dirty->count++].buffer;
    memset(*buffer + DAB_PAGE_BYTES, 0, DAB_DISK_PAGE_BYTES - DAB_PAGE_BYTES);
    return DAB_OK;
}

dab_status dab_dirty_create(dab_dirty *dirty, uint32_t number, uint8_t **buffer) {
    DAB_TRY(dab_dirty_add(dirty, number, false, buffer));
    memset(*buffer, 0, DAB_PAGE_BYTES);
    dirty->created++;
    return DAB_OK;
}

static bool is_current(const dab_dirty_page *page, const dab_pages *pages) {
    return page->number < pages->seen_count && pages->seen[page->number] == page->buffer;
}

static int by_number(const void *left, const void *right) {
    const uint32_t a = ((const dab_dirty_page *)left)->number;
    const uint32_t b = ((const dab_dirty_page *)right)->number;
    return (a > b) - (a < b);
}

void dab_dirty_sort(dab_dirty *dirty, const dab_pages *pages) {
    size_t kept = 0;
    for (size_t i = 0; i < dirty->count; i++) {
        const dab_dirty_page page = dirty->list[i];
        if (!is_current(&page, pages))
            continue;
        dirty->list[i] = dirty->list[kept];
        dirty->list[kept++] = page;
    }
    dirty->count = kept;
    if (kept)
        qsort(dirty->list, kept, sizeof *dirty->list, by_number);
}

void dab_dirty_empty(dab_dirty *dirty, dab_pages *pages) {
    for (size_t i = 0; i < dirty->count; i++)
        if (is_current(&dirty->list[i], pages))
            pages->seen[dirty->list[i].number] = NULL;
    dirty->count = dirty->created = 0;
}

void dab_dirty_free(dab_dirty *dirty) {
    for (size_t i = 0; i < dirty->slab_count; i++)
        free(dirty->slabs[i]);
    free(dirty->slabs);
    free(dirty->list);
    *dirty = (dab_dirty){0};
}

void dab_dirty_trim(dab_dirty *dirty) {
    assert(!dirty->count);
    if (dirty->capacity > KEPT_PAGES)
        dab_dirty_free(dirty);
}
