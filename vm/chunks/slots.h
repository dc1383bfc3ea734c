/* Finding, taking and releasing slots.
 *
 * Invariants:
 * 1. No two holes of a page touch, and no page is all hole: it is dropped, and its number reused.
 * 2. The free-slot index lists the holes of every page but each arena's open page, its newest. So
 *    a store that was only appended to needs no index at all.
 *
 * The calls that find a hole give one of 0 slots if there is none. */
#ifndef DAB_CHUNKS_SLOTS_H
#define DAB_CHUNKS_SLOTS_H

#include "chunks/layout.h"

/* A listed hole of `slots` or more that is about the smallest such. */
dab_status dab_hole_fitting(dab_pages *pages, dab_arena arena, uint32_t slots,
                            dab_slot_range *hole);

/* A listed hole that is about the largest. */
dab_status dab_hole_largest(dab_pages *pages, dab_arena arena, dab_slot_range *hole);

/* On the open page, the smallest hole of `slots` or more, or else the largest. */
dab_status dab_hole_on_open_page(dab_pages *pages, dab_arena arena, uint32_t slots,
                                 dab_slot_range *hole);

/* The hole that follows a piece on its page. */
dab_status dab_hole_after(dab_pages *pages, dab_slot_range piece, dab_slot_range *hole);

/* The hole at the start of a page, which may be vacant or serve another arena. */
dab_status dab_hole_starting_page(dab_pages *pages, dab_arena arena, uint32_t page,
                                  dab_slot_range *hole);

/* The whole of the lowest page that does not exist. */
dab_status dab_hole_of_new_page(dab_pages *pages, dab_slot_range *hole);

/* Makes a piece of the first `slots` of a hole that was just found. */
dab_status dab_slots_take(dab_pages *pages, dab_arena arena, dab_slot_range hole, uint32_t slots);

/* Releases all of a piece but its first `kept` slots, which need a new tag afterwards. */
dab_status dab_slots_release(dab_pages *pages, dab_slot_range piece, uint32_t kept);

#endif
