/* How much of the heap is in use. */
#ifndef TESTS_SUPPORT_HEAP_H
#define TESTS_SUPPORT_HEAP_H

#include <malloc.h>

#ifdef __SANITIZE_ADDRESS__
/* NOLINTNEXTLINE(*-reserved-identifier): GCC has the function, but not its header. */
size_t __sanitizer_get_current_allocated_bytes(void);
#endif

static inline size_t heap_bytes(void) {
#ifdef __SANITIZE_ADDRESS__
    return __sanitizer_get_current_allocated_bytes();
#else
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
#endif
}

#endif
