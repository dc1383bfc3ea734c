#include "stack.h"

#include "errors.h"

#include <pthread.h>

enum { NEEDED_KIB = 256, UNKNOWN = 1 };

static _Thread_local uintptr_t stack_end;

static uintptr_t find_stack_end(void) {
    pthread_attr_t attributes;
    void *lowest;
    size_t size;
    if (pthread_getattr_np(pthread_self(), &attributes) != 0)
        return UNKNOWN;
    const bool found = pthread_attr_getstack(&attributes, &lowest, &size) == 0;
    pthread_attr_destroy(&attributes);
    return found ? (uintptr_t)lowest : UNKNOWN;
}

bool stack_has_room(void) {
    if (!stack_end)
        stack_end = find_stack_end();
    return (uintptr_t)__builtin_frame_address(0) - stack_end >= (uintptr_t)NEEDED_KIB * 1024 ||
           raise_error("LimitError", "a call needs %d KiB of stack, which this thread lacks",
                       NEEDED_KIB);
}
