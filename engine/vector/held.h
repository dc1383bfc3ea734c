/* The blocks that a vector holds decoded. */
#ifndef DAB_VECTOR_HELD_H
#define DAB_VECTOR_HELD_H

#include "bits/stripes.h"
#include "chunks/vm.h"

typedef struct dab_held {
    dab_bits bits;
    dab_vm_ref ref; /* 0 in a vector without an index */
    uint64_t id;
    uint64_t successor;
    uint64_t start;          /* when it was decoded, or last made hot */
    uint64_t deleted_before; /* the holdings' `deleted` at that time */
    size_t first_count;      /* listed words when it was decoded */
    size_t charged;          /* listed words that count against the budget */
    bool is_found;           /* by the sweep before a flush */
    dab_stripes *stripes;    /* of a tree's block; else NULL */
} dab_held;

typedef struct dab_holding {
    dab_vm_ref ref;
    dab_held *held; /* or NULL */
} dab_holding;

/* A hash table, which starts as zeros. A block that is taken out leaves its entry behind. */
typedef struct dab_holdings {
    size_t held_count;
    size_t used;
    size_t capacity;
    dab_holding *table;
    uint64_t deleted; /* bits, up to UINT64_MAX: no held block has moved down by more */
} dab_holdings;

/* NULL if the block is not held. */
dab_held *dab_holdings_find(const dab_holdings *holdings, dab_vm_ref ref);

dab_status dab_holdings_add(dab_holdings *holdings, dab_held *held);
void dab_holdings_remove(dab_holdings *holdings, const dab_held *held);

#endif
