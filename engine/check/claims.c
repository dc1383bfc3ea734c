#include "check/claims.h"

#include "base/error.h"

dab_status dab_verifier_claim(dab_verifier *verifier, dab_vm_ref ref, dab_arena arena, dab_vm *vm,
                              uint64_t *page) {
    *page = dab_ref_page(ref);
    if (!verifier->unclaimed_bytes)
        return DAB_FAIL(DAB_DAMAGED, "more is referred to than the store can hold");
    uint32_t at_fault;
    const dab_status status = dab_audit_claim(verifier->audit, ref, arena, vm, &at_fault);
    if (status != DAB_OK) {
        *page = at_fault;
        verifier->lost_owners = true;
        return status;
    }
    const uint32_t bytes = dab_vm_footprint(vm);
    verifier->unclaimed_bytes -= dab_min(verifier->unclaimed_bytes, bytes);
    return dab_inspection_advance(&verifier->inspection, bytes);
}
