#include "base/cpu.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static dab_cpu_level supported(void) {
#ifdef __x86_64__
    __builtin_cpu_init();
    /* Every processor with BMI2 has LZCNT, which older compilers cannot ask about. */
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2") ||
        !__builtin_cpu_supports("bmi") || !__builtin_cpu_supports("popcnt"))
        return DAB_CPU_PORTABLE;
    if (!__builtin_cpu_supports("avx512f") || !__builtin_cpu_supports("avx512bw") ||
        !__builtin_cpu_supports("avx512dq") || !__builtin_cpu_supports("avx512vl"))
        return DAB_CPU_AVX2;
    return DAB_CPU_AVX512;
#else
    return DAB_CPU_PORTABLE;
#endif
}

static dab_cpu_level allowed(void) {
    const char *const cap = getenv("DABDB_KERNELS");
    if (cap && strcmp(cap, "portable") == 0)
        return DAB_CPU_PORTABLE;
    return cap && strcmp(cap, "avx2") == 0 ? DAB_CPU_AVX2 : DAB_CPU_AVX512;
}

dab_cpu_level dab_cpu(void) {
    static atomic_int known = -1;
    int level = atomic_load_explicit(&known, memory_order_relaxed);
    if (level < 0) {
        const dab_cpu_level best = supported();
        const dab_cpu_level cap = allowed();
        level = (int)(best < cap ? best : cap);
        atomic_store_explicit(&known, level, memory_order_relaxed);
    }
    return (dab_cpu_level)level;
}

dab_cpu_level dab_cpu_for_sets(void) {
    const dab_cpu_level level = dab_cpu();
#ifdef __x86_64__
    if (level == DAB_CPU_AVX512 &&
        !(__builtin_cpu_supports("avx512vbmi") && __builtin_cpu_supports("avx512vbmi2") &&
          __builtin_cpu_supports("avx512vpopcntdq")))
        return DAB_CPU_AVX2;
#endif
    return level;
}
