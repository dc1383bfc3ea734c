#include "pages/checksum.h"

#include "base/cpu.h"

#include <xxhash.h>

#if defined(DAB_HAVE_XXH_DISPATCH) && !defined(FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION)
#define XXH_DISPATCH_DISABLE_REPLACE
#include <pthread.h>
#include <xxh_x86dispatch.h>

/* Debian's static libxxhash lacks the dispatcher that its shared one has. */
#pragma weak XXH3_64bits_dispatch

/* The library picks its kernel on the first long input, without a lock. */
static void pick_kernel(void) {
    static const uint8_t input[1024];
    const volatile uint64_t sum = XXH3_64bits_dispatch(input, sizeof input);
    (void)sum;
}
#endif

uint64_t dab_checksum(const void *bytes, size_t count) {
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    (void)bytes, (void)count;
    return 1;
#else
#ifdef DAB_HAVE_XXH_DISPATCH
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (XXH3_64bits_dispatch && dab_cpu() != DAB_CPU_PORTABLE &&
        pthread_once(&once, pick_kernel) == 0)
        return XXH3_64bits_dispatch(bytes, count);
#endif
    return XXH3_64bits(bytes, count);
#endif
}
