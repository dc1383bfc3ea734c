/* The entropy of a bit vector with a known count of ones. */
#ifndef DAB_FID_ENTROPY_H
#define DAB_FID_ENTROPY_H

#include <stdint.h>

/* log2 C(n, m) for m <= n, to about 13 digits at any size. */
double dab_log2_binomial(uint64_t n, uint64_t m);

#endif
