/* The life of a part's handle, whether it is a vector or opaque. Each call does what the call of
 * the same name in vector/root.h does. */
#ifndef DAB_STORE_HANDLE_H
#define DAB_STORE_HANDLE_H

#include "opaque/opaque.h"

static inline dab_vector *dab_as_vector(dab_part *part) {
    assert(part->form != DAB_FORM_OPAQUE);
    return (dab_vector *)part;
}

static inline dab_opaque *dab_as_opaque(dab_part *part) {
    assert(part->form == DAB_FORM_OPAQUE);
    return (dab_opaque *)part;
}

dab_status dab_handle_load(const dab_part *head, const uint8_t *record, uint32_t bytes,
                           dab_part **part);
dab_status dab_handle_save(dab_part *part, uint8_t record[DAB_MAX_ROOT_BYTES], uint32_t *bytes);
dab_status dab_handle_destroy(dab_part *part);
void dab_handle_free(dab_part *part);
size_t dab_handle_bytes(dab_part *part);
dab_status dab_handle_measure(dab_part *part, dab_object_info *info, uint32_t *inline_bytes);

#endif
