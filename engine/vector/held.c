#include "vector/held.h"

#include "base/error.h"

#include <assert.h>
#include <stdlib.h>

enum { FIRST_CAPACITY = 8 };

/* The reference's entry, or the empty one where it would go. */
static dab_holding *probe(const dab_holdings *holdings, dab_vm_ref ref) {
    size_t at = ref * UINT64_C(0x9e3779b97f4a7c15) >> (64 - dab_lowest(holdings->capacity));
    while (holdings->table[at].ref && holdings->table[at].ref != ref)
        at = (at + 1) & (holdings->capacity - 1);
    return &holdings->table[at];
}

dab_held *dab_holdings_find(const dab_holdings *holdings, dab_vm_ref ref) {
    return holdings->held_count ? probe(holdings, ref)->held : NULL;
}

static dab_status grow(dab_holdings *holdings) {
    dab_holdings grown = *holdings;
    grown.capacity = dab_max(2 * holdings->capacity, FIRST_CAPACITY);
    grown.table = calloc(grown.capacity, sizeof *grown.table);
    if (!grown.table)
        return DAB_FAIL_MEMORY();
    for (size_t i = 0; i < holdings->capacity; i++)
        if (holdings->table[i].ref)
            *probe(&grown, holdings->table[i].ref) = holdings->table[i];
    free(holdings->table);
    *holdings = grown;
    return DAB_OK;
}

dab_status dab_holdings_add(dab_holdings *holdings, dab_held *held) {
    assert(held->ref && !dab_holdings_find(holdings, held->ref));
    if (2 * holdings->used >= holdings->capacity)
        DAB_TRY(grow(holdings));
    dab_holding *const entry = probe(holdings, held->ref);
    holdings->used += !entry->ref;
    holdings->held_count++;
    *entry = (dab_holding){held->ref, held};
    return DAB_OK;
}

void dab_holdings_remove(dab_holdings *holdings, const dab_held *held) {
    assert(holdings->held_count);
    probe(holdings, held->ref)->held = NULL;
    holdings->held_count--;
}
