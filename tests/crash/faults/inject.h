/* Makes the library's n-th allocation, read, write or sync fail, and watches for leaks. The linker
 * sends allocations, mappings and liblmdb's calls through here, and the I/O table the rest. */
#ifndef TESTS_CRASH_FAULTS_INJECT_H
#define TESTS_CRASH_FAULTS_INJECT_H

#include "support/harness.h"

typedef enum failure {
    FAIL_MEMORY,      /* one allocation or mapping gives ENOMEM */
    FAIL_ALL_MEMORY,  /* and so does every later one */
    FAIL_DISK_FULL,   /* a write gives ENOSPC, and so does every later one */
    FAIL_SHORT_WRITE, /* a write stops part-way, without an error */
    FAIL_TORN_WRITE,  /* it stops part-way, and the rest gives EIO */
    FAIL_READ,        /* a read gives EIO */
    FAIL_SYNC,        /* a sync, truncation or rename gives EIO */
    FAILURE_COUNT
} failure;

/* Starts to watch. Syncs do nothing from now on, since no test needs the real disk. */
void inject_watch(void);

/* The call that fails is the one after `spared` others of its kind. */
void inject_arm(failure kind, uint64_t spared);

/* Returns whether that call was reached. */
bool inject_disarm(void);

/* Stops watching, and fails the test if memory, a mapping or a descriptor has been left behind. */
void inject_expect_no_leak(const char *context);

#endif
