/* A growing list of extents in memory. */
#ifndef DAB_PAGES_MMAP_EXTENTS_H
#define DAB_PAGES_MMAP_EXTENTS_H

#include "pages/mmap/format.h"

/* Starts as zeros. */
typedef struct dab_extents {
    dab_extent *items;
    size_t count;
    size_t capacity;
    uint64_t pages; /* in all of them */
} dab_extents;

dab_status dab_extents_add(dab_extents *extents, dab_extent extent);

/* Sorts by `freed_by` and then by place, joins neighbours and removes empty extents. False if two
 * with the same `freed_by` overlap. */
bool dab_extents_tidy(dab_extents *extents);

void dab_extents_sort_longest_first(dab_extents *extents);
void dab_extents_free(dab_extents *extents);

#endif
