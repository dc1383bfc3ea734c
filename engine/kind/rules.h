/* All that the engine knows of a kind of object: how its parts are stored, and how it is verified
 * and mended. Each kind writes its rules in its own folder of the layer above, and that layer
 * defines the table of them. The engine never tests for a kind by name. */
#ifndef DAB_KIND_RULES_H
#define DAB_KIND_RULES_H

#include "block/owner.h"
#include "vector/vector.h"

#include <assert.h>

/* What a part holds, as far as that changes how it is stored. */
typedef enum dab_form {
    DAB_FORM_BITS,
    /* Bits that are read in long stretches, for which smaller blocks would be no faster. */
    DAB_FORM_SCANNED,
    /* Up to DAB_MAX_PLAIN_BYTES lie uncoded in the catalog. Its blocks never enter the cache. */
    DAB_FORM_BYTES,
    /* The index sums up their excess, and blocks are half as large. */
    DAB_FORM_PARENTHESES,
    /* Bits that say what the other parts mean. However few they are, they get a block of their own,
     * so that they outlive a lost page of the catalog. */
    DAB_FORM_LEGEND,
    /* One block that only its kind can read. Recovery drops the object unless it is whole. */
    DAB_FORM_OPAQUE
} dab_form;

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
    /* Likewise, with a cause in place of the usual one. Its first 400 bytes are copied. */
    dab_status (*lose_as)(const struct dab_repair *repair, uint64_t begin, uint64_t end,
                          const char *cause);
} dab_repair;

/* A copy that is under way. */
typedef struct dab_copying {
    /* Reports that about so many more stored bytes are done, and may give DAB_CANCELLED. */
    dab_status (*advance)(const struct dab_copying *copying, uint64_t bytes);
} dab_copying;

/* Any hook may be NULL. Each that has a status gives DAB_DAMAGED with the cause, stays in bounds
 * and ends on any content, and takes time in proportion to what is stored. `first` is part 0. */
typedef struct dab_kind_rules {
    const char *name;

    /* The form of a part, for any number. Without it, every part holds bits. Part 0 is never
     * opaque. */
    dab_form (*form_of)(uint16_t part);

    /* Whether it may be tuned for speed. */
    bool is_tunable;

    /* Checks an opaque block, as far as that can be done without the other parts. A kind has this
     * hook exactly if it has an opaque part. */
    dab_status (*check_opaque)(uint32_t image_bytes, uint64_t length);

    /* Lets a copy or a compaction write an object otherwise than it is. `target` is the empty part
     * 0 of the new one. Unless this sets *copied, the engine copies each part as it is. */
    dab_status (*copy_object)(dab_vector *first, dab_vector *target, const dab_copying *copying,
                              bool *copied);

    /* Checks which parts there are and what holds among them, once each is known to be sound. */
    dab_status (*check_object)(dab_vector *first);

    /* A gap is filled with its ones and then its zeros, rather than with zeros alone. */
    bool keeps_ones;

    /* Mends an object in the new store, and reports its losses; without it each gap is reported as
     * it is. If the object then fails check_object, or this gives DAB_DAMAGED, recovery keeps each
     * of its parts as a FID instead. */
    dab_status (*repair)(dab_vector *first, const dab_repair *repair);
} dab_kind_rules;

/* The rules of each kind from 1 up to dab_kind_limit. */
extern const dab_kind_rules *const dab_kinds[];

/* The kind that is one vector of any bits. Recovery keeps a part that has lost its object as one.
 */
#define DAB_BARE_KIND DAB_KIND_FID

static inline const dab_kind_rules *dab_rules_of(dab_kind kind) {
    assert(kind && (uint32_t)kind < dab_kind_limit);
    return dab_kinds[kind];
}

/* This release must know the owner. */
static inline dab_form dab_form_of(const dab_owner *owner) {
    const dab_kind_rules *const rules = dab_rules_of(owner->kind);
    return rules->form_of ? rules->form_of(owner->part) : DAB_FORM_BITS;
}

#endif
