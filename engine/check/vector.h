/* Verifying one vector: its index from the root down, and each block against its entry, its
 * identity and its neighbours. */
#ifndef DAB_CHECK_VECTOR_H
#define DAB_CHECK_VECTOR_H

#include "check/claims.h"

/* Checks a vector from its root record down, and reports each fault. `where` has the object, the
 * part and the record's page. */
dab_status dab_verify_vector(dab_verifier *verifier, const dab_owner *owner, const uint8_t *record,
                             uint32_t record_bytes, dab_fault where);

#endif
