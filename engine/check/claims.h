/* The verifier's state, and its account of which VMs have an owner. Claims are limited to the slots
 * that the file has, so no file makes the verifier take more than linear time. */
#ifndef DAB_CHECK_CLAIMS_H
#define DAB_CHECK_CLAIMS_H

#include "check/inspection.h"
#include "chunks/inspect.h"

typedef struct dab_verifier {
    dab_inspection inspection;
    dab_audit *audit;
    uint64_t unclaimed_bytes; /* at most; every VM in a sound store fits in this */
    bool lost_owners;         /* damage or a newer object hides VMs: unowned slots are no news */
    dab_items block_ids;      /* of the vector being checked */
    char first_newer[DAB_MAX_CAUSE_BYTES]; /* why the first vector went unchecked, if one did */
} dab_verifier;

/* Opens a VM on behalf of its owner. On DAB_DAMAGED, *page is the page at fault. */
dab_status dab_verifier_claim(dab_verifier *verifier, dab_vm_ref ref, dab_arena arena, dab_vm *vm,
                              uint64_t *page);

#endif
