/* Open file description locks on single bytes. Each call gives 0 or an errno value, which is EAGAIN
 * if another description has the byte. */
#ifndef DAB_PAGES_BYTE_LOCK_H
#define DAB_PAGES_BYTE_LOCK_H

#include <pthread.h>
#include <stdint.h>
#include <time.h>

/* `type` is F_RDLCK, F_WRLCK or F_UNLCK. It never waits. */
int dab_byte_lock_set(int descriptor, short type, int64_t byte);

/* Takes the byte for writing. `deadline` is on CLOCK_MONOTONIC, or NULL to wait forever. A waiter
 * has the same chance either way. */
int dab_byte_lock_await(int descriptor, int64_t byte, const struct timespec *deadline);

/* Makes a condition variable whose timed waits are on CLOCK_MONOTONIC. */
void dab_monotonic_cond_init(pthread_cond_t *condition);

#endif
