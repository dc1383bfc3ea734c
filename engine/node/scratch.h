/* Memory for the course of one operation on a tree, which rarely needs the heap. */
#ifndef DAB_NODE_SCRATCH_H
#define DAB_NODE_SCRATCH_H

#include <stddef.h>
#include <stdint.h>

enum { DAB_SCRATCH_BYTES = 16384, DAB_SCRATCH_ALIGNMENT = 32 };

typedef struct dab_scratch {
    uint8_t *next;
    size_t left;
    struct dab_slab *slabs;
    _Alignas(max_align_t) uint8_t first[DAB_SCRATCH_BYTES];
} dab_scratch;

static inline void dab_scratch_start(dab_scratch *scratch) {
    scratch->next = scratch->first;
    scratch->left = sizeof scratch->first;
    scratch->slabs = NULL;
}

/* Frees all that was taken. More may be taken after. */
void dab_scratch_end(dab_scratch *scratch);

void *dab_scratch_grow(dab_scratch *scratch, size_t bytes);

/* NULL for lack of memory. */
static inline void *dab_scratch_take(dab_scratch *scratch, size_t bytes) {
    bytes = (bytes + DAB_SCRATCH_ALIGNMENT - 1) / DAB_SCRATCH_ALIGNMENT * DAB_SCRATCH_ALIGNMENT;
    if (__builtin_expect(bytes > scratch->left, 0))
        return dab_scratch_grow(scratch, bytes);
    scratch->next += bytes;
    scratch->left -= bytes;
    return scratch->next - bytes;
}

#endif
