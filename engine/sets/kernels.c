#include "sets/kernels.h"

#include <stdatomic.h>

extern const dab_set_kernels dab_set_kernels_portable;
extern const dab_set_kernels dab_set_kernels_avx2;
extern const dab_set_kernels dab_set_kernels_avx512;

const dab_set_kernels *dab_set_kernels_for(dab_cpu_level level) {
    if (level == DAB_CPU_AVX512)
        return &dab_set_kernels_avx512;
    return level == DAB_CPU_AVX2 ? &dab_set_kernels_avx2 : &dab_set_kernels_portable;
}

const dab_set_kernels *dab_set_kernels_here(void) {
    static const dab_set_kernels *_Atomic known;
    const dab_set_kernels *kernels = atomic_load_explicit(&known, memory_order_relaxed);
    if (!kernels) {
        kernels = dab_set_kernels_for(dab_cpu_for_sets());
        atomic_store_explicit(&known, kernels, memory_order_relaxed);
    }
    return kernels;
}
