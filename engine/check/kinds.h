/* What checking and recovery need to know about each kind of object. The layer that gives the
 * parts their meaning supplies it. */
#ifndef DAB_CHECK_KINDS_H
#define DAB_CHECK_KINDS_H

#include "block/owner.h"
#include "chunks/view.h"
#include "vector/vector.h"

#include <dabdb/verify.h>

/* A stretch of one part that recovery has lost, in the new store's positions. */
typedef struct dab_gap {
    uint16_t part;
    uint64_t begin;
    uint64_t end;
    bool length_known; /* if not, begin == end, and later positions may have moved */
    bool ones_known;   /* the filler has as many ones as what was lost */
} dab_gap;

/* What recovery knows of an object that lost something. */
typedef struct dab_repair {
    const dab_gap *gaps; /* ordered by part, then by position; never NULL */
    size_t gap_count;
    /* A page of the catalog was lost near it, and with it any part small enough to lie there.
     * Part 0 then exists, but may be empty. */
    bool parts_may_be_missing;
    /* Reports that the object's own positions [begin, end) are no longer what they were. */
    dab_status (*lose)(const struct dab_repair *repair, uint64_t begin, uint64_t end);
} dab_repair;

/* Any hook may be NULL. Each gives DAB_DAMAGED with the cause, stays in bounds and ends on any
 * content, and takes time in proportion to what is stored. `first` is the object's part 0. */
typedef struct dab_kind_rules {
    /* Checks a block in place of dab_block_check(), for a kind whose `foreign_part` has images
     * that are not of bits. Recovery drops such an object unless it is whole. */
    dab_status (*check_block)(const dab_view *image, uint32_t image_bytes, uint64_t length,
                              uint64_t ones);
    uint16_t foreign_part;

    /* Checks which parts there are and what holds among them, once each is known to be sound. */
    dab_status (*check_object)(dab_vector *first);

    /* A gap is filled with its ones and then its zeros, rather than with zeros alone. */
    bool keeps_ones;

    /* Mends an object in the new store, and reports its losses; without it each gap is reported as
     * it is. If the object then fails check_object, or this gives DAB_DAMAGED, recovery keeps each
     * of its parts as a FID instead. */
    dab_status (*repair)(dab_vector *first, const dab_repair *repair);
} dab_kind_rules;

typedef struct dab_rules {
    const dab_kind_rules *of[DAB_KIND_LIMIT]; /* for every kind */
} dab_rules;

#endif
