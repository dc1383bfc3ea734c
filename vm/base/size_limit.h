/* A write past RLIMIT_FSIZE raises SIGXFSZ, which kills the process by default. Between these two
 * calls it only fails, with EFBIG. They change nothing but the calling thread's signal mask. */
#ifndef DAB_BASE_SIZE_LIMIT_H
#define DAB_BASE_SIZE_LIMIT_H

#include <stdbool.h>

typedef struct dab_size_guard {
    bool was_blocked; /* by the caller, who then gets the signal as before */
} dab_size_guard;

void dab_size_guard_begin(dab_size_guard *guard);

/* `failed` says whether any write has failed since the beginning. It leaves errno alone. */
void dab_size_guard_end(const dab_size_guard *guard, bool failed);

#endif
