/* The free-slot index: which pages have holes of which sizes, and which page numbers are vacant.
 *
 * Each page has one entry: a lane, and a set of size classes. The entries are the leaves of a
 * radix tree whose inner entries are unions, so a best fit is one descent. The tree's pages have
 * reserved numbers, and each exists only while it has an entry that is not empty. */
#ifndef DAB_CHUNKS_FREE_INDEX_H
#define DAB_CHUNKS_FREE_INDEX_H

#include "chunks/ledger.h"

/* The lanes are the arenas and this one, whose only class is DAB_VACANT. */
enum { DAB_LANE_VACANT = DAB_ARENA_COUNT, DAB_LANE_COUNT, DAB_VACANT = 1 };

/* A set of size classes, with a bit for each; larger holes have higher bits. */
typedef uint32_t dab_classes;

/* The classes of a page's holes. */
dab_classes dab_classes_of(const dab_tiling *tiling);

/* The classes in which every hole has `slots` or more. */
dab_classes dab_classes_fitting(uint32_t slots);

/* The classes that some page has. */
static inline dab_classes dab_free_classes(const dab_pages *pages, uint32_t lane) {
    return dab_ledger_get(pages, DAB_LEDGER_CLASSES + lane);
}

/* The lowest page that has `wanted`, which is one of dab_free_classes(). */
dab_status dab_free_find(dab_pages *pages, uint32_t lane, dab_classes wanted, uint32_t *page);

dab_status dab_free_get(dab_pages *pages, uint32_t lane, uint32_t page, dab_classes *classes);

/* The page must have no classes in another lane. */
dab_status dab_free_set(dab_pages *pages, uint32_t lane, uint32_t page, dab_classes classes);

/* Whether the number is kept for a page of the index. */
bool dab_free_reserves(uint32_t number);

/* Whether the page with that reserved number exists. */
dab_status dab_free_has_page(dab_pages *pages, uint32_t number, bool *exists);

/* DAB_DAMAGED unless that page of the index is what its parent says. */
dab_status dab_free_check_page(dab_pages *pages, uint32_t number);

/* DAB_DAMAGED unless the top of the index, in the root record, is sound. */
dab_status dab_free_check_top(const dab_pages *pages);

#endif
