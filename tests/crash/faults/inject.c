#include "crash/faults/inject.h"

#include "pages/io.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MAX_LIVE = 1 << 16, MAX_DESCRIPTORS = 32 };

static bool armed;
static failure armed_kind;
static uint64_t calls;
static uint64_t calls_spared;

static bool watching;
static uintptr_t live[MAX_LIVE];
static size_t live_count;
static int descriptors_before;

/* Counts a call of that kind. 0 if it is spared, 1 if it is the chosen one, and so on. */
static uint64_t turn(failure kind) {
    return armed && kind == armed_kind && ++calls > calls_spared ? calls - calls_spared : 0;
}

static int fail_with(int cause) {
    errno = cause;
    return -1;
}

static bool lacks_memory(void) {
    return (turn(FAIL_MEMORY) == 1 || turn(FAIL_ALL_MEMORY)) && fail_with(ENOMEM);
}

static void forget(uintptr_t address) {
    for (size_t i = live_count; address && i--;)
        if (live[i] == address) {
            live[i] = live[--live_count];
            return;
        }
}

/* Notes memory that takes the place of `old`, unless the call failed. */
static void *replace(uintptr_t old, void *memory) {
    if (!watching || !memory || memory == MAP_FAILED)
        return memory;
    forget(old);
    CHECK(live_count < MAX_LIVE, "too many allocations");
    live[live_count++] = (uintptr_t)memory;
    return memory;
}

static ssize_t on_read(int descriptor, void *bytes, size_t count, off_t offset) {
    return turn(FAIL_READ) == 1 ? fail_with(EIO) : pread(descriptor, bytes, count, offset);
}

/* An offset of -1 is the descriptor's own. */
static ssize_t on_write(int descriptor, const struct iovec *parts, int count, off_t offset) {
    const uint64_t torn = turn(FAIL_TORN_WRITE);
    if (turn(FAIL_DISK_FULL))
        return fail_with(ENOSPC);
    if (torn == 2)
        return fail_with(EIO);
    if (torn != 1 && turn(FAIL_SHORT_WRITE) != 1)
        return pwritev2(descriptor, parts, count, offset, 0);
    struct iovec start[IOV_MAX];
    const int last = count / 2;
    memcpy(start, parts, (size_t)(last + 1) * sizeof *start);
    start[last].iov_len = start[last].iov_len / 3 + 1;
    return pwritev2(descriptor, start, last + 1, offset, 0);
}

static ssize_t on_plain_write(int descriptor, void *bytes, size_t count, off_t offset) {
    return on_write(descriptor, &(struct iovec){bytes, count}, 1, offset);
}

static int on_sync(int descriptor) {
    (void)descriptor;
    return turn(FAIL_SYNC) == 1 ? fail_with(EIO) : 0;
}

static int on_truncate(int descriptor, off_t bytes) {
    return turn(FAIL_SYNC) == 1 ? fail_with(EIO) : ftruncate(descriptor, bytes);
}

static int on_rename(const char *from, const char *to) {
    return turn(FAIL_SYNC) == 1 ? fail_with(EIO) : dab_system_io.rename_new(from, to);
}

// NOLINTBEGIN(*-reserved-identifier): the linker fixes these names.
void *__real_malloc(size_t bytes);
void *__real_calloc(size_t count, size_t bytes);
void *__real_realloc(void *old, size_t bytes);
void *__real_reallocarray(void *old, size_t count, size_t bytes);
int __real_posix_memalign(void **memory, size_t alignment, size_t bytes);
char *__real_strdup(const char *text);
int __real_rename(const char *from, const char *to);
void __real_free(void *memory);
void *__real_mmap64(void *at, size_t bytes, int protection, int flags, int file, off_t offset);
void *__real_mremap(void *old, size_t old_bytes, size_t bytes, int flags, ...);
int __real_munmap(void *memory, size_t bytes);

void *__wrap_malloc(size_t bytes) {
    return lacks_memory() ? NULL : replace(0, __real_malloc(bytes));
}

void *__wrap_calloc(size_t count, size_t bytes) {
    return lacks_memory() ? NULL : replace(0, __real_calloc(count, bytes));
}

void *__wrap_realloc(void *old, size_t bytes) {
    return lacks_memory() ? NULL : replace((uintptr_t)old, __real_realloc(old, bytes));
}

void *__wrap_reallocarray(void *old, size_t count, size_t bytes) {
    return lacks_memory() ? NULL : replace((uintptr_t)old, __real_reallocarray(old, count, bytes));
}

int __wrap_posix_memalign(void **memory, size_t alignment, size_t bytes) {
    const int cause = lacks_memory() ? ENOMEM : __real_posix_memalign(memory, alignment, bytes);
    replace(0, cause ? NULL : *memory);
    return cause;
}

char *__wrap_strdup(const char *text) {
    return lacks_memory() ? NULL : replace(0, __real_strdup(text));
}

void __wrap_free(void *memory) {
    forget((uintptr_t)memory);
    __real_free(memory);
}

void *__wrap_mmap64(void *at, size_t bytes, int protection, int flags, int file, off_t offset) {
    return lacks_memory() ? MAP_FAILED
                          : replace(0, __real_mmap64(at, bytes, protection, flags, file, offset));
}

void *__wrap_mmap(void *at, size_t bytes, int protection, int flags, int file, long offset) {
    return __wrap_mmap64(at, bytes, protection, flags, file, offset);
}

void *__wrap_mremap(void *old, size_t old_bytes, size_t bytes, int flags, ...) {
    return lacks_memory() ? MAP_FAILED
                          : replace((uintptr_t)old, __real_mremap(old, old_bytes, bytes, flags));
}

int __wrap_munmap(void *memory, size_t bytes) {
    forget((uintptr_t)memory);
    return __real_munmap(memory, bytes);
}

/* The LMDB backend makes these calls outside the I/O table. */

ssize_t __wrap_write(int descriptor, void *bytes, size_t count) {
    return on_plain_write(descriptor, bytes, count, -1);
}

ssize_t __wrap_pwrite(int descriptor, void *bytes, size_t count, long offset) {
    return on_plain_write(descriptor, bytes, count, offset);
}

ssize_t __wrap_pwrite64(int descriptor, void *bytes, size_t count, off_t offset) {
    return on_plain_write(descriptor, bytes, count, offset);
}

ssize_t __wrap_writev(int descriptor, const struct iovec *parts, int count) {
    return on_write(descriptor, parts, count, -1);
}

int __wrap_fdatasync(int descriptor) {
    return on_sync(descriptor);
}

int __wrap_rename(const char *from, const char *to) {
    return turn(FAIL_SYNC) == 1 ? fail_with(EIO) : __real_rename(from, to);
}
// NOLINTEND(*-reserved-identifier)

static int count_descriptors(void) {
    int count = 0;
    for (int descriptor = 0; descriptor < MAX_DESCRIPTORS; descriptor++)
        count += fcntl(descriptor, F_GETFD) >= 0;
    return count;
}

void inject_watch(void) {
    static const dab_io_table table = {on_read, on_write, on_sync, on_truncate, on_rename, on_sync};
    dab_io = &table;
    descriptors_before = count_descriptors();
    watching = true;
}

void inject_arm(failure kind, uint64_t spared) {
    armed = true;
    armed_kind = kind;
    calls = 0;
    calls_spared = spared;
}

bool inject_disarm(void) {
    armed = false;
    return calls > calls_spared;
}

void inject_expect_no_leak(const char *context) {
    watching = false;
    CHECK(!live_count, "%s: %zu allocations or mappings leaked", context, live_count);
    CHECK(count_descriptors() == descriptors_before, "%s: a descriptor leaked", context);
}
