/* The verifier. It starts from the catalog and claims every VM that it reaches, checks each vector
 * against its blocks' words, and ends by auditing the slots.
 *
 * It goes on past each fault. Claims are limited to the slots that the file has, so no file makes
 * it take more than linear time. It keeps a few bytes for each page, a few for each block of one
 * vector, and a bit for each object. */
#ifndef DAB_CHECK_VERIFIER_H
#define DAB_CHECK_VERIFIER_H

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

/* Checks a vector from its root record down, and reports each fault. `where` has the object, the
 * part and the record's page. */
dab_status dab_verify_vector(dab_verifier *verifier, const dab_owner *owner, const uint8_t *record,
                             uint32_t record_bytes, dab_fault where);

/* dab_verify(), given the rules of each kind. */
dab_status dab_verify_store(const char *path, const dab_rules *rules,
                            const dab_check_options *options, dab_check_summary *summary);

#endif
