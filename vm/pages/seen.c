#include "pages/seen.h"

#include "base/error.h"

#include <sys/mman.h>

enum { CAPACITY_STEP = 8192 };

void *dab_lazy_zeros(size_t bytes) {
    void *const memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                              MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return memory == MAP_FAILED ? NULL : memory;
}

void *dab_lazy_zeros_grow(void *memory, size_t old_bytes, size_t bytes) {
    if (!memory)
        return dab_lazy_zeros(bytes);
    memory = mremap(memory, old_bytes, bytes, MREMAP_MAYMOVE);
    return memory == MAP_FAILED ? NULL : memory;
}

dab_status dab_seen_resize(dab_seen *seen, dab_pages *pages, uint32_t count) {
    if (count > seen->capacity) {
        const size_t capacity =
            ((size_t)count + count / 2) / CAPACITY_STEP * CAPACITY_STEP + CAPACITY_STEP;
        void *const memory = dab_lazy_zeros_grow(pages->seen, seen->capacity * sizeof *pages->seen,
                                                 capacity * sizeof *pages->seen);
        if (!memory)
            return DAB_FAIL_MEMORY();
        pages->seen = memory;
        seen->capacity = capacity;
    }
    pages->seen_count = count;
    return DAB_OK;
}

void dab_seen_clear(dab_seen *seen, dab_pages *pages) {
    if (seen->noted > DAB_SEEN_LOG)
        dab_seen_free(seen, pages);
    while (seen->noted)
        pages->seen[seen->log[--seen->noted]] = NULL;
    pages->seen_count = 0;
}

void dab_seen_free(dab_seen *seen, dab_pages *pages) {
    if (pages->seen)
        munmap(pages->seen, seen->capacity * sizeof *pages->seen);
    pages->seen = NULL;
    pages->seen_count = 0;
    seen->capacity = 0;
    seen->noted = 0;
}
