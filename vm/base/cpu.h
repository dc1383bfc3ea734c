/* The one place that asks what the processor can do. */
#ifndef DAB_BASE_CPU_H
#define DAB_BASE_CPU_H

typedef enum dab_cpu_level {
    DAB_CPU_PORTABLE,
    DAB_CPU_AVX2,  /* with BMI2, LZCNT and POPCNT */
    DAB_CPU_AVX512 /* and F, BW, DQ and VL */
} dab_cpu_level;

/* The best level this processor has, capped by the environment variable DABDB_KERNELS
 * (portable, avx2 or avx512). */
dab_cpu_level dab_cpu(void);

/* Likewise, but AVX-512 counts only with VBMI, VBMI2 and VPOPCNTDQ, which its first processors
 * lack. */
dab_cpu_level dab_cpu_for_sets(void);

#endif
