#include "store/handle.h"

#include <stdlib.h>

static bool is_opaque(const dab_part *part) {
    return part->form == DAB_FORM_OPAQUE;
}

dab_status dab_handle_load(const dab_part *head, const uint8_t *record, uint32_t bytes,
                           dab_part **part) {
    dab_opaque *opaque = NULL;
    dab_vector *vector = NULL;
    const dab_status status = is_opaque(head) ? dab_opaque_load(head, record, bytes, &opaque)
                                              : dab_vector_load(head, record, bytes, &vector);
    *part = opaque ? &opaque->head : dab_part_of(vector);
    return status;
}

dab_status dab_handle_save(dab_part *part, uint8_t record[DAB_MAX_ROOT_BYTES], uint32_t *bytes) {
    if (!is_opaque(part))
        return dab_vector_save(dab_as_vector(part), record, bytes);
    *bytes = dab_opaque_save(dab_as_opaque(part), record);
    return DAB_OK;
}

dab_status dab_handle_destroy(dab_part *part) {
    return is_opaque(part) ? dab_opaque_destroy(dab_as_opaque(part))
                           : dab_vector_destroy(dab_as_vector(part));
}

void dab_handle_free(dab_part *part) {
    if (is_opaque(part))
        free(part);
    else
        dab_vector_free(dab_as_vector(part));
}

size_t dab_handle_bytes(dab_part *part) {
    return is_opaque(part) ? sizeof(dab_opaque) : dab_vector_handle_bytes(dab_as_vector(part));
}

dab_status dab_handle_measure(dab_part *part, dab_object_info *info, uint32_t *inline_bytes) {
    *inline_bytes = 0;
    return is_opaque(part) ? dab_measure_index(&dab_as_opaque(part)->index, info)
                           : dab_vector_measure(dab_as_vector(part), info, inline_bytes);
}
