/* Running bash scripts as a user would: in the test's scratch folder, with the built commands first
 * on PATH. $SOURCE and $BUILD are the project's folders, and $BACKEND is the one under test. */
#ifndef TESTS_SUPPORT_SHELL_H
#define TESTS_SUPPORT_SHELL_H

#include "support/harness.h"

#include <sys/types.h>

/* The texts last until the next call. */
typedef struct shell_result {
    int status; /* 128 + its number, after a signal */
    const char *output;
    const char *errors;
} shell_result;

shell_result run_shell(const char *script);

/* Starts a script on these standard input, output and error. Begin it with `exec` to signal it. */
pid_t start_shell(const char *script, const int descriptors[3]);
int wait_for_shell(pid_t child);

/* In a pattern, "..." stands for any text within a line, and a line of "..." for any lines. */
bool text_matches(const char *pattern, const char *text);

/* The whole file with a NUL after it, for the caller to free. */
char *read_whole_text(const char *path);

#endif
