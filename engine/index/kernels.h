/* The index's inner loops, once for each instruction set. All give the same answers and bytes. */
#ifndef DAB_INDEX_KERNELS_H
#define DAB_INDEX_KERNELS_H

#include "base/cpu.h"
#include "index/index.h"

typedef struct dab_index_kernels {
    dab_status (*find)(const dab_index *index, dab_key key, uint64_t value, dab_place *place,
                       dab_index_path *path);
    dab_status (*find_many)(const dab_index *index, dab_key key, const uint64_t *values,
                            size_t count, dab_place *places);
    /* Adds `delta` to each of `count` numbers of `width` bytes, modulo their range. */
    void (*add)(uint8_t *numbers, uint32_t width, uint32_t count, uint64_t delta);
} dab_index_kernels;

/* For a level that this processor has. */
const dab_index_kernels *dab_index_kernels_for(dab_cpu_level cpu);

static inline const dab_index_kernels *dab_index_kernels_of(dab_index *index) {
    if (__builtin_expect(!index->kernels, 0))
        index->kernels = dab_index_kernels_for(dab_cpu());
    return index->kernels;
}

#endif
