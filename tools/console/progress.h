/* The progress line of long work. It is drawn only if standard error is a terminal, and only once
 * the work has taken a moment; it is gone when the work ends. */
#ifndef CONSOLE_PROGRESS_H
#define CONSOLE_PROGRESS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* `activity` is a word such as "importing". With `hidden`, only interruptions are watched for. */
void progress_start(const char *activity, bool hidden);
void progress_stop(void);

/* What follows is part `index` of `count` equal ones. */
void progress_part(size_t index, size_t count);

/* An unknown total is 0, and `done` then counts bytes. */
void progress_show(const char *activity, uint64_t done, uint64_t total);

/* The callback for the library. It holds interrupts from its first call, and cancels on one. */
bool progress_report(void *context, uint64_t done, uint64_t total);

/* Makes way for other output. */
void progress_erase(void);

#endif
