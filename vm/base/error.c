#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char message[DAB_MESSAGE_BYTES];

void dab_set_error(const char *format, ...) {
    char text[DAB_MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    memcpy(message, text, strlen(text) + 1);
}

void dab_set_system_error(int number, const char *format, ...) {
    char text[DAB_MESSAGE_BYTES];
    char cause[128];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    dab_set_error("%.880s: %s", text, strerror_r(number, cause, sizeof cause));
    errno = number;
}

const char *dab_last_error(void) {
    return message;
}

const char *dab_status_text(dab_status status) {
    static const char *const texts[] = {
        [DAB_OK] = "done",
        [DAB_NO_ANSWER] = "no such answer",
        [DAB_OUT_OF_RANGE] = "out of range",
        [DAB_NOT_FOUND] = "no such object",
        [DAB_EXISTS] = "already exists",
        [DAB_WRONG_KIND] = "wrong kind of object",
        [DAB_READ_ONLY] = "read-only",
        [DAB_INVALID] = "invalid argument",
        [DAB_BAD_INPUT] = "malformed input",
        [DAB_LIMIT] = "past a limit",
        [DAB_NO_STORE] = "no such store",
        [DAB_NOT_A_STORE] = "not a dabdb store",
        [DAB_NEWER_FORMAT] = "newer file format",
        [DAB_DAMAGED] = "damaged store",
        [DAB_BUSY] = "another writer holds the lock",
        [DAB_NO_MEMORY] = "out of memory",
        [DAB_NO_SPACE] = "no space left",
        [DAB_IO] = "input or output error",
        [DAB_POISONED] = "unusable after an earlier failure",
        [DAB_FORKED] = "handle belongs to the parent process",
        [DAB_CANCELLED] = "cancelled",
    };
    return (size_t)status < sizeof texts / sizeof *texts ? texts[status] : "unknown status";
}
