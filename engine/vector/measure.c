/* Where a vector's bytes go. */
#include "vector/hold.h"

typedef struct tally {
    dab_chunks *chunks;
    dab_object_info *info;
} tally;

static dab_status count_span(void *context, const dab_span *span, dab_walk *next) {
    const tally *const t = context;
    dab_vm vm;
    *next = DAB_WALK_ENTER;
    DAB_TRY(dab_vm_open(t->chunks, span->ref, &vm));
    if (!span->is_block) {
        t->info->index_bytes += dab_vm_footprint(&vm);
        return DAB_OK;
    }
    dab_identity identity;
    uint32_t image_bytes;
    DAB_TRY(dab_identity_read(&vm.view, &identity, &image_bytes));
    const uint32_t tree_bytes = dab_less32(image_bytes, DAB_IMAGE_SPILL);
    t->info->blocks++;
    t->info->tree_bytes += tree_bytes;
    t->info->header_bytes += dab_vm_footprint(&vm) - tree_bytes;
    return DAB_OK;
}

dab_status dab_measure_index(dab_index *index, dab_object_info *info) {
    if (!index->root)
        return DAB_OK;
    tally t = {index->chunks, info};
    dab_walk next;
    DAB_TRY(count_span(&t, &(dab_span){.ref = index->root}, &next));
    return dab_index_walk(index, 0, index->length, false, count_span, &t);
}

dab_status dab_vector_measure(dab_vector *vector, dab_object_info *info, uint32_t *inline_bytes) {
    DAB_TRY(dab_vector_guard(vector, dab_vector_flush_all(vector)));
    *inline_bytes = vector->image_bytes;
    if (vector->image) {
        info->blocks++;
        info->tree_bytes += vector->image_bytes - DAB_IMAGE_SPILL;
        info->header_bytes += DAB_IMAGE_SPILL;
    }
    return dab_measure_index(&vector->index, info);
}
