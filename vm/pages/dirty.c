#include "pages/dirty.h"

#include "base/error.h"
#include "base/word.h"

#include <stdlib.h>
#include <string.h>

/* Buffers are kept from one transaction to the next because new memory costs a fault a page. */
enum { SLAB_PAGES = 16, KEPT_PAGES = 4096 };

static dab_status double_lists(dab_dirty *dirty) {
    const size_t slabs = dab_max(1, 2 * dirty->capacity / SLAB_PAGES);
    dab_dirty_page *const list = realloc(dirty->list, slabs * SLAB_PAGES * sizeof *list);
    if (!list)
        return DAB_FAIL_MEMORY();
    dirty->list = list;
    uint8_t **const grown = realloc(dirty->slabs, slabs * sizeof *grown);
    if (!grown)
        return DAB_FAIL_MEMORY();
    dirty->slabs = grown;
    return DAB_OK;
}

static dab_status add_slab(dab_dirty *dirty) {
    const size_t slabs = dirty->capacity / SLAB_PAGES;
    if (!slabs || dab_is_power_of_two(slabs))
        DAB_TRY(double_lists(dirty));
    uint8_t *const slab = malloc((size_t)SLAB_PAGES * DAB_DISK_PAGE_BYTES);
    if (!slab)
        return DAB_FAIL_MEMORY();
    dirty->slabs[slabs] = slab;
    for (size_t i = 0; i < SLAB_PAGES; i++)
        dirty->list[dirty->capacity++].buffer = slab + i * DAB_DISK_PAGE_BYTES;
    return DAB_OK;
}

dab_status dab_dirty_add(dab_dirty *dirty, uint32_t number, uint8_t **buffer) {
    if (dirty->count == dirty->capacity)
        DAB_TRY(add_slab(dirty));
    dirty->list[dirty->count].number = number;
    *buffer = dirty->list[dirty->count++].buffer;
    memset(*buffer + DAB_PAGE_BYTES, 0, DAB_DISK_PAGE_BYTES - DAB_PAGE_BYTES);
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
    dirty->count = 0;
}

void dab_dirty_free(dab_dirty *dirty) {
    for (size_t i = 0; i < dirty->capacity / SLAB_PAGES; i++)
        free(dirty->slabs[i]);
    free(dirty->slabs);
    free(dirty->list);
    *dirty = (dab_dirty){0};
}

void dab_dirty_trim(dab_dirty *dirty) {
    if (dirty->capacity > KEPT_PAGES)
        dab_dirty_free(dirty);
}
