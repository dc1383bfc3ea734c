#include "pages/mmap/extents.h"

#include "base/error.h"
#include "base/word.h"

#include <stdlib.h>

static bool join(dab_extent *last, dab_extent next) {
    if (last->freed_by != next.freed_by || last->first + last->count != next.first)
        return false;
    last->count += next.count;
    return true;
}

dab_status dab_extents_add(dab_extents *extents, dab_extent extent) {
    if (extents->count == extents->capacity) {
        const size_t capacity = dab_max(2 * extents->capacity, 64);
        dab_extent *const items = realloc(extents->items, capacity * sizeof *items);
        if (!items)
            return DAB_FAIL_MEMORY();
        extents->items = items;
        extents->capacity = capacity;
    }
    if (!extents->count || !join(&extents->items[extents->count - 1], extent))
        extents->items[extents->count++] = extent;
    extents->pages += extent.count;
    return DAB_OK;
}

static int compare(uint64_t a, uint64_t b) {
    return (a > b) - (a < b);
}

static int by_age(const void *left, const void *right) {
    const dab_extent *const a = left;
    const dab_extent *const b = right;
    return a->freed_by != b->freed_by ? compare(a->freed_by, b->freed_by)
                                      : compare(a->first, b->first);
}

static int by_length(const void *left, const void *right) {
    const dab_extent *const a = left;
    const dab_extent *const b = right;
    return a->count != b->count ? compare(b->count, a->count) : compare(a->first, b->first);
}

bool dab_extents_tidy(dab_extents *extents) {
    if (!extents->count)
        return true;
    qsort(extents->items, extents->count, sizeof *extents->items, by_age);
    size_t kept = 0;
    for (size_t i = 0; i < extents->count; i++) {
        const dab_extent next = extents->items[i];
        dab_extent *const last = kept ? &extents->items[kept - 1] : NULL;
        if (!next.count || (last && join(last, next)))
            continue;
        if (last && last->freed_by == next.freed_by && last->first + last->count > next.first)
            return false;
        extents->items[kept++] = next;
    }
    extents->count = kept;
    return true;
}

void dab_extents_sort_longest_first(dab_extents *extents) {
    if (extents->count)
        qsort(extents->items, extents->count, sizeof *extents->items, by_length);
}

void dab_extents_free(dab_extents *extents) {
    free(extents->items);
    *extents = (dab_extents){0};
}
