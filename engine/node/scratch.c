#include "node/scratch.h"

#include <stdlib.h>

typedef struct dab_slab {
    struct dab_slab *older;
    _Alignas(max_align_t) uint8_t bytes[];
} dab_slab;

void *dab_scratch_grow(dab_scratch *scratch, size_t bytes) {
    dab_slab *const slab = malloc(sizeof *slab + bytes + DAB_SCRATCH_BYTES);
    if (!slab)
        return NULL;
    slab->older = scratch->slabs;
    scratch->slabs = slab;
    scratch->next = slab->bytes + bytes;
    scratch->left = DAB_SCRATCH_BYTES;
    return slab->bytes;
}

void dab_scratch_end(dab_scratch *scratch) {
    for (dab_slab *slab = scratch->slabs, *older; slab; slab = older) {
        older = slab->older;
        free(slab);
    }
    dab_scratch_start(scratch);
}
