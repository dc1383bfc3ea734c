/* A difference of lgamma() values cancels to nothing when n is huge and m is small, so the terms of
 * Stirling's series are subtracted on paper, and only what is left is computed. */
#include "fid/entropy.h"

#include "base/word.h"

#include <math.h>

enum { STIRLING_FROM = 32 };

/* ln x! - (x ln x - x + ln(2 pi x) / 2) */
static double stirling_remainder(double x) {
    const double inverse_square = 1 / (x * x);
    return (1.0 / 12 - (1.0 / 360 - inverse_square / 1260) * inverse_square) / x;
}

double dab_log2_binomial(uint64_t n, uint64_t m) {
    m = dab_min(m, n - m);
    if (m < STIRLING_FROM) {
        double bits = 0;
        for (uint64_t i = 0; i < m; i++)
            bits += log2((double)(n - i) / (double)(i + 1));
        return bits;
    }
    const double all = (double)n;
    const double few = (double)m;
    const double many = (double)(n - m);
    const double nats = few * log(all / few) - many * log1p(-few / all) +
                        log(all / (2 * M_PI * few * many)) / 2 + stirling_remainder(all) -
                        stirling_remainder(few) - stirling_remainder(many);
    return nats / M_LN2;
}
