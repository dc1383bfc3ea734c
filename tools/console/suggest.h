/* Guessing which word was meant. */
#ifndef CONSOLE_SUGGEST_H
#define CONSOLE_SUGGEST_H

#include <stddef.h>

enum { MAX_GUESS_BYTES = 32 };

/* Start with `typed` alone set, and consider each candidate. */
typedef struct guess {
    const char *typed;
    const char *prefix; /* shown before the candidate, if not NULL */
    size_t closeness;
    char hint[2 * MAX_GUESS_BYTES]; /* such as: ; did you mean "rank"? Empty if none is close. */
} guess;

void consider(guess *best, const char *candidate, size_t size);

#endif
